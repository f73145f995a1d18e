"""Route built farms with OptiWindNet's HGS router, and print one JSON line for each farm and capacity.

It imports nothing of ours, so it can run in an environment of its own. Arguments: seconds, capacities, farms.
"""

import json
import sys
from importlib.resources import files
from time import perf_counter

import networkx as nx
from optiwindnet.api import HGSRouter, WindFarmNetwork
from optiwindnet.importer import L_from_yaml


def cables(routes, points):
    """Each as [from, to, bends]. Turbines count from 0 and substations from -1; the other nodes are bends."""
    turbines, place_of = routes.graph["T"], routes.graph.get("fnT")
    found = []
    for root in range(-routes.graph["R"], 0):
        trail = {root: (root, [])}
        for parent, node in nx.bfs_edges(routes, root):
            start, bends = trail[parent]
            if node < turbines:
                found.append([int(start), int(node), bends])
                trail[node] = (node, [])
            else:
                trail[node] = (start, [*bends, points[place_of[node]].tolist()])
    return found


def route(name, capacity, seconds):
    site = L_from_yaml(files("optiwindnet") / "data" / f"{name}.yaml")
    farm = WindFarmNetwork(cables=capacity, L=site)
    start = perf_counter()
    farm.optimize(router=HGSRouter(time_limit=seconds, seed=1))
    took = perf_counter() - start
    facts, points = site.graph, site.graph["VertexC"]
    return {
        "farm": name,
        "capacity": capacity,
        "seconds": took,
        "length_m": farm.length(),
        "turbines": points[: facts["T"]].tolist(),
        "substations": points[-facts["R"] :][::-1].tolist(),
        "boundary": points[facts["border"]].tolist() if "border" in facts else None,
        "exclusions": [points[ring].tolist() for ring in facts.get("obstacles", [])],
        "cables": cables(farm.G, farm.G.graph["VertexC"]),
    }


if __name__ == "__main__":
    route("Ormonde", 5, 0.1)  # compiles its kernels
    for farm_name in sys.argv[3:]:
        for turbines_per_cable in sys.argv[2].split(","):
            print(json.dumps(route(farm_name, int(turbines_per_cable), float(sys.argv[1]))), flush=True)
