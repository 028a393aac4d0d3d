"""What a trial would score on all (instance, seed) pairs, judged from the few that it has met."""

from collections.abc import Sequence

import numpy as np

from tuning.search.race import Entrant
from tuning.space import Points

_SHRINKAGE = 1.0  # a pair's luck is estimated as if one more run had shown none
_USUAL_RUNS = 4  # the usual noise counts as so many runs beside a trial's own, which are too few to tell it


def estimates(entrants: Sequence[Entrant]) -> tuple[Points, Points]:
    """Each entrant's mean score over all pairs, and that estimate's variance.

    Some pairs are kind to every configuration, and that luck is taken off. A failed entrant is given the worst score
    so far. The first entrant is the start, which has met every pair.
    """
    pairs = entrants[0].runs
    met = {e: (e.first_pair + np.arange(e.runs)) % pairs for e in entrants if not e.failed}
    luck = _luck(met, pairs)
    fair = {entrant: entrant.scores - luck[its_pairs] for entrant, its_pairs in met.items()}

    # The start defines the scores, so its own spread says nothing of the noise.
    spreads = {e: float(scores.var(ddof=1)) for e, scores in fair.items() if e is not entrants[0] and e.runs > 1}
    usual = float(np.median(list(spreads.values()) or [0.0]))
    worst = max(scores.mean() for scores in fair.values())
    means = [worst if entrant.failed else fair[entrant].mean() for entrant in entrants]
    variances = [_noise(spreads.get(entrant, usual), entrant.runs, usual) / entrant.runs for entrant in entrants]
    return np.array(means), np.array(variances)


def _luck(met: dict[Entrant, np.ndarray], pairs: int) -> Points:
    """Fit score = the entrant's mean + the pair's luck by least squares, one term at a time. It averages 0."""
    owner = np.repeat(np.arange(len(met)), [entrant.runs for entrant in met])
    pair = np.concatenate(list(met.values()))
    scores = np.concatenate([entrant.scores for entrant in met])
    runs_of_owner = np.bincount(owner)
    runs_on_pair = np.bincount(pair, minlength=pairs)
    luck = np.zeros(pairs)
    for _ in range(20):
        means = np.bincount(owner, scores - luck[pair]) / runs_of_owner
        luck = np.bincount(pair, scores - means[owner], minlength=pairs) / (runs_on_pair + _SHRINKAGE)
    return luck - luck.mean()


def _noise(own: float, runs: int, usual: float) -> float:
    """The variance of one run of a trial."""
    return ((runs - 1) * own + _USUAL_RUNS * usual) / (runs - 1 + _USUAL_RUNS)
