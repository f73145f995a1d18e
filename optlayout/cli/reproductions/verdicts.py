"""The table of claims that ends every study."""

from collections.abc import Iterable

from rich.text import Text

from optlayout.cli import terminal
from optlayout.papers.claims import Claim
from optlayout.report.tables import plain_table

_STYLES = {"holds": "green", "differs": "yellow", "calibrated": "cyan"}


def show_claims(claims: list[Claim], notes: Iterable[str] = ()) -> None:
    rows = [(c.claim, c.published, c.ours, Text(c.verdict, style=_STYLES[c.verdict])) for c in claims]
    terminal.show(plain_table("", ("claim", "published", "ours", "verdict"), rows))
    if any(claim.verdict == "calibrated" for claim in claims):
        notes = [
            "calibrated: missing inputs were chosen with this figure in view, so it is no evidence.",
            *notes,
        ]
    for note in notes:
        terminal.show(Text(note, style="dim"))
