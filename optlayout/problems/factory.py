"""From a case to its encoding."""

from optlayout.errors import InputError
from optlayout.model.case import Case
from optlayout.model.design import Design
from optlayout.model.layouts import FixedLayout
from optlayout.problems.rows import RowProblem


def make_problem(case: Case) -> RowProblem:
    """What solvers minimize for this case."""
    if isinstance(case.layout, FixedLayout):
        raise InputError(
            f"{case.source}: layout.kind: a fixed layout has no bits to search or decode; "
            "use `kind: rows`, or score it with `optlayout evaluate`"
        )
    return RowProblem(case)


def default_design(case: Case) -> Design:
    """The case's own positions and cables. Rows stand unshifted, with the cheapest network for that."""
    if not isinstance(case.layout, FixedLayout):
        problem = make_problem(case)
        return problem.decode(problem.unshifted())
    if case.wiring is None and case.objective != "aep":
        raise InputError(
            f"{case.source}: objective: a fixed layout has no cables to price; "
            "set `objective: aep`, add `wiring`, or give a design file with --design"
        )
    return Design(case.layout.turbines, case.wiring)
