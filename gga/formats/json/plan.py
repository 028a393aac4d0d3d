"""The plan as JSON, `ggatune.plan/1`."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from gga.formats.json import document as json_document
from gga.formats.json.document import Fields, describe
from gga.formats.text import FilePath
from gga.model.instance import Instance
from gga.model.plan import Action, Homeward, Outline, Plan, Route, Unserved, Via, Visit
from gga.model.problems import Problems
from gga.model.schedule import build_plan
from gga.model.validate import LARGEST

FORMAT = "ggatune.plan/1"
_PLAN_KEYS = ("format", "instance", "cost", "distance", "vehicles", "routes", "unserved", "search")
_ROUTE_KEYS = ("vehicle", "distance", "cost", "stops", "home", "undelivered")
_STOP_KEYS = ("request", "action", "location", "start", "load", "depart", "via")
_AXES = ("x", "y", "lat", "lon")
_VIA_KEYS = ("time", "depart", "toward", "reached", *_AXES)


def plan_to_json(plan: Plan) -> dict[str, Any]:
    """The plan's document, ready for `json.dumps`."""
    return {
        "format": FORMAT,
        "instance": plan.instance,
        "cost": plan.cost,
        "distance": plan.distance,
        "vehicles": plan.vehicles,
        "routes": [_route_to_json(route) for route in plan.routes],
        "unserved": [asdict(entry) for entry in plan.unserved],
        "search": _plain(plan.search),
    }


def _route_to_json(route: Route) -> dict[str, Any]:
    document = _given(route) | {"stops": [_leg_to_json(visit) for visit in route.stops]}
    if route.home is not None:
        document["home"] = _leg_to_json(route.home)
    if route.undelivered:
        document["undelivered"] = list(route.undelivered)
    return document


def _leg_to_json(leg: Visit | Homeward) -> dict[str, Any]:
    return _given(leg) | ({"via": [_given(point) for point in leg.via]} if leg.via or leg.depart is not None else {})


def _given(record: object) -> dict[str, Any]:
    """The plain fields that are set."""
    return {key: value for key, value in vars(record).items() if not isinstance(value, tuple | Homeward | None)}


def _plain(value: Any) -> Any:
    """Without NumPy's scalars and without infinities, neither of which JSON has."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def read(path: FilePath, instance: Instance) -> Plan:
    """Only the vehicles and the order of stops must be given. Figures left out are computed; stated ones are kept."""
    problems = Problems(path)
    document = json_document.load(path)
    json_document.check_format(document, FORMAT, problems)
    if "requests" in document and "routes" not in document:
        problems.fail("", "is an instance, but a plan is needed here")
    top = Fields(document, "", _PLAN_KEYS, problems)
    given = [(route, list(route.objects("stops", _STOP_KEYS))) for route in top.objects("routes", _ROUTE_KEYS)]
    outline = [(route.text("vehicle"), [(s.text("request"), _action(s)) for s in stops]) for route, stops in given]
    problems.raise_any()

    computed = scheduled(instance, outline)
    routes = tuple(_route(fields, stops, route) for (fields, stops), route in zip(given, computed.routes, strict=True))
    listed = top.objects("unserved", ("request", "reason"), ())
    unserved = tuple(Unserved(entry.text("request"), entry.text("reason", "")) for entry in listed)
    search = document.get("search") or {}
    if not isinstance(search, dict):
        top.complain("search", f"is {describe(search)}; it must be an object")
    plan = Plan(
        instance=top.text("instance", instance.name),
        cost=top.number("cost", computed.cost),
        distance=top.number("distance", computed.distance),
        vehicles=top.whole("vehicles", computed.vehicles),
        routes=routes,
        unserved=unserved if top.has("unserved") else computed.unserved,
        search=search,
    )
    problems.raise_any()
    return plan


def scheduled(instance: Instance, outline: Outline) -> Plan:
    """As `build_plan`, but with exactly the outline's routes, so that the checker sees what the file said.

    A route that names something unknown gets zeros for its figures.
    """
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicles}
    stops = {(r.id, "delivery") for r in instance.requests} | {(r.id, "pickup") for r in instance.requests if r.pickup}
    drivable = [
        vehicle in fleet and bool(visits or fleet[vehicle].under_way) and stops.issuperset(visits)
        for vehicle, visits in outline
    ]
    plan = build_plan(instance, [route for route, ok in zip(outline, drivable, strict=True) if ok])
    built = iter(plan.routes)
    routes = tuple(
        next(built) if ok else Route(vehicle, 0.0, 0.0, tuple(Visit(*visit, "", 0.0, 0.0) for visit in visits))
        for (vehicle, visits), ok in zip(outline, drivable, strict=True)
    )
    named = {visit.request for route in routes for visit in route.stops}
    return replace(
        plan,
        routes=routes,
        cost=sum((route.cost for route in routes), 0.0),
        distance=sum((route.distance for route in routes), 0.0),
        vehicles=sum(drivable),
        unserved=tuple(entry for entry in plan.unserved if entry.request not in named),
    )


def _action(stop: Fields) -> Action:
    action = stop.text("action")
    if action not in ("pickup", "delivery", None):
        stop.complain("action", f"is {describe(action)}; it must be 'pickup' or 'delivery'")
    return action


def _route(fields: Fields, stops: list[Fields], computed: Route) -> Route:
    if 0 < sum(stop.has("start") for stop in stops) < len(stops):
        fields.complain("stops", "only some have a start; give one for each, or for none")
    home = None
    if fields.has("home"):
        leg = Fields(fields.values["home"], fields.path("home"), ("depart", "arrive", "via"), fields.problems)
        home = Homeward(leg.number("depart"), leg.number("arrive"), _diversions(leg))
    return Route(
        computed.vehicle,
        fields.number("distance", computed.distance),
        fields.number("cost", computed.cost),
        tuple(map(_visit, stops, computed.stops)),
        home,
        fields.ids("undelivered") or (),
    )


def _visit(stop: Fields, computed: Visit) -> Visit:
    return replace(
        computed,
        location=stop.text("location", computed.location),
        start=stop.number("start", computed.start),
        load=stop.number("load", computed.load),
        depart=stop.number("depart", None),
        via=_diversions(stop),
    )


def _diversions(leg: Fields) -> tuple[Via, ...]:
    points = []
    for point in leg.objects("via", _VIA_KEYS, ()):
        place = {axis: point.number(axis) for axis in _AXES if point.has(axis)}
        for axis, number in place.items():
            if not abs(number) <= LARGEST:
                point.complain(axis, f"{number} is out of range")
        times = point.number("time"), point.number("depart")
        points.append(Via(*times, point.text("toward"), point.flag("reached"), **place))
    return tuple(points)
