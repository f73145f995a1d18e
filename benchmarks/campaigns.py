"""Two jobs beside one, and the memory and report of a very long campaign. Times are of the whole command."""

import tempfile
from pathlib import Path

import harness


def campaign(folder, *flags):
    return harness.run_optlayout("campaign", "kuroshio", "--out", folder, *flags)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        forty = ("--solvers", "sga,bpso", "--runs", 20, "--evaluations", 150_000)
        harness.run_optlayout("evaluate", "kuroshio")
        one, two = (campaign(folder / f"jobs-{jobs}", *forty, "--jobs", jobs)[0] for jobs in (1, 2))
        harness.report(
            "40 runs, two jobs over one", one / two, at_least=1.7, detail=f"{one:.0f} s, {two:.0f} s"
        )

        short = ("--solvers", "random,sga", "--evaluations", 200, "--jobs", 2)
        (_, few_mb), (seconds, many_mb) = (
            campaign(folder / str(n), *short, "--runs", n) for n in (500, 5000)
        )
        detail = f"{many_mb:.0f} MB against {few_mb:.0f} MB; {seconds:.0f} s"
        harness.report("peak memory, 10,000 runs over 1,000", many_mb / few_mb, at_most=1.15, detail=detail)
        seconds, peak_mb = harness.run_optlayout("report", folder / "5000")
        page_mb = (folder / "5000" / "report.html").stat().st_size / 1e6
        harness.report(
            "their report, MB", page_mb, at_most=10, detail=f"{seconds:.0f} s, peak {peak_mb:.0f} MB"
        )
    harness.finish()
