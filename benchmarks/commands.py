"""Time and memory of whole commands, once the kernels are compiled."""

import tempfile

import harness

if __name__ == "__main__":
    harness.run_optlayout("evaluate", "paper57")
    with tempfile.TemporaryDirectory() as folder:
        _, megabytes = harness.run_optlayout("optimize", "kuroshio", "--solver", "bpso", "--out", folder)
    harness.report("optimize kuroshio with its picture, peak MB", megabytes, at_most=500)
    seconds, megabytes = harness.run_optlayout("reproduce")
    harness.report("reproduce, seconds", seconds, at_most=60)
    harness.report("reproduce, peak MB of a process", megabytes, at_most=500)
    harness.finish()
