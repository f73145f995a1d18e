"""One answer to a case: turbine positions and an explicit network."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from optlayout.arrays import Floats

Device = Literal["breaker", "fuse", "disconnector", "none"]
Point = tuple[float, float]


@dataclass(frozen=True)
class Node:
    """A turbine, substation or junction. x points east and y north."""

    id: str
    x_m: float
    y_m: float


@dataclass(frozen=True)
class Cable:
    """`device` sits at `start`, where a tie is open. What is None takes the case's default."""

    start: str
    end: str
    type: str | None = None
    device: Device | None = None
    far_device: Device | None = None
    normally_open: bool = False
    bends_m: tuple[Point, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.start}–{self.end}"


@dataclass(frozen=True)
class Transformer:
    """`substation` may be None where there is only one."""

    mva: float
    substation: str | None = None


@dataclass(frozen=True)
class Network:
    """What is None or empty takes the case's default."""

    cables: tuple[Cable, ...]
    topology: str | None = None
    voltage_kv: float | None = None
    substations: tuple[Node, ...] = ()
    junctions: tuple[Node, ...] = ()
    transformers: tuple[Transformer, ...] = ()


@dataclass(frozen=True)
class Design:
    turbines: tuple[Node, ...]
    network: Network | None = None

    def positions_m(self) -> Floats:
        """[turbine, 2]"""
        return np.array([(turbine.x_m, turbine.y_m) for turbine in self.turbines], dtype=np.float64)

    def paths_m(self) -> list[tuple[Point, ...]]:
        """Each cable's path, with both ends."""
        if self.network is None:
            return []
        nodes = (*self.turbines, *self.network.substations, *self.network.junctions)
        place = {node.id: (node.x_m, node.y_m) for node in nodes}
        return [(place[cable.start], *cable.bends_m, place[cable.end]) for cable in self.network.cables]

    def lengths_m(self) -> Floats:
        return np.array([path_length_m(path) for path in self.paths_m()])


def path_length_m(path_m: tuple[Point, ...]) -> float:
    return sum(math.dist(a, b) for a, b in pairwise(path_m))


def numbered_nodes(prefix: str, positions_m: Floats) -> tuple[Node, ...]:
    return tuple(Node(f"{prefix}{number}", x, y) for number, (x, y) in enumerate(positions_m.tolist(), 1))
