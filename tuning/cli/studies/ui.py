"""`ggatune ui`."""

from pathlib import Path
from typing import Annotated

import typer


def ui(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A study's folder, which is first brought up to date there.")
    ] = None,
    port: Annotated[int | None, typer.Option(metavar="N", help="Default: the first free one from 5000.")] = None,
    tracking_uri: Annotated[
        str | None, typer.Option(metavar="URI", help="MLflow's store. Default: MLFLOW_TRACKING_URI, or else mlruns/.")
    ] = None,
) -> None:
    """Browse studies in MLflow's UI, served on 127.0.0.1."""
    from tuning.tracking import serve_ui

    serve_ui(port, tracking_uri, say=typer.echo, study=folder)
