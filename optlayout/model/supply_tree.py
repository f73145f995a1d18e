"""A grid with its ties open, as a tree from each source.

Every part that can fail or switch is a vertex: a node, a section's body, or a device at one of its ends.
A set of units is an int, with bit i for unit i.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from optlayout.errors import InputError
from optlayout.model.design import Device
from optlayout.model.grid import Failure, Grid


@dataclass(eq=False, slots=True)
class Vertex:
    name: str
    kind: Literal["node", "body", "unit"] | Device
    failure: Failure
    section: int | None = None  # the index of the section that it belongs to
    parent: "Vertex | None" = field(default=None, repr=False)
    children: list["Vertex"] = field(default_factory=list, repr=False)
    units: int = 0  # those that the grid reaches through it
    root_of_zone: "Vertex | None" = field(default=None, repr=False)
    guard: "Vertex | None" = field(default=None, repr=False)  # the next breaker or fuse up, or the source

    @property
    def is_device(self) -> bool:
        return self.kind not in ("node", "body", "unit")

    def upward(self) -> Iterator["Vertex"]:
        """Itself, then each vertex on the way to its source."""
        vertex: Vertex | None = self
        while vertex is not None:
            yield vertex
            vertex = vertex.parent


@dataclass(frozen=True)
class Tie:
    """An open device, which hangs on its section's body, and the node on its other side."""

    device: Vertex
    node: Vertex


class SupplyTree:
    """`vertices` lists parents before children. Raises InputError on a closed loop or a part cut off."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.nodes: dict[str, Vertex] = {}
        self.bodies: list[Vertex] = []
        self.ties: list[Tie] = []
        self.far_side: dict[Vertex, Vertex] = {}  # of each open device
        self._links: dict[Vertex, list[Vertex]] = {}
        for index in range(len(grid.sections)):
            self._add_section(index)
        for unit, name in enumerate(grid.units):
            self._node(name).units |= 1 << unit
        self.vertices = self._grow([self._node(name) for name in dict.fromkeys(grid.sources)])
        for vertex in reversed(self.vertices):
            if vertex.parent:
                vertex.parent.units |= vertex.units

    def _node(self, name: str) -> Vertex:
        if name not in self.nodes:
            self.nodes[name] = Vertex(name, "node", self.grid.node_failures.get(name, Failure()))
        return self.nodes[name]

    def _link(self, a: Vertex, b: Vertex) -> None:
        self._links.setdefault(a, []).append(b)
        self._links.setdefault(b, []).append(a)

    def _add_section(self, index: int) -> None:
        section = self.grid.sections[index]
        body = Vertex(section.id, "body", section.failure, index)
        self.bodies.append(body)
        for name, kind, failure, is_open in (
            (section.start, section.device, section.device_failure, section.normally_open),
            (section.end, section.far_device, section.far_device_failure, False),
        ):
            if kind == "none" and len(section.parallel_mw) > 1:
                kind = "breaker"
            if kind == "none" and not section.normally_open:
                self._link(body, self._node(name))
                continue
            kind = "disconnector" if kind == "none" else kind  # a tie can be isolated at both ends
            device = Vertex(f"{kind} of {section.id} at {name}", kind, failure, index)
            self._link(body, device)
            if is_open:
                self.ties.append(Tie(device, self._node(name)))
                self.far_side[device] = self._node(name)
            else:
                self._link(device, self._node(name))

    def _grow(self, sources: list[Vertex]) -> list[Vertex]:
        vertices, reached = list(sources), set(sources)
        for vertex in vertices:
            parent = vertex.parent
            starts_zone = parent is None or parent.is_device or vertex.is_device
            vertex.root_of_zone = vertex if starts_zone or parent is None else parent.root_of_zone
            if parent is None:
                vertex.guard = vertex
            else:
                vertex.guard = parent if parent.kind in ("breaker", "fuse") else parent.guard
            others = list(self._links.get(vertex, ()))
            if parent:
                others.remove(parent)
            for other in others:
                if other in reached:
                    index = next(v.section for v in (vertex, other) if v.section is not None)
                    raise InputError(
                        f"{self.grid.sections[index].id} closes a loop, or joins two supplies; "
                        "mark one part of that path `normally_open: true`"
                    )
                other.parent = vertex
                vertex.children.append(other)
                vertices.append(other)
                reached.add(other)
        for name in (*self.grid.units, *self.nodes):
            if self.nodes[name] not in reached:
                raise InputError(f"'{name}' has no path to the grid while the ties are open; connect it")
        return vertices


def members(units: int, count: int) -> NDArray[np.bool_]:
    """A set of units as `count` flags."""
    packed = np.frombuffer(units.to_bytes((count + 7) // 8, "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(np.bool_)
