"""The cheapest schedule of one route: when to leave, which window to use at each stop, and when to take each break.

Once every window and the leg of every break are chosen, a vehicle that leaves at L is at any later point of its route
at `max(L + busy, earliest)`, provided that L is at most some `last_leave` (Vidal et al., 2013). The search below goes
along the route and keeps those choices that no other beats in both `earliest` and `last_leave`.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from gga.model.instance import Stop, Vehicle, Window
from gga.model.plan import TakenBreak

SLACK = 9e-7
"""By how much a limit may be passed: more than the search allows itself, and less than the checker allows."""

_NOISE = 1e-9


class Timing(NamedTuple):
    """A route's schedule. `arrivals` and `starts` have an entry for each stop."""

    leave: float
    arrivals: tuple[float, ...]
    starts: tuple[float, ...]
    back: float
    breaks: tuple[TakenBreak, ...]


class _Label(NamedTuple):
    """The choices up to the end of a service. `rests` are the breaks on the way to it, by index."""

    busy: float
    earliest: float
    last_leave: float
    window: Window | None = None
    rests: Sequence[int] = ()
    previous: "_Label | None" = None


def best_timing(vehicle: Vehicle, stops: Sequence[Stop], legs: Sequence[float]) -> Timing | None:
    """A route's best legal schedule.

    Where the vehicle's time is paid or limited, that is the shortest, and of those the earliest. Otherwise services
    start as early as they can, and the vehicle leaves just in time for the first.

    Args:
        vehicle: Its shift, breaks and `max_duration` are kept.
        stops: In the order of service; at least one.
        legs: The driving time to each stop, and last to the vehicle's end. An open start or end is a leg of 0.

    Returns:
        The schedule, or None if there is no legal one.
    """
    if _time_counts(vehicle):
        shortest = _search(vehicle, stops, legs, may_wait=True)
        in_limit = shortest is not None and not _after(shortest.back, shortest.leave + vehicle.max_duration)
        return shortest if in_limit else None
    if vehicle.breaks:
        earliest = _search(vehicle, stops, legs, may_wait=False)
        return earliest and (timing_around(vehicle, stops, legs, earliest.starts) or earliest)
    timing = plain_timing(vehicle, stops, legs)
    late = any(_after(start, stop.span[1]) for stop, start in zip(stops, timing.starts, strict=True))
    return None if late or _after(timing.back, vehicle.shift[1]) else timing


def timing_around(
    vehicle: Vehicle, stops: Sequence[Stop], legs: Sequence[float], starts: Sequence[float]
) -> Timing | None:
    """The shortest schedule in which services start at these times, or None if the shift and breaks allow none."""
    pinned = [Stop(stop.location, (start, start), stop.service) for stop, start in zip(stops, starts, strict=True)]
    return _search(vehicle, pinned, legs, may_wait=True)


def nearest_timing(vehicle: Vehicle, stops: Sequence[Stop], legs: Sequence[float]) -> Timing:
    """The best legal schedule or, where there is none, one in which the checker will find the true obstacle."""
    timing = None
    if _time_counts(vehicle):
        timing = _search(vehicle, stops, legs, may_wait=True)  # however long
    elif vehicle.breaks:
        timing = best_timing(vehicle, stops, legs)
    return timing or plain_timing(vehicle, stops, legs)


def plain_timing(vehicle: Vehicle, stops: Sequence[Stop], legs: Sequence[float]) -> Timing:
    """Each service as early as it can be, late or not, and each break on the last leg that is in time for it."""
    leave = clock = float(vehicle.shift[0])
    owed = [index for index, rest in enumerate(vehicle.breaks) if leave < rest.window[0] + rest.duration]
    arrivals, starts = [], []
    taken: list[TakenBreak] = []
    for stop, leg in zip([*stops, None], legs, strict=True):
        rests: list[int] = []
        while True:
            arrival, ready, breaks = _drive(vehicle, clock, leg, rests)
            start = ready if stop is None else _first_start(stop, ready)
            finish = start if stop is None else start + stop.service
            if not owed or not any(_after(finish, vehicle.breaks[index].window[1]) for index in owed):
                break
            rests.append(owed.pop(0))
        arrivals.append(arrival)
        starts.append(start)
        taken += breaks
        clock = finish
    first_leg_is_clear = not taken or taken[0].start >= starts[0]
    if starts[0] > arrivals[0] and first_leg_is_clear and not vehicle.under_way:
        leave, arrivals[0] = max(leave, starts[0] - legs[0]), starts[0]
    return Timing(leave, tuple(arrivals[:-1]), tuple(starts[:-1]), clock, tuple(taken))


