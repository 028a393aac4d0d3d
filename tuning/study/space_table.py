"""The parameters that a study declares in its own `[space]` table."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gga.errors import InputError, suggestion
from gga.solvers.parameter import Choice, Number, Parameter, Params, Weights
from tuning.study.schema import ParameterTable, parameter_from_table

_NAME = re.compile(r"\w[\w.-]*")


def declare(
    name: str, table: ParameterTable, known: Mapping[str, Parameter] | None = None, start: Params | None = None
) -> Parameter:
    """The checked parameter. For a built-in solver it must lie within a `known` one, and `start` has its default."""
    try:
        _check_shape(name, table)
        parameter = parameter_from_table(name, table.model_dump())
        if known is not None:
            if name not in known:
                raise InputError(f"the solver has no such parameter; {suggestion(name, known)}")
            parameter = _narrowing(parameter, known[name])
        if isinstance(parameter, Number):
            _check_range(parameter)
        if table.default is not None:
            default: Any = parameter.check(_default(table))
        elif start is not None:
            default = start[name]
        else:
            raise InputError("a function or a command has no preset to start from; add `default = …`")
        return replace(parameter, default=default)
    except InputError as error:
        raise InputError(f"space.{name}: {error}") from None


def _check_shape(name: str, table: ParameterTable) -> None:
    if sum(shape is not None for shape in (table.range, table.choices, table.weights)) != 1:
        raise InputError("give exactly one of `range`, `choices` and `weights`")
    if (table.integer or table.log) and table.range is None:
        raise InputError("`integer` and `log` go with `range`; remove them")
    for word in (name, *(table.weights or ())):
        if not _NAME.fullmatch(word):
            raise InputError(f"{word!r} cannot be a name; use letters, digits, '_', '-' and '.'")
    for choice in table.choices or ():
        if not isinstance(choice, str | int | float) or (isinstance(choice, float) and not math.isfinite(choice)):
            raise InputError(f"a choice must be a text, a finite number, true or false, not {choice!r}")
    options = [(isinstance(option, bool), option) for option in table.choices or table.weights or ()]
    if twice := [option[1] for option in options if options.count(option) > 1]:
        raise InputError(f"{twice[0]!r} is listed twice; remove one")


def _check_range(number: Number) -> None:
    if not number.low < number.high < number.low + 1e300:
        raise InputError(f"range must be [low, high] with low below high, not [{number.low:g}, {number.high:g}]")
    if number.log and number.low <= 0:
        raise InputError(f"a range with log = true must lie above 0, but begins at {number.low:g}")
    if number.integer and (number.low != int(number.low) or number.high != int(number.high)):
        raise InputError(f"the range of an integer needs whole ends, not [{number.low:g}, {number.high:g}]")


def _narrowing(parameter: Parameter, known: Parameter) -> Parameter:
    """The parameter, once every value in it is one that the solver takes."""
    if isinstance(parameter, Choice) and not isinstance(known, Weights):
        return replace(parameter, choices=tuple(map(known.check, parameter.choices)))
    if isinstance(parameter, Number) and isinstance(known, Number):
        low, high = known.check(parameter.low), known.check(parameter.high)
        return replace(parameter, low=low, high=high, integer=parameter.integer or known.integer)
    if isinstance(parameter, Weights) and isinstance(known, Weights):
        known.check(dict.fromkeys(parameter.options, 1))
        return parameter
    shape = {Number: "range", Choice: "choices", Weights: "weights"}[type(known)]
    raise InputError(f"this parameter is tuned with `{shape} = […]`")


def _default(table: ParameterTable) -> Any:
    """Weights may be listed in the order of their options."""
    if table.weights is None or not isinstance(table.default, list):
        return table.default
    if len(table.default) != len(table.weights):
        raise InputError(f"default has {len(table.default)} weights for {len(table.weights)} options")
    return dict(zip(table.weights, table.default, strict=True))
