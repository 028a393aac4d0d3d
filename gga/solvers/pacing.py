"""How the GGA spreads a budget over its stages, so that a tenth of a second and ten minutes are both well used."""

from gga.solvers.budget import Budget
from gga.solvers.parameter import Params

FOUNDERS_SHARE, LONE_SHARE = 0.5, 0.97
"""The most of the budget that the founders get, and what one gets that is alone. The rest is for children."""

FEWEST_FOUNDERS = 4
"""Fewer do worse than one plan that is annealed for the whole budget."""

TIGHT_NEED = 8
"""With the fewest vehicles a plan has little room to move, so a founder needs this many times the work."""

PARTITIONS = 3
FEWEST_COLUMNS, MOST_COLUMNS = 1000, 10_000

_COLUMN_WORK = 5e-5  # roughly what a pooled route adds to a call
_STEP_WORK = 1e-5  # roughly, to size the stages under a budget of generations


class Pacing:
    """Amounts are in seconds under a budget of seconds, and in work otherwise."""

    def __init__(self, params: Params, budget: Budget, requests: int, few_routes: bool) -> None:
        children = (budget.iterations or 0) * params["population"] * params["mating_pool"]
        steps = children * max(1, params["education_steps"])
        self.total = budget.work or budget.seconds or steps * _STEP_WORK
        self.fleet = self.total * params["fleet_share"] if few_routes else 0.0
        self._timed = not budget.iterations

        # The work after which one anneal stops gaining much grows steeply with the instance.
        need = params["founder_work"] * (requests / 100) ** 4
        left = self.total - self.fleet
        each = need * TIGHT_NEED if self.fleet else need
        affordable = int(min(FOUNDERS_SHARE * left / each, 1e6)) if need else 0
        self.alone = need > 0 and (affordable < FEWEST_FOUNDERS or params["population"] == 1)
        if self.alone:
            self.population, self.founders = 1, LONE_SHARE * left
        else:
            self.population = min(params["population"], affordable or params["population"])
            self.founders = min(FOUNDERS_SHARE * left, 4 * each * self.population)
        # A budget far below the need leaves no time to cool from the usual start.
        self.start_temperature = params["start_temperature"] * (min(1.0, left / need) ** 0.15 if need else 1)

        columns = min(MOST_COLUMNS, int(self.total * params["partition_share"] / PARTITIONS / _COLUMN_WORK))
        self.columns = columns if columns >= max(FEWEST_COLUMNS, 4 * requests) and requests <= 1000 else 0

    def fleet_stage(self, spent: float) -> float:
        """The amount for dropping routes, when this share of the budget is spent."""
        return min(self.fleet, self.total * (1 - spent)) if self._timed else self.fleet

    def founder(self, spent: float, waiting: int) -> float:
        """The amount for the next of `waiting` founders, when this share of the budget is spent."""
        amount, left = self.founders / self.population, self.total * (1 - spent) / waiting
        if not self._timed:
            return amount
        return LONE_SHARE * left if self.alone else min(amount, left)

    def stages(self, spent: float) -> list[float]:
        """The shares of a budget, from `spent` on, at which routes are recombined; and then its end."""
        if not self.columns or spent > 0.9:
            return [1.0]
        return [spent + (0.93 - spent) * (i + 1) / PARTITIONS for i in range(PARTITIONS)] + [1.0]
