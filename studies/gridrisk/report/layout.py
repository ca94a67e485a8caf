"""Choosing the buses that a diagram shows, and placing them. Network files hold no positions."""

import re
from collections.abc import Iterable, Sequence

import networkx as nx
import numpy as np

MOST_BUSES = 80
_BUSES_IN_PARTS, _MOST_PARTS = 64, 4
_BRANCH = re.compile(r"(\d+)-(\d+):.*", re.S)
_WINDING = re.compile(r"(\d+-\d+-\d+:.*)/(\d+)", re.S)


def ends(label: str) -> tuple[str, str]:
    """A winding ends at its transformer's star point, which takes the transformer's label."""
    if not (found := _BRANCH.fullmatch(label) or _WINDING.fullmatch(label)):
        raise ValueError(f"{label} is not the label of a branch")
    return found[1], found[2]


def graph_of(labels: Iterable[str]) -> nx.MultiGraph:
    return nx.MultiGraph((*ends(label), label, {}) for label in labels)


def neighbourhoods(grid: nx.MultiGraph, seeds: Sequence[Sequence[str]]) -> list[nx.MultiGraph]:
    """The connected parts around `seeds`, which are groups of buses with the worst first."""
    chosen: dict[str, None] = {}
    for seed in seeds:
        joined = chosen | dict.fromkeys(seed)
        if nx.number_connected_components(grid.subgraph(joined)) <= _MOST_PARTS:
            chosen = joined
    # Each part takes a bus in turn, so that one with a large substation does not take them all.
    walks = [
        (bus for ring in nx.bfs_layers(grid, sorted(part)) for bus in ring)
        for part in _parts(grid, chosen)
    ]
    for _ in range(_BUSES_IN_PARTS // max(len(walks), 2)):
        chosen |= {bus: None for walk in walks if (bus := next(walk, None)) is not None}
    return [grid.subgraph(part) for part in _parts(grid, chosen)]


def _parts(grid: nx.MultiGraph, buses: dict[str, None]) -> list[set[str]]:
    rank = {bus: at for at, bus in enumerate(buses)}
    parts = nx.connected_components(grid.subgraph(buses))
    return sorted(parts, key=lambda part: min(rank[bus] for bus in part))


def positions(part: nx.MultiGraph) -> dict[str, np.ndarray]:
    """Distances on the page follow those in branches, and the longer side lies across."""
    buses = sorted(part)
    hops = nx.floyd_warshall_numpy(nx.Graph(part), buses, weight=None)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    # Classical scaling gives a start with few crossings. The nudge parts twin buses.
    centred = np.eye(len(buses)) - 1 / len(buses)
    sizes, axes = np.linalg.eigh(-centred @ hops**2 @ centred / 2)
    start = axes[:, -2:] * np.sqrt(sizes[-2:].clip(min=0))
    start = start + np.random.default_rng(0).normal(0, 0.05, (len(buses), 2))
    found = nx.kamada_kawai_layout(
        nx.empty_graph(buses),
        dist={
            bus: dict(zip(buses, row, strict=True)) for bus, row in zip(buses, hops, strict=True)
        },
        pos=dict(zip(buses, start, strict=True)),
    )
    places = np.array([found[bus] for bus in buses])
    return dict(zip(buses, places @ np.linalg.svd(places)[2].T, strict=True))
