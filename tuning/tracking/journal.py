"""Quick commits to a SQLite store.

MLflow commits seven times for a run, and by default SQLite waits for the disk at each. With a write-ahead log it need
not wait, and neither a kill nor a power cut can damage the file.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any


@contextmanager
def quick_commits(database: Path | None) -> Iterator[None]:
    """Within the block, MLflow writes to `database` through a log. After it, that one file holds everything again."""
    from sqlalchemy import Engine, event

    if database is None or _set_journal(database, "WAL") != "wal":
        yield
        return
    engines = set()

    def hurry(connection: Any) -> None:
        if connection.engine.name == "sqlite" and Path(connection.engine.url.database or "") == database:
            engines.add(connection.engine)
            connection.connection.dbapi_connection.execute("PRAGMA synchronous = NORMAL")

    event.listen(Engine, "engine_connect", hurry)
    try:
        yield
    finally:
        event.remove(Engine, "engine_connect", hurry)
        for engine in engines:
            engine.dispose()  # the log can be given up only when no connection is open
        _set_journal(database, "DELETE")


def _set_journal(database: Path, mode: str) -> str | None:
    """Returns the mode now in force, or None if a reader, such as the UI, stands in the way of the change."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(database, timeout=0.2)) as db:
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return db.execute(f"PRAGMA journal_mode = {mode}").fetchone()[0]
    return None
