"""What one fault does: protection trips, the faulted zone is isolated, and ties bring back the rest."""

from dataclasses import dataclass

from optlayout.model.supply_tree import SupplyTree, Vertex


@dataclass(frozen=True)
class Bottleneck:
    """A section that carries more, or can carry less, until the repair."""

    section: int
    units: int
    rating_mw: float


@dataclass(frozen=True)
class Fault:
    """`tripped` units are out for `switching_h`. For the next `isolated_h`, only the `lost` ones are."""

    part: Vertex
    per_year: float
    switching_h: float
    isolated_h: float
    tripped: int
    lost: int
    bottlenecks: tuple[Bottleneck, ...]


def single_faults(tree: SupplyTree) -> list[Fault]:
    faults = []
    for part in tree.vertices:
        per_year, repair_h = part.failure.per_year, part.failure.repair_h
        if per_year == 0:
            continue
        bank_mw = tree.grid.sections[part.section].parallel_mw if part.section is not None else ()
        if part.kind == "body" and part.section is not None and len(bank_mw) > 1:
            for circuit_mw in bank_mw:
                rest = Bottleneck(part.section, part.units, sum(bank_mw) - circuit_mw)
                faults.append(Fault(part, per_year, 0.0, repair_h, 0, 0, (rest,)))
            continue
        switching_h = min(tree.grid.switching_h, repair_h)
        lost, bottlenecks = restore(tree, part)
        tripped = tripped_units(tree, part)
        faults.append(Fault(part, per_year, switching_h, repair_h - switching_h, tripped, lost, bottlenecks))
    return faults


def tripped_units(tree: SupplyTree, part: Vertex) -> int:
    """The units behind the nearest sound breaker or fuse upstream. An open device is live on both sides."""
    units = 0
    for side in (part, *(tie.node for tie in tree.ties if tie.device is part)):
        for vertex in side.upward():
            if vertex.parent is None or (vertex is not part and vertex.kind in ("breaker", "fuse")):
                units |= vertex.units
                break
    return units


def restore(tree: SupplyTree, part: Vertex) -> tuple[int, tuple[Bottleneck, ...]]:
    """Isolate the part's zone and close one tie for each island, the strongest first.

    A zone reaches to the nearest devices on every side; a failed device is isolated alone. Returns the
    units that stay out, and the sections that now carry units they did not carry before.
    """
    top = part.root_of_zone
    assert top is not None
    if not tree.ties:
        return top.units, ()
    island_of = _islands_below(top)
    ties = [tie for tie in tree.ties if tie.device in island_of or tie.node in island_of]
    ties.sort(key=lambda tie: -tree.grid.sections[tie.device.section or 0].rating_mw)

    carried = {vertex: vertex.units & ~top.units for vertex in top.upward()}
    new_parent: dict[Vertex, Vertex] = {}
    live: set[Vertex | None] = {None}  # None is the part of the grid that was never cut off
    lost = top.units
    while ends := next(
        (
            (inner, outer)
            for tie in ties
            for inner, outer in ((tie.device, tie.node), (tie.node, tie.device))
            if island_of.get(outer) in live and island_of.get(inner) not in (*live, top)
        ),
        None,
    ):
        inner, outer = ends
        island = island_of[inner]
        live.add(island)
        lost &= ~island.units
        # Power now runs the other way between the island's old root and the tie.
        toward_tie, passed = outer, 0
        for vertex in inner.upward():
            new_parent[vertex], carried[vertex] = toward_tie, island.units & ~passed
            toward_tie, passed = vertex, vertex.units
            if vertex is island:
                break
        taker: Vertex | None = outer
        while taker is not None:
            carried[taker] = carried.get(taker, taker.units) | island.units
            taker = new_parent.get(taker, taker.parent)

    return lost, tuple(
        Bottleneck(vertex.section, units, tree.grid.sections[vertex.section].rating_mw)
        for vertex, units in carried.items()
        if vertex.kind == "body" and vertex.section is not None and units & ~vertex.units
    )


def _islands_below(top: Vertex) -> dict[Vertex, Vertex]:
    """For each vertex from `top` down, the root of its island; `top` itself for the faulted zone."""
    island_of = {top: top}
    pending = [top]
    for vertex in pending:
        for child in vertex.children:
            leaves_zone = island_of[vertex] is top and child.root_of_zone is not top
            island_of[child] = child if leaves_zone else island_of[vertex]
            pending.append(child)
    return island_of
