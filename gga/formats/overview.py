"""An instance in a few lines, by which its user can tell whether its files were understood."""

import math
from collections.abc import Sequence
from statistics import median

from gga.formats.sheets.clock import show_time
from gga.formats.text import listed
from gga.model.amounts import amount_names, capacity_of, quantity_of
from gga.model.instance import Instance
from gga.model.rules import rules_used
from gga.model.travel import Travel, is_spherical

_SAMPLE = 40  # places, between which the typical leg is sought


def describe(instance: Instance, *, in_km: bool = False) -> str:
    """Say what an instance holds: its counts, its amounts, the span of its day, a typical leg, and its rules.

    Args:
        instance: A valid instance.
        in_km: Whether its matrices are known to be kilometres and minutes, which the instance does not say.

    Returns:
        A line for each of those, to be printed.
    """
    in_km = in_km or is_spherical(instance)
    minutes = " min" if in_km or instance.time_origin is not None else ""
    lines = {
        "requests": _requests(instance),
        "vehicles": _vehicles(instance),
        **_amounts(instance),
        "day": _day(instance, minutes),
        "travel": _travel(instance, " km" if in_km else "", minutes),
        "rules": ", ".join(rules_used(instance)),
        "info": listed(list(dict.fromkeys(name for request in instance.requests for name in request.info))),
    }
    width = max(map(len, lines))
    return "\n".join(f"{title:<{width}}  {text}" for title, text in lines.items() if text)


def _requests(instance: Instance) -> str:
    kinds = {
        "with a pickup and a delivery": sum(len(request.stops) == 2 for request in instance.requests),
        "loaded at the depot": sum(request.pickup is None for request in instance.requests),
        "with no delivery": sum(request.delivery is None for request in instance.requests),
    }
    return ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count) or "none"


def _vehicles(instance: Instance) -> str:
    kinds = [f"{vehicle.count:,} {vehicle.id}" for vehicle in instance.fleet]
    depots = len({vehicle.start for vehicle in instance.fleet} - {None})
    return f"{listed(kinds, most=6)}, from {depots:,} depot{'' if depots == 1 else 's'}"


def _amounts(instance: Instance) -> dict[str, str]:
    names, lines = amount_names(instance), {}
    for at, name in enumerate(names or [""]):
        quantities = [quantity_of(request, names)[at] for request in instance.requests]
        capacities = [capacity_of(vehicle, names)[at] for vehicle in instance.fleet]
        orders = f"{_range(quantities)} a request, {_figure(sum(quantities))} in all; " if quantities else ""
        lines[f"load {name}".strip()] = f"{orders}a vehicle holds {_range(capacities)}"
    return lines


def _day(instance: Instance, minutes: str) -> str:
    def span(windows: Sequence[tuple[float, float]]) -> str:
        opens, closes = min(window[0] for window in windows), max(window[1] for window in windows)
        end = "any time" if closes == math.inf else show_time(closes, instance.time_origin)
        return f"from {show_time(opens, instance.time_origin)} to {end}"

    stops = [stop for request in instance.requests for _, stop in request.stops]
    parts = [f"shifts {span([vehicle.shift for vehicle in instance.fleet])}"]
    if windows := [stop.span for stop in stops if stop.span != (0, math.inf)]:
        parts.append(f"windows {span(windows)}")
    if stops:
        parts.append(f"a stop takes {_range([stop.service for stop in stops])}{minutes}")
    return "; ".join(parts)


def _travel(instance: Instance, km: str, minutes: str) -> str:
    how = "straight lines on the globe" if is_spherical(instance) else "straight lines on a plane"
    if instance.distances is not None or instance.durations is not None:
        how = "a matrix"
    travel = Travel(instance)
    places = [place.id for place in instance.locations[:: len(instance.locations) // _SAMPLE + 1]]
    legs = [travel.leg(origin, target) for origin in places for target in places if origin != target]
    legs = sorted(leg for leg in legs if leg[0] < math.inf)
    text = f"{len(instance.locations):,} places, by {how}"
    if not legs:
        return text
    distance, duration = legs[len(legs) // 2]
    time = duration / median(vehicle.speed for vehicle in instance.fleet)
    return f"{text}; a typical leg is {_figure(distance)}{km} and takes {_figure(time)}{minutes}"


def _range(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(_figure, (min(values), max(values)))))


def _figure(value: float) -> str:
    if value == math.inf:
        return "any amount"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
