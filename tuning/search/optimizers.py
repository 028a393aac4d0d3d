"""What to try next: random search, and Bayesian optimization. Both are functions of the trials so far and a seed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial.distance import cdist

from gga.solvers.parameter import Params
from tuning.identity import config_id
from tuning.search.race import Entrant, estimates
from tuning.space import Points, Space
from tuning.study.schema import Tuner

if TYPE_CHECKING:
    from tuning.search.surrogate import Surrogate

XI, XI_DECAY = 0.1, 0.8
"""ξ of (35) in standard deviations, and its fall per trial. It ignores `trials`, so raising that changes no trial."""

PROBE_EVERY = 3
"""One guided trial in so many keeps its distance from all earlier ones."""

_MOST_MODELLED = 250


class RandomSearch:
    def __init__(self, space: Space, tuner: Tuner) -> None:
        self.space = space
        self.tuner = tuner
        self._seen: set[int] = set()

    def propose(self, done: Sequence[Entrant], running: Sequence[Entrant], seed: int) -> Params | None:
        """A configuration not tried yet, or None if the space seems to have no more."""
        return self._first_new(self.space.draw(np.random.default_rng(seed), 1000), [*done, *running])

    def rank(self, done: Sequence[Entrant]) -> list[Entrant]:
        """The entrants that may be chosen, best first."""
        return sorted((entrant for entrant in done if entrant.complete), key=lambda entrant: entrant.mean)

    def _first_new(self, points: Points, tried: Sequence[Entrant]) -> Params | None:
        self._seen.update(config_id(entrant.params) for entrant in tried[len(self._seen) :])  # `tried` only grows
        return next((params for params in map(self.space.decode, points) if config_id(params) not in self._seen), None)


class BayesianOptimization(RandomSearch):
    """Random for the `initial` trials; then the candidate of the highest expected improvement."""

    def propose(self, done: Sequence[Entrant], running: Sequence[Entrant], seed: int) -> Params | None:
        guided = len(done) + len(running) - self.tuner.initial
        if guided < 0 or len(done) < 2:
            return super().propose(done, running, seed)
        model, points = self._model(done)
        known = model.mean(points) if self.tuner.incumbent == "posterior" else model.observed
        if running:
            model.expect(self.space.encode([entrant.params for entrant in running]))

        def promise(candidates: Points) -> Points:
            return model.expected_improvement(candidates, known.min(), XI * XI_DECAY**guided)

        rng = np.random.default_rng(seed)
        centres = points[np.argsort(known, kind="stable")[:3]]
        if self.tuner.candidates == "uniform":
            candidates = self.space.draw(rng, 5000)
        elif guided % PROBE_EVERY == PROBE_EVERY - 1:
            # A model that is sure and wrong proposes the same spot for ever, so now and then it must look beside it.
            candidates = self.space.around(rng, centres[:1], 1000)
            tried = self.space.encode([entrant.params for entrant in (*done, *running)])
            candidates = _best_first(candidates, cdist(candidates, tried).min(axis=1))[:200]
        else:
            # Uniform draws seldom come near the best trials once there are more than a few parameters.
            candidates = np.vstack([self.space.draw(rng, 300), self.space.around(rng, centres, 700)])
            centres = _best_first(candidates, promise(candidates))[:10]
            candidates = np.vstack([centres, self.space.around(rng, centres, 500)])
        proposal = self._first_new(_best_first(candidates, promise(candidates)), [*done, *running])
        return proposal or super().propose(done, running, seed)

    def rank(self, done: Sequence[Entrant]) -> list[Entrant]:
        """The best observed entrant, then the rest by posterior mean, which their neighbours' runs inform too."""
        ranked = super().rank(done)
        if self.tuner.incumbent == "observed" or len(done) <= self.tuner.initial or len(ranked) < 3:
            return ranked
        model, _ = self._model(done)
        means = model.mean(self.space.encode([entrant.params for entrant in ranked[1:]]))
        return [ranked[0], *(ranked[1 + at] for at in np.argsort(means, kind="stable"))]

    def _model(self, done: Sequence[Entrant]) -> tuple[Surrogate, Points]:
        from tuning.search.surrogate import Surrogate  # takes two seconds, which a random search need not spend

        scores, variances = estimates(done)
        kept = np.sort(np.argsort(scores, kind="stable")[:_MOST_MODELLED])
        points = self.space.encode([done[at].params for at in kept])
        return Surrogate(points, scores[kept], variances[kept], fitted=self.tuner.length_scales == "fitted"), points


def _best_first(points: Points, promise: Points) -> Points:
    return points[np.argsort(-promise, kind="stable")]


OPTIMIZERS = {"bayes": BayesianOptimization, "random": RandomSearch}
