"""A simulated day: the dispatcher is told of each request at its release, and of each change in traffic."""

import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace

from gga.dynamic.dispatcher import Dispatcher
from gga.dynamic.replay import replay
from gga.dynamic.traffic import Slices, Traffic
from gga.errors import InputError
from gga.model.instance import Instance, Request
from gga.model.plan import Objective, Plan
from gga.model.validate import validate
from gga.solvers.budget import Budget
from gga.solvers.config import Config


def simulate(
    instance: Instance,
    policy: str = "gga",
    config: Config | str | os.PathLike[str] = "default",
    *,
    budget: Budget | None = None,
    objective: Objective = "cost",
    seed: int = 1,
    traffic: Traffic | bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Plan:
    """The plan as driven, checked by `replay`. The arguments up to `seed` are the `Dispatcher`'s.

    A seed gives every policy the same traffic. `progress(share, cost)` is called after each revision.
    """
    if not isinstance(traffic, Traffic | bool):
        raise InputError(f"traffic must be True, False or a gga.Traffic, not {traffic!r}")
    validate(instance)
    dispatcher = Dispatcher(
        replace(instance, requests=()), policy, config, budget=budget, objective=objective, seed=seed
    )
    traffic = Traffic() if traffic is True else traffic
    slices = Slices(instance, traffic, seed) if traffic else None

    released: dict[float, list[Request]] = defaultdict(list)
    for request in instance.requests:
        released[max(request.release, 0.0)].append(request)
    changes = {}
    if slices:
        changes = {start: number for number, start in enumerate(slices.starts) if number}
        changes[min([slices.starts[0], *released])] = 0
    times = sorted({*released, *changes}) or [0.0]
    for done, time in enumerate(times, 1):
        durations = slices.durations(changes[time]) if slices and time in changes else None
        plan = dispatcher.update(time, released[time], durations=durations).plan
        if progress:
            progress(done / len(times), plan.cost)

    plan = replace(plan, search={**plan.search, "traffic": asdict(traffic) if traffic else None})
    if violations := replay(instance, plan).violations:
        raise RuntimeError(f"the simulated day breaks a rule, which is a bug in ggatune: {violations[0]}")
    return plan
