"""Places for a grid's buses and units in a diagram. The same grid is always drawn alike."""

import networkx as nx
import numpy as np
import pandas as pd

MOST_NODES_FOR_DISTANCES = 400
"""Fitting every pair's distance is slow beyond this."""

Places = dict[object, np.ndarray]


def layout(branches: pd.DataFrame, units: pd.DataFrame) -> Places:
    """Places for each bus and each `(unit, bus)`, with the long axis across."""
    reach = np.sqrt(branches.x_pu.abs().clip(lower=1e-6))
    reach = (reach / reach.median()).clip(0.8, 1.5)
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(branches.from_bus, branches.to_bus, reach, strict=True))
    graph.add_nodes_from(units.bus)
    first, *islands = (min(part) for part in nx.connected_components(graph))
    graph.add_weighted_edges_from((first, island, 3.0) for island in islands)  # Never drawn.
    places = _settled(graph, None)

    # Units start just outside their buses, so that their leads need not cross the grid.
    for turn, (unit, bus) in enumerate(units.bus.items()):
        graph.add_edge((unit, bus), bus, weight=0.9)
        places[unit, bus] = 1.2 * places[bus] + 0.02 * np.array([np.cos(turn), np.sin(turn)])
    places = _settled(graph, places)

    xy = np.array(list(places.values()))
    xy -= xy.mean(axis=0)
    return dict(zip(places, xy @ np.linalg.svd(xy, full_matrices=False).Vh.T, strict=True))


def _settled(graph: nx.Graph, start: Places | None) -> Places:
    if len(graph) <= MOST_NODES_FOR_DISTANCES:
        return nx.kamada_kawai_layout(graph, pos=start)
    return nx.spring_layout(graph, pos=start, weight=None, iterations=20, seed=0)
