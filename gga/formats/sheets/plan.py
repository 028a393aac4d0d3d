"""The plan as CSV, a stop a row, for a spreadsheet."""

import csv
import io

from gga.formats.sheets.clock import show_time
from gga.formats.text import csv_safe
from gga.model.instance import Instance
from gga.model.plan import Plan
from gga.model.problems import show


def dumps(plan: Plan, instance: Instance) -> str:
    """Times are clock times if the instance's were. A plan as driven has a column `depart` too."""
    places = {place.id: place for place in instance.locations}
    axes = [axis for axis in ("x", "y", "lat", "lon") if any(getattr(p, axis) is not None for p in places.values())]
    driven = any(visit.depart is not None for route in plan.routes for visit in route.stops)
    times = ["depart", "start"] if driven else ["start"]

    def figure(value: float | None, origin: str | None = None) -> str:
        if value is None:
            return ""
        return show(value) if origin is None else show_time(value, origin)

    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["route", "vehicle", "stop", "request", "action", "location", *axes, *times, "load"])
    for number, route in enumerate(plan.routes, 1):
        for position, visit in enumerate(route.stops, 1):
            names = [csv_safe(route.vehicle), position, csv_safe(visit.request), visit.action, csv_safe(visit.location)]
            place = [figure(getattr(places[visit.location], axis)) for axis in axes]
            clock = [figure(getattr(visit, key), instance.time_origin) for key in times]
            writer.writerow([number, *names, *place, *clock, figure(visit.load)])
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel garbles accents
