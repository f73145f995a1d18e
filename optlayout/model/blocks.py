"""Split a grid into independent blocks: zones that hang on one path, and loops that ties can close.

A part's stages black out nested sets: its zone, all below its zone, and all below its guard. So they act as
independent events, each with its chance given that the wider ones did not happen. An event is kept as a hazard,
−ln(1 − chance), because the hazards of events with the same effect add.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from optlayout.model.faults import circuits_mw, guards, stage_hours
from optlayout.model.grid import Failure
from optlayout.model.resource import HOURS_PER_YEAR
from optlayout.model.supply_tree import SupplyTree, Vertex

Ratings = tuple[tuple[float, float], ...]  # (probability, MW)


@dataclass(eq=False, slots=True)
class Zone:
    """`units` are those that it feeds other than through its own loop, and `own_units` those within it.

    Where there are ties, a zone is cut into pieces at each rated section, since power may shift between them.
    The first piece holds the zone's events.
    """

    root: Vertex
    parent: "Zone | None"
    rank: int
    units: int = 0
    own_units: int = 0
    hazard: float = 0.0  # that it is isolated
    wide_hazard: float = 0.0  # that all below it is out too, whatever the ties
    weakened: Ratings = ()  # for a bank that still works, what it can carry with circuits out
    rating_mw: float = math.inf  # of the section at its root
    later_pieces: list["Zone"] = field(default_factory=list)
    loop: "Loop | None" = None
    branches: list["Zone"] = field(default_factory=list)  # the children that lie on no loop
    loops: list["Loop"] = field(default_factory=list)  # those that hang on it

    @property
    def is_first_piece(self) -> bool:
        return self.root.root_of_zone is self.root


@dataclass(eq=False)
class Loop:
    """Zones on cycles that overlap, parents first. All their power leaves through `top`, which is not one of them."""

    top: Zone
    zones: list[Zone] = field(default_factory=list)
    ties: list[tuple[Zone, Zone]] = field(default_factory=list)
    shared_trips: list[tuple[Zone, Zone, float]] = field(default_factory=list)  # two guards and a hazard


def hazard_of(failure: Failure) -> float:
    """For a two-state part, which is down λr / (8760 + λr) of the time."""
    return math.log1p(failure.per_year * failure.repair_h / HOURS_PER_YEAR)


def chance_of(hazard: float) -> float:
    return -math.expm1(-hazard)


def split(tree: SupplyTree) -> list[Zone]:
    """Every zone, parents first. The first is the grid itself, which feeds the sources and never fails."""
    zones = [Zone(Vertex("grid", "node", Failure()), None, 0)]
    zone_of: dict[Vertex | None, Zone] = {None: zones[0]}
    for vertex in tree.vertices:
        zone = zone_of[vertex.parent]
        rating_mw = tree.grid.sections[vertex.section or 0].rating_mw if vertex.kind == "body" else math.inf
        if vertex.root_of_zone is vertex or (tree.ties and rating_mw < math.inf):
            zone.own_units &= ~vertex.units
            zone = Zone(vertex, zone, len(zones), vertex.units, vertex.units, rating_mw=rating_mw)
            zones.append(zone)
            if vertex.root_of_zone is not vertex:
                zone_of[vertex.root_of_zone].later_pieces.append(zone)
        zone_of[vertex] = zone
    _find_loops(zones, [(zone_of[tie.device], zone_of[tie.node]) for tie in tree.ties])
    for part in tree.vertices:
        if part.failure.per_year:
            _add_events(tree, part, zone_of)
    return zones


def _find_loops(zones: list[Zone], ties: list[tuple[Zone, Zone]]) -> None:
    """Each tie closes a cycle. Cycles that share a zone below their tops belong to one loop."""
    leader: dict[Zone, Zone] = {}

    def leader_of(zone: Zone) -> Zone:
        while (above := leader.setdefault(zone, zone)) is not zone:
            leader[zone] = leader[above]
            zone = above
        return zone

    for device, node in ties:
        first, one, other = leader_of(device), device, node
        while one is not other:
            if one.rank < other.rank:
                one, other = other, one
            leader[leader_of(one)] = first
            assert one.parent
            one = one.parent
    loops: dict[Zone, Loop] = {}
    for zone in zones[1:]:
        assert zone.parent
        if zone not in leader:
            zone.parent.branches.append(zone)
            continue
        if (first := leader_of(zone)) not in loops:
            loops[first] = Loop(zone.parent)
            zone.parent.loops.append(loops[first])
        zone.loop = loops[first]
        zone.loop.zones.append(zone)
        if zone.parent.loop is zone.loop:
            zone.parent.units &= ~zone.root.units
    for device, node in ties:
        assert device.loop
        device.loop.ties.append((device, node))


def _add_events(tree: SupplyTree, part: Vertex, zone_of: dict[Vertex | None, Zone]) -> None:
    zone, per_year = zone_of[part.root_of_zone], part.failure.per_year
    if bank_mw := circuits_mw(tree, part):
        zone.hazard, zone.weakened = _bank(bank_mw, chance_of(hazard_of(part.failure)))
        return
    tripped_h, waiting_h, switched_h = stage_hours(tree.grid, part.failure)
    hours = HOURS_PER_YEAR
    zone.hazard += math.log1p(per_year * switched_h / hours)
    hours += per_year * switched_h
    zone.wide_hazard += math.log1p(per_year * waiting_h / hours)
    hours += per_year * waiting_h
    hazard = math.log1p(per_year * tripped_h / hours)
    tripped = [zone_of[guard] for guard in guards(tree, part)]
    if len(tripped) == 1:
        tripped[0].wide_hazard += hazard
    elif zone.loop and all(guard.loop is zone.loop for guard in tripped):
        zone.loop.shared_trips.append((tripped[0], tripped[1], hazard))
    else:  # a guard above the loop covers both sides
        min(tripped, key=lambda guard: guard.rank).wide_hazard += hazard


def _bank(ratings_mw: tuple[float, ...], down: float) -> tuple[float, Ratings]:
    """The hazard that every circuit is out; and given that one works, the ratings with some out."""
    states = {(0, 0.0): 1.0}  # by the circuits that work, and their rating
    for circuit_mw in ratings_mw:
        grown: dict[tuple[int, float], float] = defaultdict(float)
        for (working, mw), probability in states.items():
            grown[working, mw] += probability * down
            grown[working + 1, round(mw + circuit_mw, 9)] += probability * (1 - down)
        # Many circuits of unequal ratings have 2^n sums, nearly all of them too rare to matter.
        states = dict(sorted(grown.items(), key=lambda state: -state[1])[:256])
    all_out = min(down ** len(ratings_mw), 1 - 1e-16)
    return -math.log1p(-all_out), tuple(
        (probability / (1 - all_out), mw)
        for (working, mw), probability in states.items()
        if 0 < working < len(ratings_mw) and probability > 1e-20
    )
