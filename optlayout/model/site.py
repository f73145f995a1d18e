"""Where turbines may stand, and where that is on the Earth."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from optlayout.arrays import Floats
from optlayout.model.design import Point

EDGE_TOLERANCE_M = 0.1  # published boundaries are rounded to this
Ring = tuple[Point, ...]  # corners in order; the first is not repeated at the end


@dataclass(frozen=True)
class Circle:
    center_m: Point
    radius_m: float

    @property
    def rings_m(self) -> tuple[Ring, ...]:
        """A corner every degree, for drawing and for formats without circles."""
        angles = np.radians(np.arange(360))
        corners_m = np.array(self.center_m) + self.radius_m * np.c_[np.cos(angles), np.sin(angles)]
        return (tuple((x, y) for x, y in corners_m.tolist()),)

    def depth_m(self, positions_m: Floats) -> Floats:
        """How far inside each position lies; negative outside."""
        return self.radius_m - np.hypot(*(positions_m - np.array(self.center_m)).T)


@dataclass(frozen=True)
class Polygon:
    corners_m: Ring
    holes_m: tuple[Ring, ...] = ()

    @property
    def rings_m(self) -> tuple[Ring, ...]:
        return (self.corners_m, *self.holes_m)


Area = Circle | Polygon


@dataclass(frozen=True)
class Site:
    """Turbines may stand in any area of `boundary` (anywhere, if it is empty) and in none of `exclusions`.

    Edges are allowed. `crs` names the map projection of x and y, as PROJ reads it, if that is known.
    """

    boundary: tuple[Area, ...] = ()
    exclusions: tuple[Area, ...] = ()
    crs: str | None = None

    def outside_m(self, positions_m: Floats) -> Floats:
        """How far each of [position, 2] lies outside the boundary; 0 within it."""
        if not self.boundary:
            return np.zeros(len(positions_m))
        return np.maximum(-_depth_m(self.boundary, positions_m), 0.0)

    def excluded_m(self, positions_m: Floats) -> Floats:
        """How deep each of [position, 2] lies in an exclusion; 0 clear of them."""
        return np.maximum(_depth_m(self.exclusions, positions_m), 0.0)

    def strays(self, positions_m: Floats, tolerance_m: float) -> list[tuple[int, str, float]]:
        """(index, where, by how far) for each position that is off the site by more than the tolerance."""
        found = (("outside the boundary", self.outside_m), ("inside an exclusion", self.excluded_m))
        return [
            (index, place, distance_m)
            for place, measure in found
            for index, distance_m in enumerate(measure(positions_m).tolist())
            if distance_m > tolerance_m
        ]


def shape_of(area: Area) -> Any:
    """The area as a shapely polygon."""
    import shapely

    return shapely.Polygon(area.rings_m[0], area.rings_m[1:])


def rings_without_holes(area: Area) -> list[Ring]:
    """The area in pieces, cut north to south through each hole, for formats that have none."""
    import shapely

    if len(area.rings_m) == 1:
        return list(area.rings_m)
    shape = shape_of(area)
    west, south, east, north = shape.bounds
    cuts = sorted(
        {west, east, *(shapely.Polygon(hole).representative_point().x for hole in area.rings_m[1:])}
    )
    strips = [shape.intersection(shapely.box(left, south, right, north)) for left, right in pairwise(cuts)]
    return [tuple(piece.exterior.coords[:-1]) for piece in shapely.get_parts(strips) if piece.area]


def _depth_m(areas: tuple[Area, ...], positions_m: Floats) -> Floats:
    """Polygons are merged first, so that a seam between two is no edge."""
    depths_m = [area.depth_m(positions_m) for area in areas if isinstance(area, Circle)]
    if polygons := [shape_of(area) for area in areas if isinstance(area, Polygon)]:
        import shapely

        merged, points = shapely.union_all(polygons), shapely.points(positions_m)
        depths_m.append(np.where(merged.covers(points), 1, -1) * merged.boundary.distance(points))
    return np.max([np.full(len(positions_m), -np.inf), *depths_m], axis=0)
