"""The cheapest position for a request in a route, under a carrier's rules.

A position passes three tests, each dearer and rarer than the last: a bound from its detour alone, the windows and the
duration from the profile, and, only where there are breaks or gaps in windows, a full schedule. A *detour* is the
distance that is added, and a *delay* the driving time.
"""

from math import inf

from gga.kernel import work
from gga.kernel.chance import blinks
from gga.kernel.native.jit import inline, kernel
from gga.kernel.rules.pricing import least_duration, schedule, write_with
from gga.kernel.rules.profile import has_gaps, look_back, need_profile, sure_breaks
from gga.kernel.state import FOREVER, NONE, Scan, Search


@kernel
def scan_under_rules(search: Search, request: int, slot: int, bound: float) -> float:
    """As `insertion.scan_route`, which has checked that the request may ride on this kind."""
    problem, route, scan = search.problem, search.routes.table[slot], search.scan
    goods = problem.requests[request]
    if route.size + 1 + goods.paired > problem.kinds[route.kind].max_stops:
        return inf
    need_profile(search, slot)
    _prepare(search, request, slot, bound)
    if goods.paired:
        _scan_pair(search, request, slot)
    else:
        _scan_single(search, request, slot)
    return scan.best if scan.best < bound else inf


@inline
def _prepare(search: Search, request: int, slot: int, bound: float) -> None:
    """Fill in `search.scan`. What rests on the triangle inequality is widened by the instance's shortcuts."""
    problem, route, scan = search.problem, search.routes.table[slot], search.scan
    kind, whole = problem.kinds[route.kind], search.profiles.visits[route.first]
    scan.request, scan.slot, scan.best = request, slot, bound
    scan.rate, scan.driving_rate, scan.wage = kind.rate, kind.driving_rate, kind.wage

    slack = 2 * problem.time_shortcut * kind.pace
    scan.busy = whole.rest + problem.requests[request].service
    leave_by = search.routes.visits[route.first].latest
    taken = scan.busy + sure_breaks(search, route.kind, leave_by + slack, whole.back - slack)
    scan.idle, scan.least_longer = route.duration - taken, -2 * slack
    scan.most_detour = kind.max_distance - route.distance
    scan.most_delay = min(kind.max_driving - route.driving, kind.max_duration - taken)

    roomy = True
    for amount in range(len(scan.room)):
        scan.room[amount] = problem.capacities[route.kind, amount] - problem.quantities[request, amount]
        roomy &= search.profiles.peaks[slot, amount] <= scan.room[amount]
    scan.roomy = roomy
    search.work += work.PREPARE


@inline
def _may_pay(scan: Scan, detour: float, delay: float) -> bool:
    """Whether a position that adds at least this much could be within the limits, and the best so far."""
    longer = max(scan.least_longer, delay - scan.idle)
    cost = scan.rate * detour + scan.driving_rate * delay + scan.wage * longer
    return (cost < scan.best) & (detour <= scan.most_detour) & (delay <= scan.most_delay)


@inline
def _has_room(search: Search, index: int) -> bool:
    """Whether the request fits on board on leaving a visit."""
    scan, fits = search.scan, True
    if not scan.roomy:
        for amount in range(len(scan.room)):
            fits &= search.profiles.loads[index, amount] <= scan.room[amount]
    return fits


@inline
def _scan_single(search: Search, request: int, slot: int) -> None:
    """For goods that are on board from the start, or to the end."""
    problem, visits, route = search.problem, search.routes.visits, search.routes.table[slot]
    stop, pace = problem.stops[2 * request + 1], problem.kinds[route.kind].pace
    stays, s = problem.requests[request].stays, stop.location
    first, last = route.first, route.first + route.size
    if stays:
        first = last + 1
        while first > route.first and _has_room(search, first - 1):
            first -= 1
    tried = 0
    for j in range(first, last + 1):
        here, there = visits[j], visits[j + 1]
        if here.departure > stop.closes or not (stays or _has_room(search, j)):
            break
        tried += 1
        approach = problem.time_back[s, here.location] * pace
        delay = approach + problem.time[s, there.location] * pace - here.drive
        detour = problem.distance_back[s, here.location] + problem.distance[s, there.location] - here.leg
        if _may_pay(search.scan, detour, delay) and stop.opens <= there.latest:
            before = search.profiles.visits[j]
            arrival = here.departure + approach
            _offer(search, route.first, j, before.busy + approach, arrival, before.leave_by, detour, delay)
    search.work += work.RULED_POSITION * tried


