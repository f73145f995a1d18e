"""A comparison of solvers as rows of text, for the terminal and the page alike."""

from dataclasses import dataclass

from rich.console import Group
from rich.text import Text

from optlayout.campaign.comparison import Comparison
from optlayout.campaign.convergence import TARGET_GAPS, Convergence
from optlayout.report.tables import digits, plain_table

_MAX_PAIRS = 100


@dataclass(frozen=True)
class TextTable:
    """`align` has an `r` for each right-aligned column."""

    headers: tuple[str, ...]
    rows: list[tuple[str, ...]]
    align: str = ""
    caption: str = ""


def amount(value: float | None) -> str:
    """An energy, which is minimized as its negative, is shown as itself."""
    return "–" if value is None else digits(abs(value))


def standings_table(comparison: Comparison) -> TextTable:
    rows = [
        (
            s.solver,
            ", ".join(
                [
                    str(s.runs),
                    *(f"{n} {what}" for n, what in ((s.infeasible, "infeasible"), (s.failed, "failed")) if n),
                ]
            ),
            *map(amount, (s.median, s.best, s.lower_quartile, s.upper_quartile, s.worst)),
            "–" if s.evaluations is None else f"{s.evaluations:,.0f}",
            "–" if s.seconds is None else f"{s.seconds:.3g}",
        )
        for s in comparison.standings
    ]
    headers = (
        "solver",
        "runs",
        "median",
        "best",
        "better quartile",
        "worse quartile",
        "worst",
        "evaluations",
        "seconds",
    )
    return TextTable(headers, rows, "lrrrrrrrr", "Final results. Evaluations and seconds are medians.")


def pairs_table(comparison: Comparison) -> TextTable:
    rows: list[tuple[str, ...]] = [
        (pair.first, pair.second, f"{pair.p_holm:.2g}", f"{pair.a12:.2f}", pair.verdict)
        for pair in comparison.pairs[:_MAX_PAIRS]
    ]
    caption = (
        "Two-sided Mann–Whitney tests with Holm's correction, at the 5% level. A12 (Vargha–Delaney) is the chance "
        "that a run of the first beats one of the second. Not significant does not mean equal."
    )
    if len(comparison.pairs) > _MAX_PAIRS:
        caption += f" These are the first {_MAX_PAIRS} of {len(comparison.pairs):,} pairs."
    return TextTable(("first", "second", "p", "A12", "verdict"), rows, "llrrl", caption)


def running_time_table(convergence: Convergence) -> TextTable:
    decades = range(0, len(TARGET_GAPS), 5)
    rows = [
        (
            solver,
            *(
                f"{p.running_time[i]:,.0f} ({p.successes[i]}/{p.runs})" if p.successes[i] else "not reached"
                for i in decades
            ),
        )
        for solver, p in convergence.solvers.items()
    ]
    caption = (
        "Expected running time: the evaluations to come this close to the best result found, counting the runs "
        "that never did. In brackets, the runs that did."
    )
    return TextTable(("within", *(f"{100 * TARGET_GAPS[i]:.3g}%" for i in decades)), rows, "lrrrrr", caption)


def comparison_tables(comparison: Comparison) -> Group:
    standings, pairs = standings_table(comparison), pairs_table(comparison)
    narrow = [(*row[:4], *row[6:]) for row in (standings.headers, *standings.rows)]
    heading = f"{comparison.variant}: {comparison.finding}" if comparison.variant else comparison.finding
    parts = [Text(heading, style="bold"), plain_table("", narrow[0], narrow[1:], "lrrrrrr")]
    if pairs.rows:
        parts += [plain_table("", pairs.headers, pairs.rows, pairs.align), Text(pairs.caption, style="dim")]
    return Group(*parts)  # type: ignore[arg-type]
