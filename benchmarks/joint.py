"""Positions and cables together, beside layout first and cables after, at equal time over 5 seeds.

python benchmarks/joint.py SECONDS [FOLDER], where FOLDER holds the IEA 740-10 MW plant's windIO files.
"""

import sys
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import median

import harness
import numpy as np
import shapely

import optlayout
from optlayout.model.free_layouts import FreeLayout
from optlayout.model.layouts import FixedLayout
from optlayout.model.site import Polygon, Site
from optlayout.problems.factory import default_design

ROUTING_SHARE = 0.1  # of the time, where the cables come after


def in_turn(case, seed, seconds):
    bare = replace(case, network=None, objective="aep")
    turbines = optlayout.optimize(bare, seed=seed, seconds=(1 - ROUTING_SHARE) * seconds).design.turbines
    return optlayout.route(
        replace(case, layout=FixedLayout(turbines)), seed=seed, seconds=ROUTING_SHARE * seconds
    )


def compare(name, case, seconds):
    in_turn(case, 0, 0.5)  # compiles
    joint = [optlayout.optimize(case, seed=seed, seconds=seconds) for seed in range(1, 6)]
    apart = [in_turn(case, seed, seconds) for seed in range(1, 6)]
    assert all(result.feasible for result in joint + apart)
    ours, theirs = ([result.lcc for result in results] for results in (joint, apart))
    detail = "; ".join(f"{median(c):,.0f} ({min(c):,.0f} to {max(c):,.0f})" for c in (ours, theirs))
    detail += f"; joint took up to {max(result.run.seconds for result in joint):.1f} s"
    harness.report(
        f"{name}, joint LCC below in turn, %",
        100 * (1 - median(ours) / median(theirs)),
        at_least=0,
        detail=detail,
    )
    return ours


def free_tidal_case():
    """The bundled tidal farm, free within the area that its rows can reach."""
    case = optlayout.load_case("tidal")
    shifts_m = (
        np.tile(shift, (case.layout.rows, 1)) * 20.0 for shift in ((-3, -3), (-3, 4), (4, -3), (4, 4))
    )
    hull = shapely.MultiPoint(
        np.concatenate([case.layout.positions_m(shift) for shift in shifts_m])
    ).convex_hull
    return replace(
        case,
        layout=FreeLayout(case.layout.count, case.layout.min_spacing_m),
        site=Site((Polygon(tuple(hull.simplify(1).exterior.coords)[:-1]),)),
        network=replace(case.network, topologies=("auto",)),
    )


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 60
    compare("tidal", free_tidal_case(), seconds / 4)
    if sys.argv[2:]:
        with warnings.catch_warnings(action="ignore"):
            plant = optlayout.load_case(Path(sys.argv[2]) / "ROWP_Irregular_System.yaml")
        published = optlayout.evaluate(plant, default_design(plant)).lcc
        free = replace(
            plant, layout=FreeLayout(plant.layout.count, 2 * plant.turbine.diameter_m), wiring=None
        )
        worst = max(compare("IEA 740", free, seconds))
        detail = f"{worst:,.0f} against {published:,.0f}"
        harness.report(
            "IEA 740, worst seed's LCC below the published plant's, %",
            100 * (1 - worst / published),
            at_least=0,
            detail=detail,
        )
    harness.finish()
