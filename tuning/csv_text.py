"""A pandas table as CSV, for a file and for MLflow alike."""

from typing import TYPE_CHECKING

from gga.formats.text import csv_safe

if TYPE_CHECKING:
    import pandas as pd


def csv_text(frame: "pd.DataFrame") -> str:
    """A table as CSV in which no text runs as a formula."""
    safe = frame.map(lambda cell: csv_safe(cell) if isinstance(cell, str) else cell)
    return safe.to_csv(index=False, lineterminator="\n")
