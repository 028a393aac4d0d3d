"""One table, orders or fleet: its rows by column name, and its cells as text, numbers and times."""

import math
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from gga.formats.sheets.clock import Calendar, Moment
from gga.formats.sheets.columns import PLANAR, SPHERICAL, Layout, misspelling_of
from gga.formats.sheets.grids import open_grid
from gga.formats.tables.decimals import Decimals, is_numeral
from gga.formats.tables.grid import Grid
from gga.formats.text import FilePath, note
from gga.model.problems import Problems, quote
from gga.model.validate import LIMITS, too_many

_TEXT_COLUMNS = ("id", "vehicles")


class Record(NamedTuple):
    """A row's number in the file, and the cells of our columns that are not empty."""

    row: int
    cells: dict[str, object]


class Sheet:
    """A wrong cell is noted in `problems` and a harmless value returned, so that reading goes on to find the rest."""

    def __init__(self, path: FilePath, layout: Layout, problems: Problems) -> None:
        self.path, self._layout, self._problems = path, layout, problems
        self.notes: list[str] = []
        self.faulty: set[tuple[int, str]] = set()
        problems.source = str(path)
        with open_grid(path, layout) as grid:
            names = [str(_clean(cell) or "") for cell in grid.header[1]]
            found = [layout.column(name) for name in names]
            planar = set(layout.coordinates(PLANAR)).intersection(found)
            spherical = set(layout.coordinates(SPHERICAL)).intersection(found)
            self.axes = SPHERICAL if len(spherical) > len(planar) else PLANAR
            self.columns = self._columns(f"row {grid.header[0]}", names)
            self.records = self._records(grid)
        figures = [(key, cell) for r in self.records for key, cell in r.cells.items() if key not in _TEXT_COLUMNS]
        self._decimals = Decimals(figures, grid.separator)
        self._calendar = Calendar(cell for _, cell in figures)
        if self._ends_in_total():
            self.notes.append(f"row {self.records.pop().row} is taken as a total, and is not used")

    def complain(self, record: Record, column: str, text: str) -> None:
        self._problems.source = str(self.path)
        self.faulty.add((record.row, column))
        name = self.text(record, "id")
        self._problems.add(f"row {record.row}{f' (id {quote(name)})' if name else ''}, {column}", text)

    def text(self, record: Record, column: str) -> str:
        cell = record.cells.get(column, "")
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)

    def number(self, record: Record, column: str, default: float | None = None) -> float:
        """Without a default, the cell must be filled."""
        if column in record.cells:
            try:
                return self._decimals.number(column, record.cells[column])
            except ValueError as error:
                self.complain(record, column, str(error))
        elif default is None:
            self.complain(record, column, "is empty; give a number")
        return 1.0 if default is None else default

    def time(self, record: Record, column: str, default: float) -> Moment | float:
        cell = record.cells.get(column)
        if cell is None or is_numeral(cell):
            return self.number(record, column, default)
        try:
            return self._calendar.moment(cell)
        except ValueError as error:
            self.complain(record, column, str(error))
            return default

    def duration(self, record: Record, column: str) -> float:
        """A number, or hours and minutes such as `0:15`."""
        value = self.time(record, column, 0.0)
        if isinstance(value, Moment) and value.day is not None:
            self.complain(record, column, "is a date, but a length of time is needed; give minutes")
        return value.minutes if isinstance(value, Moment) else value

    def tell_notes(self) -> None:
        for text in self.notes:
            note(self.path, text)

    def _ends_in_total(self) -> bool:
        """Whether the last row is named like a total and is one, though it has figures for coordinates too."""
        if len(self.records) < 3 or not _names_total(self.text(self.records[-1], "id")):
            return False
        *amounts, last = (self.number(record, self._layout.required[-1]) for record in self.records)
        return math.isclose(sum(amounts), last)

    def _columns(self, where: str, names: Sequence[str]) -> dict[str, int]:
        """The position of each of our columns."""
        layout, problems, before = self._layout, self._problems, len(self._problems)
        ours = [*layout.required, *layout.coordinates(self.axes), *layout.optional]
        positions: dict[str, int] = {}
        extra = []
        for i, name in enumerate(names):
            column = layout.column(name)
            if column in positions:
                problems.add(where, f"duplicate column {quote(name)}; keep one")
            elif column is not None and column in ours:
                positions[column] = i
            elif name:
                extra.append(name)
        absent = [column for column in ours if column not in positions]
        for name in extra[:500]:
            if layout.column(name) is None and (meant := misspelling_of(name, absent)):
                problems.add(
                    where, f"unknown column {quote(name)}; did you mean {meant!r}? If not, rename or remove it"
                )
                absent.remove(meant)
        needed = list(layout.required)
        for place in layout.places:
            if place == layout.places[-1] or any(column.startswith(place) for column in positions):
                needed += [place + axis for axis in self.axes]
        for column in needed:
            if column in absent:
                problems.add(where, f"the column {column!r} is missing; add it")
        if len(problems) > before:
            problems.raise_any()
        if extra:
            self.notes.append(f"columns that are not used: {', '.join(map(quote, extra[:20]))}")
        return positions

    def _records(self, grid: Grid) -> list[Record]:
        part, width = self._layout.part, len(grid.header[1])
        coordinates = self._layout.coordinates(self.axes)
        records: list[Record] = []
        short = []
        for row, raw in grid.rows:
            if not any(raw):
                continue
            cells = {key: cell for key, i in self.columns.items() if i < len(raw) and (cell := _clean(raw[i])) != ""}
            if not cells:
                continue
            if cells.keys().isdisjoint(coordinates) and _is_remark(raw):
                self.notes.append(f"row {row} is taken as a remark or a total, and is not used")
                del self.notes[20:]
                continue
            if grid.separator and any(map(_clean, raw[width:])):
                mend = f"put quotes around a cell that holds {grid.separator!r}"
                self._problems.add(f"row {row}", f"has {len(raw)} cells, but the header has {width}; {mend}")
                continue
            if grid.separator and len(raw) <= max(self.columns.values()):
                short.append(row)
            if len(records) == LIMITS[part]:
                self._problems.fail(f"row {row}", too_many(part))
            records.append(Record(row, cells))
        if short:
            self.notes.append(f"{len(short)} rows, first row {short[0]}, lack their last cells, taken as empty")
        return records


def _clean(cell: object) -> object:
    if isinstance(cell, str):
        cell = cell.strip()
        return cell if cell.isascii() else unicodedata.normalize("NFC", cell.strip("\u200b\ufeff").strip())
    return "" if cell is None else cell


def _names_total(text: str) -> bool:
    return text.lower().rstrip(":") in ("total", "totals", "grand total", "sum")


def _is_remark(raw: Sequence[object]) -> bool:
    filled = [str(cell).strip() for cell in raw if _clean(cell) != ""]
    return _names_total(filled[0]) or (len(filled) == 1 and filled[0].startswith("#"))
