"""Plan turbine positions and the electrical network together, for the lowest life-cycle cost."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optlayout.campaign.runner import run_campaign as run_campaign
    from optlayout.errors import InfeasibleError as InfeasibleError
    from optlayout.errors import InputError as InputError
    from optlayout.errors import InputWarning as InputWarning
    from optlayout.formats.case_file import load_case as load_case
    from optlayout.formats.design_file import load_design as load_design
    from optlayout.formats.export import export_farm as export_farm
    from optlayout.formats.network_file import load_network as load_network
    from optlayout.formats.records.options import RecordOptions as RecordOptions
    from optlayout.formats.records.reader import read_record as read_record
    from optlayout.formats.result_file import save_result as save_result
    from optlayout.model.case import Case as Case
    from optlayout.model.design import Design as Design
    from optlayout.model.evaluation import annual_energy as annual_energy
    from optlayout.model.evaluation import evaluate as evaluate
    from optlayout.model.reliability import reliability as reliability
    from optlayout.model.result import Result as Result
    from optlayout.problems.factory import make_problem as make_problem
    from optlayout.report.page import write_report as write_report
    from optlayout.runs.route import route as route
    from optlayout.runs.single import Interrupted as Interrupted
    from optlayout.runs.single import optimize as optimize
    from optlayout.search.protocols import Problem as Problem
    from optlayout.search.protocols import Solver as Solver
    from optlayout.search.tracker import Search as Search

__version__ = "0.1.0"

# Names load on first use, so that `optlayout --help` does not wait for numba.
_MODULES = {
    "Case": "model.case",
    "Design": "model.design",
    "InputError": "errors",
    "InputWarning": "errors",
    "Interrupted": "runs.single",
    "Problem": "search.protocols",
    "Result": "model.result",
    "Search": "search.tracker",
    "Solver": "search.protocols",
    "annual_energy": "model.evaluation",
    "evaluate": "model.evaluation",
    "load_case": "formats.case_file",
    "load_design": "formats.design_file",
    "make_problem": "problems.factory",
    "optimize": "runs.single",
    "run_campaign": "campaign.runner",
    "write_report": "report.page",
    "InfeasibleError": "errors",
    "export_farm": "formats.export",
    "read_record": "formats.records.reader",
    "RecordOptions": "formats.records.options",
    "load_network": "formats.network_file",
    "reliability": "model.reliability",
    "route": "runs.route",
    "save_result": "formats.result_file",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'optlayout' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"optlayout.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
