"""The parameters that a study varies: drawing configurations, moving them a little, and showing them to the model."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gga.solvers.parameter import Choice, Number, Parameter, Params, Weights

Points = NDArray[np.float64]
"""Configurations as rows in the unit cube."""

_DIGITS = 6  # more would only clutter the exports


class Space:
    """A number takes one column of the unit cube; a choice, and a set of weights, take one per option."""

    def __init__(self, parameters: Iterable[Parameter]) -> None:
        self.parameters = tuple(parameters)
        self.columns = [p.name for p in self.parameters for _ in range(_width(p))]
        ends = np.cumsum([_width(p) for p in self.parameters])
        self._spans = [(p, slice(end - _width(p), end)) for p, end in zip(self.parameters, ends, strict=True)]

    def encode(self, configurations: Sequence[Params]) -> Points:
        """A start may lie outside the space; it is then placed a little beyond the edge."""
        rows = [[x for p in self.parameters for x in _encode(p, params[p.name])] for params in configurations]
        return np.array(rows, dtype=float).reshape(len(rows), len(self.columns)).clip(-0.25, 1.25)

    def decode(self, point: Points) -> Params:
        """The configuration at a point, in plain Python values."""
        return {p.name: _decode(p, point[span]) for p, span in self._spans}

    def draw(self, rng: np.random.Generator, count: int) -> Points:
        """Uniform points. Weights are uniform on their simplex, which is Dirichlet(1, …, 1)."""
        points = rng.random((count, len(self.columns)))
        for parameter, span in self._spans:
            if isinstance(parameter, Weights):
                points[:, span] = rng.dirichlet(np.ones(_width(parameter)), count)
        return self._snap(points)

    def around(self, rng: np.random.Generator, centres: Points, count: int) -> Points:
        """Points near the centres. Each moves a few parameters or many, by a small step or a large one."""
        points = centres[rng.integers(len(centres), size=count)]
        share = rng.uniform(min(1.0, 1.5 / len(self.parameters)), 1.0, count)
        step = np.exp(rng.uniform(math.log(0.03), math.log(0.3), (count, 1)))
        for parameter, span in self._spans:
            moved = rng.random(count) < share
            if isinstance(parameter, Choice):
                moved &= rng.random(count) < 2 * step[:, 0]
                points[moved, span] = rng.random((moved.sum(), _width(parameter)))
            else:
                points[moved, span] += step[moved] * rng.standard_normal((moved.sum(), _width(parameter)))
        # Reflected at the edges. Clipped, candidates pile up there, and the search can get stuck with a weight at 0.
        return self._snap((1 - abs(1 - abs(points))).clip(0, 1))

    def _snap(self, points: Points) -> Points:
        """Move points onto real configurations, so that the model is asked about what would be run."""
        for parameter, span in self._spans:
            block = points[:, span]
            if isinstance(parameter, Weights):
                block[block.sum(axis=1) == 0] = 1
                block /= block.sum(axis=1, keepdims=True)
            elif isinstance(parameter, Choice):
                block[:] = np.eye(_width(parameter))[block.argmax(axis=1)]
            elif parameter.integer:
                block[:] = _to_unit(parameter, _from_unit(parameter, block))
        return points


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


def _width(parameter: Parameter) -> int:
    if isinstance(parameter, Number):
        return 1
    return len(parameter.choices if isinstance(parameter, Choice) else parameter.options)


def _ends(number: Number) -> tuple[float, float]:
    """The ends on the scale searched. Whole numbers get half a step more, or the ends would come up half as often."""
    margin = 0.5 if number.integer else 0.0
    low, high = number.low - margin, number.high + margin
    return (math.log(low), math.log(high)) if number.log else (low, high)


def _to_unit(number: Number, values: Any) -> Any:
    low, high = _ends(number)
    return ((np.log(np.maximum(values, 1e-300)) if number.log else values) - low) / (high - low)


def _from_unit(number: Number, units: Any) -> Any:
    low, high = _ends(number)
    values = low + units * (high - low)
    values = np.exp(values) if number.log else values
    return np.clip(np.round(values) if number.integer else values, number.low, number.high)


def _encode(parameter: Parameter, value: Any) -> list[float]:
    if isinstance(parameter, Number):
        return [_to_unit(parameter, value)]
    if isinstance(parameter, Choice):
        return [float(value == c and isinstance(value, bool) == isinstance(c, bool)) for c in parameter.choices]
    return [value.get(option, 0.0) for option in parameter.options]


def _decode(parameter: Parameter, block: Points) -> Any:
    if isinstance(parameter, Choice):
        return parameter.choices[int(block.argmax())]
    if isinstance(parameter, Weights):
        weights = block.round(_DIGITS)
        weights[weights.argmax()] += 1 - weights.sum()
        return {option: round(float(w), _DIGITS) for option, w in zip(parameter.options, weights, strict=True)}
    value = float(_from_unit(parameter, block[0]))
    if parameter.integer:
        return int(value)
    size = value if parameter.log else parameter.high - parameter.low
    return float(min(max(round(value, _DIGITS - math.ceil(math.log10(size))), parameter.low), parameter.high))
