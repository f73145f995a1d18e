"""Move the substations that a case leaves free."""

from dataclasses import replace

import numpy as np

from optlayout.arrays import Floats
from optlayout.errors import InfeasibleError
from optlayout.model.case import Case
from optlayout.model.design import Network, Node
from optlayout.model.site import Site


def moved(
    case: Case, turbines: tuple[Node, ...], stations: tuple[Node, ...], pulls: dict[str, list[Node]]
) -> tuple[Node, ...]:
    """Each free substation goes where the distances to the nodes that pull it sum to the least.

    One that nothing pulls goes to the allowed place nearest its own.
    """
    assert case.network is not None
    areas, placed = dict(case.network.substation_areas), list(stations)
    for index, station in enumerate(stations):
        if station.id in areas:
            others = (*turbines, *placed[:index], *placed[index + 1 :])
            x_m, y_m = _best_place(
                case, station, areas[station.id], _points(pulls.get(station.id) or [station]), _points(others)
            )
            placed[index] = replace(station, x_m=x_m, y_m=y_m)
    return tuple(placed)


def pulls_of(network: Network, turbines: tuple[Node, ...], *, heads_only: bool) -> dict[str, list[Node]]:
    """For each substation, the far ends of its feeders; or every turbine that it serves."""
    by_id = {node.id: node for node in turbines}
    home = {node.id: node.id for node in network.substations}
    pulls: dict[str, list[Node]] = {name: [] for name in home}
    for cable in network.cables:
        if cable.start in home and cable.end in by_id and not cable.normally_open:
            home[cable.end] = home[cable.start]
            if cable.start in pulls or not heads_only:
                pulls[home[cable.end]].append(by_id[cable.end])
    return pulls


def _points(nodes: list[Node] | tuple[Node, ...]) -> Floats:
    return np.array([(node.x_m, node.y_m) for node in nodes], dtype=np.float64)


def _best_place(case: Case, station: Node, area: Site, pulls_m: Floats, others_m: Floats) -> list[float]:
    """Try the area's corners and a grid over it, and then finer grids around the best."""
    corners_m = np.array([corner for part in area.boundary for corner in part.rings_m[0]])
    grid = np.mgrid[-1:1:15j, -1:1:15j].reshape(2, -1).T
    half_m = np.ptp(corners_m, axis=0) / 2
    places_m = np.vstack([[station.x_m, station.y_m], corners_m, corners_m.min(axis=0) + half_m * (1 + grid)])
    for _ in range(5):
        allowed = (area.outside_m(places_m) <= 1e-6) & (case.site.excluded_m(places_m) == 0)
        allowed &= _distances_m(places_m, others_m).min(axis=1) >= case.turbine.diameter_m
        if not allowed.any():
            raise InfeasibleError(
                f"{station.id} has no place in its area that is clear of exclusions and a rotor diameter from "
                "every turbine; widen `within`"
            )
        best_m = places_m[allowed][_distances_m(places_m[allowed], pulls_m).sum(axis=1).argmin()]
        half_m = half_m / 4
        places_m = np.vstack([best_m, best_m + half_m * grid])
    return list(best_m.tolist())


def _distances_m(places_m: Floats, points_m: Floats) -> Floats:
    return np.hypot(places_m[:, :1] - points_m[:, 0], places_m[:, 1:] - points_m[:, 1])
