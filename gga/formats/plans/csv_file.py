"""The plan as CSV, a stop a row, for a spreadsheet or another program."""

import csv
import io

from gga.formats.plans.itinerary import Event, Itineraries
from gga.formats.sheets.clock import show_time
from gga.formats.sheets.columns import AXES
from gga.formats.text import csv_safe
from gga.model.instance import Instance
from gga.model.plan import Plan

_TIMES = ("depart", "start", "arrive", "earliest", "latest", "finish")
_SCHEDULE = ("arrive", "wait", "earliest", "latest", "finish", "leg_distance", "leg_time")


def dumps(plan: Plan, instance: Instance) -> str:
    """Times are clock times if the instance's were. A plan as driven has a column `depart` too."""
    itineraries = Itineraries(plan, instance)
    axes = [axis for axis in AXES if any(getattr(place, axis) is not None for place in instance.locations)]
    is_driven = any(visit.depart is not None for route in plan.routes for visit in route.stops)
    loads = [f"load_{name}" for name in itineraries.amounts]
    names = ["route", "vehicle", "stop", "request", "action", "location"]
    figures = [*axes, *(["depart"] if is_driven else []), "start", "load", *_SCHEDULE, *loads]
    info = itineraries.info_titles([*names, *figures])

    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(csv_safe, [*names, *figures, *info.values()]))
    for number, (route, events) in enumerate(itineraries.routes, 1):
        for event in events:
            if event.visit is not None:
                texts = route.vehicle, str(event.stop), event.visit.request, event.action, event.visit.location
                values = _figures(event) | dict(zip(loads, event.load, strict=False))
                row = [number, *map(csv_safe, texts)]
                row += [_shown(values[key], instance.time_origin if key in _TIMES else None) for key in figures]
                writer.writerow(row + [csv_safe(event.info.get(name, "")) for name in info])
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents


def _figures(event: Event) -> dict[str, float | None]:
    assert event.visit is not None
    figures = {key: getattr(event, key) for key in ("start", *_SCHEDULE)}
    figures |= {axis: getattr(event.place, axis) for axis in AXES}
    return figures | {"depart": event.visit.depart, "load": event.load[0]}


def _shown(value: float | None, origin: str | None) -> str:
    return "" if value is None else show_time(value, origin)
