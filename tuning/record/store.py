"""The record of a study, `study.db`. One process writes it; any number may read it meanwhile."""

import json
import sqlite3
import threading
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

from gga.errors import InputError
from gga.version import __version__
from tuning.errors import StudyError
from tuning.records import Outcome, RunKey, Trial

FORMAT = 1
_TABLES = f"""
BEGIN;
CREATE TABLE study (id TEXT NOT NULL, version TEXT NOT NULL, definition TEXT NOT NULL);
CREATE TABLE classes (
    name TEXT PRIMARY KEY, position INTEGER NOT NULL, instances TEXT NOT NULL,
    features TEXT, sample TEXT, chosen TEXT);
CREATE TABLE trials (
    class TEXT, method TEXT, number INTEGER, params TEXT NOT NULL, status TEXT NOT NULL, score REAL, runs INTEGER,
    confirm_score REAL, confirm_runs INTEGER, cause TEXT,
    PRIMARY KEY (class, method, number));
CREATE TABLE runs (
    class TEXT, config INTEGER, phase TEXT, instance TEXT, seed INTEGER,
    value REAL, cost REAL, unserved INTEGER, vehicles INTEGER, seconds REAL, work REAL, cause TEXT,
    PRIMARY KEY (class, config, phase, instance, seed));
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_OUTCOME = [field.name for field in fields(Outcome)]
_TRIAL = [field.name for field in fields(Trial)]


@dataclass(frozen=True)
class ClassRecord:
    """`instances` has the fingerprints by split and name. `chosen` has each method's trial, once the class is done."""

    instances: dict[str, dict[str, str]]
    features: dict[str, Any] | None
    sample: str | None
    chosen: dict[str, int] | None
    trials: list[Trial]


@dataclass(frozen=True)
class Record:
    """All of a `study.db`, as it was at one moment."""

    id: str
    version: str
    definition: dict[str, Any]
    classes: dict[str, ClassRecord]
    runs: dict[RunKey, Outcome]


def read_record(folder: Path) -> Record | None:
    """The record in a folder, or None if no study has begun there."""
    path = folder / "study.db"
    if not path.is_file():
        return None
    try:
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as db:
            db.execute("BEGIN")
            (found,) = db.execute("PRAGMA user_version").fetchone()
            if found > FORMAT:
                raise InputError(f"{path}: written by a newer ggatune (record format {found}); upgrade to open it")
            return _read(db) if db.execute("SELECT 1 FROM sqlite_master").fetchone() else None
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise InputError(f"{path}: not a study's record, or damaged ({error}); use another folder") from None


def _read(db: sqlite3.Connection) -> Record | None:
    study = db.execute("SELECT id, version, definition FROM study").fetchone()
    if study is None:
        return None
    classes = {
        name: ClassRecord(json.loads(instances), features and json.loads(features), sample, _loads(chosen), [])
        for name, _, instances, features, sample, chosen in db.execute("SELECT * FROM classes ORDER BY position")
    }
    for name, *row in db.execute("SELECT * FROM trials ORDER BY method, number"):
        trial = dict(zip(_TRIAL, row, strict=True))
        classes[name].trials.append(Trial(**trial | {"params": json.loads(trial["params"])}))
    runs = {
        RunKey(*row[:5]): Outcome(**dict(zip(_OUTCOME, row[5:], strict=True)))
        for row in db.execute("SELECT * FROM runs")
    }
    return Record(study[0], study[1], json.loads(study[2]), classes, runs)


def _loads(text: str | None) -> Any:
    return None if text is None else json.loads(text)


class Store:
    """Writes the record. Each call is one transaction, safe from any thread and against a kill at any moment."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "study.db"
        self._lock = threading.Lock()
        self._db = sqlite3.connect(self._path, timeout=60, check_same_thread=False)
        with self._transaction() as db:
            db.execute("PRAGMA journal_mode = WAL")  # readers never block the study
            db.execute("PRAGMA synchronous = NORMAL")
            # Each transaction goes on from the log into study.db at once, so that this file alone is the record.
            db.execute("PRAGMA wal_autocheckpoint = 1")
            if not db.execute("SELECT 1 FROM sqlite_master").fetchone():
                db.executescript(_TABLES)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._db:
                yield self._db
        except sqlite3.OperationalError as error:
            raise StudyError(f"{self._path} cannot be written ({error}); mend that and run the study again") from None

    def define(self, definition: dict[str, Any], classes: dict[str, Any], *, afresh: bool, reopen: bool) -> None:
        """Begin or continue a study. `afresh` forgets all that is there; `reopen` forgets what was chosen."""
        with self._transaction() as db:
            if afresh:
                for table in ("study", "classes", "trials", "runs"):
                    db.execute(f"DELETE FROM {table}")
                db.execute("INSERT INTO study VALUES (?, ?, '')", (uuid.uuid4().hex, __version__))
            db.execute("UPDATE study SET definition = ?", (json.dumps(definition),))
            if reopen:
                db.execute("UPDATE classes SET chosen = NULL")
            db.executemany(
                "INSERT INTO classes (name, position, instances) VALUES (?, ?, ?) "
                "ON CONFLICT (name) DO UPDATE SET position = excluded.position",
                [(name, position, json.dumps(instances)) for position, (name, instances) in enumerate(classes.items())],
            )

    def add_run(self, key: RunKey, outcome: Outcome) -> None:
        with self._transaction() as db:
            db.execute("INSERT OR REPLACE INTO runs VALUES (?,?,?,?,?,?,?,?,?,?,?,?)", (*key, *astuple(outcome)))

    def put_trial(self, class_name: str, trial: Trial) -> None:
        row = vars(trial) | {"params": json.dumps(trial.params)}
        with self._transaction() as db:
            db.execute("INSERT OR REPLACE INTO trials VALUES (?,?,?,?,?,?,?,?,?,?)", (class_name, *row.values()))

    def finish_class(self, name: str, chosen: dict[str, int], features: dict[str, Any], sample: str | None) -> None:
        with self._transaction() as db:
            db.execute(
                "UPDATE classes SET chosen = ?, features = ?, sample = ? WHERE name = ?",
                (json.dumps(chosen), json.dumps(features), sample, name),
            )

    def forget_failures(self, class_name: str) -> None:
        """Remove a class's failed runs, so that they are tried again, and all that was concluded from its runs.

        Its trials keep their parameters, and its other runs stay.
        """
        with self._transaction() as db:
            db.execute("DELETE FROM runs WHERE class = ? AND value IS NULL", (class_name,))
            db.execute("UPDATE classes SET chosen = NULL WHERE name = ?", (class_name,))
            db.execute(
                "UPDATE trials SET status = 'running', score = NULL, runs = 0, confirm_score = NULL, "
                "confirm_runs = 0, cause = NULL WHERE class = ?",
                (class_name,),
            )

    def catch_up(self) -> None:
        """Bring into study.db what had to wait in the log because someone was reading."""
        with self._transaction() as db:
            db.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def close(self) -> None:
        with self._lock:
            self._db.execute("PRAGMA busy_timeout = 0")
            with suppress(sqlite3.OperationalError):  # someone is reading it
                self._db.execute("PRAGMA journal_mode = DELETE")  # one file, which opens on a read-only disk too
            self._db.close()
