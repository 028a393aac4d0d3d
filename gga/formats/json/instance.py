"""The instance as JSON, `ggatune.instance/1`."""

from __future__ import annotations

import dataclasses
import math
import os
import re
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gga.formats.json import document as json_document
from gga.formats.json.document import TOO_DEEP, Fields, as_number, describe
from gga.formats.text import CHUNK, FilePath, open_text
from gga.model.instance import ALWAYS, Instance, Location, Request, Stop, Vehicle, Window
from gga.model.problems import Problems
from gga.model.travel import is_spherical
from gga.model.validate import LIMITS, Part, faults, key_of, too_many

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

FORMAT = "ggatune.instance/1"
_KEYS = {
    kind: [field.name for field in dataclasses.fields(kind)] for kind in (Instance, Location, Vehicle, Request, Stop)
}
_UNREAD = "\0unread"  # stands for an id that was missing or wrong, which has been reported already
_TELLTALES: dict[Part, str] = {"requests": "delivery", "vehicles": "capacity"}
_MAX_BRACKETS = 200_000  # about twice the lists and objects of an instance at every limit


def read(path: FilePath) -> Instance:
    problems = Problems(path)
    if os.path.getsize(path) > CHUNK:
        _refuse_oversized(path, problems)
    document = json_document.load(path)
    json_document.check_format(document, FORMAT, problems)
    if "routes" in document and "requests" not in document:
        problems.fail("", "is a plan, but an instance is needed here")
    top = Fields(document, "", ["format", *_KEYS[Instance]], problems)
    lists = {part: top.items(part) for part in LIMITS}
    for part, items in lists.items():
        if len(items) > LIMITS[part]:
            problems.fail(part, too_many(part, len(items)))
    if any(not isinstance(document.get(part), list) for part in LIMITS):
        problems.raise_any()

    fleet = list(top.objects("vehicles", _KEYS[Vehicle]))
    vehicles = tuple(map(_vehicle, fleet))
    if (size := sum(vehicle.count for vehicle in vehicles)) > LIMITS["vehicles"]:
        problems.fail("vehicles", too_many("vehicles", size))
    instance = Instance(
        name=top.text("name", Path(path).stem),
        locations=tuple(map(_location, top.objects("locations", _KEYS[Location]))),
        vehicles=vehicles,
        requests=tuple(map(_request, top.objects("requests", _KEYS[Request]))),
        distances=_matrix(top, "distances", len(lists["locations"])),
        durations=_matrix(top, "durations", len(lists["locations"])),
        time_origin=_time_origin(top),
    )
    if is_spherical(instance) and all(place.lat is not None for place in instance.locations):
        for fields in fleet:
            if not fields.has("speed"):
                fields.complain("speed", "is missing; with lat/lon and no matrix, give the speed in km/h")
    for fault in faults(instance):
        if repr(_UNREAD)[1:-1] not in fault.text:
            problems.add(key_of(instance, fault).removesuffix(f" (id {_UNREAD!r})"), fault.text)
    problems.raise_any()
    return instance


def dumps(instance: Instance) -> str:
    document: dict[str, Any] = {"format": FORMAT, "name": instance.name}
    if instance.time_origin is not None:
        document["time_origin"] = instance.time_origin
    document["locations"] = [_to_json(place) for place in instance.locations]
    document["vehicles"] = [_to_json(vehicle, defaults=True) for vehicle in instance.vehicles]
    document["requests"] = [_to_json(request) for request in instance.requests]
    for key, matrix in (("distances", instance.distances), ("durations", instance.durations)):
        if matrix is not None:
            document[key] = [(row if (row % 1).any() else row.astype(int)).tolist() for row in matrix]
    return json_document.dumps(document)


