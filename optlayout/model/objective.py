"""What a case minimizes."""

from optlayout.model.case import Case
from optlayout.model.limits import PENALTY
from optlayout.model.result import Result

ENERGY_TERMS = ("wake", "line_loss", "nde")  # the costs that are lost energy, not spending


def levelized_cost_per_kwh(case: Case, turbines: int, network_cost: float, net_mwh: float) -> float:
    """Present worth of all spending over that of the energy delivered."""
    if net_mwh <= 0:
        return PENALTY / 4
    economics = case.economics
    return (economics.turbines_worth(turbines) + network_cost) / (
        1e3 * net_mwh * economics.present_worth_factor
    )


def unwired_objective(case: Case, turbines: int, after_wake_mwh: float) -> float:
    return (
        levelized_cost_per_kwh(case, turbines, 0.0, after_wake_mwh)
        if case.objective == "lcoe"
        else -after_wake_mwh
    )


def objective_of(case: Case, result: Result) -> float:
    """Before any penalty."""
    if case.objective == "cable-length":
        return float(result.design.lengths_m().sum())
    value = {"aep": -result.energy.after_wake_mwh, "lcc": result.lcc, "lcoe": result.lcoe_per_kwh}[
        case.objective
    ]
    assert value is not None
    return value
