"""Time of the ride-through reproduction, and of a 64-turbine design. `--small` only checks that it runs."""

import sys

import harness

if __name__ == "__main__":
    harness.run_optlayout("ride-through", "--scheme", "a", "--place", "onshore", "--fault-ohm", 0)  # compiles
    if "--small" not in sys.argv:
        seconds, _ = harness.run_optlayout("reproduce", "ride-through", "--jobs", 2)
        harness.report("reproduce ride-through on two cores, seconds", seconds, at_most=60)
        seconds, _ = harness.run_optlayout("ride-through", "paper57", "--jobs", 2)
        harness.report("ride-through paper57 on two cores, seconds", seconds)
    harness.finish()
