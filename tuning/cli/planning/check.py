"""`ggatune check`."""

from pathlib import Path
from typing import Annotated

import typer

import gga
from tuning.cli import FAILED, options, output


def check(
    instance: options.InstanceFile,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan: .json, .csv, .xlsx or .sol.")],
    fleet: options.Fleet = None,
    columns: options.Columns = None,
    matrix: options.Matrix = None,
    osrm: options.Osrm = None,
    rounding: options.Round = None,
    as_json: options.Json = False,
) -> None:
    """Check a plan, and recompute its cost.

    The exit status is 1 if the plan breaks a rule.
    """
    problem = gga.read_instance(instance, fleet, columns=columns, matrix=matrix, osrm=osrm, round=rounding)
    stated = gga.read_plan(plan, problem)
    if "revisions" in stated.search:  # a plan as driven
        settings = (stated.search.get(key) for key in ("urgency", "known", "seed"))
        result = gga.replay(options.with_releases(problem, *settings), stated)
    else:
        result = gga.check(problem, stated)
    if as_json:
        totals = {"cost": result.cost, "distance": result.distance, "vehicles": result.vehicles}
        findings = {"unserved": result.unserved, "violations": result.violations}
        output.print_json({"format": "ggatune.check/1", "ok": result.ok, **totals, **findings})
    else:
        verdict = "feasible" if result.ok else output.counted(len(result.violations), "violation")
        output.say(f"{plan}: {verdict}; {output.totals(result)}")
        for violation in result.violations:
            output.say(f"  {violation}")
        if result.unserved:
            output.say(f"{output.counted(len(result.unserved), 'request')} unserved: {', '.join(result.unserved)}")
    if not result.ok:
        raise typer.Exit(FAILED)
