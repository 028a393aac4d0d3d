"""The parameters that a study varies: drawing configurations, moving them a little, and showing them to the model."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gga.solvers.parameter import Choice, Number, Parameter, Params, Weights
from tuning.conditions import Condition, Rules

Points = NDArray[np.float64]
"""Configurations as rows in the unit cube."""

_DIGITS = 6  # more would only clutter the exports
_MOST_REDRAWS = 50


@dataclass(frozen=True)
class Rounded(Number):
    """A real number that is tried with no more than `digits` decimal places."""

    digits: int = 4


@dataclass(frozen=True)
class Ordered(Choice):
    """Choices that run from one extreme to the other, so that neighbours are taken to act alike."""


class Space:
    """The configurations that a search may try, and their points in the unit cube.

    A number and an ordered choice take one column of the cube; another choice, and a set of weights, one per option.
    A parameter that is inactive under `rules` is absent from a configuration, and lies at its default in the cube.
    """

    def __init__(self, parameters: Iterable[Parameter], rules: Rules | None = None) -> None:
        self.parameters = tuple(parameters)
        self.rules = rules or Rules()
        self.columns = [p.name for p in self.parameters for _ in range(_width(p))]
        ends = np.cumsum([_width(p) for p in self.parameters])
        self._spans = [(p, slice(end - _width(p), end)) for p, end in zip(self.parameters, ends, strict=True)]

    def complete(self, params: Mapping[str, Any]) -> Params:
        """The configuration with these values: defaults for those not given, and none that is inactive or foreign."""
        return self.rules.active({p.name: params.get(p.name, p.default) for p in self.parameters})

    def allows(self, params: Mapping[str, Any]) -> bool:
        """Whether a configuration meets none of the forbidden combinations. Its ranges are not checked."""
        return self.rules.broken_by(params) is None

    def encode(self, configurations: Sequence[Params]) -> Points:
        """A row for each configuration. A start may lie outside the space; it is placed a little beyond the edge."""
        rows = [
            [x for p in self.parameters for x in _encode(p, params.get(p.name, p.default))] for params in configurations
        ]
        return np.array(rows, dtype=float).reshape(len(rows), len(self.columns)).clip(-0.25, 1.25)

    def decode(self, point: Points) -> Params:
        """The configuration at a point, in plain Python values."""
        return self.rules.active({p.name: _decode(p, point[span]) for p, span in self._spans})

    def draw(self, rng: np.random.Generator, count: int) -> Points:
        """`count` uniform points that are not forbidden, or fewer if nearly all are.

        Weights are uniform on their simplex, which is Dirichlet(1, …, 1).
        """
        return self._permitted(lambda: self._uniform(rng, count), count)

    def around(self, rng: np.random.Generator, centres: Points, count: int) -> Points:
        """`count` points near the centres that are not forbidden, or fewer if nearly all are.

        Each moves a few parameters or many, by a small step or a large one.
        """
        return self._permitted(lambda: self._moved(rng, centres, count), count)

    def _uniform(self, rng: np.random.Generator, count: int) -> Points:
        points = rng.random((count, len(self.columns)))
        for parameter, span in self._spans:
            if isinstance(parameter, Weights):
                points[:, span] = rng.dirichlet(np.ones(_width(parameter)), count)
        return self._snap(points)

    def _moved(self, rng: np.random.Generator, centres: Points, count: int) -> Points:
        points = centres[rng.integers(len(centres), size=count)]
        share = rng.uniform(min(1.0, 1.5 / len(self.parameters)), 1.0, count)
        step = np.exp(rng.uniform(math.log(0.03), math.log(0.3), (count, 1)))
        for parameter, span in self._spans:
            moved = rng.random(count) < share
            if _is_unordered(parameter):
                moved &= rng.random(count) < 2 * step[:, 0]
                points[moved, span] = rng.random((moved.sum(), _width(parameter)))
            else:
                points[moved, span] += step[moved] * rng.standard_normal((moved.sum(), _width(parameter)))
        # Reflected at the edges. Clipped, candidates pile up there, and the search can get stuck with a weight at 0.
        reflected = 1 - abs(1 - abs(points))
        return self._snap(reflected.clip(0, 1))

    def _snap(self, points: Points) -> Points:
        """Move points onto real configurations, so that the model is asked about what would be run."""
        for parameter, span in self._spans:
            block = points[:, span]
            if isinstance(parameter, Weights):
                block[block.sum(axis=1) == 0] = 1
                block /= block.sum(axis=1, keepdims=True)
            elif _is_unordered(parameter):
                block[:] = np.eye(_width(parameter))[block.argmax(axis=1)]
            elif (axis := _axis(parameter)).integer or isinstance(axis, Rounded):
                block[:] = _to_unit(axis, _from_unit(axis, block))
        return points

    def _permitted(self, propose: Callable[[], Points], count: int) -> Points:
        """Propose points until `count` of them keep the rules."""
        found = self._apply_rules(propose())
        for _ in range(_MOST_REDRAWS):
            if len(found) >= count:
                break
            found = np.vstack([found, self._apply_rules(propose())])
        return found[:count]

    def _apply_rules(self, points: Points) -> Points:
        """The points that are not forbidden, with each inactive parameter moved to its default."""
        if not self.rules:
            return points
        conditions = [*self.rules.when.values(), *self.rules.forbidden]
        read = {name for condition in conditions for name in condition.names}
        values = {p.name: _decode_column(p, points[:, span]) for p, span in self._spans if p.name in read}
        spans = {p.name: span for p, span in self._spans}
        defaults = self.encode([{}])[0]
        for name in self.rules.order:
            active = _where(self.rules.when[name], values, len(points))
            points[~active, spans[name]] = defaults[spans[name]]
            if name in values:
                values[name] = [value if on else None for value, on in zip(values[name], active, strict=True)]
        forbidden = np.zeros(len(points), dtype=bool)
        for condition in self.rules.forbidden:
            forbidden |= _where(condition, values, len(points))
        return points[~forbidden]


def _where(condition: Condition, values: Mapping[str, list[Any]], count: int) -> NDArray[np.bool_]:
    """For which of `count` points a condition holds. Most read choices alone, so few cases need working out."""

    @cache
    def holds(*case: Any) -> bool:
        return condition.holds(dict(zip(condition.names, case, strict=True)))

    columns = [values[name] for name in condition.names]
    return np.array([holds(*(column[row] for column in columns)) for row in range(count)], dtype=bool)


def flatten(params: Mapping[str, Any]) -> dict[str, Any]:
    """A value per name, with weights as `repair.greedy`."""
    flat: dict[str, Any] = {}
    for name, value in params.items():
        flat |= {f"{name}.{option}": w for option, w in value.items()} if isinstance(value, dict) else {name: value}
    return flat


def overlay(start: Mapping[str, Any], tuned: Params) -> Params:
    """All of a solver's parameters. An option that the tuned weights do not list gets weight 0."""
    whole = {name: dict.fromkeys(start[name], 0.0) | value for name, value in tuned.items() if isinstance(value, dict)}
    return {**start, **tuned, **whole}


