"""The genetic loop, which serves every preset."""

import math
from collections.abc import Sequence

from gga.kernel.breeding import adopt, breed, populate
from gga.kernel.editing import restore
from gga.kernel.fleet import shrink_fleet
from gga.kernel.plans import BEST
from gga.kernel.replacement import replace
from gga.kernel.state import Search
from gga.model.plan import Outline
from gga.solvers.meter import Meter
from gga.solvers.parameter import Params
from gga.solvers.workspace import SPARE, UNLIMITED, Workspace


def run_genetic(workspace: Workspace, params: Params, meter: Meter, start: Sequence[Outline]) -> None:
    """Search until the budget is spent. The best plan and the last population are left in the workspace."""
    search = workspace.search
    for outline in start[: search.settings.population]:
        workspace.receive(outline)
        adopt(search, SPARE)
    meter.allows()
    while not populate(search) and meter.allows():
        pass
    if search.problem.route_charge > 0 and params["fleet_share"] > 0:
        _minimise_fleet(search, params, meter)

    while meter.allows() and not _stops_early(search, params):
        if breed(search):
            replace(search)
            meter.iterations += 1


def _stops_early(search: Search, params: Params) -> bool:
    """Pankratz's two rules, which count children."""
    most, patience = params["max_children"], params["stall_children"]
    plans = search.plans
    return 0 < most <= plans.bred or 0 < patience <= plans.bred - plans.improved


def _minimise_fleet(search: Search, params: Params, meter: Meter) -> None:
    """Drop routes from the best plan for a share of the budget, then start the population again from the result."""
    restore(search, BEST)
    until, slices = params["fleet_share"], 0
    # A budget of generations does not run down here, so the phase gets a slice of work for each that it is due.
    most = until * (meter.budget.iterations or math.inf)
    while slices < most and meter.allows(until) and shrink_fleet(search):
        slices += 1
    search.routes.limit = UNLIMITED
    search.plans.size = 0
    adopt(search, BEST)
