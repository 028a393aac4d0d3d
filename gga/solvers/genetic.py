"""The genetic loop, which serves every preset."""

from collections.abc import Sequence
from importlib import import_module

from gga.kernel.breeding import adopt, breed, populate
from gga.kernel.education import anneal, count_move
from gga.kernel.fleet import shrink_fleet
from gga.kernel.native.jit import address_of
from gga.kernel.operators import Move, uses_papers
from gga.kernel.papers.hooks import apply_operator
from gga.kernel.plans import BEST, keep_if_best, load, store
from gga.kernel.replacement import replace
from gga.model.plan import Outline
from gga.solvers.budget import Budget
from gga.solvers.meter import Meter
from gga.solvers.pacing import Pacing
from gga.solvers.parameter import Params
from gga.solvers.workspace import SPARE, UNLIMITED, Workspace


def import_for(params: Params, budget: Budget, requests: int) -> None:
    """SciPy takes half a second to import, which only set partitioning needs, and which is not the search's time."""
    if Pacing(params, budget, requests, few_routes=False).columns:
        import_module("gga.solvers.partition")


class GeneticSearch:
    """Searches until the budget is spent. The best plan and the last population are left in the workspace."""

    def __init__(self, workspace: Workspace, params: Params, meter: Meter) -> None:
        self.workspace, self.search, self.params, self.meter = workspace, workspace.search, params, meter
        self.pacing = Pacing(
            params, meter.budget, len(workspace.instance.requests), bool(self.search.problem.few_routes)
        )
        self.search.plans.capacity = self.pacing.population
        if self.pacing.columns:
            workspace.keep_routes()
        if uses_papers(params):
            self.search.paper_operators = address_of(apply_operator)

    def run(self, start: Sequence[Outline]) -> None:
        search, meter = self.search, self.meter
        self._populate(start)
        if self.pacing.fleet:
            self._minimise_fleet()
        if self.pacing.founders:
            self._anneal_founders(fresh=not start)
        for until in self.pacing.stages(meter.share()):
            while meter.allows(until) and not self._stops_early():
                if breed(search):
                    replace(search)
                    meter.iterations += 1
            if until < 1 and self._recombine():
                search.plans.size -= 1
                adopt(search)

    def _populate(self, start: Sequence[Outline]) -> None:
        search, meter = self.search, self.meter
        for outline in start[: search.plans.capacity]:
            if meter.allows() or search.plans.size == 0:
                self.workspace.take_in_hand(outline)
                if search.problem.has_prizes:
                    keep_if_best(search)  # completing it may make it worse
                adopt(search)
        while (meter.allows() or search.plans.size == 0) and not populate(search):
            pass

    def _minimise_fleet(self) -> None:
        """Drop routes from the best plan. If any goes, the population starts again from the result."""
        search, plans = self.search, self.search.plans
        stage = self.meter.part(self.pacing.fleet_stage(self.meter.share()))
        before = plans.summary[["priority", "shortfall", "counted"]][BEST].item()
        load(search, BEST)
        while stage.allows() and shrink_fleet(search):
            pass
        search.routes.limit = UNLIMITED
        if plans.summary[["priority", "shortfall", "counted"]][BEST].item() < before:
            plans.size = 0
            load(search, BEST)
            adopt(search)

    def _anneal_founders(self, fresh: bool) -> None:
        """Give each place in the population a plan from one long anneal. Plans from an earlier search start cooler."""
        search, plans, pacing = self.search, self.search.plans, self.pacing
        heat = pacing.start_temperature if fresh else min(pacing.start_temperature, self.params["child_temperature"])
        given, plans.size = plans.rows[: plans.size].tolist(), 0
        if len(given) < plans.capacity:
            load(search, given[0])
            store(search, SPARE)  # rows are reused as the founders come in
        for place in range(plans.capacity):
            load(search, given[place] if len(given) == plans.capacity else SPARE)
            stage = self.meter.part(pacing.founder(self.meter.share(), plans.capacity - place))
            for until in pacing.stages(0.3) if pacing.alone else [1.0]:
                while stage.allows(until):
                    anneal(search, heat)
                if until < 1:
                    self._recombine()
            if pacing.alone:
                load(search, BEST)
            adopt(search)
        plans.attempts = 0

    def _recombine(self) -> bool:
        """Take in hand a plan of pooled routes, if there is one that is better than the best."""
        from gga.solvers.partition import recombine

        seconds = self.meter.budget.seconds
        time_limit = None if seconds is None else seconds * max(0, 1 - self.meter.share()) / 3
        routes = recombine(self.search, self.pacing.columns, time_limit)
        if routes is not None:
            self.workspace.write(routes)
            load(self.search, SPARE)
            keep_if_best(self.search)
        count_move(self.search, Move.partition, routes is not None)
        return routes is not None

    def _stops_early(self) -> bool:
        """Pankratz's two rules, which count children."""
        plans = self.search.plans
        most, patience = self.params["max_children"], self.params["stall_children"]
        return 0 < most <= plans.bred or 0 < patience <= plans.bred - plans.improved
