"""Time of the ride-through reproduction, and of a 64-turbine design."""

import harness

if __name__ == "__main__":
    harness.run_optlayout("ride-through", "--scheme", "a", "--place", "onshore", "--fault-ohm", 0)  # compiles
    seconds, _ = harness.run_optlayout("reproduce", "ride-through", "--jobs", 2)
    harness.report("`reproduce ride-through`, seconds", seconds, at_most=60)
    seconds, _ = harness.run_optlayout("ride-through", "paper57", "--jobs", 2)
    harness.report("`ride-through paper57`, seconds", seconds)
    harness.finish()
