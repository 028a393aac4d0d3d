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
) -> None:
    """Write any instance as ggatune's JSON."""
    output.require_writable(out, (".json",))
    problem = gga.read_instance(instance, fleet)
    gga.write_instance(problem, out)
    requests = output.counted(len(problem.requests), "request")
    vehicles = output.counted(sum(vehicle.count for vehicle in problem.vehicles), "vehicle")
    output.say(f"wrote {out}: {requests}, {vehicles}")
