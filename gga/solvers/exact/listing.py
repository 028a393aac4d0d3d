"""The cheapest route of every vehicle for every set of requests, by dynamic programming, where there are few."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from gga.solvers.exact.network import TOLERANCE, Network, Tour

MOST_PATHS = 3_000_000
MOST_TOURS = 30_000


class _Path(NamedTuple):
    """The beginning of a route. `free` is when its last service ends, and `peak` its highest load so far."""

    distance: float
    free: float
    peak: float
    load: float
    nodes: tuple[int, ...]


def list_tours(network: Network, deadline: float) -> list[Tour] | None:
    """Routes among which a best plan is sure to be found, or None if there are too many to list by the deadline."""
    cheapest: dict[tuple[int, int], tuple[float, tuple[int, ...]]] = {}
    paths = 0
    for k, end in enumerate(network.ends):
        vehicle = network.vehicles[k]
        for visited, owed, path in _paths(network, k):
            paths += 1
            if paths > MOST_PATHS or len(cheapest) > MOST_TOURS or time.perf_counter() > deadline:
                return None
            last = path.nodes[-1]
            if not owed and path.free + network.duration[last][end] / vehicle.speed <= vehicle.shift[1] + TOLERANCE:
                route = path.distance + network.distance[last][end], path.nodes[1:]
                cheapest[k, visited] = min(route, cheapest.get((k, visited), route))
    return [(k, list(stops)) for (k, _), (_, stops) in cheapest.items()]


def _paths(network: Network, k: int) -> Iterator[tuple[int, tuple[int, ...], _Path]]:
    """Paths of vehicle `k`, the undominated ones among them, each with its stops as bits and the deliveries owed."""
    successors: dict[int, list[int]] = {}
    for (i, j), kinds in network.arcs.items():
        if k in kinds and j not in network.ends:
            successors.setdefault(i, []).append(j)
    start = network.starts[k]
    layer: dict[tuple[int, tuple[int, ...], int], list[_Path]]
    layer = {(0, (), start): [_Path(0.0, network.vehicles[k].shift[0], 0.0, 0.0, (start,))]}
    while layer:
        previous, layer = layer, {}
        for (visited, owed, last), paths in previous.items():
            for j in successors.get(last, ()):
                own = network.stops_of[network.stops[j].request]
                if j in owed:
                    still_owed = tuple(stop for stop in owed if stop != j)
                elif j == own[0] and not visited >> j & 1:
                    still_owed = tuple(sorted((*owed, *own[1:])))
                else:
                    continue
                for path in paths:
                    longer = _extend(network, k, path, j, still_owed)
                    if longer and _admit(layer.setdefault((visited | 1 << j, still_owed, j), []), longer):
                        yield visited | 1 << j, still_owed, longer


def _extend(network: Network, k: int, path: _Path, j: int, owed: tuple[int, ...]) -> _Path | None:
    vehicle, node, last = network.vehicles[k], network.stops[j], path.nodes[-1]
    start = max(path.free + network.duration[last][j] / vehicle.speed, node.stop.window[0])
    # Goods without a pickup have been aboard since the start, so they raise every earlier load.
    load = path.load + node.change + node.preloaded
    peak = max(path.peak + node.preloaded, load)
    if start > node.stop.window[1] + TOLERANCE or peak > vehicle.capacity + TOLERANCE:
        return None
    free, quickest = start + node.stop.service, network.quickest[j]
    if free + quickest[network.ends[k]] / vehicle.speed > vehicle.shift[1] + TOLERANCE:
        return None
    if any(free + quickest[stop] / vehicle.speed > network.stops[stop].stop.window[1] + TOLERANCE for stop in owed):
        return None
    distance = path.distance + network.distance[last][j]
    return _Path(distance, free, peak if network.has_preloads else 0.0, load, (*path.nodes, j))


def _admit(paths: list[_Path], new: _Path) -> bool:
    """Add the path to those with the same stops and the same last one, unless one of them is in no way worse."""
    if any(old.distance <= new.distance and old.free <= new.free and old.peak <= new.peak for old in paths):
        return False
    paths[:] = [old for old in paths if old.distance < new.distance or old.free < new.free or old.peak < new.peak]
    paths.append(new)
    return True
