"""When a study may continue the record in a folder: if nothing has changed but by growing."""

import json
import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from gga.errors import InputError
from gga.version import __version__
from tuning.identity import config_id
from tuning.plural import counted
from tuning.record.store import Record, Store, read_record
from tuning.study.loading import Study

log = logging.getLogger(__name__)

_SHOWN = 15


def continued(study: Study, folder: Path) -> Record | None:
    """The record that the study goes on from, or None if there is nothing to keep. Refuses one that is not its own.

    Failed runs of the start are left out. They stopped the study, so they are tried again.
    """
    record = read_record(folder)
    if record is None or all(outcome.value is None for outcome in record.runs.values()):
        return None
    if record.version != __version__:
        raise InputError(
            f"{folder}: this study was begun with ggatune {record.version}, and cannot be continued with "
            f"{__version__}: seeds repeat within one version only, so old and new runs would not compare. "
            "`ggatune report` and `ggatune export` still work on it; to tune again, choose another --out"
        )
    if changes := _changes(study, record):
        more = [f"and {len(changes) - _SHOWN} more"] if len(changes) > _SHOWN else []
        raise InputError(
            "\n  ".join([f"{study.path}: differs from the study recorded in {folder}:", *changes[:_SHOWN], *more])
            + "\nA study continues with more trials, classes or baselines only. Undo this, or choose another --out."
        )
    return _without_failed_starts(record)


def without_failures(record: Record, folder: Path) -> Record | None:
    """Make the record forget its failed runs, and return what is left. The caller holds the folder's lock."""
    failures = Counter(key.class_name for key, outcome in record.runs.items() if outcome.value is None)
    log.info("%s to try again", counted(failures.total(), "failed run"))
    with closing(Store(folder)) as store:
        for class_name in record.classes:
            if failures[class_name]:
                store.forget_failures(class_name)
    forgotten = read_record(folder)
    return forgotten and _without_failed_starts(forgotten)


def _without_failed_starts(record: Record) -> Record:
    start = config_id(record.definition["start"])
    kept = {key: run for key, run in record.runs.items() if run.value is not None or key.config != start}
    return replace(record, runs=kept)


def _changes(study: Study, record: Record) -> list[str]:
    old, new = (_comparable(definition) for definition in (record.definition, study.definition()))
    for key in ("trials", "runs"):
        if (new["tuner"][key] or float("inf")) >= (old["tuner"][key] or float("inf")):
            new["tuner"][key] = old["tuner"][key]
    if set(new["baselines"]) >= set(old["baselines"]):
        new["baselines"] = old["baselines"]
    changes = list(_differences(old, new, ""))
    classes = {found.name: found.fingerprints() for found in study.classes}
    for name, recorded in record.classes.items():
        if name not in classes:
            changes.append(f"class {name!r}: removed")
        else:
            changes += (f"class {name!r}, {line}" for line in _differences(recorded.instances, classes[name], ""))
    return changes


def _comparable(definition: Mapping[str, Any]) -> dict[str, Any]:
    """A copy without what says the same twice, or differs after a move."""
    copy = json.loads(json.dumps(definition))
    del copy["start"]
    if "params" in copy["target"]:
        del copy["target"]["config"]
        copy["target"]["params"] = {k: v for k, v in copy["target"]["params"].items() if k not in copy["space"]}
    return copy


def _differences(old: Any, new: Any, place: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differences(old.get(key), new.get(key), f"{place}.{key}" if place else key)
    elif old != new:
        was, now = ("absent" if value is None else json.dumps(value, ensure_ascii=False) for value in (old, new))
        yield f"{place}: changed from {was} to {now}"
