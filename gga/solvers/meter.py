"""Keeping a search within its budget."""

import time

from gga.kernel import work
from gga.kernel.plans import BEST
from gga.kernel.state import Search
from gga.solvers.budget import Budget, Progress

SLICE = 10_000_000
"""Ticks after which a kernel hands back, so that Ctrl-C, the clock and progress are seen."""


class Meter:
    """Tells the kernel how much of the budget is spent, and when to pause. Only `seconds` ever reads the clock."""

    def __init__(self, search: Search, budget: Budget, started: float, progress: Progress | None) -> None:
        self.search, self.budget, self.started, self.progress = search, budget, started, progress
        self.iterations = 0
        self._ticks = round((budget.work or 0) * work.TICKS_PER_UNIT)
        self._sample = (time.perf_counter(), search.work)
        self._reported = search.work

    def share(self) -> float:
        """Of the budget, spent so far."""
        if self.budget.iterations:
            return self.iterations / self.budget.iterations
        if self.budget.seconds:
            return (time.perf_counter() - self.started) / self.budget.seconds
        return self.search.work / max(1, self._ticks)

    def allows(self, until: float = 1.0) -> bool:
        """Whether less than this share is spent. If so, the kernel's limits are set for one more call."""
        search = self.search
        done = search.work = search.work + work.CALL
        share = self.share()
        search.share, search.share_work, search.pause = share, done, done + SLICE
        if not self.budget.iterations:
            total = self._ticks or self._ticks_per_second(done) * (self.budget.seconds or 0)
            search.share_slope = 1 / max(1.0, total)
            search.deadline = done + round(min(2**61, (1 - share) * total)) + 1
            search.pause = done + round(min(SLICE, (until - share) * total)) + 1
        if self.progress and done - self._reported > 10 * SLICE:
            self._reported = done
            self.progress(min(1.0, share), float(search.plans.summary["cost"][BEST]))
        return share < until

    def spent(self) -> dict[str, float]:
        """As a plan's `search` reports it."""
        seconds, units = time.perf_counter() - self.started, self.search.work / work.TICKS_PER_UNIT
        return {"seconds": seconds, "work": units, "iterations": self.iterations}

    def _ticks_per_second(self, done: int) -> float:
        """As measured so far; the nominal rate weighs in until there is enough to go by."""
        since, ticks = self._sample
        return (done - ticks + 0.002 * work.TICKS_PER_UNIT) / (time.perf_counter() - since + 0.002)
