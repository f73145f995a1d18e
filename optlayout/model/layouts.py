"""Where a case lets turbines stand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optlayout.arrays import Floats
from optlayout.model.design import Node, Point


@dataclass(frozen=True)
class FixedLayout:
    turbines: tuple[Node, ...]
    min_spacing_m: float = 0.0

    @property
    def count(self) -> int:
        return len(self.turbines)


@dataclass(frozen=True)
class RowLayout:
    """Parallel rows that shift whole. Rows run along the bearing, and each lies to the left of the last."""

    rows: int
    per_row: int
    along_m: float
    across_m: float
    min_spacing_m: float
    origin_m: Point = (0.0, 0.0)
    bearing_deg: float = 90.0

    @property
    def count(self) -> int:
        return self.rows * self.per_row

    @property
    def axes(self) -> Floats:
        """Unit vectors along and across the rows."""
        angle = math.radians(self.bearing_deg)
        east, north = round(math.sin(angle), 15), round(math.cos(angle), 15)  # exact at right angles
        return np.array([[east, north], [-north, east]])

    def positions_m(self, shifts_m: Floats | None = None) -> Floats:
        """[turbine, 2], row by row, given each row's shift [row, along and across]."""
        local_m = np.zeros((self.rows, self.per_row, 2))
        local_m[:, :, 0] = np.arange(self.per_row) * self.along_m
        local_m[:, :, 1] = np.arange(self.rows)[:, None] * self.across_m
        if shifts_m is not None:
            local_m += shifts_m[:, None]
        flat_m, axes = local_m.reshape(-1, 2), self.axes
        return np.array(self.origin_m) + flat_m[:, :1] * axes[0] + flat_m[:, 1:] * axes[1]


def too_close(distance_m: Floats, min_spacing_m: float) -> np.ndarray:
    """Spacing holds to a tenth of a millimetre, so that rounding breaks no limit."""
    return distance_m < min_spacing_m - 1e-4


def close_pairs(positions_m: Floats, min_spacing_m: float) -> Iterator[tuple[int, int, float]]:
    """(first, second, distance) for the turbines that stand too close."""
    for first in range(len(positions_m) - 1):
        distances_m = np.hypot(*(positions_m[first + 1 :] - positions_m[first]).T)
        for k in np.flatnonzero(too_close(distances_m, min_spacing_m)).tolist():
            yield first, first + 1 + k, float(distances_m[k])
