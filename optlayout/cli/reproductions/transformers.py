"""optlayout reproduce transformers"""

from dataclasses import asdict

from optlayout.cli import terminal
from optlayout.cli.reproductions.verdicts import show_claims
from optlayout.papers.transformer_table import reproduce_transformers
from optlayout.report.tables import plain_table


def show(runs: int, jobs: int | None, as_json: bool) -> None:
    table = reproduce_transformers()
    if as_json:
        terminal.show_json(asdict(table))
        return
    rows = []
    for row, printed in table.published.items():
        rows.append((row.replace("_", " "), "paper", *(f"{value:,g}" for value in printed)))
        rows.append(("", "ours", *(f"{value:,.1f}" for value in table.rows[row])))
    headers = ("1e4 CNY", "", *(scheme["name"] for scheme in table.schemes))
    terminal.show(plain_table("Laizhou Bay, 300 MW: beside Chen's Tables 2 and 3", headers, rows, "llrrrr"))
    show_claims(table.claims, table.notes)
