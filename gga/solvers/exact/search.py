"""Solve the model for an objective, within a time limit."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from gga.errors import InputError, NoPlanError
from gga.model.instance import Instance
from gga.model.plan import Objective, Outline
from gga.model.ranking import require_objective
from gga.model.reasons import why_unservable
from gga.solvers.exact.highs import Terms
from gga.solvers.exact.listing import list_tours
from gga.solvers.exact.model import Model
from gga.solvers.exact.network import Network, Tour

MOST_REQUESTS = 30
MOST_VEHICLE_KINDS = 60

_OPTIMAL, _OUT_OF_TIME, _INFEASIBLE = range(3)  # the statuses of scipy's milp
_USE_GGA = "`--solver gga` serves as many requests as it can, and lists the rest"


@dataclass(frozen=True)
class _Outcome:
    plans: list[list[Tour]]
    proved: bool
    bound: float


def check_size(instance: Instance) -> None:
    """Refuse an instance that is too large to be worth trying.

    Raises:
        InputError: It has too many requests or kinds of vehicle.
    """
    for count, most, what in (
        (len(instance.requests), MOST_REQUESTS, "requests"),
        (len(instance.vehicles), MOST_VEHICLE_KINDS, "kinds of vehicle"),
    ):
        if count > most:
            raise InputError(
                f"{instance.name}: too large for the exact solver, with {count:,} {what} where the limit is {most}; "
                "use `--solver gga`"
            )


def solve_exact(
    instance: Instance, objective: Objective, seconds: float, *, known: Outline | None = None
) -> tuple[Outline, dict[str, Any]]:
    """The best plan found that serves every request without a prize.

    Args:
        instance: A valid instance.
        objective: "cost", or "fleet" for the fewest vehicles first.
        seconds: A soft limit.
        known: A legal plan for all those requests, to fall back on when time runs out.

    Returns:
        The routes, and a dict of `optimal` (whether that is proved) and `bound`. No full plan costs less than
        `bound`; under `fleet`, none that uses no more vehicles than this one.

    Raises:
        InputError: The instance is too large.
        NoPlanError: There is no full plan, or none was found in time.
    """
    deadline = time.perf_counter() + seconds
    check_size(instance)
    require_objective(instance, objective)
    network = _servable_part(instance)
    lost_prizes = _prizes(instance) - _prizes(network.instance)
    model = Model(network)
    if (listed := list_tours(network, deadline - seconds / 2)) is not None:
        model.confine_to(listed)

    def cost(tours: list[Tour]) -> float:
        served = {network.instance.requests[network.stops[i].request].id for _, stops in tours for i in stops}
        return math.fsum(network.cost(k, stops) for k, stops in tours) + _prizes(instance, served)

    def rank(tours: list[Tour]) -> tuple[int, float]:
        return len(tours) if objective == "fleet" else 0, cost(tours)

    plans = [] if known is None else [_as_tours(network, known)]
    fleet_proved = True
    if objective == "fleet":
        fewest = _minimise(model, model.vehicles, deadline - seconds / 4)
        fleet_proved = fewest.proved
        plans += fewest.plans
        model.program.require(model.vehicles, high=min(map(len, plans), default=math.inf))
    cheapest = _minimise(model, model.cost, deadline)
    plans += cheapest.plans
    if not plans:
        raise NoPlanError(
            f"{instance.name}: the exact solver found no plan for all requests in {seconds:g} s; "
            f"give it more `--seconds`, or change the solver: {_USE_GGA}"
        )
    best = min(plans, key=rank)
    bound = cost(best) if cheapest.proved else min(cheapest.bound + lost_prizes, cost(best))
    return _as_outline(network, best), {"optimal": fleet_proved and cheapest.proved, "bound": bound}


def _servable_part(instance: Instance) -> Network:
    """The network without the requests that have a prize and no carrier. Their stops may have been another's way."""
    while True:
        network = Network(instance)
        _require_carriers(network)
        if all(network.carriers):
            return network
        carried = zip(instance.requests, network.carriers, strict=True)
        instance = replace(instance, requests=tuple(request for request, kinds in carried if kinds))


def _prizes(instance: Instance, served: Collection[str] = ()) -> float:
    return math.fsum(request.prize or 0.0 for request in instance.requests if request.id not in served)


def _require_carriers(network: Network) -> None:
    instance = network.instance
    carried = zip(instance.requests, network.carriers, strict=True)
    stranded = [request.id for request, kinds in carried if not kinds and request.prize is None]
    if stranded:
        reason = why_unservable(instance).get(stranded[0], "no vehicle can serve it")
        others = f", nor can {len(stranded) - 1} more" if len(stranded) > 1 else ""
        raise NoPlanError(
            f"{instance.name}: the exact solver must serve every request, but {stranded[0]!r} cannot be served "
            f"({reason}){others}; {_USE_GGA}"
        )


def _minimise(model: Model, terms: Terms, deadline: float) -> _Outcome:
    """Solve the model until its routes are legal and fully priced.

    It knows nothing of a route's exact schedule, and HiGHS's tolerances are wider than the checker's.
    """
    name, bound = model.network.instance.name, 0.0
    plans: list[list[Tour]] = []
    while True:
        result = model.program.minimise(terms, deadline - time.perf_counter())
        if result.status == _INFEASIBLE:
            raise NoPlanError(f"{name}: the fleet cannot serve every request, as the exact solver must; {_USE_GGA}")
        if result.status not in (_OPTIMAL, _OUT_OF_TIME):
            raise NoPlanError(f"{name}: HiGHS gave up on this instance ({result.message}); use `--solver gga`")
        bound = max(bound, result.mip_dual_bound or 0.0)
        if result.x is None:
            return _Outcome(plans, False, bound)
        tours = model.tours(result.x)
        infeasible = [(k, stops) for k, stops in tours if stops and not model.network.feasible(k, stops)]
        if not infeasible:
            plans.append(tours)
            underpriced = [tour for tour in tours if terms is model.cost and model.charge(*tour)]
            if not underpriced:
                return _Outcome(plans, result.status == _OPTIMAL, bound)
        if result.status == _OUT_OF_TIME or time.perf_counter() > deadline:
            return _Outcome(plans, False, bound)
        for tour in infeasible:
            model.forbid(*tour)


def _as_tours(network: Network, outline: Outline) -> list[Tour]:
    kinds = {vehicle.id: k for k, vehicle in enumerate(network.vehicles)}
    nodes = {(network.instance.requests[node.request].id, node.action): i for i, node in enumerate(network.stops)}
    tours = [(kinds[vehicle], [nodes[stop] for stop in stops]) for vehicle, stops in outline if stops]
    for k, vehicle in enumerate(network.vehicles):
        if vehicle.under_way:
            busy = sum(kind == k for kind, _ in tours)
            tours.extend((k, []) for _ in range(vehicle.count - busy))
    return tours


def _as_outline(network: Network, tours: list[Tour]) -> Outline:
    labels = [(network.instance.requests[node.request].id, node.action) for node in network.stops]
    return [(network.vehicles[k].id, [labels[i] for i in stops]) for k, stops in tours]
