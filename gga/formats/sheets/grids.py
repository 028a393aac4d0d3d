"""The cells of a CSV file or a workbook, from the table's header on."""

import csv
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from gga.errors import InputError
from gga.formats.sheets.columns import FLEET, ORDERS, PLANAR, Layout
from gga.formats.text import FilePath, first_bytes, read_lines
from gga.model.problems import quote
from gga.model.validate import LIMITS, too_many

_HEADER_WITHIN = 100  # rows
_MAX_UNPACKED = 60_000_000  # bytes; a sheet of 5,000 orders has a twentieth of that
_MAX_ROWS = 1 << 20  # Excel's own limit
_UNCALCULATED = "a formula that was never calculated"

Row = tuple[int, Sequence[object]]
"""A row's number in the file, and its cells."""


class Grid(NamedTuple):
    header: Row
    rows: Iterator[Row]
    separator: str | None
    """None in a workbook."""


@contextmanager
def open_grid(path: FilePath, layout: Layout) -> Iterator[Grid]:
    if not first_bytes(path).startswith(b"PK\x03\x04"):
        yield _csv_grid(path, layout)
        return
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl remarks on styles and extensions, which hold no data
        with _workbook_errors(path):
            grid = _workbook_grid(path, layout, stack)
        yield grid


def _header(rows: Iterable[Row], layout: Layout) -> tuple[int, Row]:
    """The row that names the most columns, and how many; none if it is the header of the other kind of table."""
    best = max(rows, key=lambda row: layout.likeness(row[1]), default=(0, ()))
    likeness = layout.likeness(best[1])
    other = FLEET if layout is ORDERS else ORDERS
    return likeness if likeness >= max(2, other.likeness(best[1])) else 0, best


def _no_header(path: FilePath, layout: Layout, seen: Sequence[Row]) -> InputError:
    if _header(seen, FLEET if layout is ORDERS else ORDERS)[0]:
        kind = "a fleet" if layout is ORDERS else "orders"
        return InputError(f"{path}: is a table of {kind}; name the orders first, and the fleet with --fleet")
    if not any(str(cell or "").strip() for _, cells in seen for cell in cells):
        return InputError(f"{path}: the table is empty; save it again")
    columns = ", ".join([*layout.required, *layout.coordinates(PLANAR)[-2:]])
    return InputError(f"{path}: no header of the {layout.title} table was found; a row must name {columns}, …")


def _csv_grid(path: FilePath, layout: Layout) -> Grid:
    lines = read_lines(path)
    head, size = [], 0
    for line in islice(lines, _HEADER_WITHIN):
        head.append(line)
        if (size := size + len(line)) > 1 << 20:
            break
    declared = re.match(r'"?sep=([^\w\s"]|\t)', head[0], re.IGNORECASE) if head else None
    seen = {separator: list(_records(head, separator)) for separator in (declared[1] if declared else ",;\t|")}
    found = {separator: _header(rows, layout) for separator, rows in seen.items()}
    separator = max(found, key=lambda separator: found[separator][0])
    likeness, (number, _) = found[separator]
    if not likeness:
        raise _no_header(path, layout, list(chain(*seen.values())))
    rows = _strict_records(path, chain(head[number - 1 :], lines), separator, number)
    return Grid(next(rows), rows, separator)


def _records(lines: list[str], separator: str) -> Iterator[Row]:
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
            width = width or max((i for i, cell in enumerate(cells, 1) if cell), default=0)
            if not ends_in_full and len(cells) < width and "".join(cells).strip() and not cells[0].startswith("#"):
                cause = f"the file is cut off, after {len(cells)} of this row's {width} cells"
                raise InputError(f"{path}: row {number}: {cause}; save or fetch it again")
            yield number, cells
            number = first + reader.line_num
    except csv.Error as error:
        cause = f'a quote (") is left open or misplaced, or the file is cut off ({error})'
        raise InputError(f"{path}: row {number}: {cause}; within quotes, write a quote twice") from None


