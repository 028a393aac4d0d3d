"""The cells of a CSV file or a workbook, from the table's header on."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any

from gga.errors import InputError
from gga.formats.sheets.columns import FLEET, ORDERS, PLANAR, Layout
from gga.formats.tables.delimited import csv_grid
from gga.formats.tables.grid import HEADER_WITHIN, Grid, Likeness, Row, likeliest_header
from gga.formats.text import FilePath, first_bytes
from gga.model.problems import quote
from gga.model.validate import LIMITS, too_many

_MAX_UNPACKED = 60_000_000  # bytes; a sheet of 5,000 orders has a twentieth of that
_MAX_ROWS = 1 << 20  # Excel's own limit
_UNCALCULATED = "a formula that was never calculated"


@contextmanager
def open_grid(path: FilePath, layout: Layout) -> Iterator[Grid]:
    if not first_bytes(path).startswith(b"PK\x03\x04"):
        grid = csv_grid(path, _likeness(layout))
        if grid is None:
            raise _no_header(path, layout, lambda likeness: csv_grid(path, likeness))
        yield grid
        return
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl remarks on styles and extensions, which hold no data
        with _workbook_errors(path):
            grid = _workbook_grid(path, layout, stack)
        yield grid


def _likeness(layout: Layout) -> Likeness:
    """How many of the layout's columns a row names; none if it is the header of the other kind of table."""
    other = FLEET if layout is ORDERS else ORDERS

    def likeness(cells: Sequence[object]) -> int:
        named = layout.likeness(cells)
        return named if named >= max(2, other.likeness(cells)) else 0

    return likeness


def _no_header(path: FilePath, layout: Layout, has: Callable[[Likeness], object]) -> InputError:
    """`has` tells whether the file has a row of some likeness."""
    if has(_likeness(FLEET if layout is ORDERS else ORDERS)):
        kind = "a fleet" if layout is ORDERS else "orders"
        return InputError(f"{path}: is a table of {kind}; name the orders first, and the fleet with --fleet")
    if not has(lambda cells: any(str(cell or "").strip() for cell in cells)):
        return InputError(f"{path}: the table is empty; save it again")
    columns = ", ".join([*layout.required, *layout.coordinates(PLANAR)[-2:]])
    return InputError(f"{path}: no header of the {layout.title} table was found; a row must name {columns}, …")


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
            head = list(islice(rows, HEADER_WITHIN))
            seen += head
            likeness, header = likeliest_header(head, _likeness(layout))
            if likeness:
                grids[sheet.title] = likeness, Grid(header, chain(head[header[0] :], rows), None)
    if not grids:
        raise _no_header(path, layout, lambda likeness: likeliest_header(seen, likeness)[0])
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
