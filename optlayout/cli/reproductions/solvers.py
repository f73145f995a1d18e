"""optlayout reproduce solvers"""

from dataclasses import asdict

from optlayout.cli import terminal
from optlayout.cli.reproductions.verdicts import show_claims
from optlayout.papers.solver_table import SolverTable, reproduce_solvers
from optlayout.report.tables import plain_table

_HEADERS = (
    "",
    "LCC,\n1e7 USD",
    "spread",
    "efficiency",
    "topology",
    "itera-\ntions",
    "evalua-\ntions",
    "seconds",
)


def show(runs: int, jobs: int | None, as_json: bool) -> None:
    with terminal.progress_bar("Running the solvers") as advance:
        table = reproduce_solvers(
            runs, jobs, lambda done, total: advance(done / total, f"{done} of {total} runs")
        )
    if as_json:
        terminal.show_json(asdict(table))
        return
    for case in table.cases:
        title = f"{case}: medians of {runs} seed{'s' * (runs > 1)}"
        title += ", beside Huang's Table 7" if case == "paper57" else "; the current runs across the rows"
        terminal.show(plain_table(title, _HEADERS, _rows(table, case), "lrrrlrrr"))
    notes = [
        "spread: from the best seed's LCC to the worst's, as a share of the median.",
        "Claims on the design are about the best one found for paper57.",
    ]
    show_claims(table.claims, notes + table.notes)


def _rows(table: SolverTable, case: str) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for solver, ours in table.cases[case].items():
        if case == "paper57":
            paper = table.published[solver]
            rows.append(
                (
                    f"{solver.upper():5} paper",
                    f"{float(paper['lcc']) / 1e7:.4f}",
                    "",
                    f"{paper['efficiency']:.1%}",
                    str(paper["topology"]),
                    f"{paper['iterations']:,}",
                    "",
                    f"{paper['seconds']:,}",
                )
            )
        rows.append(
            (
                f"{solver.upper():5} ours",
                f"{ours.lcc / 1e7:.4f}",
                f"{(ours.lcc_max - ours.lcc_min) / ours.lcc:.3%}" if table.runs > 1 else "",
                f"{ours.efficiency:.1%}",
                ours.topology,
                f"{ours.iterations:,}",
                f"{ours.evaluations:,}",
                f"{ours.seconds:.2f}",
            )
        )
    return rows
