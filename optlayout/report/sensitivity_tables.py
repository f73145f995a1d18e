"""A sensitivity study, for the terminal and for a spreadsheet."""

from rich.console import Group
from rich.table import Table
from rich.text import Text

from optlayout.formats.csv_out import csv_text
from optlayout.report.tables import plain_table
from optlayout.studies.break_even import BreakEven
from optlayout.studies.sensitivity import Sensitivity
from optlayout.studies.sweeps import Sweep


def measure(study: Sensitivity) -> tuple[str, int]:
    """What to call the objective, and the sign that makes it that."""
    if study.objective == "aep":
        return "energy, MWh a year", -1
    return (f"life-cycle cost, {study.unit}" if study.objective == "lcc" else study.objective), 1


def value_text(sweep: Sweep, value: float) -> str:
    return f"{'×' * sweep.is_factor}{value:.6g}"


def sensitivity_tables(study: Sensitivity) -> Group:
    what, sign = measure(study)

    def amount(cost: float | None) -> str:
        return "not feasible" if cost is None else f"{sign * cost:,.{0 if abs(cost) > 1e4 else 3}f}"

    def change(cost: float | None) -> str:
        return "" if cost is None or not study.base_cost else f"{cost / study.base_cost - 1:+.2%}"

    how = "optimized at each value" if study.mode == "optimize" else "held fixed"
    parts: list[Table | Text] = [
        Text(study.name, "bold"),
        Text(f"{study.base_choice or 'The design'}, {how}. Its {what}: {amount(study.base_cost)}\n"),
    ]
    rows = [
        (
            s.path,
            value_text(s, s.values[0]),
            value_text(s, s.values[-1]),
            *(change(s.held[i]) or "–" for i in (0, -1)),
        )
        for s in study.inputs
    ]
    parts.append(
        plain_table("Widest swing first", ("input", "low", "high", "at low", "at high"), rows, "lrrrr")
    )
    if len(study.inputs) == 1:
        (sweep,) = study.inputs
        points = [
            (
                value_text(sweep, value),
                amount(sweep.held[i]),
                best or "",
                amount(sweep.costs[best][i] if best else None),
            )
            for i, (value, best) in enumerate(zip(sweep.values, sweep.best, strict=True))
        ]
        headers = ("value", "held" if study.mode == "fixed" else "found", "best choice", "its own")
        parts.append(plain_table("", headers, points, "rrlr"))
    changes = [
        (sweep.path, _place(sweep, each), each.below or "none feasible", each.above or "none feasible")
        for sweep in study.inputs
        for each in sweep.break_evens
    ]
    if changes:
        parts.append(plain_table("Break-even values", ("input", "at", "best below", "best above"), changes))
    else:
        parts.append(Text("The best choice does not change within these ranges."))
    return Group(*parts, *(Text(note, "dim") for note in study.notes))


def _place(sweep: Sweep, change: BreakEven) -> str:
    if change.value is not None:
        return f"{'×' * sweep.is_factor}{change.value:.8g}"
    return "between {:.8g} and {:.8g}".format(*change.bracket)


def sensitivity_csv(study: Sensitivity) -> str:
    rows = [
        (sweep.path, value, choice, cost, choice == best)
        for sweep in study.inputs
        for choice, costs in sweep.costs.items()
        for value, cost, best in zip(sweep.values, costs, sweep.best, strict=True)
    ]
    return csv_text(("input", "value", "choice", "objective", "is_best"), rows)
