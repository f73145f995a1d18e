"""The states of one loop: which of its zones are live, given that its top is."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from optlayout.arrays import Floats, Ints
from optlayout.kernels.live_states import explore
from optlayout.model.blocks import Loop, Zone

Flags = NDArray[np.bool_]
# A state of a larger loop counts as several against the limit, which then bounds time and memory.
_CELLS_PER_STATE = 200


@dataclass(frozen=True, eq=False)
class LoopStates:
    """Zones in series that feed nothing share an element. Element 0 is the top.

    `live` is [state, element]. `left_out` is the probability of the states beyond the limit. Each of those is
    counted as the state with its last failures repaired, so the probabilities still sum to 1.
    """

    element_of: dict[Zone, int]
    parents: list[int]
    probabilities: Floats
    live: Flags
    left_out: float

    def rerouted(self) -> Flags:
        """The states in which a tie is closed."""
        return np.asarray((self.live & ~self.live[:, self.parents]).any(axis=1))


def loop_states(loop: Loop, max_states: int) -> LoopStates:
    element_of, parents = _elements(loop)
    neighbours: list[list[int]] = [[] for _ in parents]
    ties = [(element_of[one], element_of[other]) for one, other in loop.ties]
    for one, other in (*list(enumerate(parents))[1:], *ties):
        neighbours[one].append(other)
        neighbours[other].append(one)
    hazards = _hazards(loop, element_of, parents)
    events_of: list[list[int]] = [[] for _ in parents]
    for event, elements in enumerate(hazards):
        for element in elements:
            events_of[element].append(event)
    graph = (*_packed(neighbours), *_packed(events_of), -np.expm1(-np.array(list(hazards.values()))))
    cells = len(parents) + len(graph[3]) // 2
    # Every single failure is always taken.
    room = max(max_states * _CELLS_PER_STATE // max(cells, _CELLS_PER_STATE), len(hazards) + 1)
    return LoopStates(element_of, parents, *_enumerate(graph, len(parents), room))


def _elements(loop: Loop) -> tuple[dict[Zone, int], list[int]]:
    onward = Counter(chain((zone.parent for zone in loop.zones), *loop.ties))
    element_of, parents = {loop.top: 0}, [0]
    passing = {
        zone
        for zone in loop.zones
        if onward[zone] == 1
        and not (zone.units or zone.weakened or zone.later_pieces)
        and zone.is_first_piece
    }
    for zone in loop.zones:
        assert zone.parent
        if zone in passing and zone.parent in passing:
            element_of[zone] = element_of[zone.parent]
        else:
            element_of[zone] = len(parents)
            parents.append(element_of[zone.parent])
    return element_of, parents


def _hazards(loop: Loop, element_of: dict[Zone, int], parents: list[int]) -> dict[frozenset[int], float]:
    """By the elements that an event blacks out, the widest first."""
    children: list[list[int]] = [[] for _ in parents]
    for element, parent in enumerate(parents[1:], 1):
        children[parent].append(element)

    def below(*zones: Zone) -> frozenset[int]:
        elements = [element_of[zone] for zone in zones]
        for element in elements:
            elements += children[element]
        return frozenset(elements)

    hazards: dict[frozenset[int], float] = defaultdict(float)
    for zone in loop.zones:
        if zone.hazard:
            pieces = [zone, *(piece for piece in zone.later_pieces if piece.loop is loop)]
            hazards[frozenset(element_of[piece] for piece in pieces)] += zone.hazard
        if zone.wide_hazard:
            hazards[below(zone)] += zone.wide_hazard
    for one, other, hazard in loop.shared_trips:
        if hazard:
            hazards[below(one, other)] += hazard
    return dict(sorted(hazards.items(), key=lambda item: -len(item[0])))


def _packed(lists: list[list[int]]) -> tuple[Ints, Ints]:
    starts = np.array([0, *accumulate(map(len, lists))], dtype=np.int64)
    return starts, np.array(list(chain.from_iterable(lists)), dtype=np.int64)


def _enumerate(
    graph: tuple[Ints, Ints, Ints, Ints, Floats], elements: int, room: int
) -> tuple[Floats, Flags, float]:
    """One more failure in each round. A round that does not fit keeps its likeliest states."""
    events = len(graph[-1])
    happened, probabilities = np.zeros((1, events), np.bool_), np.ones(1)
    rounds, left_out = [], []
    while count := len(happened):
        live, branches = np.zeros((count, elements), np.bool_), np.zeros((count, events))
        explore(*graph, happened, probabilities, live, branches)
        rounds.append((probabilities, live))
        room -= count
        flat = branches.ravel()
        if np.count_nonzero(flat) <= room:
            chosen = np.flatnonzero(flat)
            next_probabilities = flat[chosen]
        else:
            chosen = _likeliest(branches, room * 7 // 8)
            next_probabilities = flat[chosen]
            flat[chosen] = 0.0
            dropped = branches.sum(axis=1)
            probabilities += dropped
            left_out.append(dropped.sum())
        happened, probabilities = happened[chosen // max(events, 1)], next_probabilities
        happened[np.arange(len(chosen)), chosen % max(events, 1)] = True
    all_probabilities, all_live = zip(*rounds, strict=True)
    return np.concatenate(all_probabilities), np.concatenate(all_live), math.fsum(left_out)


def _likeliest(branches: Floats, count: int) -> Ints:
    """Flat indices of the largest entries. They lie in the rows with the largest maxima."""
    rows = np.argsort(-branches.max(axis=1), kind="stable")[:count]
    if count == 0:
        return rows
    candidates = branches[rows].ravel()
    best = (
        np.argpartition(candidates, -count)[-count:]
        if count < len(candidates)
        else np.arange(len(candidates))
    )
    row, event = np.divmod(best[candidates[best] > 0], branches.shape[1])
    return np.asarray(rows[row] * branches.shape[1] + event)
