"""The rules of a space: when a parameter is active, and which combinations of values are forbidden."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from graphlib import CycleError, TopologicalSorter
from typing import Any

from gga.errors import InputError
from gga.solvers.parameter import Params
from tuning.expressions import Call, Constant, Expression, Name, evaluate, names_in, parse, parts


@dataclass(frozen=True)
class Condition:
    """A statement about a configuration's values.

    `written` is a table, `{"mode": ["long"]}`, which holds if each name has one of its values, or an expression,
    `"mode == 'long' & depth > 3"`. A statement that hangs on an inactive parameter does not hold.
    """

    written: str | Mapping[str, Any]

    @cached_property
    def _tree(self) -> Expression:
        if isinstance(self.written, str):
            return parse(self.written)
        tests = [Call("%in%", (Name(name), Constant(values))) for name, values in self._listed()]
        return reduce(lambda one, other: Call("&", (one, other)), tests)

    def _listed(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        assert not isinstance(self.written, str)
        for name, values in self.written.items():
            yield name, tuple(values) if isinstance(values, list) else (values,)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The parameters that it reads. Raises InputError if the expression cannot be parsed."""
        return names_in(self._tree)

    def holds(self, params: Mapping[str, Any]) -> bool:
        """Whether it is true of `params`, from which the inactive parameters are absent."""
        result = evaluate(self._tree, params)
        return isinstance(result, int | float) and bool(result)

    def sought(self) -> Iterator[tuple[str, Any]]:
        """Each (name, value) that it tests for equality, so that a mistyped value can be found."""
        for part in parts(self._tree):
            if isinstance(part, Call) and part.function in ("==", "!=", "%in%"):
                left, right = part.arguments
                if isinstance(left, Name) and not names_in(right):
                    values = evaluate(right, {})
                    yield from ((left.name, value) for value in (values if isinstance(values, tuple) else (values,)))

    def __str__(self) -> str:
        if isinstance(self.written, str):
            return self.written
        tests = []
        for name, values in self._listed():
            shown = [json.dumps(value, ensure_ascii=False) for value in values]
            tests.append(f"{name} is {' or '.join(shown)}")
        return " and ".join(tests)


@dataclass(frozen=True)
class Rules:
    """`when` has the condition under which a parameter is active. No trial may meet one of `forbidden`."""

    when: Mapping[str, Condition] = field(default_factory=dict)
    forbidden: tuple[Condition, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.when or self.forbidden)

    @cached_property
    def order(self) -> tuple[str, ...]:
        """The conditional parameters, each after those that it hangs on. Raises InputError if they form a circle."""
        needs = {name: condition.names for name, condition in self.when.items()}
        try:
            return tuple(name for name in TopologicalSorter(needs).static_order() if name in self.when)
        except CycleError as error:
            circle = ", which hangs on ".join(reversed(error.args[1][:-1]))
            raise InputError(
                f"the conditions form a circle: {error.args[1][-1]} hangs on {circle}; remove one of them"
            ) from None

    def active(self, params: Mapping[str, Any]) -> Params:
        """`params` without those whose condition does not hold."""
        kept = dict(params)
        for name in self.order:
            if not self.when[name].holds(kept):
                kept.pop(name, None)
        return kept

    def broken_by(self, params: Mapping[str, Any]) -> Condition | None:
        """The first forbidden combination that the active ones of `params` meet, if any."""
        active = self.active(params)
        return next((condition for condition in self.forbidden if condition.holds(active)), None)

    def as_data(self) -> dict[str, Any]:
        """The entries `when` and `forbidden` of a study's recorded definition. One that is empty is left out."""
        when = {name: condition.written for name, condition in self.when.items()}
        entries = {"when": when, "forbidden": [condition.written for condition in self.forbidden]}
        return {key: entry for key, entry in entries.items() if entry}

    @classmethod
    def from_data(cls, definition: Mapping[str, Any]) -> "Rules":
        """The reverse of `as_data`. It checks nothing, and ignores other entries."""
        when = {name: Condition(written) for name, written in definition.get("when", {}).items()}
        return cls(when, tuple(map(Condition, definition.get("forbidden", ()))))
