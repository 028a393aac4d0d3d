"""A class's configuration as a TOML file, following the verdict."""

import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomli_w

from gga.errors import InputError
from gga.formats.text import read_toml, write_atomic
from gga.solvers.config import FORMAT
from tuning.record.results import ClassResult, StudyResult, read_results
from tuning.space import overlay

log = logging.getLogger(__name__)


def export(folder: str | Path, to: str | Path) -> list[Path]:
    """Write `<class>.toml` in `to` for each finished class of the study in `folder`, and return the files."""
    study = read_results(folder)
    unfinished = [result.name for result in study.classes if not result.finished]
    if len(unfinished) == len(study.classes):
        raise InputError(f"{folder}: no class has a verdict yet; run `ggatune tune` again to finish the study")
    if unfinished:
        log.warning("not exported, as they have no verdict yet: %s", ", ".join(unfinished))
    for result in study.classes:
        if result.finished:
            _mind_existing(Path(to, result.config_file.name), study.name)
    return write_configs(study, Path(to))


def _mind_existing(path: Path, study: str) -> None:
    """Only an earlier export is replaced."""
    if not path.exists():
        return
    try:
        tuned_for = read_toml(path).get("tuned_for")
    except InputError:
        tuned_for = None
    if not isinstance(tuned_for, dict):
        raise InputError(f"{path}: exists, and is not an exported configuration; move it, or export to another folder")
    if tuned_for.get("study") != study:
        log.warning("%s replaces the export of the study %s", path, tuned_for.get("study"))


def write_configs(study: StudyResult, folder: Path, *, replace: bool = True) -> list[Path]:
    """Write a file for each finished class, and return them all. Without `replace`, only missing ones are written."""
    files = {folder / result.config_file.name: result for result in study.classes if result.finished}
    for path, result in files.items():
        if replace or not path.exists():
            write_atomic(path, tomli_w.dumps(_document(study, result)))
    return list(files)


def _document(study: StudyResult, result: ClassResult) -> dict[str, Any]:
    """Made from the record alone, so it is the same under any later version, and on any day."""
    target = study.target
    tuned_for = {"class": result.name, "study": study.name, "objective": target.get("objective", "cost")}
    tuned_for |= {key: target[key] for key in ("function", "command", "simulate") if key in target}
    tuned_for |= {"version": study.version, "verdict": result.verdict}
    tuned_for["gain"] = {key: value for key, value in asdict(result.gain).items() if value is not None}
    if "solver" not in target or study.budget is None:
        return {"format": FORMAT, "params": result.params, "tuned_for": tuned_for}
    start = {"name": target["config"], "params": target["params"]}
    return {
        "format": FORMAT,
        "solver": target["solver"],
        "params": overlay(target["params"], result.params),
        "budget": study.budget.as_dict(),
        "tuned_for": tuned_for | {"features": result.features, "start": start},
    }
