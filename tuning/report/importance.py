"""Which parameters mattered: how much of the order of the trials each one explains.

A study has few trials and noisy scores, so a flexible model would find a story in anything. This is forward
selection instead: a parabola per number or weight, a mean per choice, fitted to the ranks of the scores. A parameter
is taken while an F-test, corrected for the number of candidates, says that chance would not explain as much.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from gga.solvers.parameter import Choice, Number, Parameter, Params, Weights
from tuning.report.wording import setting

FEWEST_TRIALS = 8
_LEVEL = 0.05


@dataclass(frozen=True)
class Effect:
    """`share` is the part of the ranks' variance that the parameter explains beyond the clear ones before it.

    `best` says where the best quarter of the trials had it.
    """

    name: str
    share: float
    clear: bool
    best: str


def effects(space: Sequence[Parameter], trials: Sequence[tuple[Params, float]]) -> list[Effect]:
    """The parameters that varied among the (values, score) of `trials`, the one that mattered most first.

    Empty if there are too few trials, or all scored alike.
    """
    trials = sorted(trials, key=lambda trial: trial[1])
    scores = np.array([score for _, score in trials])
    if len(trials) < FEWEST_TRIALS or scores[0] == scores[-1]:
        return []
    ranks = (np.searchsorted(scores, scores, "left") + np.searchsorted(scores, scores, "right")) / 2
    terms, best = {}, {}
    for name, parameter, values in _columns(space, [params for params, _ in trials]):
        if any(value != values[0] for value in values):
            terms[name] = _terms(parameter, values)
            best[name] = _where(parameter, values[: len(values) // 4])

    found: list[Effect] = []
    model = np.ones((len(ranks), 1))
    while terms:
        tests = {name: _test(model, added, ranks) for name, added in terms.items()}
        order = sorted(tests, key=lambda name: tests[name][1])
        share, chance = tests[order[0]]
        if chance * len(terms) > _LEVEL:
            rest = [Effect(name, tests[name][0], False, best[name]) for name in order]
            return found + sorted(rest, key=lambda effect: -effect.share)
        found.append(Effect(order[0], share, True, best[order[0]]))
        model = np.hstack([model, terms.pop(order[0])])
    return found


def _columns(space: Sequence[Parameter], trials: Sequence[Params]) -> list[tuple[str, Parameter, list[Any]]]:
    columns: list[tuple[str, Parameter, list[Any]]] = []
    for parameter in space:
        values = [params.get(parameter.name, parameter.default) for params in trials]
        if isinstance(parameter, Weights):
            # Of two weights, either says all.
            for option in parameter.options[: 1 if len(parameter.options) == 2 else None]:
                columns.append((f"{parameter.name}.{option}", parameter, [each.get(option, 0.0) for each in values]))
        else:
            columns.append((parameter.name, parameter, values))
    return columns


def _terms(parameter: Parameter, values: list[Any]) -> NDArray[np.float64]:
    if isinstance(parameter, Choice):
        labels = np.array([repr(value) for value in values])
        return (labels[:, None] == np.unique(labels)).astype(float)
    x = np.array(values, dtype=float)
    if isinstance(parameter, Number) and parameter.log:
        x = np.log(np.maximum(x, parameter.low))  # the start's value may lie outside the range, even at 0
    x = (x - x.mean()) / (np.ptp(x) or 1.0)
    return np.column_stack([x, x * x])


def _test(model: NDArray[np.float64], added: NDArray[np.float64], ranks: NDArray[np.float64]) -> tuple[float, float]:
    """The share of variance that `added` explains beyond `model` and beyond chance, and the F-test's p-value."""
    (before, free_before), (after, free) = _fit(model, ranks), _fit(np.hstack([model, added]), ranks)
    spent = free_before - free
    if not spent or free < 3 or before < 1e-9:
        return 0.0, 1.0
    noise = max(after / free, 1e-12)
    share = (before - after - spent * noise) / (len(ranks) * float(ranks.var()))
    return max(share, 0.0), float(fdtrc(spent, free, max(before - after, 0.0) / spent / noise))


def _fit(model: NDArray[np.float64], ranks: NDArray[np.float64]) -> tuple[float, int]:
    """The residual sum of squares and its degrees of freedom."""
    coefficients, _, rank, _ = np.linalg.lstsq(model, ranks, rcond=1e-9)
    return float(np.square(ranks - model @ coefficients).sum()), len(ranks) - int(rank)


def _where(parameter: Parameter, values: list[Any]) -> str:
    if isinstance(parameter, Choice):
        value, times = Counter(values).most_common(1)[0]
        return f"{setting(value)} ({times} of {len(values)})"
    low, high = (f"{end:.0%}" if isinstance(parameter, Weights) else setting(end) for end in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"
