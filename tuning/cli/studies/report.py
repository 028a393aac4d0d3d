"""`ggatune report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder, as in tune --out.")],
) -> None:
    """Write a study's report.html, whether the study has finished or not."""
    from tuning.report import write_report

    typer.echo(write_report(folder))
