"""A table as it lies in its file: a header, perhaps under a title, and the rows below it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

HEADER_WITHIN = 100  # rows

Row = tuple[int, Sequence[object]]
"""A row's number in the file, and its cells."""

Likeness = Callable[[Sequence[object]], int]
"""How much a row's cells look like the header that is sought; 0 if they are none."""


class Grid(NamedTuple):
    header: Row
    rows: Iterator[Row]
    separator: str | None
    """None in a workbook."""


def likeliest_header(rows: Iterable[Row], likeness: Likeness) -> tuple[int, Row]:
    """The highest likeness among the rows, and the first row that has it."""
    rated = ((likeness(row[1]), row) for row in rows)
    return max(rated, key=lambda pair: pair[0], default=(0, (0, ())))
