"""The shortest duration of a route with breaks, or with stops that have several windows.

A *label* is one way to have come as far as a leg: a window chosen for each stop so far, and each break so far taken or
shed. It holds for any time of leaving t up to its `leave_by`; the driver is then free at max(t + `busy`, `free`).
Labels that another beats in every respect are dropped, and one with no choice left is finished from the profile. With
one break and single windows there would be one label, so that usual case has a loop of its own.
"""

from math import inf

from gga.kernel import work
from gga.kernel.native.jit import inline, kernel
from gga.kernel.rules.profile import has_gaps
from gga.kernel.state import FOREVER, Search


@kernel
def shortest_duration(search: Search, slot: int, enough: float, most: float, grace: float) -> float:
    """The least time from leaving to being back, or infinity if no schedule takes `most` or less.

    The route must have been through `look_back`. The search ends at the first schedule that takes `enough` or less,
    and a time that is at most `grace` late counts as met.
    """
    visits, route, state = search.routes.visits, search.routes.table[slot], search.scheduling
    kind, start = search.problem.kinds[route.kind], visits[route.first]
    if kind.end_break == kind.first_break + 1 and search.profiles.visits[route.first].choices == 0:
        duration = _with_one_break(search, slot, enough, grace)
        return duration if duration <= most else inf
    state.count, state.best, state.most, state.grace = 0, inf, most, grace
    state.end_break, state.timed = kind.end_break, kind.wage > 0 or kind.max_duration < FOREVER
    _add(search, route.first, 0.0, start.opens, start.opens + start.drive, start.closes, inf, kind.first_break)
    _shed_breaks(search, route.first, 0)
    for i in range(route.first, route.first + route.size + 1):
        if state.count == 0 or state.best <= enough:
            break
        if i > route.first and search.problem.has_gaps and has_gaps(search, visits[i].stop):
            _serve_in_each_window(search, i)
        elif i > route.first:
            _serve(search, i)
        _take_breaks(search, i)
    return state.best


@inline
def _with_one_break(search: Search, slot: int, enough: float, grace: float) -> float:
    """The best of leaving after the break, being back before it, and taking it on each leg."""
    visits, profile, route = search.routes.visits, search.profiles.visits, search.routes.table[slot]
    pause = search.problem.breaks[search.problem.kinds[route.kind].first_break]
    start, whole = visits[route.first], profile[route.first]
    if start.opens + start.drive > visits[route.first + 1].latest + grace:
        return inf
    best, late = inf, pause.opens + pause.duration
    if late <= start.latest + grace:
        best = max(whole.rest, max(late + whole.rest, whole.back) - start.latest)
    if whole.back <= pause.closes + grace:
        best = min(best, max(whole.rest, whole.back - min(start.latest, pause.closes - whole.rest)))

    i, last, busy, free = route.first, route.first + route.size, 0.0, start.opens
    while (i <= last) & (free <= pause.closes + grace) & (best > enough):
        drive, there, ahead = visits[i].drive, visits[i + 1], profile[i + 1]
        arrival, to_next = max(free + drive, pause.opens) + pause.duration, busy + pause.duration + drive
        leave_by = min(start.latest, pause.closes - busy, there.latest - to_next)
        duration = max(to_next + ahead.rest, max(arrival + ahead.rest, ahead.back) - leave_by)
        best = min(best, duration + (0.0 if arrival <= there.latest + grace else inf))
        busy += drive + there.service
        free = max(free + drive, there.opens) + there.service
        i += 1
    search.work += work.LABEL * 2 + work.PROFILE * (i - route.first)
    return best


@inline
def _take_breaks(search: Search, leg: int) -> None:
    """Each label may take its next break on this leg, as early as it can, and then the one after that."""
    state, latest = search.scheduling, search.routes.visits[leg + 1].latest + search.scheduling.grace
    k = 0
    while k < state.count:
        label = state.labels[k]
        k += 1
        if label.due < state.end_break:
            pause = search.problem.breaks[label.due]
            arrival = max(label.arrival, pause.opens) + pause.duration
            if label.free <= pause.closes + state.grace and arrival <= latest:
                busy, free = label.busy + pause.duration, max(label.free, pause.opens) + pause.duration
                leave_by = min(label.leave_by, pause.closes - label.busy)
                if _add(search, leg, busy, free, arrival, leave_by, label.back_by, label.due + 1):
                    _shed_breaks(search, leg, state.count - 1)
    search.work += work.LABEL * k