@inline
def _scan_pair(search: Search, request: int, slot: int) -> None:
    """Each position of the pickup, with the delivery right after it and then at each later position."""
    problem, visits, route, scan = search.problem, search.routes.visits, search.routes.table[slot], search.scan
    goods, pickup, pace = problem.requests[request], problem.stops[2 * request], problem.kinds[route.kind].pace
    p, d = pickup.location, problem.stops[2 * request + 1].location
    slack = problem.time_shortcut * pace
    first, last = route.first, route.first + route.size

    begin = first
    while begin <= last and visits[begin + 1].latest < pickup.opens + pickup.service - slack:
        begin += 1
    tried, reach = 0, NONE
    for i in range(begin, last + 1):
        here, there = visits[i], visits[i + 1]
        if here.departure > pickup.closes:
            break
        tried += 1
        approach, onward = problem.time_back[p, here.location] * pace, problem.time[p, there.location] * pace
        begins = max(here.departure + approach, pickup.opens)
        departure = begins + pickup.service
        to_pickup = problem.distance_back[p, here.location] - here.leg
        detour, delay = to_pickup + problem.distance[p, there.location], approach + onward - here.drive
        on_time = departure + onward <= there.latest + slack
        promising = on_time and _may_pay(scan, detour - problem.shortcut, delay - slack)
        # Where no road leads on from the pickup, one may yet lead on by way of the delivery.
        if begins > pickup.closes or not (promising or onward > FOREVER) or not _has_room(search, i):
            continue

        tried += 2
        before = search.profiles.visits[i]
        leave_by = min(before.leave_by, pickup.closes - before.busy - approach)
        busy, direct = before.busy + approach + pickup.service, goods.direct_time * pace
        both_detour = to_pickup + goods.direct + problem.distance[d, there.location]
        both_delay = approach + direct + problem.time[d, there.location] * pace - here.drive
        if _may_pay(scan, both_detour, both_delay):
            _offer(search, i, i, busy + direct, departure + direct, leave_by, both_detour, both_delay)
        if promising:
            if reach == NONE:
                reach = _survey_deliveries(search, i, pace)
            _carry_on(search, i, reach, busy + onward, departure + onward, leave_by, detour, delay, pace)
    search.work += work.RULED_POSITION * tried + work.COPY * (begin - first)


@inline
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
        spot.detour = detour if on_time else inf
        spot.delay = approach + onward - here.drive if on_time else inf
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
        if not _may_pay(scan, detour + spot.least_detour, delay + spot.least_delay):
            break
        if arrival > min(visit.closes, visit.latest + slack) or not _has_room(search, j):
            break
        tried += 1
        leave_by = min(leave_by, visit.closes - busy)
        busy += visit.service
        departure = max(arrival, visit.opens) + visit.service
        both_detour, both_delay = detour + spot.detour, delay + spot.delay
        if _may_pay(scan, both_detour, both_delay):
            approach = spot.approach
            _offer(search, pickup, j, busy + approach, departure + approach, leave_by, both_detour, both_delay)
        busy += visit.drive
        arrival = departure + visit.drive
    search.work += work.RULED_POSITION * tried


@kernel
def _offer(
    search: Search, i: int, j: int, busy: float, arrival: float, leave_by: float, detour: float, delay: float
) -> None:
    """Take the positions after the visits i and j if they are legal and the best so far.

    The times are those on arriving at the request's last stop. The detour and the delay are those of the whole request.
    """
    problem, routes, scan = search.problem, search.routes, search.scan
    route, stop = routes.table[scan.slot], problem.stops[2 * scan.request + 1]
    kind, there, ahead = problem.kinds[route.kind], routes.visits[j + 1], search.profiles.visits[j + 1]
    search.work += work.OFFER
    begins = max(arrival, stop.opens)
    to_next = stop.service + problem.time[stop.location, there.location] * kind.pace
    if begins > stop.closes or begins + to_next > there.latest:
        return
    leave_by = min(leave_by, min(stop.closes, there.latest - to_next) - busy)
    back = max(begins + to_next + ahead.rest, ahead.back)
    duration = least_duration(search, route.kind, scan.busy + delay, leave_by, back)
    on_the_road = scan.rate * detour + scan.driving_rate * delay
    if duration > kind.max_duration or on_the_road + scan.wage * (duration - route.duration) >= scan.best:
        return
    if blinks(search):
        return

    pickup, delivery = i - route.first, j - route.first
    if kind.end_break > kind.first_break or (problem.has_gaps and _meets_gaps(search)):
        most = kind.max_duration
        if scan.wage > 0:
            most = min(most, route.duration + (scan.best - on_the_road) / scan.wage)
        write_with(search, scan.request, scan.slot, routes.trial, pickup, delivery)
        look_back(search, routes.trial)
        duration = schedule(search, routes.trial, duration, most, 0.0)
    cost = on_the_road + scan.wage * (duration - route.duration)
    if duration < inf and cost < scan.best:
        scan.best = cost
        search.found_slot, search.found_pickup, search.found_delivery = scan.slot, pickup, delivery
        search.found_duration = duration


@inline
def _meets_gaps(search: Search) -> bool:
    """Whether a stop of the request or of the route has several windows."""
    scan = search.scan
    in_route = search.profiles.visits[search.routes.table[scan.slot].first].choices > 0
    return in_route or has_gaps(search, 2 * scan.request) or has_gaps(search, 2 * scan.request + 1)
