"""The exact outage result against a chronological simulation, and its growth with the size of the farm.

An argument names the topologies to run, such as `chain,star`.
"""

import sys
from functools import partial
from itertools import cycle

from harness import finish, median_seconds, report
from outage_peers import simulate

from optlayout.model.exact import MAX_STATES
from optlayout.model.reliability import exact_nde, reliability
from optlayout.studies.lyu_schemes import LYU_SCHEMES, at_rated_power, lyu_scheme

COMPOSITE_STATES = 6600  # about the fewest that leave out under 1%


def against_simulation(name, turbines_fail):
    """The simulation finds only the NDE; the exact result also holds each unit's hours and the capacity."""
    system = at_rated_power(lyu_scheme(name, turbines_fail=turbines_fail))
    states = COMPOSITE_STATES if name == "composite-ring" else MAX_STATES
    seeds = cycle(range(3))
    whole_s, nde_s = median_seconds(
        partial(reliability, system, max_states=states), partial(exact_nde, system, states), rounds=25
    )
    (simulation_s,) = median_seconds(lambda: simulate(system, next(seeds), least_batches=20), rounds=3)
    report(
        f"{name}{', turbines failing too' * turbines_fail}: times faster than simulating to 1%",
        simulation_s / whole_s,
        at_least=None if turbines_fail else 100,
        detail=f"{whole_s * 1e3:.1f} ms against {simulation_s:.2f} s; NDE alone {simulation_s / nde_s:.0f} times",
    )
    if not turbines_fail and (left_out := reliability(system, max_states=states).left_out_probability):
        report(f"{name}: probability left out, %", 100 * left_out, at_most=1)


def growth(name):
    small, large = (at_rated_power(lyu_scheme(name, strings)) for strings in (10, 100))
    small_s, large_s = median_seconds(partial(reliability, small), partial(reliability, large))
    detail = f"{small_s * 1e3:.1f} and {large_s * 1e3:.1f} ms"
    report(f"{name}: time for 800 turbines over that for 80", large_s / small_s, at_most=100, detail=detail)


for topology in sys.argv[1].split(",") if len(sys.argv) > 1 else LYU_SCHEMES:
    against_simulation(topology, turbines_fail=False)
    against_simulation(topology, turbines_fail=True)
    if topology != "composite-ring":  # its blocks are not independent
        growth(topology)
finish()