@kernel
def _shed_breaks(search: Search, leg: int, k: int) -> None:
    """The labels from k on have a new break due. Add those that shed it, by leaving late or by being back early."""
    state, drive = search.scheduling, search.routes.visits[leg].drive
    while k < state.count:
        label = state.labels[k]
        k += 1
        if label.due < state.end_break:
            pause, due = search.problem.breaks[label.due], label.due + 1
            late = pause.opens + pause.duration
            if late <= label.leave_by + state.grace:
                free = max(label.free, late + label.busy)
                arrival = max(label.arrival, late + label.busy + drive)
                _add(search, leg, label.busy, free, arrival, label.leave_by, label.back_by, due)
            back_by = min(label.back_by, pause.closes)
            _add(search, leg, label.busy, label.free, label.arrival, label.leave_by, back_by, due)


@kernel
def _add(
    search: Search, leg: int, busy: float, free: float, arrival: float, leave_by: float, back_by: float, due: int
) -> bool:
    """Keep a label on the leg after a visit, unless it is hopeless, finished or beaten. Says whether it is kept."""
    state, visits, ahead = search.scheduling, search.routes.visits, search.profiles.visits[leg + 1]
    search.work += work.LABEL
    back = max(arrival + ahead.rest, ahead.back)
    if arrival > visits[leg + 1].latest + state.grace or back > back_by + state.grace:
        return False
    to_next = busy + visits[leg].drive
    leave_by = min(leave_by, visits[leg + 1].latest - to_next, back_by - to_next - ahead.rest)
    duration = max(to_next + ahead.rest, back - leave_by)
    if duration > state.most:
        return False
    if due == state.end_break and ahead.choices == 0:
        state.best = state.most = duration
        return False
    return _keep(search, busy, free, arrival, leave_by, back_by, due)


@inline
def _keep(search: Search, busy: float, free: float, arrival: float, leave_by: float, back_by: float, due: int) -> bool:
    """Store a label unless another is as good. Those that it beats are made late, so that the next stop drops them.

    With no room for more labels it is lost, which can hide a schedule but never admit a wrong one.
    """
    state = search.scheduling
    leaving_matters = state.timed or due < state.end_break
    search.work += work.CELL * state.count
    for k in range(state.count):
        other = state.labels[k]
        if other.due == due:
            as_early = other.free <= free and other.arrival <= arrival and other.back_by >= back_by
            if as_early and (not leaving_matters or (other.busy <= busy and other.leave_by >= leave_by)):
                return False
            no_earlier = other.free >= free and other.arrival >= arrival and other.back_by <= back_by
            if no_earlier and (not leaving_matters or (other.busy >= busy and other.leave_by <= leave_by)):
                other.free = other.arrival = inf
    if state.count == len(state.labels):
        return False
    label = state.labels[state.count]
    label.busy, label.free, label.arrival = busy, free, arrival
    label.leave_by, label.back_by, label.due = leave_by, back_by, due
    state.count += 1
    return True


@inline
def _serve(search: Search, i: int) -> None:
    """Carry the labels over a visit with one window. Their `leave_by` allows for it already."""
    state, visit, drive = search.scheduling, search.routes.visits[i], search.routes.visits[i - 1].drive
    kept = 0
    for k in range(state.count):
        label = state.labels[k]
        label.busy += drive + visit.service
        label.free = max(label.arrival, visit.opens) + visit.service
        label.arrival = label.free + visit.drive
        closes = search.problem.breaks[label.due].closes if label.due < state.end_break else FOREVER
        if label.free <= closes + state.grace:
            if kept < k:
                state.labels[kept] = label
            kept += 1
    state.count = kept


@kernel
def _serve_in_each_window(search: Search, i: int) -> None:
    """Carry the labels over a visit with several windows: each becomes one for every window that it can meet."""
    problem, state, visit = search.problem, search.scheduling, search.routes.visits[i]
    count, state.count = state.count, 0
    for k in range(count):
        state.earlier[k] = state.labels[k]
    for w in range(problem.first_window[visit.stop], problem.first_window[visit.stop + 1]):
        window = problem.windows[w]
        search.work += work.CELL * count
        for k in range(count):
            label = state.earlier[k]
            if label.arrival <= window.closes + state.grace:
                busy = label.busy + search.routes.visits[i - 1].drive
                free = max(label.arrival, window.opens) + visit.service
                leave_by = min(label.leave_by, window.closes - busy)
                _add(search, i, busy + visit.service, free, free + visit.drive, leave_by, label.back_by, label.due)
