"""Going through a route's positions for a request, under a carrier's rules. `offers` judges each."""

from math import inf

from gga.kernel import work
from gga.kernel.native.jit import inline, kernel
from gga.kernel.rules.offers import has_room, may_pay, needs_schedule, offer, prepare, take
from gga.kernel.rules.pricing import SAME_DURATION
from gga.kernel.rules.profile import need_profile
from gga.kernel.state import FOREVER, NONE, Search


@kernel
def scan_under_rules(search: Search, request: int, slot: int, bound: float) -> float:
    """As `insertion.scan_route`, which has checked that the request may ride on this kind."""
    problem, route, scan = search.problem, search.routes.table[slot], search.scan
    goods = problem.requests[request]
    if route.size + 1 + goods.paired > problem.kinds[route.kind].max_stops:
        return inf
    begin = _first_in_time(search, request, slot)
    if begin == NONE:
        return inf
    need_profile(search, slot)
    prepare(search, request, slot, bound)
    unsure = needs_schedule(search)
    earlier = search.found_slot, search.found_pickup, search.found_delivery, search.found_duration
    scan.scheduling = False
    _scan(search, begin)
    if unsure and scan.best < bound:
        # The profile's duration is mostly the true one, so at first only the position that looks best is scheduled.
        hoped = search.found_duration
        pickup, delivery = search.found_pickup, search.found_delivery
        search.found_slot, search.found_pickup, search.found_delivery, search.found_duration = earlier
        scan.best, scan.scheduling = bound, True
        duration = take(search, pickup, delivery, scan.on_the_road, hoped)
        if duration == inf or (scan.wage > 0 and duration > hoped + SAME_DURATION):
            _scan(search, begin)
    return scan.best if scan.best < bound else inf


@inline
def _first_in_time(search: Search, request: int, slot: int) -> int:
    """The first visit after which the request's first stop may be on time, or NONE. Most routes have none."""
    problem, visits, route = search.problem, search.routes.visits, search.routes.table[slot]
    stop, pace = problem.stops[2 * request], problem.kinds[route.kind].pace
    to_stop, slack = problem.time_back[stop.location], problem.time_shortcut * pace
    i, last = route.first, route.first + route.size
    while i <= last and visits[i + 1].latest < stop.opens + stop.service - slack:
        i += 1
    skipped, found = i, NONE
    while found == NONE and i <= last and visits[i].departure <= stop.closes:
        begins = max(visits[i].departure + to_stop[visits[i].location] * pace, stop.opens)
        onward = problem.time[stop.location, visits[i + 1].location] * pace
        goes_on = begins + stop.service + onward <= visits[i + 1].latest + slack or onward > FOREVER
        if begins <= stop.closes and goes_on:
            found = i
        i += 1
    search.work += work.COPY * (skipped - route.first) + work.RULED_POSITION * (i - skipped + 1)
    return found


@inline
def _scan(search: Search, begin: int) -> None:
    if search.problem.requests[search.scan.request].paired:
        _scan_pair(search, begin)
    else:
        _scan_single(search, begin)


@kernel
def _next_promising(search: Search, begin: int) -> int:
    """The first visit from `begin` on after which the request's first stop is on time and may pay, or NONE."""
    problem, visits, scan = search.problem, search.routes.visits, search.scan
    route, stop = search.routes.table[scan.slot], problem.stops[2 * scan.request]
    pace, s = problem.kinds[route.kind].pace, stop.location
    to_stop, from_stop = problem.distance_back[s], problem.distance[s]
    time_to_stop, time_from_stop = problem.time_back[s], problem.time[s]
    paired = problem.requests[scan.request].paired
    shortcut, slack = (problem.shortcut, problem.time_shortcut * pace) if paired else (0.0, 0.0)
    i, last, found = begin, route.first + route.size, NONE
    while i <= last and visits[i].departure <= stop.closes:
        here, there = visits[i], visits[i + 1]
        approach, onward = time_to_stop[here.location] * pace, time_from_stop[there.location] * pace
        detour = to_stop[here.location] + from_stop[there.location] - here.leg
        # Where no road leads on from a pickup, one may yet lead on by way of the delivery.
        no_road = onward > FOREVER
        if may_pay(scan, detour - shortcut, approach + onward - here.drive - slack) | no_road:
            begins = max(here.departure + approach, stop.opens)
            if (begins <= stop.closes) & ((begins + stop.service + onward <= there.latest + slack) | no_road):
                found = i
                break
        i += 1
    search.work += work.RULED_POSITION * (i + 1 - begin)
    return found


