"""How the router's small, hot functions are compiled."""

from typing import cast

import numba

from optlayout.kernels.jit import _OPTIONS, Function


def borrowing(function: Function) -> Function:
    """A kernel that makes no array of its own, and so need not count references to those it is lent."""
    try:
        return cast(Function, numba.njit(cache=True, _nrt=False, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(_nrt=False, **_OPTIONS)(function))