def _time_counts(vehicle: Vehicle) -> bool:
    return vehicle.cost_per_time > 0 or vehicle.max_duration < math.inf


def _after(time: float, bound: float) -> bool:
    """Beyond the slack, which is widened where floats are too coarse for it, as with Unix seconds."""
    return time > bound + SLACK and time - bound > 6 * math.ulp(bound)


def _first_start(stop: Stop, ready: float) -> float:
    """When service can start at the soonest; `ready` itself if every window has closed."""
    for opens, closes in stop.all_windows:
        if not _after(ready, closes):
            return max(ready, float(opens))
    return ready


def _search(vehicle: Vehicle, stops: Sequence[Stop], legs: Sequence[float], *, may_wait: bool) -> Timing | None:
    """The shortest schedule if the vehicle `may_wait` before it leaves, and otherwise the one that is back first."""
    best: tuple[tuple[float, float], float, _Label] | None = None
    for (first_leave, last_leave), last_back, due in _cases(vehicle):
        if vehicle.under_way or not may_wait:
            last_leave = first_leave
        departure = _Label(busy=0.0, earliest=first_leave, last_leave=last_leave)
        for label in _labels_at_end(vehicle, stops, legs, departure, due, last_back):
            leave = max(first_leave, min(label.last_leave, label.earliest - label.busy))
            duration = label.earliest - leave if may_wait else 0.0
            merit = round(duration, 8), round(label.earliest, 8)
            if best is None or merit < best[0]:
                best = merit, leave, label
    return None if best is None else _follow(vehicle, stops, legs, best[1], best[2])


def _cases(vehicle: Vehicle) -> Iterator[tuple[Window, float, list[int]]]:
    """Each way to be spared breaks: when to leave, the last time to be back, and the breaks that remain due."""
    opens, closes = map(float, vehicle.shift)
    over = [rest.window[0] + rest.duration for rest in vehicle.breaks]
    later = [] if vehicle.under_way else [time for time in over if opens < time <= closes]
    for first_leave, last_leave in pairwise([*sorted({opens, *later}), math.inf]):
        ahead = {index: rest.window[1] for index, rest in enumerate(vehicle.breaks) if _after(over[index], first_leave)}
        sooner = [time for time in ahead.values() if time < closes]
        for last_back in sorted({*sooner, closes}):
            yield (first_leave, last_leave), last_back, [index for index, time in ahead.items() if time < last_back]


def _labels_at_end(
    vehicle: Vehicle, stops: Sequence[Stop], legs: Sequence[float], departure: _Label, due: list[int], last_back: float
) -> list[_Label]:
    """The unbeaten ways to serve all stops, take all breaks that are `due`, and be back in time."""
    fronts: list[list[_Label]] = [[departure], *([] for _ in due)]  # by the number of breaks taken
    next_break_closes = [vehicle.breaks[index].window[1] for index in due] + [math.inf]
    end = Stop("", (-math.inf, last_back))
    for stop, leg in zip([*stops, end], legs, strict=True):
        may_rest = stop is not end or vehicle.end is not None
        windows = stop.all_windows
        reached: list[list[_Label]] = [[] for _ in fronts]
        for taken, front in enumerate(fronts):
            for label in front:
                for ready in _ways_to_drive(vehicle, label, leg, due[taken:] if may_rest else []):
                    now_taken = taken + len(ready.rests)
                    deadline = min(last_back, next_break_closes[now_taken])
                    for served in _ways_to_serve(ready, windows, stop.service, deadline):
                        _admit(reached[now_taken], served)
        fronts = reached
        if not any(fronts):
            break
    return fronts[-1]


