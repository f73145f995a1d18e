"""The IEA 740-10 MW plants in PyWake, read with windIO's own loader. Run it with the plants' folder for a table."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import windIO
import xarray as xr
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.deficit_models.utils import ct2a_madsen, ct2a_mom1d
from py_wake.rotor_avg_models import AreaOverlapAvgModel, RotorCenter
from py_wake.site import XRSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

OUR_SETTINGS = {
    "decay": 0.04,
    "rotor": AreaOverlapAvgModel(),
    "induction": ct2a_mom1d,
    "between_sectors": "nearest",
    "from_deg": np.arange(0.5, 360),
    "speeds_ms": np.arange(4.05, 25, 0.1),
    "beyond_table": "constant",
}
# From ours to those of the plants' own PyWake example, one change at a time.
STEPS = {
    "decay 0.05": {"decay": 0.05},
    "speeds in 1 m/s bins from 4 to 25": {"speeds_ms": np.arange(4.0, 26)},
    "wind rose interpolated between sectors": {"between_sectors": "linear", "from_deg": np.arange(360.0)},
    "wake taken at the hub": {"rotor": RotorCenter()},
    "Madsen's induction": {"induction": ct2a_madsen},
    "turbines waked below cut-in keep running": {"beyond_table": "edge"},
}


def turbine_energy_mwh(path, decay, rotor, induction, between_sectors, from_deg, speeds_ms, beyond_table):
    system = windIO.load_yaml(path)
    wind, farm = system["site"]["energy_resource"]["wind_resource"], system["wind_farm"]
    power, ct = (farm["turbines"]["performance"][key] for key in ("power_curve", "Ct_curve"))
    # Outside the table, numpy pads with zeros ("constant") or with the end values ("edge").
    speeds = [0, 4 - 1e-9, *power["power_wind_speeds"], 25 + 1e-9, 99]
    curve = PowerCtTabular(
        speeds, np.pad(power["power_values"], 2, beyond_table), "W", np.pad(ct["Ct_values"], 2, beyond_table)
    )
    names = {"Sector_frequency": "sector_probability", "Weibull_A": "weibull_a", "Weibull_k": "weibull_k"}
    climate = {theirs: ("wd", wind[name]["data"]) for theirs, name in names.items()}
    site = XRSite(
        xr.Dataset({**climate, "TI": 0.1}, {"wd": wind["wind_direction"]}), interp_method=between_sectors
    )
    deficit = NOJDeficit(k=decay, ct2a=induction, rotorAvgModel=rotor)
    model = PropagateDownwind(site, WindTurbine("10 MW", 198, 119, curve), deficit, SquaredSum())
    places = farm["layouts"]["initial_layout"]["coordinates"]
    return model(places["x"], places["y"], wd=from_deg, ws=speeds_ms).aep().sum(["wd", "ws"]).values * 1e3


if __name__ == "__main__":
    import optlayout
    from optlayout.problems.factory import default_design

    for path in sorted(Path(sys.argv[1]).glob("*_System.yaml"), reverse=True):
        case, settings = optlayout.load_case(path), dict(OUR_SETTINGS)
        result, theirs = optlayout.evaluate(case, default_design(case)), turbine_energy_mwh(path, **settings)
        print(f"{path.name}: {case.description}\n  ours: {result.energy}")
        wider = optlayout.evaluate(replace(case, wake=replace(case.wake, decay=0.05)), result.design)
        print(f"  ours at a decay of 0.05: {wider.energy.after_wake_mwh / 1e3:.2f} GWh")
        worst = np.abs(result.turbine_energy_mwh / theirs - 1).max()
        print(f"  PyWake, our settings: {theirs.sum() / 1e3:.2f} GWh; turbines differ by {worst:.1e} at most")
        for label, change in STEPS.items():
            settings |= change
            print(f"  then {label}: {turbine_energy_mwh(path, **settings).sum() / 1e3:.2f} GWh")
