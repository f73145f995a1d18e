"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Full fastmath would drop NaN checks and reorder sums.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}


def _compiled(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def kernel(function: Function) -> Function:
    """Compile on first use, without the interpreter lock, and cache on disk where that is possible."""
    return _compiled(function)


def borrowing(function: Function) -> Function:
    """A kernel that makes no array of its own, and so need not count references to those it is lent."""
    return _compiled(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A helper that is compiled into the kernels of its own file."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def on_first_compile(notify: Callable[[], None]) -> None:
    """Call `notify` once, when a kernel is not in the cache and has to be compiled."""
    pending = [notify]

    class Listener(event.Listener):
        def on_start(self, _event: event.Event) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _event: event.Event) -> None:
            pass

    event.register("numba:compile", Listener())
