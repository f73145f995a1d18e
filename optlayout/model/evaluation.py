"""Explain one design term by term."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from optlayout.arrays import Floats
from optlayout.errors import InputError
from optlayout.model import cautions
from optlayout.model.cable_choice import choose_cable_types
from optlayout.model.case import Case, require_case
from optlayout.model.circuit import design_grid
from optlayout.model.defaults import with_defaults
from optlayout.model.design import Design, checked_positions
from optlayout.model.design_checks import require_sound
from optlayout.model.electrical import Electrical
from optlayout.model.faults import single_faults
from optlayout.model.layouts import RowLayout
from optlayout.model.limits import Violation, layout_violations, overloads
from optlayout.model.nde import fault_nde_mwh, total_of
from optlayout.model.objective import ENERGY_TERMS, levelized_cost_per_kwh, objective_of
from optlayout.model.reliability import System
from optlayout.model.resource import HOURS_PER_YEAR
from optlayout.model.result import Energy, Result
from optlayout.model.route_checks import route_violations
from optlayout.model.supply_tree import SupplyTree


def annual_energy(case: Case, x_m: ArrayLike, y_m: ArrayLike) -> Floats:
    """MWh a year for each turbine at these metres east and north, after wakes and availability."""
    require_case(case)
    return case.energy_model.power_moments(*checked_positions(x_m, y_m))[:, 0] * HOURS_PER_YEAR


def evaluate(case: Case, design: Design) -> Result:
    """Every cost and energy term of a design. The result's design has the case's defaults filled in."""
    require_sound(design)
    if design.network is None and case.objective in ("lcc", "cable-length"):
        raise InputError(
            f"network: the objective `{case.objective}` needs one; add it to the design, or use `objective: aep`"
        )
    if design.network is not None and case.network is None:
        design = replace(design, network=None)
        ignored = ["The design's cables are left out, because the case has no `network`."]
    else:
        ignored = []

    mean_mw, rms_mw = case.energy_model.mean_and_rms_mw(design.positions_m())
    turbine_mwh = mean_mw * HOURS_PER_YEAR
    energy = Energy(len(mean_mw) * case.energy_model.ideal_mw * HOURS_PER_YEAR, float(turbine_mwh.sum()))
    result = Result(
        case=case.name,
        design=design,
        objective=0.0,
        currency=case.economics.currency,
        costs=None,
        energy=energy,
        turbine_energy_mwh=tuple(turbine_mwh.tolist()),
        warnings=(*ignored, *cautions.layout_warnings(case, design)),
    )
    violations = layout_violations(case, design)
    if design.network is not None:
        result, overloaded = _with_network(case, result, mean_mw, rms_mw)
        violations += overloaded
        if not isinstance(case.layout, RowLayout):  # the paper lets a feeder cross a shifted row
            violations += route_violations(case, result.design)
    if case.economics.turbine_cost is not None:
        capital = sum(cost for term, cost in (result.costs or {}).items() if term not in ENERGY_TERMS)
        lcoe = levelized_cost_per_kwh(case, len(mean_mw), capital, result.energy.net_mwh)
        result = replace(result, lcoe_per_kwh=lcoe)
    return replace(
        result,
        objective=objective_of(case, result) + sum(violation.penalty for violation in violations),
        violations=tuple(violation.message for violation in violations),
    )


def equipment_costs(design: Design, electrical: Electrical) -> dict[str, float]:
    """What does not depend on the collection cables. `breakers` covers all switchgear."""
    network = design.network
    assert network is not None
    devices = [device for cable in network.cables for device in (cable.device, cable.far_device)]
    costs = {
        "transformers": sum(electrical.transformer_cost(unit.mva) for unit in network.transformers),
        "breakers": sum(electrical.prices.device(device) for device in devices),
    }
    if electrical.export:
        costs["export_cable"] = electrical.export_cost() * len(network.substations)
    return costs


def _with_network(
    case: Case, bare: Result, mean_mw: Floats, rms_mw: Floats
) -> tuple[Result, list[Violation]]:
    electrical, turbine_mw = case.network, case.turbine.rated_power_mw
    assert electrical is not None
    design = with_defaults(bare.design, electrical, turbine_mw)
    network = design.network
    assert network and network.voltage_kv
    voltage_kv, power_factor = network.voltage_kv, electrical.power_factor
    types = choose_cable_types(case, design, mean_mw, rms_mw)
    cables = tuple(replace(cable, type=kind.name) for cable, kind in zip(network.cables, types, strict=True))
    design = replace(design, network=replace(network, cables=cables))

    lengths_m = design.lengths_m().tolist()
    ratings_mw = [kind.rating_mw(voltage_kv, power_factor) for kind in types]
    tree = SupplyTree(design_grid(design, electrical, lengths_m, ratings_mw))
    cable_cost = loss_mw = 0.0
    for kind, length_m, body in zip(types, lengths_m, tree.bodies, strict=False):
        cable_cost += electrical.cable_cost_per_km(kind, voltage_kv) * length_m / 1e3
        loss_per_mw2 = kind.loss_per_km_mw2(voltage_kv, power_factor) * length_m / 1e3
        loss_mw += loss_per_mw2 * total_of(body.units, rms_mw) ** 2
    charging_mw, export_per_mw2 = electrical.export_loss_terms()
    for substation in network.substations:
        loss_mw += charging_mw + export_per_mw2 * total_of(tree.nodes[substation.id].units, rms_mw) ** 2
    distribution = case.energy_model.power_distribution
    nde_mwh = sum((fault_nde_mwh(fault, mean_mw, distribution) for fault in single_faults(tree)), 0.0)

    energy = replace(bare.energy, line_loss_mwh=loss_mw * HOURS_PER_YEAR, nde_mwh=nde_mwh)
    worth = case.economics.worth_per_yearly_mwh
    result = replace(
        bare,
        design=design,
        energy=energy,
        costs={
            "cables": cable_cost,
            **equipment_costs(design, electrical),
            "wake": (energy.ideal_mwh - energy.after_wake_mwh) * worth,
            "line_loss": energy.line_loss_mwh * worth,
            "nde": nde_mwh * worth,
        },
        cable_loading=tuple(
            body.units.bit_count() * turbine_mw / mw
            for body, mw in zip(tree.bodies, ratings_mw, strict=False)
        ),
        warnings=(*bare.warnings, *cautions.network_warnings(case, design)),
        notes=tuple(cautions.network_notes(case, design)),
        system=System(case.name, tree.grid, mean_mw, np.full(len(mean_mw), turbine_mw), distribution),
    )
    return result, overloads(tree, turbine_mw)
