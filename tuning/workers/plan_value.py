"""A plan's rank as one number, which a study can average."""

import math

from gga.model.instance import Instance, Vehicle
from gga.model.plan import Objective, Plan
from gga.model.reasons import why_unservable


def value_of(instance: Instance, plan: Plan, objective: Objective) -> float:
    """The plan's cost, plus penalties for what outranks cost: priorities, unserved requests, and perhaps vehicles.

    A request that no vehicle can serve adds nothing, not even its prize. It would add the same to every run, and so
    shrink every saving in percent.
    """
    listed = {entry.request for entry in plan.unserved}
    left = [request for request in instance.requests if request.id in listed]
    hopeless = why_unservable(instance, left) if left else {}
    lost_prizes = math.fsum(request.prize or 0.0 for request in left if request.id in hopeless)
    missed = [request for request in left if request.prize is None and request.id not in hopeless]

    per_vehicle, per_request = penalties(instance)
    fleet = per_vehicle * plan.vehicles if objective == "fleet" else 0.0
    weight = len(missed) + _requests_per_priority(instance) * sum(request.priority for request in missed)
    return plan.cost - lost_prizes + fleet + per_request * weight


def penalties(instance: Instance) -> tuple[float, float]:
    """For a vehicle under the objective `fleet`, and for an unserved request without a prize.

    Both are multiples of the dearest trip that one request could need: a vehicle of its own, three longest legs, its
    wages, and the highest prize that it might displace.
    """
    from gga.model.travel import matrices

    longest, slowest = (float(matrix.max(initial=0.0, where=matrix < math.inf)) for matrix in matrices(instance))
    standing = _longest_standstill(instance)

    def trip(vehicle: Vehicle) -> float:
        driving = 3 * slowest / vehicle.speed
        out = min(driving + standing + sum(rest.duration for rest in vehicle.breaks), vehicle.max_duration)
        wages = vehicle.cost_per_driving_time * driving + vehicle.cost_per_time * out
        return vehicle.fixed_cost + 3 * vehicle.cost_per_distance * longest + wages

    prize = max((request.prize or 0.0 for request in instance.requests), default=0.0)
    dearest = max(map(trip, instance.vehicles), default=0.0) + prize or 1.0
    return 2 * dearest, 10 * dearest


def _longest_standstill(instance: Instance) -> float:
    """Two services, and the longest wait that windows can force on a vehicle that is out."""
    stops = [stop for request in instance.requests for _, stop in request.stops]
    if not stops:
        return 0.0
    must_be_out = [stop.all_windows[0][1] for stop in stops] + [v.shift[0] for v in instance.fleet if v.under_way]
    last_opening = max(stop.all_windows[-1][0] for stop in stops)
    return 2 * max(stop.service for stop in stops) + max(0.0, last_opening - min(must_be_out))


def _requests_per_priority(instance: Instance) -> float:
    """So many that the least difference in priorities outweighs all requests together, whatever their scale."""
    step = math.gcd(*(request.priority for request in instance.requests))
    return len(instance.requests) / step if step else 0.0
