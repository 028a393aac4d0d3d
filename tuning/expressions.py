"""Expressions such as `mode == "long" & depth > 3`, in the part of R's syntax that irace's files use.

They are parsed into a tree and worked out here. Nothing in them is ever run as code.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from gga.errors import InputError
from gga.formats.text import typing_mend

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?
      | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
      | (?P<name>(?:[^\W\d]|\.)[\w.]*|`[^`]+`)
      | (?P<sign>%in%|%%|%/%|[<>=!]=|&&?|\|\|?|[-+*/^<>!(),:])
    )""",
    re.VERBOSE,
)
_CONSTANTS = {"TRUE": True, "true": True, "FALSE": False, "false": False, "NA": None, "NULL": None}
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_INFIX = {"|": 1, "&": 2, **dict.fromkeys(_COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6}
_INFIX |= {"%in%": 7, "%%": 7, "%/%": 7, ":": 8, "^": 10}
_PREFIX = {"!": 3, "-": 9, "+": 9}
"""How tightly each sign binds, as in R."""

_LONGEST_SEQUENCE = 100_000
_MOST_OPERATIONS = 200


@dataclass(frozen=True)
class Constant:
    value: Any


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function or a sign, applied to its arguments."""

    function: str
    arguments: tuple["Expression", ...]


Expression = Constant | Name | Call


def parse(text: str) -> Expression:
    """The tree of an expression.

    Raises:
        InputError: If the text is no expression, or calls a function that is not known here.
    """
    parser = _Parser(text)
    expression = parser.expression(0)
    parser.expect("")
    return expression


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression, and every expression within it."""
    yield expression
    if isinstance(expression, Call):
        for argument in expression.arguments:
            yield from parts(argument)


def names_in(expression: Expression) -> tuple[str, ...]:
    """The names that an expression reads, each once."""
    return tuple(dict.fromkeys(part.name for part in parts(expression) if isinstance(part, Name)))


def evaluate(expression: Expression, values: Mapping[str, Any]) -> Any:
    """Work an expression out.

    Args:
        expression: What `parse` gave.
        values: By name. A name that is absent has no value, as R's `NA`.

    Returns:
        A number, a text, a truth value, a tuple of those, or None where the result hangs on an absent value.
    """
    if isinstance(expression, Constant):
        return expression.value
    if isinstance(expression, Name):
        return values.get(expression.name)
    arguments = [evaluate(argument, values) for argument in expression.arguments]
    try:
        return _FUNCTIONS[expression.function](*arguments)
    except (ArithmeticError, TypeError, ValueError):  # such as a sum with an absent value, or the root of -1
        return None


def same(one: Any, other: Any) -> bool:
    """Whether two values are equal. irace keeps all choices as texts, so "1" is 1."""
    one, other = _comparable(one, other)
    return bool(one == other)


def as_text(value: Any) -> str:
    """A value as R would paste it into a text."""
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


class _Parser:
    """Reads tokens from the left. A sign takes as its right side all that binds more tightly than itself."""

    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self._operations = 0

    def expression(self, binding: int) -> Expression:
        left = self._operand()
        while _INFIX.get(self._ahead(), 0) > binding:
            sign = self._operation()
            from_the_right = sign == "^"
            left = Call(sign, (left, self.expression(_INFIX[sign] - from_the_right)))
        return left

    def expect(self, sign: str) -> None:
        """Take this sign, or the end if it is empty."""
        if self._ahead() != sign:
            self._refuse(repr(sign) if sign else "a sign such as & or |")
        self._tokens.pop()

    def _operand(self) -> Expression:
        kind, token = self._tokens[-1]
        if token in _PREFIX:
            sign = self._operation()
            operand = self.expression(_PREFIX[sign])
            return Call(sign, (operand,) if sign == "!" else (Constant(0.0), operand))
        if token == "(":
            self._operation()
            inner = self.expression(0)
            self.expect(")")
            return inner
        if kind not in ("number", "text", "name"):
            self._refuse("a name or a value")
        self._tokens.pop()
        if kind == "number":
            return Constant(float(token))
        if kind == "text":
            return Constant(re.sub(r"""\\([\\"'])""", r"\1", token[1:-1]))
        if self._ahead() == "(":
            return self._call(token)
        return Constant(_CONSTANTS[token]) if token in _CONSTANTS else Name(token.strip("`"))

    def _call(self, function: str) -> Call:
        if function not in _FUNCTIONS:
            known = ", ".join(name for name in _FUNCTIONS if name[0].isalpha())
            raise InputError(f"{function}() is not supported, as no R code is run; known functions: {known}")
        self._operation()
        arguments: list[Expression] = []
        while self._ahead() not in (")", ""):
            if arguments:
                self.expect(",")
            arguments.append(self.expression(0))
        self.expect(")")
        return Call(function, tuple(arguments))

    def _ahead(self) -> str:
        return self._tokens[-1][1]

    def _operation(self) -> str:
        """Take the sign that begins one. Their number bounds the depth of the tree."""
        self._operations += 1
        if self._operations > _MOST_OPERATIONS:
            raise InputError(f"it has more than {_MOST_OPERATIONS} signs; shorten it, perhaps with %in% c(…)")
        return self._tokens.pop()[1]

    def _refuse(self, wanted: str) -> None:
        found = f"stands {self._ahead()!r}" if self._ahead() else "it ends"
        raise InputError(f"{found} where {wanted} is expected")


def _tokens(text: str) -> list[tuple[str, str]]:
    """Each token's kind and text, the last one first, after an empty one for the end."""
    tokens = []
    text, position = text.strip(), 0
    while position < len(text):
        found = _TOKEN.match(text, position)
        if found is None:
            rest = text[position:].strip()
            mend = "; write == to compare" if rest.startswith("=") else typing_mend(rest)
            raise InputError(f"cannot be read from {rest[:20]!r} on{mend}")
        kind = str(found.lastgroup)
        tokens.append((kind, {"&&": "&", "||": "|"}.get(found[kind], found[kind])))
        position = found.end()
    return [("end", ""), *reversed(tokens)]


def _comparable(one: Any, other: Any) -> tuple[Any, Any]:
    """Two texts stay texts. Otherwise both become numbers, if they can."""
    if isinstance(one, str) and isinstance(other, str):
        return one, other
    try:
        return float(one), float(other)
    except ValueError:
        if one is None or other is None:
            raise
        return as_text(one), as_text(other)


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    return lambda one, other: compare(*_comparable(one, other))


def _on_numbers(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: function(*map(float, _combine(*values)))


def _combine(*values: Any) -> tuple[Any, ...]:
    return tuple(item for value in values for item in (value if isinstance(value, tuple) else (value,)))


def _among(value: Any, options: Any) -> bool:
    return value is not None and any(option is not None and same(value, option) for option in _combine(options))


def _both(one: Any, other: Any) -> bool | None:
    if any(value is not None and not value for value in (one, other)):
        return False
    return None if one is None or other is None else True


def _either(one: Any, other: Any) -> bool | None:
    if one or other:
        return True
    return None if one is None or other is None else False


def _sequence(first: float, last: float) -> tuple[float, ...]:
    if abs(last - first) > _LONGEST_SEQUENCE:
        raise ValueError
    step = 1 if last >= first else -1
    return tuple(first + step * count for count in range(int(abs(last - first)) + 1))


def _pasted(separator: str) -> Callable[..., Any]:
    """Texts joined. With a list among them the result is a list, as in `paste0("day", 1:3)`."""

    def paste(*values: Any) -> Any:
        lists = [_combine(value) for value in values]
        rows = [[items[at % len(items)] for items in lists] for at in range(max(map(len, lists)))]
        texts = tuple(separator.join(map(as_text, row)) for row in rows)
        return texts if len(texts) > 1 else texts[0]

    return paste


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{sign: _comparison(compare) for sign, compare in _COMPARISONS.items()},
    "&": _both,
    "|": _either,
    "!": lambda value: None if value is None else not value,
    "%in%": _among,
    "+": _on_numbers(operator.add),
    "-": _on_numbers(operator.sub),
    "*": _on_numbers(operator.mul),
    "/": _on_numbers(lambda above, below: above / below if below else above * math.inf),
    "%%": _on_numbers(operator.mod),
    "%/%": _on_numbers(operator.floordiv),
    "^": _on_numbers(math.pow),
    ":": _on_numbers(_sequence),
    "c": _combine,
    "is.na": lambda value: value is None,
    "as.numeric": float,
    "as.integer": _on_numbers(math.trunc),
    "as.character": lambda value: None if value is None else as_text(value),
    "abs": _on_numbers(abs),
    "min": _on_numbers(lambda *numbers: min(numbers)),
    "max": _on_numbers(lambda *numbers: max(numbers)),
    "floor": _on_numbers(math.floor),
    "ceiling": _on_numbers(math.ceil),
    "round": _on_numbers(lambda number, digits=0: round(number, int(digits))),
    "sqrt": _on_numbers(math.sqrt),
    "exp": _on_numbers(math.exp),
    "log": _on_numbers(math.log),
    "paste0": _pasted(""),
    "file.path": _pasted("/"),
}
