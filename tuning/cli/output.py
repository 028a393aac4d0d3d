"""What commands print, and the checks that what they will write can be written."""

import json
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gga.errors import InputError
from gga.model.plan import Plan
from tuning.plural import counted
from tuning.writable import probe
from tuning.writable import require_folder as require_folder

if TYPE_CHECKING:
    from gga.model.checker import CheckResult

SCREENFUL = 25


def _plain(text: str) -> str:
    from gga.formats.text import printable

    return "\n".join(map(printable, text.split("\n")))


def say(text: str = "") -> None:
    """Print a result. Control characters are shown, not obeyed."""
    print(_plain(text))


def note(text: str) -> None:
    """Print on standard error. Control characters are shown, not obeyed."""
    print(_plain(text), file=sys.stderr, flush=True)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """Print columns, the first `left` of them aligned to the left. No cell is ever cut short."""
    from rich.cells import cell_len

    lines = [[_plain(str(cell)).replace("\n", " ") for cell in row] for row in (headers, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        print("  ".join(cell + gaps[at] if at < left else gaps[at] + cell for at, cell in enumerate(line)).rstrip())


def totals(plan: "Plan | CheckResult") -> str:
    return f"cost {plan.cost:.2f}, distance {plan.distance:.2f}, {counted(plan.vehicles, 'vehicle')}"


def print_plan(plan: Plan) -> None:
    """A plan's totals, its first routes, and every unserved request."""
    say(f"{plan.instance}: {totals(plan)}")
    if plan.routes:
        rows = [
            (number, route.vehicle, len(route.stops), f"{route.distance:.2f}", f"{route.cost:.2f}")
            for number, route in enumerate(plan.routes[:SCREENFUL], 1)
        ]
        say()
        print_table(("route", "vehicle", "stops", "distance", "cost"), rows, left=2)
    if len(plan.routes) > SCREENFUL:
        say(f"and {len(plan.routes) - SCREENFUL} more; --out and --json give them all")
    if plan.unserved:
        say()
        print_table(("unserved", "reason"), [(entry.request, entry.reason) for entry in plan.unserved], left=2)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """A function that shows a share done and a remark on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda share, remark: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    name, remarks = TextColumn(title), TextColumn("{task.description}", markup=False)
    columns = name, BarColumn(), TimeRemainingColumn(), remarks
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda share, remark: bar.update(task, completed=share, description=_plain(remark))


def require_writable(path: Path | None, suffixes: Collection[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse a file that could not be written, is of no known kind, or is one of the command's `inputs`."""
    if path is None:
        return
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name that ends in {', '.join(suffixes)}")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: cannot write this kind of file; end its name in {', '.join(suffixes)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}; create it, or choose another")
    if path.exists() and any(source and source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: is an input of this command, and would be overwritten; choose another name")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path}: is read-only; choose another name")
    probe(path.parent, path)
