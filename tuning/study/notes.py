"""Saying once what holds for many files."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from tuning.plural import counted

_LOGGERS = ("gga", "tuning")


class _Gathered(logging.Handler):
    """Notes by their kind, which is their text without the file's name, the numbers and the ids of requests."""

    def __init__(self) -> None:
        super().__init__()
        self.kinds: dict[str, list[logging.LogRecord]] = defaultdict(list)

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        text = message.partition(": ")[2] or message
        self.kinds[re.sub(r" \(and \d+ more\)|(?<=request )\S+|\S*\d\S*", "", text)].append(record)


@contextmanager
def each_once() -> Iterator[None]:
    """Hold back the notes that are logged meanwhile, and then log the first of each kind with the number of others."""
    gathered = _Gathered()
    before = {log: (log.handlers, log.propagate) for log in map(logging.getLogger, _LOGGERS)}
    for log in before:
        log.handlers, log.propagate = [gathered], False
    try:
        yield
    finally:
        for log, (handlers, propagate) in before.items():
            log.handlers, log.propagate = handlers, propagate
        for first, *others in gathered.kinds.values():
            more = {record.getMessage() for record in others} - {first.getMessage()}
            likewise = f" (and {counted(len(more), 'more note')} like it)" if more else ""
            logging.getLogger(first.name).log(first.levelno, "%s%s", first.getMessage(), likewise)
