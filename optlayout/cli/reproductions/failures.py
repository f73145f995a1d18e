"""optlayout reproduce failures"""

from dataclasses import asdict

from optlayout.cli import terminal
from optlayout.cli.reproductions.verdicts import show_claims
from optlayout.papers.failure_table import reproduce_failures
from optlayout.report.tables import plain_table

# For each table: a key, its header and its format.
_TABLES = {
    "EENS in MWh a year, beside Lyu's Table 3": (
        ("nde_mwh", "exact", ",.0f"),
        ("equivalent_outage_h", "hours\nout", ".1f"),
        ("first_order_mwh", "first\norder", ",.0f"),
        ("single_states_mwh", "single-fault\nstates only", ",.0f"),
        ("with_turbines_mwh", "with\nturbines", ",.0f"),
    ),
    "Costs in 1e8 CNY, beside its Table 4": (
        ("cable_km", "cable,\nkm", ".0f"),
        ("switches", "switches", "d"),
        ("investment", "investment", ".3f"),
        ("total", "+ a year's\nEENS", ".3f"),
        ("line_loss_mwh", "loss,\nMWh", ",.0f"),
        ("lcc", "LCC", ".2f"),
    ),
}
_MONEY = ("investment", "total", "lcc")


def show(runs: int, jobs: int | None, as_json: bool) -> None:
    table = reproduce_failures()
    if as_json:
        terminal.show_json(asdict(table))
        return
    for title, columns in _TABLES.items():
        rows = []
        for ours in table.schemes:
            label = ours.name
            for source, figures in (("paper", table.published.get(ours.name)), ("ours", asdict(ours))):
                if figures:
                    rows.append(
                        (
                            label,
                            source,
                            *(
                                format(figures[k] / 1e8 if k in _MONEY else figures[k], f)
                                if k in figures
                                else ""
                                for k, _, f in columns
                            ),
                        )
                    )
                    label = ""
        terminal.show(
            plain_table(
                title, ("", "", *(header for _, header, _ in columns)), rows, "ll" + "r" * len(columns)
            )
        )
    show_claims(table.claims, table.notes)
