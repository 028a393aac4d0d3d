"""`ggatune generate`."""

from pathlib import Path
from typing import Annotated

import typer

import gga
from gga.errors import InputError
from tuning.cli import options, output


def generate(
    class_name: Annotated[
        str | None, typer.Argument(metavar="CLASS", help="Such as 4d-clustered-tight-small.", show_default=False)
    ] = None,
    count: Annotated[int, typer.Option("--count", metavar="N", min=1, help="How many instances.")] = 1,
    requests: Annotated[
        int | None, typer.Option("--requests", metavar="N", help="By default 25 per depot, and at least 100.")
    ] = None,
    seed: options.Seed = 1,
    out: Annotated[Path | None, typer.Option("--out", metavar="DIR", help="The folder to write to.")] = None,
    list_classes: Annotated[bool, typer.Option("--list", help="Print the names of the classes.")] = False,
) -> None:
    """Write seeded instances of one of the 60 classes.

    Each goes into a JSON file of its own. Two seeds share no instance.
    """
    import generators

    if list_classes:
        output.say("\n".join(generators.CLASSES))
        return
    if class_name is None:
        raise InputError("name a class: ggatune generate CLASS --out DIR (`ggatune generate --list` shows them)")
    if out is None:
        raise InputError("name the folder to write to with --out DIR")
    output.require_folder(out)
    for number in range(1, count + 1):
        instance = generators.generate(class_name, seed, requests, number=number)
        path = out / f"{instance.name}.json"
        gga.write_instance(instance, path)
        output.say(str(path))
