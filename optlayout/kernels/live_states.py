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
    branches: Floats,
    summaries: Floats,
) -> None:
    """Spread out from element 0. An element is live if it is reached and none of its events has happened.

    Row s of `happened` stands for all states that agree with it up to the last of its events that the search
    meets, and `probabilities[s]` is their sum. Each event met after that splits off `branches[s, event]`,
    which leaves the probability that nothing else happens within reach. Events out of reach never split a
    state, so a ring of n elements has about n² / 2 states. `summaries[s]` gets the count, the sum and the
    largest of its branches.
    """
    count = len(neighbour_starts) - 1
    queue = np.zeros(count + 1, np.uint32)
    for state in range(len(happened)):
        has_happened, is_live, branch = happened[state], live[state], branches[state]
        seen, met = np.zeros(count, np.bool_), np.zeros(len(chances), np.bool_)
        awaited = np.count_nonzero(has_happened)
        probability, splits, total, largest = probabilities[state], 0, 0.0, 0.0
        seen[0] = True
        head, tail = np.uint32(0), np.uint32(1)
        while head < tail:
            element = queue[head]
            head = np.uint32(head + 1)
            is_up = True
            for slot in range(event_starts[element], event_starts[np.uint32(element + 1)]):
                event = events[np.uint32(slot)]
                if has_happened[event]:
                    awaited -= not met[event]
                    met[event], is_up = True, False
                    break
                if awaited == 0 and not met[event]:
                    split = probability * chances[event]
                    branch[event], largest = split, max(largest, split)
                    splits, total = splits + 1, total + split
                    probability *= 1.0 - chances[event]
                met[event] = True
            if is_up:
                is_live[element] = True
                for slot in range(neighbour_starts[element], neighbour_starts[np.uint32(element + 1)]):
                    other = neighbours[np.uint32(slot)]
                    queue[tail] = other
                    tail = np.uint32(tail + (not seen[other]))
                    seen[other] = True
        probabilities[state] = probability
        summaries[state, 0], summaries[state, 1], summaries[state, 2] = splits, total, largest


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