def _is_unordered(parameter: Parameter) -> bool:
    return isinstance(parameter, Choice) and not isinstance(parameter, Ordered)


def _axis(parameter: Number | Choice) -> Number:
    """The number along a parameter's one column. For an ordered choice, that is its position."""
    if isinstance(parameter, Number):
        return parameter
    return Number(parameter.name, "", 0, 0, len(parameter.choices) - 1, integer=True)


def _width(parameter: Parameter) -> int:
    if isinstance(parameter, Number | Ordered):
        return 1
    return len(parameter.choices if isinstance(parameter, Choice) else parameter.options)


def _ends(number: Number) -> tuple[float, float]:
    """The ends on the scale searched. Whole numbers get half a step more, or the ends would come up half as often."""
    margin = 0.5 if number.integer else 0.0
    low, high = number.low - margin, number.high + margin
    return (math.log(low), math.log(high)) if number.log else (low, high)


def _to_unit(number: Number, values: Any) -> Any:
    low, high = _ends(number)
    if number.log:
        values = np.log(np.maximum(values, 1e-300))
    return (values - low) / (high - low)


def _from_unit(number: Number, units: Any) -> Any:
    low, high = _ends(number)
    values = low + units * (high - low)
    values = np.exp(values) if number.log else values
    if number.integer or isinstance(number, Rounded):
        values = np.round(values, number.digits if isinstance(number, Rounded) else 0)
    return np.clip(values, number.low, number.high)


def _encode(parameter: Parameter, value: Any) -> list[float]:
    if isinstance(parameter, Number):
        return [_to_unit(parameter, value)]
    if isinstance(parameter, Weights):
        return [value.get(option, 0.0) for option in parameter.options]
    matches = [float(value == c and isinstance(value, bool) == isinstance(c, bool)) for c in parameter.choices]
    if isinstance(parameter, Ordered):
        return [_to_unit(_axis(parameter), np.argmax(matches)) if any(matches) else 0.5]
    return matches


def _decode(parameter: Parameter, block: Points) -> Any:
    if not isinstance(parameter, Weights):
        return _decode_column(parameter, block[np.newaxis])[0]
    weights = block.round(_DIGITS)
    weights[weights.argmax()] += 1 - weights.sum()
    return {option: round(float(w), _DIGITS) for option, w in zip(parameter.options, weights, strict=True)}


def _decode_column(parameter: Parameter, blocks: Points) -> list[Any]:
    """The value of a number or a choice for each row of its columns."""
    assert not isinstance(parameter, Weights)
    if isinstance(parameter, Ordered):
        return [parameter.choices[int(at)] for at in _from_unit(_axis(parameter), blocks[:, 0])]
    if isinstance(parameter, Choice):
        return [parameter.choices[at] for at in blocks.argmax(axis=1)]
    return [_shortened(parameter, value) for value in _from_unit(parameter, blocks[:, 0]).tolist()]


def _shortened(number: Number, value: float) -> float:
    if number.integer:
        return int(value)
    if isinstance(number, Rounded):
        places = number.digits
    else:
        size = value if number.log else number.high - number.low
        places = _DIGITS - math.ceil(math.log10(size))
    return float(min(max(round(value, places), number.low), number.high))
