"""Mixed-integer programs, written a row at a time and solved by scipy's HiGHS."""

import ctypes
import math
import os
import sys
from collections.abc import Iterable
from concurrent.futures import Future
from threading import Lock, Thread
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import coo_array

Terms = Iterable[tuple[float, int]]
"""A linear expression, as pairs of a coefficient and a variable. A variable may come more than once."""


class Program:
    """Variables and constraints. A variable is its column's number."""

    def __init__(self) -> None:
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[float, float]] = []
        self._entries: list[tuple[float, int, int]] = []

    def variable(self, low: float, high: float, *, integer: bool = False) -> int:
        """Add a variable with these bounds, and return it."""
        self._columns.append((low, high, integer))
        return len(self._columns) - 1

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        """Add the constraint that an expression lies within these bounds."""
        self._entries.extend((coefficient, len(self._rows), column) for coefficient, column in terms)
        self._rows.append((low, high))

    def minimise(self, terms: Terms, seconds: float) -> OptimizeResult:
        """`scipy.optimize.milp`'s result, with no relative gap allowed."""
        objective = np.zeros(len(self._columns))
        for coefficient, column in terms:
            objective[column] += coefficient
        low, high, integer = zip(*self._columns, strict=True)
        values, rows, columns = zip(*self._entries, strict=True)
        matrix = coo_array((values, (rows, columns)), shape=(len(self._rows), len(self._columns)))
        return milp_quietly(
            c=objective,
            integrality=integer,
            bounds=Bounds(low, high),
            constraints=LinearConstraint(matrix.tocsc(), *zip(*self._rows, strict=True)),
            options={"time_limit": max(seconds, 0.0), "mip_rel_gap": 0.0},
        )


def milp_quietly(**arguments: Any) -> OptimizeResult:
    """`scipy.optimize.milp`, which here prints nothing and lets Ctrl-C through.

    HiGHS does not look at signals, so it runs in a thread. After Ctrl-C that thread runs on to its own limit.
    """
    outcome: Future[OptimizeResult] = Future()

    def run() -> None:
        try:
            outcome.set_result(milp(**arguments))
        except Exception as error:
            outcome.set_exception(error)

    with _MUTED_STDOUT:
        Thread(target=run, daemon=True).start()
        return outcome.result()


class _MutedStdout:
    """HiGHS has debugging prints that ignore its options and `sys.stdout`, and would spoil `--json`.

    Threads share the descriptor, so the first to enter mutes it and the last to leave restores it.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._inside = 0
        self._original: int | None = None

    def __enter__(self) -> None:
        with self._lock:
            if self._inside == 0 and sys.__stdout__ is not None and not sys.__stdout__.closed:
                sys.__stdout__.flush()
                self._original = os.dup(1)
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), 1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if self._inside == 0 and self._original is not None:
                if os.name == "posix":
                    ctypes.CDLL(None).fflush(None)  # or C's buffer would bring the prints out at exit
                os.dup2(self._original, 1)
                os.close(self._original)
                self._original = None


_MUTED_STDOUT = _MutedStdout()
