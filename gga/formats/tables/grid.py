"""A table as it lies in its file: a header, perhaps under a title, and the rows below it."""

import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

HEADER_WITHIN = 100  # rows
MAX_COLUMNS = 1000  # those further right are not looked at

Row = tuple[int, Sequence[object]]
"""A row's number in the file, and its cells."""

Likeness = Callable[[Sequence[object]], int]
"""How much a row's cells look like the header that is sought; 0 if they are none."""


@dataclass
class Grid:
    """The table of a CSV file, or of one sheet of a workbook."""

    header: Row
    rows: Iterator[Row]
    separator: str | None = None
    """None in a workbook, which alone has the fields below."""
    title: str = ""
    passed_over: Sequence[str] = ()
    """The titles of the workbook's sheets that are not read, since they are hidden or have no such header."""
    above: Sequence[Row] = ()
    hidden: Collection[int] = ()
    """The numbers of the rows that are hidden, by hand or by a filter."""
    merged: dict[int, set[int]] = field(default_factory=dict)
    """By row, the positions whose value is that of a merged cell which begins above. Grows as `rows` are read."""

    @property
    def names(self) -> list[str]:
        """The header's cells, as text."""
        return [text_of(cell) for cell in self.header[1][:MAX_COLUMNS]]


def likeliest_header(rows: Iterable[Row], likeness: Likeness) -> tuple[int, Row]:
    """The highest likeness among the rows, and the first row that has it."""
    rated = ((likeness(row[1][:MAX_COLUMNS]), row) for row in rows)
    return max(rated, key=lambda pair: pair[0], default=(0, (0, ())))


def clean(cell: object) -> object:
    """A cell without the space around it, and with one spelling of each accent. An empty one is `""`."""
    if isinstance(cell, str):
        cell = cell.strip()
        return cell if cell.isascii() else unicodedata.normalize("NFC", cell.strip("\u200b\ufeff").strip())
    return "" if cell is None else cell


def text_of(cell: object) -> str:
    """A cell as text. A workbook's 7.0 is `7`."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else clean(cell))


def shown(cell: object) -> str:
    """As `text_of`, but a workbook's fractions and times are as short as its sheet shows them."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime | time | timedelta):
        return str(cell).removesuffix(":00")
    return text_of(cell)
