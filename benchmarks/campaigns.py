"""Two jobs beside one, and the memory and report of a very long campaign. Times are of the whole command.

The argument `jobs` or `long` runs only that part.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harness


def campaign(folder, *flags):
    return harness.run_optlayout("campaign", "kuroshio", "--out", folder, *flags)


def two_jobs(folder):
    """At the paper's budget. Two separate commands with half the runs each show what the cores can give."""
    flags = ("--solvers", "sga,bpso", "--evaluations", 250_000)
    harness.run_optlayout("evaluate", "kuroshio")
    one, two = (campaign(folder / f"jobs-{n}", *flags, "--runs", 20, "--jobs", n)[0] for n in (1, 2))
    with ThreadPoolExecutor(2) as pool:
        apart = max(
            pool.map(lambda name: campaign(folder / name, *flags, "--runs", 10, "--jobs", 1)[0], "ab")
        )
    detail = f"{one:.0f} s and {two:.0f} s; two separate commands took {apart:.0f} s"
    harness.report(
        "40 runs of 250,000 evaluations, times faster with two jobs than with one",
        one / two,
        at_least=1.7,
        detail=detail,
    )


def long_campaign(folder):
    flags = ("--solvers", "random,sga", "--evaluations", 200, "--jobs", 2)
    (few_s, few_mb), (seconds, many_mb) = (
        campaign(folder / str(n), *flags, "--runs", n) for n in (500, 5000)
    )
    detail = f"{many_mb:.0f} MB against {few_mb:.0f} MB"
    harness.report(
        "Time of 10,000 short runs, over that of 1,000",
        seconds / few_s,
        at_most=11,
        detail=f"{seconds:.0f} s against {few_s:.0f} s",
    )
    harness.report(
        "Peak memory of 10,000 short runs, over that of 1,000", many_mb / few_mb, at_most=1.15, detail=detail
    )
    seconds, peak_mb = harness.run_optlayout("report", folder / "5000")
    page_mb = (folder / "5000" / "report.html").stat().st_size / 1e6
    harness.report(
        "The report of 10,000 runs, MB",
        page_mb,
        at_most=10,
        detail=f"written in {seconds:.0f} s and {peak_mb:.0f} MB",
    )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("jobs", "long"):
        with tempfile.TemporaryDirectory() as name:
            {"jobs": two_jobs, "long": long_campaign}[part](Path(name))
    harness.finish()
