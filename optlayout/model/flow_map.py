"""The flow speed across a farm, for one direction and one free speed."""

import numpy as np

from optlayout.arrays import Floats
from optlayout.kernels.wake import squared_factors
from optlayout.model.energy import EnergyModel, wake_strength


def speed_ratios(
    model: EnergyModel, turbines_m: Floats, points_m: Floats, heading: Floats, free_ms: float
) -> Floats:
    """The share of the free speed that a rotor at each point would meet. Positions are [n, 2]."""
    places_m = np.concatenate([turbines_m, points_m])
    squared_deficits, factors = np.zeros(len(places_m)), np.empty((len(places_m), 1))
    pieces = model.turbine.pieces
    for turbine in np.argsort(turbines_m @ heading):
        speed_ms = free_ms * max(0.0, 1 - squared_deficits[turbine] ** 0.5)
        intercept, slope = pieces[np.searchsorted(pieces[:, 0], speed_ms, side="right"), 4:]
        dx_m, dy_m = np.ascontiguousarray((places_m - turbines_m[turbine]).T)
        squared_factors(dx_m, dy_m, heading[None], model.turbine.diameter_m, model.wake.decay, factors)
        squared_deficits += wake_strength(intercept + slope * speed_ms) ** 2 * factors[:, 0]
    return np.maximum(0.0, 1 - np.sqrt(squared_deficits[len(turbines_m) :]))
