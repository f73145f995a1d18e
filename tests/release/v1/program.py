"""A user's program for release 1.0.0, which touches every public member. It runs in a copy of this folder."""

from dataclasses import replace

import numpy as np

import optlayout
from optlayout.testing import check_solver


def use(thing, names):
    for name in names.split():
        getattr(thing, name)


class Climb:
    name = "climb"
    layouts = ("rows",)

    def solve(self, search, rng):
        search.evaluate(rng.integers(2, size=(4, search.problem.n_bits), dtype=np.uint8))
        for _ in search.iterate(without_budget=3):
            search.evaluate(search.problem.neighbours(search.best_genome))
            use(search, "evaluations iterations seconds progress best_cost")


case = optlayout.load_case("rows.yaml", changes={"economics.years": 25})
use(case, "name description objective source")
use(case.turbine, "diameter_m rated_power_mw")
use(case.economics, "tariff_per_kwh discount_rate currency")
assert case.economics.years == 25

result = optlayout.optimize(case, solver=Climb(), seed=2, evaluations=200)
use(result, "case feasible violations warnings notes objective lcoe_per_kwh currency cable_loading")
use(result.energy, "ideal_mwh after_wake_mwh line_loss_mwh nde_mwh net_mwh efficiency")
use(result.run, "solver seed evaluations iterations seconds interrupted fine_energy_mwh trace")
use(result.exact_nde, "mwh bound_mwh")
assert np.isclose(sum(result.costs.values()), result.lcc)
assert (
    optlayout.optimize(case, "random", settings={"batch": 7}, on_batch=lambda s: s.stop()).run.evaluations
    == 7
)
check_solver(Climb(), case)

design, network = result.design, result.design.network
use(design.turbines[0], "id x_m y_m")
use(network, "topology voltage_kv substations junctions")
use(network.transformers[0], "mva substation")
use(network.cables[0], "start end type device far_device normally_open bends_m")
assert len(design.paths_m()) == len(design.lengths_m()) == len(network.cables)
x_m, y_m = design.positions_m().T
assert np.allclose(optlayout.annual_energy(case, x_m, y_m), result.turbine_energy_mwh)
assert optlayout.evaluate(case, replace(design, network=replace(network, voltage_kv=66))).lcc != result.lcc

problem = optlayout.make_problem(case)
use(problem, "case kind dimension")
use(problem.genes[0], "name count group width")
bits = np.array([[int(bit) for bit in result.run.bits]], dtype=np.uint8)
assert np.isclose(problem.evaluate(problem.encode(problem.values(bits)))[0], result.lcc)
assert problem.decode(bits[0]).turbines == design.turbines
assert optlayout.evaluate(case, bits=result.run.bits).lcc == result.lcc

optlayout.save_result(result, "best.json")
assert optlayout.evaluate(case, optlayout.load_design("best.json")).lcc == result.lcc

pair = optlayout.Design.from_positions([100, 500], [300, 300])
assert optlayout.route(optlayout.load_case("fixed.yaml"), design=pair, evaluations=50).feasible

runs = optlayout.run_campaign(case, ["ils", "random"], 2, "new", evaluations=100, jobs=1)
assert runs[["solver", "seed", "objective", "lcc", "feasible", "evaluations", "error"]].shape == (4, 7)

assert issubclass(optlayout.InputError, ValueError) and issubclass(optlayout.InputWarning, UserWarning)
assert issubclass(optlayout.Interrupted, KeyboardInterrupt) and issubclass(
    optlayout.InfeasibleError, Exception
)
