"""`ggatune convert`."""

from pathlib import Path
from typing import Annotated

import typer

import gga
from tuning.cli import options, output


def convert(
    instance: options.InstanceFile,
    out: Annotated[Path, typer.Option("--out", metavar="FILE.json", help="The file to write.")],
    fleet: options.Fleet = None,
    columns: options.Columns = None,
    matrix: options.Matrix = None,
    osrm: options.Osrm = None,
    rounding: options.Round = None,
) -> None:
    """Write any instance as ggatune's JSON, and show how it was understood."""
    output.require_writable(out, (".json",), inputs=(fleet, columns, matrix))
    problem = gga.read_instance(instance, fleet, columns=columns, matrix=matrix, osrm=osrm, round=rounding)
    gga.write_instance(problem, out)
    requests = output.counted(len(problem.requests), "request")
    vehicles = output.counted(sum(vehicle.count for vehicle in problem.vehicles), "vehicle")
    output.say(f"wrote {out}: {requests}, {vehicles}")
    on_roads = matrix is not None or osrm is not None
    output.say(gga.describe(problem, in_km=on_roads and not problem.keep_diagonal))  # VROOM's are metres and seconds
