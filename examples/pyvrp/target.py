"""PyVRP as a study's target: `solve` takes a configuration, an instance's path and a seed, and returns a cost."""

import math
from typing import Any

import pyvrp
from pyvrp.search import NeighbourhoodParams, PerturbationParams
from pyvrp.stop import MaxRuntime, StoppingCriterion

import gga

SECONDS = 0.5  # the target keeps its own budget; in iterations, a larger neighbourhood would always win
SCALE = 100  # PyVRP counts in whole numbers


def solve(params: dict[str, Any], instance_path: str, seed: int) -> float:
    problem = build_model(gga.read_instance(instance_path)).data()
    return run(params, problem, seed, MaxRuntime(SECONDS))


def run(params: dict[str, Any], problem: pyvrp.ProblemData, seed: int, stop: StoppingCriterion) -> float:
    settings = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=params["history"], exhaustive_on_best=params["exhaustive"]),
        neighbourhood=NeighbourhoodParams(weight_wait_time=params["wait_weight"], num_neighbours=params["neighbours"]),
        perturbation=PerturbationParams(max_perturbations=params["perturbations"]),
    )
    best = pyvrp.solve(problem, stop, seed=seed, display=False, collect_stats=False, params=settings).best
    cost = (best.distance_cost() + best.fixed_vehicle_cost()) / SCALE**2
    # Returning infinity would rule the configuration out for one unlucky run; this only makes the run a bad one.
    return cost if best.is_feasible() else 2 * cost


def build_model(instance: gga.Instance) -> pyvrp.Model:
    """For instances like the generated ones: x and y, a pickup for each request, closed routes, finite times."""
    if rules := gga.rules_used(instance):
        raise ValueError(f"this example does not hand these rules to PyVRP: {', '.join(rules)}")
    model = pyvrp.Model()
    places = {place.id: model.add_location(place.x, place.y) for place in instance.locations}
    homes = dict.fromkeys(place for vehicle in instance.vehicles for place in (vehicle.start, vehicle.end))
    depots = {home: model.add_depot(places[home]) for home in homes}
    profiles = {speed: model.add_profile() for speed in sorted({vehicle.speed for vehicle in instance.vehicles})}
    for here in places.values():
        for there in places.values():
            distance = SCALE * math.dist((here.x, here.y), (there.x, there.y))
            for speed, profile in profiles.items():
                model.add_edge(here, there, round(distance), math.ceil(distance / speed), profile)
    for vehicle in instance.vehicles:
        model.add_vehicle_type(
            num_available=vehicle.count,
            capacity=whole(vehicle.capacity),
            start_depot=depots[vehicle.start],
            end_depot=depots[vehicle.end],
            fixed_cost=whole(SCALE * vehicle.fixed_cost),
            unit_distance_cost=whole(vehicle.cost_per_distance),
            tw_early=whole(vehicle.shift[0]),
            tw_late=whole(vehicle.shift[1]),
            profile=profiles[vehicle.speed],
        )
    for request in instance.requests:
        stops = {}
        for action, stop in (("pickup", request.pickup), ("delivery", request.delivery)):
            stops[f"{action}_location"] = places[stop.location]
            stops[f"{action}_tw_early"], stops[f"{action}_tw_late"] = map(whole, stop.window)
            stops[f"{action}_service_duration"] = whole(stop.service)
        model.add_shipment(amount=whole(request.quantity), **stops)
    return model


def whole(number: float) -> int:
    return round(SCALE * number)
