"""Give each cable of a design its type."""

import math
from dataclasses import replace

import numpy as np

from optlayout.arrays import Floats
from optlayout.errors import InputError, suggest
from optlayout.model.cables import CableType
from optlayout.model.case import Case
from optlayout.model.circuit import design_grid
from optlayout.model.design import Design
from optlayout.model.faults import Fault, single_faults
from optlayout.model.limits import overload_penalty
from optlayout.model.nde import curtailed_mw, total_of
from optlayout.model.resource import HOURS_PER_YEAR
from optlayout.model.supply_tree import SupplyTree


def choose_cable_types(case: Case, design: Design, mean_mw: Floats, rms_mw: Floats) -> list[CableType]:
    """The named type, or the one of least LCC that carries the load. If none does, the largest."""
    electrical, network = case.network, design.network
    assert electrical and network and network.voltage_kv
    voltage_kv, power_factor = network.voltage_kv, electrical.power_factor
    catalogue = {cable.name: cable for cable in electrical.cable_types(voltage_kv)}
    for index, cable in enumerate(network.cables):
        if cable.type is not None and cable.type not in catalogue:
            raise InputError(
                f"network.cables[{index}].type: the case has no cable '{cable.type}'; {suggest(cable.type, catalogue)}"
            )
    if all(cable.type for cable in network.cables):
        return [catalogue[cable.type] for cable in network.cables if cable.type]

    lengths_m = design.lengths_m().tolist()
    tree = SupplyTree(design_grid(design, electrical, lengths_m, [math.inf] * len(lengths_m)))
    rating_mw = {kind: kind.rating_mw(voltage_kv, power_factor) for kind in catalogue.values()}
    worth_per_mw = HOURS_PER_YEAR * case.economics.worth_per_yearly_mwh
    offers = []
    for cable, length_m, body in zip(network.cables, lengths_m, tree.bodies, strict=False):
        load_mw = body.units.bit_count() * case.turbine.rated_power_mw
        able = [kind for kind, mw in rating_mw.items() if not overload_penalty(load_mw, mw)]
        kinds = [catalogue[cable.type]] if cable.type else able or [max(rating_mw, key=rating_mw.__getitem__)]
        heating = total_of(body.units, rms_mw) ** 2 * worth_per_mw
        per_km = [
            electrical.cable_cost_per_km(kind, voltage_kv)
            + kind.loss_per_km_mw2(voltage_kv, power_factor) * heating
            for kind in kinds
        ]
        offers.append({kind: cost * length_m / 1e3 for kind, cost in zip(kinds, per_km, strict=True)})
    return _least_cost(case, offers, rating_mw, single_faults(tree), mean_mw)


def _least_cost(
    case: Case,
    offers: list[dict[CableType, float]],
    rating_mw: dict[CableType, float],
    faults: list[Fault],
    mean_mw: Floats,
) -> list[CableType]:
    """Weigh each cable's own cost against the power it holds back when a tie is closed.

    A larger cable may pay only if its neighbours grow too, so this descends one cable at a time from both
    the cheapest and the largest types, and keeps the better end.
    """
    distribution = case.energy_model.power_distribution
    faults_on: list[list[Fault]] = [[] for _ in offers]
    for fault in faults:
        for bottleneck in fault.bottlenecks:
            if bottleneck.section < len(offers):
                faults_on[bottleneck.section].append(fault)

    def curtailment_cost(types: list[CableType], some_faults: list[Fault]) -> float:
        mwh = 0.0
        for fault in some_faults:
            rated = [
                replace(b, rating_mw=rating_mw[types[b.section]]) if b.section < len(types) else b
                for b in fault.bottlenecks
            ]
            mwh += fault.per_year * fault.isolated_h * curtailed_mw(rated, mean_mw, distribution)
        return mwh * case.economics.worth_per_yearly_mwh

    def descend(types: list[CableType]) -> tuple[float, list[CableType]]:
        improved = True
        while improved:
            improved = False
            for index, offer in enumerate(offers):
                before = types[index]
                costs: dict[CableType, float] = {}
                for kind, own_cost in sorted(offer.items(), key=lambda item: item[1]):
                    if kind == before or own_cost < min(costs.values(), default=np.inf):
                        types[index] = kind
                        costs[kind] = own_cost + curtailment_cost(types, faults_on[index])
                best = min(costs, key=costs.__getitem__)
                types[index] = best if costs[best] < costs[before] - 1e-6 else before
                improved |= types[index] != before
        own_costs = sum(offer[kind] for offer, kind in zip(offers, types, strict=True))
        return own_costs + curtailment_cost(types, faults), types

    cheapest = [min(offer, key=offer.__getitem__) for offer in offers]
    largest = [max(offer, key=rating_mw.__getitem__) for offer in offers]
    return min(descend(cheapest), descend(largest), key=lambda outcome: outcome[0])[1]
