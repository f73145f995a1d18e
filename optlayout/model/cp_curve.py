"""Power from a table of power coefficients."""

from itertools import pairwise

import numpy as np

from optlayout.model.curve_tables import Series, flow_power_kw

_WIDEST_STEP = 1.35  # as a ratio of speeds; a data sheet's steps, from 3 to 4 m/s on, are narrower
_PIECES = 100


def power_from_cp(cp: Series, diameter_m: float, density_kg_m3: float, rated_kw: float) -> Series:
    """Power is later read along straight lines, which lie far above v³ across a wide step. So wide steps are
    filled in with a linear Cp, up to the greater power of their two ends."""
    given_kw = np.minimum(cp.values * flow_power_kw(cp.speeds_ms, diameter_m, density_kg_m3), rated_kw)
    speeds_ms, power_kw = [cp.speeds_ms[:1]], [given_kw[:1]]
    for index, (low_ms, high_ms) in enumerate(pairwise(cp.speeds_ms)):
        ends = slice(index, index + 2)
        if high_ms > _WIDEST_STEP * low_ms:
            inner_ms = np.linspace(low_ms, high_ms, _PIECES + 1)[1:-1]
            inner_cp = np.linspace(cp.values[index], cp.values[index + 1], _PIECES + 1)[1:-1]
            inner_kw = inner_cp * flow_power_kw(inner_ms, diameter_m, density_kg_m3)
            speeds_ms.append(inner_ms)
            power_kw.append(np.minimum(inner_kw, given_kw[ends].max()))
        speeds_ms.append(cp.speeds_ms[ends][1:])
        power_kw.append(given_kw[ends][1:])
    return Series(np.concatenate(speeds_ms), np.concatenate(power_kw))
