"""Free and grid layouts against the published records: the median of 5 seeds on two cores, checked with PyWake.

An argument such as 0.25 runs for that share of the time allowed, against the same targets. Names after it
choose among the cases and `others`.
"""

import json
import sys
import tempfile
from itertools import combinations
from pathlib import Path
from statistics import median

import harness
import numpy as np
import pywake_peer as peer
import shapely
from sample_cases import case_data

import optlayout

RECORDS = {
    "iea37-1-16": (60, 424_000),
    "iea37-1-36": (60, 882_383),
    "iea37-1-64": (60, 1_543_800),
    "iea37-3": (60, 977_444),
    "iea37-4": (600, 2_913_221),
}


def checked_energy_mwh(name, result):
    """PyWake's energy for the layout, which must match ours and keep the limits."""
    data, positions_m = case_data(name), result.design.positions_m()
    layout, energy_mwh = data["layout"], peer.iea37_energy_mwh(data, *positions_m.T)
    if isinstance(layout["boundary"], dict):
        outside_m = np.hypot(*positions_m.T).max() - layout["boundary"]["radius_m"]
    else:
        outside_m = (
            shapely.MultiPolygon(map(shapely.Polygon, layout["boundary"]))
            .distance(shapely.points(positions_m))
            .max()
        )
    gap_m = min(np.hypot(*(a - b)) for a, b in combinations(positions_m, 2))
    assert len(positions_m) == layout["count"] and outside_m < 1e-3 and gap_m > layout["min_spacing_m"] - 1e-3
    assert abs(energy_mwh / result.energy.after_wake_mwh - 1) < 1e-6
    return energy_mwh


def thousand_turbines():
    data = case_data("iea37-4", layout={"kind": "free", "count": 1000, "min_spacing_m": 396})
    data["layout"]["boundary"] = {"center_m": [0, 0], "radius_m": 20_000}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "large.json").write_text(json.dumps(data))
        seconds, megabytes = harness.run_optlayout("optimize", path, "--seconds", 10)
    harness.report(
        "1,000 turbines, 360 directions, peak MB", megabytes, at_most=2000, detail=f"{seconds:.0f} s in all"
    )


if __name__ == "__main__":
    share = float(sys.argv[1]) if sys.argv[1:] else 1.0
    for name in sys.argv[2:] or (*RECORDS, "others"):
        if name in RECORDS:
            seconds, record_mwh = RECORDS[name]
            results = [
                optlayout.optimize(optlayout.load_case(name), seed=seed, seconds=share * seconds)
                for seed in range(1, 6)
            ]
            energies = [checked_energy_mwh(name, result) for result in results]
            detail = (
                f"{min(energies):,.0f} to {max(energies):,.0f} in {max(r.run.seconds for r in results):.1f} s"
            )
            harness.report(f"{name}, MWh", median(energies), at_least=record_mwh, detail=detail)
            continue
        for grid, best in (("mosetti-1", 1543.45), ("mosetti-2", 1530.85)):  # printed to 0.1
            costs = [
                1e6 * optlayout.optimize(optlayout.load_case(grid), seed=seed, seconds=5).objective
                for seed in range(1, 6)
            ]
            harness.report(
                f"{grid}, cost per power × 1e6", median(costs), at_most=best, detail=f"worst {max(costs):.2f}"
            )
        thousand_turbines()
    harness.finish()
