"""CSV files: the one place that finds their separator and their header."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from gga.errors import InputError
from gga.formats.tables.grid import HEADER_WITHIN, Grid, Likeness, Row, likeliest_header
from gga.formats.text import FilePath, read_lines

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)', re.IGNORECASE)  # Excel's own first line
_HEAD_CHARACTERS = 1 << 20


def sniff(lines: Sequence[str], likeness: Likeness) -> tuple[str, Row] | None:
    """The separator under which one of a file's first lines is most like the header, and that row; or None."""
    declared = _DECLARED.match(lines[0]) if lines else None
    separators = declared[1] if declared else _SEPARATORS
    found = {separator: likeliest_header(_records(lines, separator), likeness) for separator in separators}
    separator = max(found, key=lambda separator: found[separator][0])
    rating, header = found[separator]
    return (separator, header) if rating else None


def csv_grid(path: FilePath, likeness: Likeness) -> Grid | None:
    """The file's table from its header on, or None if it has no such header.

    Raises:
        InputError: If the file is no text, or, as its rows are read, if it is cut off or a quote is left open.
    """
    lines = read_lines(path)
    head = _first_lines(lines)
    found = sniff(head, likeness)
    if found is None:
        return None
    separator, (number, _) = found
    rows = _strict_records(path, chain(head[number - 1 :], lines), separator, number)
    return Grid(next(rows), rows, separator)


def _first_lines(lines: Iterator[str]) -> list[str]:
    head, size = [], 0
    for line in islice(lines, HEADER_WITHIN):
        head.append(line)
        size += len(line)
        if size > _HEAD_CHARACTERS:
            break
    return head


def _records(lines: Sequence[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    with suppress(csv.Error):
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1


def _strict_records(path: FilePath, lines: Iterable[str], separator: str, first: int) -> Iterator[Row]:
    """A quote left open would swallow the rows below it, and a last row cut short would lose its window."""
    ends_in_full = True

    def trimmed() -> Iterator[str]:
        nonlocal ends_in_full
        for line in lines:
            ends_in_full = line.endswith("\n")
            yield line.rstrip(" \n") + "\n"

    reader = csv.reader(trimmed(), delimiter=separator, skipinitialspace=True, strict=True)
    number, width = first, 0
    try:
        for cells in reader:
            if not width:  # the header
                width = max((i for i, cell in enumerate(cells, 1) if cell), default=0)
            if not ends_in_full and len(cells) < width and _holds_data(cells):
                cause = f"the file is cut off, after {len(cells)} of this row's {width} cells"
                raise InputError(f"{path}: row {number}: {cause}; save or fetch it again")
            yield number, cells
            number = first + reader.line_num
    except csv.Error as error:
        cause = f'a quote (") is left open or misplaced, or the file is cut off ({error})'
        raise InputError(f"{path}: row {number}: {cause}; within quotes, write a quote twice") from None


def _holds_data(cells: Sequence[str]) -> bool:
    return bool("".join(cells).strip()) and not cells[0].startswith("#")
