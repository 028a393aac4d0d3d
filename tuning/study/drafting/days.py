"""The files that a user names as their days, and which of them are for training and which for the test."""

import glob
import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from gga.errors import InputError
from tuning.study.instances import MOST_TRAINING, digest
from tuning.verdict import FEWEST_TEST_INSTANCES

log = logging.getLogger(__name__)

MOST_DAYS = 30
"""More would only make each trial and the verdict dearer."""


@dataclass(frozen=True)
class Split:
    """`dates` has each file's, in the order of `train` and then `test`, if they were split by date."""

    train: tuple[Path, ...]
    test: tuple[Path, ...]
    dates: tuple[date, ...] = ()


def find_days(given: Iterable[str | Path], others: Iterable[Path]) -> list[Path]:
    """The files named, those in a folder named, and those that a pattern matches, each content once.

    Args:
        given: Files, folders and patterns.
        others: Files that a pattern may have taken in although they are no days, such as the fleet's.

    Raises:
        InputError: If a name matches nothing, or there are too few days for a verdict.
    """
    passed_over = {os.path.realpath(path) for path in others}
    by_content: dict[str, Path] = {}
    for name in given:
        for path in _files(os.path.expanduser(name)):
            if os.path.realpath(path) not in passed_over:
                first = by_content.setdefault(digest(path), path)
                if not first.samefile(path):
                    log.warning("%s is left out, as it has the same content as %s", path, first)
    if len(by_content) <= FEWEST_TEST_INSTANCES:
        raise InputError(
            f"too few days: a study needs at least {FEWEST_TEST_INSTANCES + 1} different instance files, one to tune "
            f"on and {FEWEST_TEST_INSTANCES} to judge the result on, but has {len(by_content)}; 15 or more are better. "
            "Until you have them, `ggatune solve --config tuned` picks a shipped configuration if one fits"
        )
    return list(by_content.values())


def _files(name: str) -> list[Path]:
    if os.path.isfile(name):
        found = [Path(name)]
    else:
        pattern = os.path.join(glob.escape(name), "**") if os.path.isdir(name) else name
        found = [Path(path) for path in sorted(glob.glob(pattern, recursive=True)) if os.path.isfile(path)]
    if not found:
        raise InputError(f"{name}: no such file, and no folder or pattern with files; check the name")
    # "~$" begins the lock file that Excel keeps beside an open workbook. No instance is a TOML file, but a study is.
    return [path for path in found if not path.name.startswith("~$") and path.suffix != ".toml"]


def split_by_date(paths: Sequence[Path], dates: Sequence[date]) -> Split:
    """The earlier of the latest days for training, and the later ones for the test."""
    ordered = sorted(zip(dates, paths, strict=True))
    if len(ordered) > MOST_DAYS:
        log.info("the latest %d of the %d days are taken, from %s on", MOST_DAYS, len(ordered), ordered[-MOST_DAYS][0])
    days, files = zip(*ordered[-MOST_DAYS:], strict=True)
    wanted = _for_training(len(files))
    # Files of one date stay on one side, if that leaves enough on both.
    cuts = [at for at in range(1, len(files) - FEWEST_TEST_INSTANCES + 1) if days[at - 1] != days[at]]
    cut = min(cuts, key=lambda at: abs(at - wanted), default=wanted)
    return Split(files[:cut], files[cut:], days)


def split_in_turn(paths: Sequence[Path]) -> Split:
    """Without dates, both sides are spread evenly over the names' order, in case that has a meaning."""
    files = _spread(sorted(paths), min(len(paths), MOST_DAYS))
    taken = f"; {len(files)} of the {len(paths)} are taken" if len(files) < len(paths) else ""
    log.info("the files are split in turn, as not all have a date in their name or inside%s", taken)
    train = _spread(files, _for_training(len(files)))
    return Split(tuple(train), tuple(path for path in files if path not in train))


def _for_training(days: int) -> int:
    """Half, or fewer where that leaves enough test days for an interval."""
    return min((days + 1) // 2, MOST_TRAINING, days - FEWEST_TEST_INSTANCES)


def _spread(paths: Sequence[Path], count: int) -> list[Path]:
    return [paths[(2 * at + 1) * len(paths) // (2 * count)] for at in range(count)]
