"""The design that a study of a case is about."""

from optlayout.errors import InputError
from optlayout.formats.study_file import StudySource
from optlayout.model.evaluation import evaluate
from optlayout.model.result import Result
from optlayout.problems.factory import default_design


def studied_result(source: StudySource) -> Result:
    """The given design, or the one that `evaluate` takes by default, with its network filled in."""
    assert source.case is not None
    if source.design is None:
        return evaluate(source.case, default_design(source.case))
    try:
        return evaluate(source.case, source.design)
    except InputError as error:
        raise InputError(f"{source.design_name}: {error}") from None
