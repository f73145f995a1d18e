"""A picture of the farm with its cables."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from optlayout.model.case import Case
from optlayout.model.result import Result
from optlayout.report.figures import literal

_CABLE_COLOUR = "#55606e"
_ALERT_COLOUR = "#d55e00"


def farm_figure(case: Case, result: Result) -> Figure:
    figure = Figure(figsize=(8, 7), layout="constrained")
    axes = figure.subplots()
    if result.design.network:
        _draw_network(axes, result)
    x_km, y_km = result.design.positions_m().T / 1e3
    alone_mwh = result.energy.ideal_mwh / len(x_km)
    efficiency = 100 * np.array(result.turbine_energy_mwh) / alone_mwh
    dots = axes.scatter(
        x_km,
        y_km,
        c=efficiency,
        s=float(np.clip(4000 / len(x_km), 8, 60)),
        vmin=min(efficiency.min(), 99.0),
        vmax=max(efficiency.max(), 100.0),
        edgecolors="black",
        linewidths=0.5,
        zorder=3,
    )
    figure.colorbar(dots, label="turbine energy, % of that without wakes", shrink=0.7)
    axes.set(xlabel="east, km", ylabel="north, km")
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.margins(0.08)
    axes.set_title(literal(_title(result)), loc="left", fontsize=11)
    _draw_flow(axes, case)
    if result.design.network:
        figure.legend(loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return figure


def _title(result: Result) -> str:
    facts = [
        f"efficiency {result.energy.efficiency:.1%}",
        f"net {result.energy.net_mwh / 1e3:,.1f} GWh a year",
    ]
    if (network := result.design.network) and result.lcc is not None:
        lcc = f"LCC {result.lcc / 1e6:,.2f} M {result.currency}"
        facts = [lcc, f"{network.topology} at {network.voltage_kv:g} kV", *facts]
    return f"{result.case[:70]}{'' if result.feasible else ' (not feasible)'}\n{', '.join(facts)}"


def _draw_network(axes: Axes, result: Result) -> None:
    network = result.design.network
    assert network is not None
    paths_km = [np.array(path) / 1e3 for path in result.design.paths_m()]
    styles = {
        "cable": (_CABLE_COLOUR, "-"),
        "open tie": ("#0072b2", "--"),
        "overloaded": (_ALERT_COLOUR, "-"),
    }
    kinds = [
        "open tie" if cable.normally_open else "overloaded" if loading > 1 + 1e-9 else "cable"
        for cable, loading in zip(network.cables, result.cable_loading, strict=True)
    ]
    for label, (colour, dashes) in styles.items():
        if chosen := [index for index, kind in enumerate(kinds) if kind == label]:
            widths = [0.9 + 1.6 * min(result.cable_loading[index], 1.0) for index in chosen]
            lines = [paths_km[index] for index in chosen]
            axes.add_collection(
                LineCollection(lines, colors=colour, linestyles=dashes, linewidths=widths, label=label)
            )

    breakers_km = [
        end + 0.3 * (toward - end)
        for cable, path in zip(network.cables, paths_km, strict=True)
        for device, end, toward in ((cable.device, path[0], path[1]), (cable.far_device, path[-1], path[-2]))
        if device == "breaker"
    ]
    for label, points_km, marker, size, colour in (
        ("breaker", breakers_km, "s", 14, "white"),
        ("junction", [np.array([n.x_m, n.y_m]) / 1e3 for n in network.junctions], "D", 22, _CABLE_COLOUR),
        (
            "substation",
            [np.array([n.x_m, n.y_m]) / 1e3 for n in network.substations],
            "s",
            110,
            _ALERT_COLOUR,
        ),
    ):
        if points_km:
            x_km, y_km = np.array(points_km).T
            axes.scatter(
                x_km, y_km, s=size, c=colour, marker=marker, edgecolors="black", zorder=2.5, label=label
            )


def _draw_flow(axes: Axes, case: Case) -> None:
    heading = case.resource.headings[case.resource.probabilities.argmax()]
    centre = np.array([0.07, 0.92])
    axes.annotate(
        "",
        xy=tuple(centre + 0.04 * heading),
        xytext=tuple(centre - 0.04 * heading),
        xycoords="axes fraction",
        arrowprops={"arrowstyle": "-|>", "color": "#0072b2", "linewidth": 2},
    )
    axes.text(
        0.07, 0.86, "main flow", transform=axes.transAxes, ha="center", va="top", color="#0072b2", fontsize=9
    )
