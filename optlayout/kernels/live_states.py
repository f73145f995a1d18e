"""Which elements of a loop the grid still reaches, for many sets of failures at once."""

import numpy as np
from numpy.typing import NDArray

from optlayout.arrays import Floats, Indices
from optlayout.kernels.jit import kernel


@kernel
def explore(
    neighbour_starts: Indices,
    neighbours: Indices,
    event_starts: Indices,
    events: Indices,
    chances: Floats,
    happened: NDArray[np.bool_],
    probabilities: Floats,
    live: NDArray[np.bool_],
    summaries: Floats,
    branches: Floats,
) -> None:
    """Spread out from element 0. An element is live if it is reached and none of its events has happened.

    Row s of `happened` stands for all states that agree with it up to the last of its events that the search
    meets, and `probabilities[s]` is their sum. Each event met after that splits off a branch. Events out of
    reach never do, so a ring of n elements has about n² / 2 states.

    `summaries[s]` gets the probability that is left, and the count, sum and largest of the branches.
    `branches[s, event]` gets each one, unless it has no rows.
    """
    count, keeps_branches = len(neighbour_starts) - 1, len(branches) > 0
    queue, seen, met = (
        np.zeros(count + 1, np.uint32),
        np.empty(count, np.bool_),
        np.empty(len(chances), np.bool_),
    )
    one = np.uint64(1)  # unsigned indices need no check for wrapping around
    for state in range(np.uint64(len(happened))):
        seen[:] = False
        seen[0], awaited = True, 0
        for event in range(np.uint64(len(chances))):
            met[event] = False
            awaited += happened[state, event]
        probability, splits, total, largest = probabilities[state], 0, 0.0, 0.0
        head, tail = np.uint64(0), one
        while head < tail:
            element = queue[head]
            head += one
            is_up = True
            for slot in range(event_starts[element], event_starts[element + one]):
                event = events[slot]
                if happened[state, event]:
                    awaited -= not met[event]
                    met[event], is_up = True, False
                    break
                if awaited == 0 and not met[event]:
                    split = probability * chances[event]
                    if keeps_branches:
                        branches[state, event] = split
                    splits, total, largest = splits + 1, total + split, max(largest, split)
                    probability *= 1.0 - chances[event]
                met[event] = True
            if is_up:
                live[state, element] = True
                for slot in range(neighbour_starts[element], neighbour_starts[element + one]):
                    other = neighbours[slot]
                    if not seen[other]:
                        queue[tail], seen[other] = other, True
                        tail += one
        summaries[state, 0], summaries[state, 1] = probability, splits
        summaries[state, 2], summaries[state, 3] = total, largest


@kernel
def chances_out(live: NDArray[np.bool_], probabilities: Floats) -> Floats:
    """For each element, the probability of the states in which it is not live."""
    chances = np.zeros(live.shape[1])
    for state in range(len(live)):
        for element in range(len(chances)):
            chances[element] += 0.0 if live[state, element] else probabilities[state]
    return chances


@kernel
def summed_codes(live: NDArray[np.bool_], codes: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """For each state, the sum of its live elements' codes, modulo 2^64."""
    sums = np.zeros(len(live), np.uint64)
    for state in range(len(live)):
        total = np.uint64(0)
        for element in range(len(codes)):
            total += codes[element] * np.uint64(live[state, element])
        sums[state] = total
    return sums
