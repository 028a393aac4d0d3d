"""Showing how far a study has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from tuning.cli.output import note

if TYPE_CHECKING:
    from tuning.running.forecast import Progress


@contextmanager
def progress_line() -> Iterator[Callable[["Progress"], None]]:
    """One line that is rewritten on a terminal; in a log, a new line now and then."""
    from tuning.running.forecast import duration

    live = sys.stderr.isatty()
    began = time.monotonic()
    due = began

    def show(now: "Progress") -> None:
        nonlocal due
        left = "" if now.seconds_left is None else f", about {duration(now.seconds_left)} left"
        line = f"{now.runs:,} of about {now.runs + now.runs_left:,} runs, {now.classes_done} of {now.classes} classes"
        if live:
            print(f"{line}{left}\x1b[K", end="\r", file=sys.stderr, flush=True)
        elif left and time.monotonic() >= due:
            due = time.monotonic() + min(10 + (time.monotonic() - began) / 10, 300)
            note(line + left)

    try:
        yield show
    finally:
        if live:
            print("\x1b[K", end="", file=sys.stderr, flush=True)
