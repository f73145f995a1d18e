"""DEAP and pyswarms draw from global generators. Lend them the run's, and put the caller's back."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.random import mtrand

_lock = threading.Lock()


@contextmanager
def python_random_from(rng: np.random.Generator) -> Iterator[None]:
    with _lock:
        callers_state = random.getstate()
        try:
            random.seed(int(rng.integers(2**63)))
            yield
        finally:
            random.setstate(callers_state)


@contextmanager
def numpy_random_from(rng: np.random.Generator) -> Iterator[None]:
    with _lock:
        callers_generator, callers_state = mtrand.get_bit_generator(), np.random.get_state(legacy=False)
        try:
            mtrand.set_bit_generator(rng.bit_generator)
            yield
        finally:
            mtrand.set_bit_generator(callers_generator)
            np.random.set_state(callers_state)  # restores a cached normal draw too
