"""Which elements of a loop the grid still reaches, for many sets of failures at once."""

import numpy as np
from numpy.typing import NDArray

from optlayout.arrays import Floats, Ints
from optlayout.kernels.jit import kernel


@kernel
def explore(
    neighbour_starts: Ints,
    neighbours: Ints,
    event_starts: Ints,
    events: Ints,
    chances: Floats,
    happened: NDArray[np.bool_],
    probabilities: Floats,
    live: NDArray[np.bool_],
    branches: Floats,
) -> None:
    """Spread out from element 0. An element is live if it is reached and none of its events has happened.

    Row s of `happened` stands for all states that agree with it up to the last of its events that the search
    meets, and `probabilities[s]` is their sum. Each event met after that splits off `branches[s, event]`,
    which leaves the probability that nothing else happens within reach. Events out of reach never split a
    state, so a ring of n elements has about n² / 2 states.
    """
    count = len(neighbour_starts) - 1
    queue = np.empty(count, np.int64)
    seen_in = np.full(count, -1, np.int64)
    met_in = np.full(len(chances), -1, np.int64)
    for state in range(len(happened)):
        awaited = 0
        for event in range(len(chances)):
            awaited += happened[state, event]
        probability = probabilities[state]
        queue[0], seen_in[0] = 0, state
        head, tail = 0, 1
        while head < tail:
            element = queue[head]
            head += 1
            is_up = True
            for slot in range(event_starts[element], event_starts[element + 1]):
                event = events[slot]
                if met_in[event] != state:
                    met_in[event] = state
                    if happened[state, event]:
                        awaited -= 1
                    elif awaited == 0:
                        branches[state, event] = probability * chances[event]
                        probability *= 1.0 - chances[event]
                if happened[state, event]:
                    is_up = False
                    break
            if is_up:
                live[state, element] = True
                for slot in range(neighbour_starts[element], neighbour_starts[element + 1]):
                    other = neighbours[slot]
                    if seen_in[other] != state:
                        seen_in[other] = state
                        queue[tail] = other
                        tail += 1
        probabilities[state] = probability
