"""A plan's routes on a map."""

import io
import logging
import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from gga.formats.text import printable, write_atomic
from gga.model.instance import Instance
from gga.model.plan import Plan

log = logging.getLogger(__name__)

PALETTE = [colormaps["tab20"](index) for index in (*range(0, 20, 2), *range(1, 20, 2))]
"""Strong colours first, then their pale twins. With more routes than colours, the legend names none."""

INK = "#222222"
LANDMARKS = 300


@dataclass(frozen=True)
class _Layout:
    """Where each location is drawn, by id, and what the axes then mean."""

    points: dict[str, NDArray[np.float64]]
    x_label: str
    y_label: str
    aspect: float = 1.0
    to_scale: bool = True

    def of(self, locations: list[str]) -> NDArray[np.float64]:
        return np.array([self.points[location] for location in locations]).reshape(-1, 2)


def route_map(instance: Instance, plan: Plan) -> Figure:
    """Each route in a colour, dotted from and to its depot, with the stops of unserved requests as red crosses.

    Args:
        instance: The problem. One without coordinates is laid out from its matrix.
        plan: A plan for it.

    Returns:
        A matplotlib figure, which a notebook shows and `savefig` writes.
    """
    layout = _lay_out(instance)
    figure = Figure(figsize=(9, 6.5), dpi=120, layout="constrained")
    axes = figure.add_subplot()
    # Marks shrink as the stops grow in number, so that a large plan stays legible.
    scale = min(1.0, max(0.3, math.sqrt(120 / max(1, len(instance.requests)))))
    routes = _draw_routes(axes, layout, instance, plan, scale)
    key = _draw_stops(axes, layout, instance, plan, scale)

    unserved = f", {len(plan.unserved)} unserved" if plan.unserved else ""
    vehicles = f"{plan.vehicles} vehicle{'' if plan.vehicles == 1 else 's'}"
    totals = f"cost {plan.cost:,.2f}, distance {plan.distance:,.2f}, {vehicles}{unserved}"
    axes.set_title(f"{_label(instance.name, 70)}\n{totals}", loc="left", fontsize=11, parse_math=False)
    axes.set(xlabel=layout.x_label, ylabel=layout.y_label)
    axes.ticklabel_format(useOffset=False)
    if not layout.to_scale:
        axes.set(xticks=[], yticks=[])
    axes.set_aspect(layout.aspect, adjustable="datalim")
    axes.autoscale_view()
    handles = key + (routes if len(routes) <= len(PALETTE) else [])
    if handles:
        legend = axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def save_figure(figure: Figure, path: Path) -> None:
    """Write the whole picture or nothing, in the format that the name's ending gives."""
    picture = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(picture, format=path.suffix[1:].lower())
    if any("missing from font" in str(warning.message) for warning in caught):
        log.warning("%s: the font lacks some letters of the names, which are drawn as boxes", path)
    write_atomic(path, picture.getvalue())


def _label(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1] + "…"


def _colour(route: int) -> Any:
    return PALETTE[route % len(PALETTE)]


def _draw_routes(axes: Axes, layout: _Layout, instance: Instance, plan: Plan, scale: float) -> list[Line2D]:
    """Draw the lines, and return each route's entry for the legend."""
    fleet = {vehicle.id: vehicle for vehicle in instance.vehicles}
    depot_legs: list[NDArray[np.float64]] = []
    tours, leg_colours, entries = [], [], []
    for index, route in enumerate(plan.routes):
        vehicle = fleet[route.vehicle]
        stops = [stop.location for stop in route.stops]
        legs = [[vehicle.start, stops[0]]] if stops else []
        if vehicle.end is not None:
            legs.append([stops[-1] if stops else vehicle.start, vehicle.end])
        tours.append(layout.of(stops))
        depot_legs += map(layout.of, legs)
        leg_colours += [_colour(index)] * len(legs)
        entries.append(Line2D([], [], color=_colour(index), label=f"{index + 1}  {_label(route.vehicle, 28)}"))
    colours = [_colour(index) for index in range(len(tours))]
    axes.add_collection(LineCollection(depot_legs, colors=leg_colours, linewidths=scale, linestyles="dotted"))
    axes.add_collection(LineCollection(tours, colors=colours, linewidths=1.3 * scale))
    return entries


def _draw_stops(axes: Axes, layout: _Layout, instance: Instance, plan: Plan, scale: float) -> list[Line2D]:
    """Draw stops and depots, and return the legend's entries for the marks in use."""
    entries = []

    def mark(label: str, marker: str, locations: list[str], colours: list[Any], size: float, ink: str = INK) -> None:
        if locations:
            x, y = layout.of(locations).T
            axes.scatter(x, y, s=size, c=colours or ink, marker=marker, linewidths=0, zorder=3)
            entries.append(Line2D([], [], color=ink, marker=marker, linestyle="", label=label))

    for action, marker in (("pickup", "^"), ("delivery", "o")):
        stops = [(i, stop) for i, route in enumerate(plan.routes) for stop in route.stops if stop.action == action]
        mark(action, marker, [stop.location for _, stop in stops], [_colour(i) for i, _ in stops], 30 * scale**2)
    unserved = {entry.request for entry in plan.unserved}
    missed = [
        stop.location
        for request in instance.requests
        for stop in (request.pickup, request.delivery)
        if stop and request.id in unserved
    ]
    mark("unserved", "X", missed, [], 70 * scale, ink="#d00000")
    depots = {place for vehicle in instance.vehicles for place in (vehicle.start, vehicle.end) if place is not None}
    mark("depot", "s", sorted(depots), [], 60 if len(depots) <= 20 else 20)
    return entries


def _lay_out(instance: Instance) -> _Layout:
    ids = [location.id for location in instance.locations]
    flat = np.array([(location.x, location.y) for location in instance.locations], dtype=float)
    if np.isfinite(flat).all():
        return _Layout(dict(zip(ids, flat, strict=True)), "x", "y")
    globe = np.array([(location.lon, location.lat) for location in instance.locations], dtype=float)
    if np.isfinite(globe).all():
        if np.ptp(globe[:, 0] % 360) < np.ptp(globe[:, 0]) - 1:  # the region spans the date line
            globe[:, 0] %= 360
        aspect = 1 / max(math.cos(math.radians(globe[:, 1].mean())), 0.05)
        return _Layout(dict(zip(ids, globe, strict=True)), "longitude", "latitude", aspect)
    matrix = instance.distances if instance.distances is not None else instance.durations
    assert matrix is not None, "a valid instance has coordinates or a matrix"
    points = dict(zip(ids, _embed(matrix), strict=True))
    return _Layout(points, "positions estimated from the travel matrix", "", to_scale=False)


def _embed(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points in the plane whose distances resemble the matrix: classical scaling on some landmarks, the rest fitted."""
    landmarks = np.arange(0, len(matrix), math.ceil(len(matrix) / LANDMARKS))
    apart = (matrix[:, landmarks] + matrix[landmarks].T) / 2
    # A huge entry that stands for "no road" would otherwise squeeze all else into a dot.
    positive = apart[apart > 0]
    squared = np.minimum(apart, 10 * np.median(positive) if positive.size else 0) ** 2
    offsets = squared - squared[landmarks].mean(axis=0)
    inner = -(offsets - offsets.mean(axis=1, keepdims=True)) / 2
    values, vectors = np.linalg.eigh(inner[landmarks])
    points = np.zeros((len(matrix), 2))
    for axis, column in enumerate(np.argsort(-values)[:2]):
        if values[column] > 1e-9 * values.max():
            points[:, axis] = inner @ vectors[:, column] / math.sqrt(values[column])
    return points
