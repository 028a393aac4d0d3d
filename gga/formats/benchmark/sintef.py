"""Solutions in SINTEF's layout: free header lines, then `Route 1 : 81 78 …` in node numbers, without the depot.

Two header lines of our own carry what the layout lacks: the routes' vehicles, and the unserved requests.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace

from gga.formats.json.plan import scheduled
from gga.formats.text import FilePath, printable, read_lines
from gga.model.instance import MAX_REQUESTS, MAX_VEHICLES, Instance
from gga.model.plan import Action, Plan
from gga.model.problems import Problems, quote
from gga.version import __version__

_VEHICLES, _UNSERVED = "Vehicle ids", "Unserved ids"
_ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)

Nodes = dict[int, tuple[str, Action]]


def dumps(plan: Plan, instance: Instance) -> str:
    """Write a plan in SINTEF's layout.

    Args:
        plan: The plan. Only the order of its stops is kept.
        instance: Its instance, which gives the stops their numbers.

    Returns:
        The file's text.
    """
    number = {stop: node for node, stop in _nodes(instance).items()}
    header = {"Instance name": plan.instance, "Authors": "ggatune", "Reference": f"ggatune {__version__}"}
    if len(instance.vehicles) > 1:
        header[_VEHICLES] = json.dumps([route.vehicle for route in plan.routes])
    if plan.unserved:
        header[_UNSERVED] = json.dumps([entry.request for entry in plan.unserved])
    lines = [f"{key:<13} : {printable(value)}" for key, value in header.items()] + ["Solution"]
    for i, route in enumerate(plan.routes, 1):
        lines.append(f"Route {i} :" + "".join(f" {number[visit.request, visit.action]}" for visit in route.stops))
    return "\n".join(lines) + "\n"


def read(path: FilePath, instance: Instance) -> Plan:
    """Read a solution, and schedule its routes.

    Args:
        path: The file.
        instance: The instance that it solves.

    Returns:
        The plan, unchecked. A request that is on no route and not listed in the header is left for `check` to miss.

    Raises:
        InputError: A line is no whole route, or the header does not fit the routes.
    """
    problems = Problems(path)
    routes: list[tuple[int, list[int]]] = []
    lists: dict[str, list[str]] = {}
    stops = 0
    for number, text in enumerate(map(str.strip, read_lines(path)), 1):
        key, _, value = text.partition(":")
        if match := _ROUTE.fullmatch(text):
            routes.append((int(match[1]), list(_numbers(match[2], f"line {number}", problems))))
            stops += len(routes[-1][1])
            if len(routes) > 2 * MAX_VEHICLES or stops > 10 * MAX_REQUESTS:
                problems.fail(f"line {number}", "too many routes or stops for any instance within the limits")
        elif key.strip() in (_VEHICLES, _UNSERVED):
            lists[key.strip()] = _ids(value, f"line {number}", problems)
        elif re.match(r"route\s*#?\s*\d*\s*($|\d+\s+\d)", text, re.IGNORECASE) or (routes and text[:1].isdigit()):
            problems.add(f"line {number}", "is not a whole route, as in 'Route 1 : 4 2'; is the file cut off?")
    vehicles = lists.get(_VEHICLES) or _default_vehicles(instance, [label for label, _ in routes])
    if len(vehicles) != len(routes):
        problems.add(_VEHICLES, f"lists {len(vehicles)} vehicles for {len(routes)} routes; is the file cut off?")
    problems.raise_any()

    outline = list(zip(vehicles, _resolve(instance, [nodes for _, nodes in routes]), strict=True))
    plan = scheduled(instance, outline)
    listed = set(lists.get(_UNSERVED, ()))
    return replace(plan, unserved=tuple(entry for entry in plan.unserved if entry.request in listed))


def _nodes(instance: Instance) -> Nodes:
    """Location ids where each stop has a numbered one of its own; else pickups 1…n and deliveries n+1…2n."""
    size = len(instance.requests)
    by_place: Nodes = {}
    by_position: Nodes = {}
    for i, request in enumerate(instance.requests, 1):
        action: Action
        for action, stop, position in (("pickup", request.pickup, i), ("delivery", request.delivery, size + i)):
            if stop is not None:
                by_position[position] = request.id, action
                if re.fullmatch("[0-9]{1,9}", stop.location):
                    by_place[int(stop.location)] = request.id, action
    return by_place if len(by_place) == len(by_position) else by_position


def _resolve(instance: Instance, routes: list[list[int]]) -> list[list[tuple[str, Action]]]:
    nodes = _nodes(instance)
    depots = {vehicle.start for vehicle in instance.vehicles} | {"0"}

    def without_depot(route: list[int]) -> list[int]:
        closed = len(route) > 1 and route[0] == route[-1] and route[0] not in nodes and str(route[0]) in depots
        return route[1:-1] if closed else route

    routes = [without_depot(route) for route in routes]
    named = {node for route in routes for node in route}
    # VRPLIB instances count their nodes from 1, but their solutions count from 0.
    shift = 1 if 1 in named and min(nodes, default=0) == 2 and max(named) < max(nodes) else 0
    return [[nodes.get(node + shift, (f"node {node}", "delivery")) for node in route] for route in routes]


def _default_vehicles(instance: Instance, labels: list[int]) -> list[str]:
    """Route k belongs to the k-th vehicle of the fleet; any beyond it to the last, which the checker then reports."""
    fleet = [vehicle.id for vehicle in instance.vehicles for _ in range(vehicle.count)]
    first = 0 if 0 in labels else 1
    return [fleet[min(label - first, len(fleet) - 1)] for label in labels]


def _numbers(text: str, where: str, problems: Problems) -> Iterator[int]:
    for word in text.replace(",", " ").split():
        if re.fullmatch("[0-9]{1,9}", word):
            yield int(word)
        else:
            problems.add(where, f"{quote(word)} is not a node number")


def _ids(text: str, where: str, problems: Problems) -> list[str]:
    try:
        ids = json.loads(text)
    except (ValueError, RecursionError):
        ids = None
    if not isinstance(ids, list) or not all(isinstance(name, str) for name in ids):
        problems.fail(where, 'must be a list of ids, as in ["van", "truck"]')
    return ids
