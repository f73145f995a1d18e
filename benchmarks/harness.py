"""Timing and reporting for the benchmarks. Each script exits with 1 if it misses a target."""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from time import perf_counter

# The benchmarks set up their peers with the tests' own helpers.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "support"))

_missed = []


def median_seconds(*calls, rounds=9):
    """Each call's median time. They take turns, so that a busy moment slows all alike."""
    for call in calls:
        call()
    times = [[] for _ in calls]
    for _ in range(rounds):
        for call, samples in zip(calls, times, strict=True):
            start = perf_counter()
            call()
            samples.append(perf_counter() - start)
    return [median(samples) for samples in times]


def run_optlayout(*arguments):
    """The command's seconds, and the peak memory in MB of its largest process (Linux)."""
    start = perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "optlayout", *map(str, arguments)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"optlayout {arguments} failed")
    return perf_counter() - start, usage.ru_maxrss / 1024


def report(label, value, *, at_least=None, at_most=None, detail=""):
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = (
        f"≥ {at_least:,}" if at_least is not None else f"≤ {at_most:,}" if at_most is not None else "none"
    )
    print(f"{'ok  ' if met else 'MISS'} {label}: {value:,.2f} (target {target}) {detail}", flush=True)
    if not met:
        _missed.append(label)


def finish():
    sys.exit(1 if _missed else 0)