@kernel
def _scan_single(search: Search, begin: int) -> None:
    """For goods that are on board from the start, or to the end."""
    problem, visits, scan = search.problem, search.routes.visits, search.scan
    route, s = search.routes.table[scan.slot], problem.stops[2 * scan.request].location
    pace, last = problem.kinds[route.kind].pace, route.first + route.size
    end = last + 1
    if not scan.roomy and problem.requests[scan.request].stays:
        while end > begin and has_room(search, end - 1):
            end -= 1
        begin, end = end, last + 1
    elif not scan.roomy:
        end = route.first
        while end <= last and has_room(search, end):
            end += 1
    j = _next_promising(search, begin) if begin < end else NONE
    while j != NONE and j < end:
        here, there, before = visits[j], visits[j + 1], search.profiles.visits[j]
        approach = problem.time_back[s, here.location] * pace
        delay = approach + problem.time[s, there.location] * pace - here.drive
        detour = problem.distance_back[s, here.location] + problem.distance[s, there.location] - here.leg
        if may_pay(scan, detour, delay):
            arrival = here.departure + approach
            offer(search, route.first, j, before.busy + approach, arrival, before.leave_by, detour, delay)
        j = _next_promising(search, j + 1)


@kernel
def _scan_pair(search: Search, begin: int) -> None:
    """Each position of the pickup, with the delivery right after it and then at each later position."""
    problem, visits, scan = search.problem, search.routes.visits, search.scan
    goods, pace = problem.requests[scan.request], problem.kinds[search.routes.table[scan.slot].kind].pace
    pickup, delivery = problem.stops[2 * scan.request], problem.stops[2 * scan.request + 1]
    p, d = pickup.location, delivery.location
    i, reach = _next_promising(search, begin), NONE
    while i != NONE:
        if has_room(search, i):
            here, there, before = visits[i], visits[i + 1], search.profiles.visits[i]
            approach = problem.time_back[p, here.location] * pace
            departure = max(here.departure + approach, pickup.opens) + pickup.service
            busy = before.busy + approach + pickup.service
            leave_by = min(before.leave_by, pickup.closes - before.busy - approach)
            detour, delay = problem.distance_back[p, here.location] - here.leg, approach - here.drive

            direct = goods.direct_time * pace
            both_detour = detour + goods.direct + problem.distance[d, there.location]
            both_delay = delay + direct + problem.time[d, there.location] * pace
            in_time = (departure + direct <= delivery.closes) & (delivery.opens <= there.latest)
            if in_time & may_pay(scan, both_detour, both_delay):
                offer(search, i, i, busy + direct, departure + direct, leave_by, both_detour, both_delay)

            if reach == NONE:
                reach = _survey_deliveries(search, i, pace)
            onward = problem.time[p, there.location] * pace
            detour += problem.distance[p, there.location]
            _carry_on(search, i, reach, busy + onward, departure + onward, leave_by, detour, delay + onward, pace)
            search.work += 2 * work.RULED_POSITION
        i = _next_promising(search, i + 1)


@kernel
def _survey_deliveries(search: Search, after: int, pace: float) -> int:
    """Once a route: what the delivery adds at each later position, and the least from there on.

    Returns the last position that the delivery's window allows.
    """
    problem, visits, scan = search.problem, search.routes.visits, search.scan
    route, delivery = search.routes.table[scan.slot], problem.stops[2 * scan.request + 1]
    d, slack = delivery.location, problem.time_shortcut * pace
    reach = after
    while reach < route.first + route.size and visits[reach + 1].departure - slack <= delivery.closes:
        reach += 1
    least_detour = least_delay = inf
    for j in range(reach, after, -1):
        here, there, spot = visits[j], visits[j + 1], scan.spots[j - route.first]
        approach, onward = problem.time_back[d, here.location] * pace, problem.time[d, there.location] * pace
        begins = max(here.departure - slack + approach, delivery.opens)
        on_time = (begins <= delivery.closes) & (begins + delivery.service + onward <= there.latest)
        detour = problem.distance_back[d, here.location] + problem.distance[d, there.location] - here.leg
        barred = 0.0 if on_time else inf
        spot.detour, spot.delay = detour + barred, approach + onward - here.drive + barred
        least_detour, least_delay = min(least_detour, spot.detour), min(least_delay, spot.delay)
        spot.approach, spot.least_detour, spot.least_delay = approach, least_detour, least_delay
    search.work += work.RULED_POSITION * (reach - after)
    return reach


@inline
def _carry_on(
    search: Search,
    pickup: int,
    reach: int,
    busy: float,
    arrival: float,
    leave_by: float,
    detour: float,
    delay: float,
    pace: float,
) -> None:
    """Carry the goods past one visit after another. The times are those on arriving at the first of them."""
    visits, scan = search.routes.visits, search.scan
    first, slack = search.routes.table[scan.slot].first, search.problem.time_shortcut * pace
    tried = 0
    for j in range(pickup + 1, reach + 1):
        visit, spot = visits[j], scan.spots[j - first]
        on_time = arrival <= min(visit.closes, visit.latest + slack)
        promising = on_time & may_pay(scan, detour + spot.least_detour, delay + spot.least_delay)
        if not promising or not has_room(search, j):
            break
        tried += 1
        leave_by = min(leave_by, visit.closes - busy)
        busy += visit.service
        departure = max(arrival, visit.opens) + visit.service
        both_detour, both_delay = detour + spot.detour, delay + spot.delay
        if may_pay(scan, both_detour, both_delay):
            approach = spot.approach
            offer(search, pickup, j, busy + approach, departure + approach, leave_by, both_detour, both_delay)
        busy += visit.drive
        arrival = departure + visit.drive
    search.work += work.RULED_POSITION * tried