def _ways_to_drive(vehicle: Vehicle, label: _Label, leg: float, due: list[int]) -> Iterator[_Label]:
    """The leg with none of the breaks that are due, with the first, with the first two, and so on."""
    rested, last_leave, resting = label.earliest, label.last_leave, 0.0
    yield _Label(label.busy + leg, label.earliest + leg, last_leave, previous=label)
    for count, index in enumerate(due, 1):
        rest = vehicle.breaks[index]
        opens, closes = rest.window
        if _after(rested, closes):
            return
        last_leave = min(last_leave, closes - label.busy - resting)
        rested = max(rested, opens) + rest.duration
        resting += rest.duration
        ready = max(label.earliest + leg + resting, rested)  # the vehicle drives on while it waits for a break
        yield _Label(label.busy + leg + resting, ready, last_leave, rests=due[:count], previous=label)


def _ways_to_serve(ready: _Label, windows: Sequence[Window], service: float, deadline: float) -> Iterator[_Label]:
    """The service in each window that is worth trying, if it can end by the deadline."""
    for opens, closes in windows:
        finish = max(ready.earliest, opens) + service
        if _after(finish, deadline):
            return
        if _after(ready.earliest, closes):
            continue
        last_leave = min(ready.last_leave, closes - ready.busy)
        yield _Label(ready.busy + service, finish, last_leave, (opens, closes), ready.rests, ready.previous)
        if last_leave == ready.last_leave:  # a later window could only be worse
            return


def _admit(front: list[_Label], new: _Label) -> None:
    """Labels with the same stops and breaks behind them are equally `busy`, so two figures decide between them."""
    if not any(old.earliest <= new.earliest and old.last_leave >= new.last_leave for old in front):
        front[:] = [old for old in front if old.earliest < new.earliest or old.last_leave > new.last_leave]
        front.append(new)


def _follow(vehicle: Vehicle, stops: Sequence[Stop], legs: Sequence[float], leave: float, last: _Label) -> Timing:
    """The times that come of leaving at `leave` and making the choices that led to the label `last`."""
    choices = []
    while last.previous is not None:
        choices.append(last)
        last = last.previous
    choices.reverse()

    clock, arrivals, starts = leave, [], []
    taken: list[TakenBreak] = []
    for stop, leg, choice in zip(stops, legs, choices, strict=False):
        assert choice.window is not None
        arrival, ready, breaks = _drive(vehicle, clock, leg, choice.rests)
        start = _tidy(max(ready, choice.window[0]), choice.window)
        if breaks and (at_the_stop := _rest_on_arrival(vehicle, clock + leg, choice.rests, start)):
            arrival, breaks = clock + leg, at_the_stop
        arrivals.append(start if arrival > start - _NOISE else arrival)
        starts.append(start)
        taken += breaks
        clock = start + stop.service
    _, back, breaks = _drive(vehicle, clock, legs[-1], choices[-1].rests)
    timing = Timing(leave, tuple(arrivals), tuple(starts), back, (*taken, *breaks))
    return timing._replace(breaks=tuple(rest for rest in timing.breaks if _is_due(vehicle, rest, timing)))


def _drive(vehicle: Vehicle, clock: float, leg: float, rests: Sequence[int]) -> tuple[float, float, list[TakenBreak]]:
    """A leg with each break as early as it can be: when the vehicle arrives, when it is ready, and those breaks."""
    arrival, breaks = clock + leg, []
    for index in rests:
        rest = vehicle.breaks[index]
        start = max(clock, float(rest.window[0]))
        if start < arrival - _NOISE:
            arrival += rest.duration
        breaks.append(TakenBreak(index, start, float(rest.duration)))
        clock = start + rest.duration
    return arrival, max(arrival, clock), breaks


def _rest_on_arrival(vehicle: Vehicle, arrival: float, rests: Sequence[int], start: float) -> list[TakenBreak]:
    """The breaks at the stop rather than by the road, or none if one would be late or hold up the service."""
    _, ready, breaks = _drive(vehicle, arrival, 0.0, rests)
    in_time = all(rest.start <= vehicle.breaks[rest.index].window[1] for rest in breaks)
    return breaks if in_time and ready <= start + _NOISE else []


def _tidy(time: float, window: Window) -> float:
    """A time that only rounding keeps from an end of the window is that end."""
    return next((float(end) for end in window if abs(time - end) < _NOISE), time)


def _is_due(vehicle: Vehicle, taken: TakenBreak, timing: Timing) -> bool:
    opens, closes = vehicle.breaks[taken.index].window
    return _after(opens + taken.duration, timing.leave) and _after(timing.back, closes)
