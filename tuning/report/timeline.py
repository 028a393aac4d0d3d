"""A plan as driven, with a timeline per vehicle."""

from collections import defaultdict

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gga.dynamic.replay_clock import Clock, recorded_traffic
from gga.formats.sheets.clock import show_time
from gga.formats.text import printable
from gga.model.instance import Instance
from gga.model.plan import Homeward, Plan, Route, Visit

BARS = {
    "standing": ("#e4e4e4", 0.3),
    "driving": ("#666666", 0.3),
    "pickup": ("#1f77b4", 0.8),
    "delivery": ("#ff9f1c", 0.6),
}
"""Colour and height, from the bottom layer up."""

MARKS = {
    "released": ("|", "#222222"),
    "diverted": ("v", "#7b3294"),
    "reached in vain": ("s", "#d00000"),
    "turned down": ("o", "#d00000"),
    "missed, at its window's end": ("X", "#d00000"),
}
NAMED_ROWS = 60

Spans = dict[str, list[tuple[int, float, float]]]
Points = dict[str, list[tuple[float, int]]]


def timeline(instance: Instance, plan: Plan) -> Figure:
    """A row per route of a simulated day, under a row that shows when requests were released, and which were lost.

    Args:
        instance: The day.
        plan: What `gga.simulate` returned for it.

    Returns:
        A matplotlib figure, which a notebook shows and `savefig` writes.
    """
    spans: Spans = defaultdict(list)
    points = _request_marks(instance, plan)
    clock = Clock(instance, plan, recorded_traffic(instance, plan))
    for row, route in enumerate(plan.routes, 1):
        _trace(instance, route, row, clock, spans, points)

    rows = len(plan.routes) + 1
    figure = Figure(figsize=(11, 2.0 + 0.28 * min(rows, NAMED_ROWS)), dpi=120, layout="constrained")
    axes = figure.add_subplot()
    handles = _draw(axes, spans, points)
    axes.autoscale_view()
    axes.set(ylim=(rows - 0.3, -0.7), xlabel="time")
    if instance.time_origin is not None:
        axes.xaxis.set_major_locator(MaxNLocator(steps=[1.2, 1.8, 2.4, 3, 6], integer=True))  # whole hours, mostly
        axes.xaxis.set_major_formatter(lambda time, _: show_time(time, instance.time_origin))
    if rows <= NAMED_ROWS:
        names = [f"{printable(route.vehicle)[:28]}  {row}" for row, route in enumerate(plan.routes, 1)]
        axes.set_yticks(range(rows), ["requests", *names], parse_math=False, fontsize=9)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_ylabel("route")
    axes.grid(axis="x", color="#eeeeee")
    axes.set_axisbelow(True)
    search = plan.search
    title = f"{printable(instance.name)[:70]}, policy {search['policy']}{', traffic' if search.get('traffic') else ''}"
    totals = f"cost {plan.cost:,.2f}, {len(search['turned_down'])} turned down, {len(search['missed'])} missed"
    axes.set_title(f"{title}\n{totals}", loc="left", fontsize=11, parse_math=False)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=8)
    return figure


def _request_marks(instance: Instance, plan: Plan) -> Points:
    points: Points = defaultdict(list)
    turned_down, missed = set(plan.search["turned_down"]), set(plan.search["missed"])
    start = min(vehicle.shift[0] for vehicle in instance.vehicles)  # Earlier releases would only stretch the axis.
    on_board = {name for route in plan.routes for name in route.undelivered}
    for request in instance.requests:
        points["turned down" if request.id in turned_down else "released"].append((max(request.release, start), 0))
        if request.id in missed:
            stop = request.delivery if request.id in on_board else request.pickup or request.delivery
            points["missed, at its window's end"].append((stop.window[1], 0))
    return points


def _trace(instance: Instance, route: Route, row: int, clock: Clock, spans: Spans, points: Points) -> None:
    """Add what one vehicle did. A plan does not hold arrival times, so the clock works them out."""
    vehicle = next(vehicle for vehicle in instance.vehicles if vehicle.id == route.vehicle)
    requests = {request.id: request for request in instance.requests}
    legs: list[Visit | Homeward] = [*route.stops, *([route.home] if route.home else [])]
    here = vehicle.start
    for leg in legs:
        leaves, point = leg.depart or 0.0, None
        for via in leg.via:
            spans["driving"].append((row, leaves, via.time))
            points["reached in vain" if via.reached else "diverted"].append((via.time, row))
            here, point, leaves = (via.toward, None, via.depart) if via.reached else (here, via, via.depart)
        if isinstance(leg, Homeward):
            arrives = ends = leg.arrive
        else:
            arrives = clock.drive(here, point, leg.location, leaves, leg.start, vehicle.speed)[0]
            here, ends = leg.location, leg.start + getattr(requests[leg.request], leg.action).service
            spans[leg.action].append((row, leg.start, ends))
        spans["driving"].append((row, leaves, arrives))
    if legs:
        spans["standing"].append((row, legs[0].depart or 0.0, ends))


def _draw(axes: Axes, spans: Spans, points: Points) -> list[Artist]:
    handles: list[Artist] = []
    for label, (colour, height) in BARS.items():
        if boxes := [
            [(begins, row - height / 2), (begins, row + height / 2), (ends, row + height / 2), (ends, row - height / 2)]
            for row, begins, ends in spans[label]
        ]:
            # The edge keeps a stop without service time visible.
            handles.append(axes.add_collection(PolyCollection(boxes, color=colour, linewidths=0.8, label=label)))
    for label, (marker, colour) in MARKS.items():
        if points[label]:
            times, rows = zip(*points[label], strict=True)
            size = 70 if label == "released" else 28
            handles.append(axes.scatter(times, rows, s=size, c=colour, marker=marker, label=label, zorder=3))
    return handles