@contextmanager
def _workbook_errors(path: FilePath) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip, XML and type layers raise
        cause = f"is a damaged or cut-off workbook, or a binary file of another kind ({quote(str(error))})"
        raise InputError(f"{path}: {cause}; save it again as .xlsx or CSV") from None


def _workbook_grid(path: FilePath, layout: Layout, stack: ExitStack) -> Grid:
    has_formulas = _survey(path, layout)
    from openpyxl import load_workbook

    def load(data_only: bool) -> Any:
        file = stack.enter_context(Path(path).open("rb"))  # noqa: SIM115  (by name, openpyxl judges the extension)
        return load_workbook(file, read_only=True, data_only=data_only, keep_links=False)

    book, formulas = load(True), load(False) if has_formulas else None
    seen: list[Row] = []
    grids = {}
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            rows = _sheet_rows(path, sheet, formulas and formulas[sheet.title])
            head = list(islice(rows, _HEADER_WITHIN))
            seen += head
            likeness, header = _header(head, layout)
            if likeness:
                grids[sheet.title] = likeness, Grid(header, chain(head[header[0] :], rows), None)
    if not grids:
        raise _no_header(path, layout, seen)
    most = max(likeness for likeness, _ in grids.values())
    titles = [title for title, (likeness, _) in grids.items() if likeness >= min(most, 4)]
    if len(titles) > 1:
        sheets = ", ".join(map(quote, titles[:10]))
        raise InputError(
            f"{path}: several sheets hold {layout.title} ({sheets}); save each as a file, or hide all but one"
        )
    return grids[titles[0]][1]


def _survey(path: FilePath, layout: Layout) -> bool:
    """Refuse a workbook that is too large before openpyxl spends minutes on it. Returns whether it has formulas."""
    with zipfile.ZipFile(path) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        sheets = [part for part in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename)]
        if not sheets:
            raise InputError(f"{path}: is a binary file (a zip archive), but no .xlsx workbook; unpack or convert it")
        if (size := sum(part.file_size for part in parts)) > _MAX_UNPACKED:
            cause = f"is too large, {size / 1e6:,.0f} MB unpacked, for a table of at most {LIMITS[layout.part]:,} rows"
            raise InputError(f"{path}: {cause}; save the one sheet alone, or as CSV")
        contents = [archive.read(sheet) for sheet in sheets]
    filled_rows = sum(contents[0].count(end + b"</c></row>") for end in (b"</v>", b"</is>"))
    filled_rows -= contents[0].count(b"<v></v></c></row>")  # formulas that were filled down, and show nothing
    if len(contents) == 1 and filled_rows > 2 * LIMITS[layout.part]:
        raise InputError(f"{path}: {too_many(layout.part)}")
    return any(re.search(rb"<(\w+:)?f[ >]", content) for content in contents)


def _sheet_rows(path: FilePath, sheet: Any, formulas: Any) -> Iterator[Row]:
    with _workbook_errors(path):
        for view in filter(None, (sheet, formulas)):
            view.reset_dimensions()  # some programs state them wrongly
        sources = formulas.iter_rows() if formulas else None
        for number, cells in enumerate(islice(sheet.iter_rows(), _MAX_ROWS), 1):
            values = [_value(cell, sheet.parent.epoch) for cell in cells]
            for i, source in enumerate(next(sources) if sources else ()):
                if source.data_type == "f" and values[i] is None and cells[i].data_type == "n":
                    values[i] = _UNCALCULATED
            yield number, values


def _value(cell: Any, epoch: datetime) -> object:
    """The cell as its sheet shows it, where that differs in meaning from what is stored."""
    value = cell.value
    if isinstance(value, datetime):
        if value.year <= 1904:  # a time of 24:00 or more, which Excel keeps as a date just after its epoch
            from openpyxl.utils.datetime import to_excel

            return timedelta(days=to_excel(value, epoch))
        if value.time() == datetime.min.time() and "h" not in cell.number_format.lower():
            return value.date()
    elif type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return value
