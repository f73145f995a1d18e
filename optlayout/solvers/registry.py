"""Solvers by name."""

from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Any

from optlayout.errors import InputError, suggest
from optlayout.search.protocols import Solver

DEFAULT_SOLVER = "hbpso"
# Imported on first use, since DEAP and pyswarms are slow to load.
_BUILT_IN = {
    "sga": "optlayout.solvers.sga:SGA",
    "bpso": "optlayout.solvers.bpso:BPSO",
    "hbpso": "optlayout.solvers.hbpso:HBPSO",
}


def solver_names() -> list[str]:
    return list(_BUILT_IN)


def get_solver(solver: str | Solver) -> Solver:
    """The solver of this name with its usual settings, or the given object."""
    if not isinstance(solver, str):
        if isinstance(solver, type) or not isinstance(solver, Solver):
            raise InputError(f"solver: {solver!r} is neither a name nor an object with `name` and `solve`")
        return solver
    name = solver.strip().lower()
    if name not in _BUILT_IN:
        raise InputError(f"solver: there is no '{solver}'; {suggest(name, solver_names())}")
    module, attribute = _BUILT_IN[name].split(":")
    return getattr(import_module(module), attribute)()


def settings_of(solver: Solver) -> dict[str, Any]:
    return (
        {field.name: getattr(solver, field.name) for field in fields(solver)} if is_dataclass(solver) else {}
    )