def _to_json(value: Any, defaults: bool = False) -> Any:
    """Fields keep their names, and those at their default are left out unless `defaults` is set."""
    if isinstance(value, Location | Vehicle | Request | Stop):
        pairs = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {field.name: _to_json(item) for field, item in pairs if defaults or item != field.default}
    if isinstance(value, tuple | list):
        return [_to_json(item) for item in value]
    if value is None or isinstance(value, str | bool):
        return value
    number = float(value)
    if number == math.inf:
        return None
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _refuse_oversized(path: FilePath, problems: Problems) -> None:
    """Count keys before parsing, which takes seconds and gigabytes for millions of objects."""
    counts = dict.fromkeys(_TELLTALES, 0)
    brackets = 0
    with open_text(path) as file:
        while chunk := file.read(CHUNK):
            opened = chunk.count("[")
            if "{" in chunk:
                opened += chunk.count("{")
                for part, key in _TELLTALES.items():
                    counts[part] += len(re.findall(rf'"{key}"\s*:', chunk))
                    if counts[part] > LIMITS[part]:
                        problems.fail(part, too_many(part))
            brackets += opened
            if brackets > _MAX_BRACKETS:
                if opened > 2 * (chunk.count("]") + chunk.count("}")):
                    problems.fail("", TOO_DEEP)
                problems.fail("", f"too many locations, or {too_many('requests')}")


def _id(fields: Fields, key: str) -> str:
    name = fields.text(key)
    return _UNREAD if name is None else name


def _location(fields: Fields) -> Location:
    return Location(
        _id(fields, "id"), **{key: fields.number(key) for key in ("x", "y", "lat", "lon") if fields.has(key)}
    )


def _vehicle(fields: Fields) -> Vehicle:
    start = _id(fields, "start")
    return Vehicle(
        id=_id(fields, "id"),
        start=start,
        end=fields.text("end", None) if "end" in fields.values else start,
        capacity=fields.number("capacity"),
        count=fields.whole("count", 1),
        speed=fields.number("speed", 1.0),
        fixed_cost=fields.number("fixed_cost", 0.0),
        cost_per_distance=fields.number("cost_per_distance", 1.0),
        shift=_window(fields, "shift"),
        under_way=fields.flag("under_way"),
    )


def _request(fields: Fields) -> Request:
    if fields.values and not fields.has("delivery"):
        fields.complain("delivery", "is missing; every request needs its delivery")
    return Request(
        id=_id(fields, "id"),
        quantity=fields.number("quantity"),
        pickup=_stop(fields, "pickup"),
        delivery=_stop(fields, "delivery") or Stop(_UNREAD),
        vehicles=fields.ids("vehicles"),
        required=fields.flag("required"),
        release=fields.number("release", 0.0),
    )


def _stop(request: Fields, key: str) -> Stop | None:
    if not request.has(key):
        return None
    fields = Fields(request.values[key], request.path(key), _KEYS[Stop], request.problems)
    return Stop(_id(fields, "location"), _window(fields, "window"), fields.number("service", 0.0))


def _window(fields: Fields, key: str) -> Window:
    ends = fields.items(key, ALWAYS)
    if len(ends) == 2:
        opens, closes = (usual if end is None else as_number(end) for end, usual in zip(ends, ALWAYS, strict=True))
        if opens is not None and closes is not None:
            return opens, closes
    fields.complain(key, "must be two numbers, [earliest, latest], with null for no end")
    return ALWAYS


def _matrix(top: Fields, key: str, size: int) -> NDArray[np.float64] | None:
    if not top.has(key):
        return None
    import numpy as np

    rows, before = top.items(key), len(top.problems)
    if len(rows) != size:
        top.complain(key, f"the matrix has the wrong shape, {len(rows)} rows; {size} locations need {size} × {size}")
    for i, row in enumerate(rows if len(rows) == size else ()):
        if not isinstance(row, list) or len(row) != size:
            top.complain(f"{key}[{i}]", f"the matrix has the wrong shape; each row must list {size} numbers")
        elif not set(map(type, row)) <= {int, float}:
            j = next(j for j, cell in enumerate(row) if as_number(cell) is None)
            top.complain(f"{key}[{i}][{j}]", f"is {describe(row[j])}; it must be a number")
    if len(top.problems) == before:
        try:
            return np.array(rows, dtype=np.float64).reshape(size, size)
        except OverflowError:
            top.complain(key, "holds a number that is too large")
    return np.broadcast_to(0.0, (size, size))


def _time_origin(top: Fields) -> str | None:
    origin = top.text("time_origin", None)
    if origin in (None, "00:00"):
        return origin
    try:
        return date.fromisoformat(origin).isoformat()
    except ValueError:
        top.complain("time_origin", f"is {describe(origin)}; give a date such as '2026-03-02', or '00:00'")
        return None
