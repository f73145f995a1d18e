"""From a case to its encoding."""

from typing import Any

from optlayout.errors import InputError
from optlayout.model.case import Case
from optlayout.model.design import Design
from optlayout.model.free_layouts import FreeLayout
from optlayout.model.layouts import FixedLayout, RowLayout
from optlayout.problems.rows import RowProblem


def problem_kind(case: Case) -> str:
    """`rows`, `grid`, `free`, or `wired` for one of the last two with a network."""
    if isinstance(case.layout, FixedLayout):
        raise InputError(
            f"{case.source}: layout.kind: a fixed layout has no positions to search or decode; use `rows`, `free` "
            "or `grid`, or run `optlayout route` or `optlayout evaluate`"
        )
    if isinstance(case.layout, RowLayout):
        return "rows"
    return "wired" if case.network else "free" if isinstance(case.layout, FreeLayout) else "grid"


def make_problem(case: Case) -> Any:
    """What solvers minimize for this case: a Problem, with `case` and `decode(genome)` besides."""
    kind = problem_kind(case)
    if kind == "rows":
        return RowProblem(case)
    # These load shapely and the router, which rows do not need.
    from optlayout.problems import free, grid, wired

    return {"free": free.FreeProblem, "grid": grid.GridProblem, "wired": wired.WiredProblem}[kind](case)


def default_design(case: Case) -> Design:
    """The case's own positions and cables. Rows stand unshifted, with the cheapest network for that."""
    layout = case.layout
    if isinstance(layout, RowLayout):
        problem = RowProblem(case)
        return problem.decode(problem.unshifted())
    turbines = layout.turbines if isinstance(layout, FixedLayout) else getattr(layout, "start", ())
    if not turbines:
        raise InputError(
            f"{case.source}: layout: gives no positions; run `optlayout optimize`, and give its result with --design"
        )
    if case.wiring is None and case.objective in ("lcc", "cable-length"):
        raise InputError(
            f"{case.source}: objective: these positions have no cables to price; run `optlayout route`, "
            "set `objective: aep`, add `wiring`, or give a design file with --design"
        )
    return Design(turbines, case.wiring)
