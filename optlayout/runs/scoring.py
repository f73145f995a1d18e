"""Score one design, however it is given."""

from numpy.typing import ArrayLike

from optlayout.errors import InputError, require_type
from optlayout.model import evaluation
from optlayout.model.case import Case
from optlayout.model.design import Design
from optlayout.model.result import Result
from optlayout.problems.factory import default_design, make_problem


def evaluate(case: Case, design: Design | None = None, *, bits: ArrayLike | None = None) -> Result:
    """Every cost and energy term of a design, or of the one that `bits` encode, such as "0110…".

    With neither, the case's own positions and cables; rows stand unshifted, with their cheapest network.
    """
    require_type("case", case, Case, "load it with optlayout.load_case")
    if design is not None and bits is not None:
        raise InputError("give either bits or a design, not both")
    if design is None:
        design = default_design(case) if bits is None else _decoded(case, bits)
    require_type("design", design, Design, "give a result's `design`, or use optlayout.load_design")
    return evaluation.evaluate(case, design)


def _decoded(case: Case, bits: ArrayLike) -> Design:
    problem = make_problem(case)
    try:
        return problem.decode(bits)
    except InputError as error:
        raise InputError(f"{case.source}: {error}") from None
