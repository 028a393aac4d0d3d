"""Opening a table, whether its file is CSV or a workbook."""

from collections.abc import Iterator
from contextlib import contextmanager

from gga.formats.tables.delimited import csv_grid
from gga.formats.tables.grid import Grid, Likeness
from gga.formats.text import FilePath, first_bytes


@contextmanager
def open_grids(path: FilePath, likeness: Likeness) -> Iterator[list[Grid]]:
    """The file's tables that have such a header: at most one of a CSV file, or one for each sheet of a workbook.

    Raises:
        InputError: If the file is missing, damaged or too large, which may show only as its rows are read.
    """
    if first_bytes(path).startswith(b"PK\x03\x04"):
        from gga.formats.tables.workbook import workbook_grids  # openpyxl is slow to import

        with workbook_grids(path, likeness) as grids:
            yield grids
    else:
        grid = csv_grid(path, likeness)
        yield [] if grid is None else [grid]


def header_names(path: FilePath, likeness: Likeness) -> list[str]:
    """The cells of the file's likeliest header, or none."""
    with open_grids(path, likeness) as grids:
        return max((grid.names for grid in grids), key=likeness, default=[])
