"""Reading and writing instances and plans, whatever their format. A reader is imported when it is needed."""

from importlib import import_module
from pathlib import Path

from gga.errors import InputError
from gga.formats.json import document as json_document
from gga.formats.json import instance as instance_json
from gga.formats.json import plan as plan_json
from gga.formats.recognise import recognise
from gga.formats.text import FilePath, write_atomic
from gga.model.instance import Instance
from gga.model.plan import Plan
from gga.model.validate import validate

_KNOWN = (
    "ggatune's JSON, a table of orders (CSV or xlsx) with a header, "
    "Li & Lim, Sartori & Buriol, Solomon, Ropke & Pisinger, and VRPLIB"
)


def read_instance(path: FilePath, fleet: FilePath | None = None) -> Instance:
    """Read a valid instance, in a format that is recognised by content. `fleet` goes with a table of orders.

    Raises an InputError that lists the file's problems. Notes go to the logger `gga` as warnings.
    """
    kind = recognise(path)
    if kind == "table" or (kind is None and fleet is not None):
        from gga.formats.sheets import instance as tables

        return tables.read(path, fleet)
    if kind is None:
        raise InputError(f"{path}: unknown format; the formats that are read are {_KNOWN}")
    if kind == "sintef":
        raise InputError(f"{path}: is a solution, but an instance is needed here")
    if fleet is not None:
        raise InputError(f"{path}: has its own vehicles; a fleet table ({fleet}) goes only with a table of orders")
    return import_module("gga.formats.json.instance" if kind == "json" else f"gga.formats.benchmark.{kind}").read(path)


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write a valid instance as JSON, whole or not at all."""
    validate(instance)
    write_atomic(path, instance_json.dumps(instance))


def read_plan(path: FilePath, instance: Instance) -> Plan:
    """Read a plan from JSON or SINTEF's layout, as it is stated: `check` says whether it is right."""
    kind = recognise(path)
    if kind == "json":
        return plan_json.read(path, instance)
    if kind != "sintef":
        raise InputError(f"{path}: is not a plan in a known format; give ggatune's JSON or a .sol with 'Route 1 : …'")
    from gga.formats.benchmark import sintef

    return sintef.read(path, instance)


def write_plan(plan: Plan, path: FilePath, instance: Instance) -> None:
    """Write a plan as .json, .csv or .sol, by the name's ending, whole or not at all."""
    from gga.formats.benchmark import sintef
    from gga.formats.sheets import plan as plan_csv

    match Path(path).suffix.lower():
        case ".json":
            text = json_document.dumps(plan_json.plan_to_json(plan))
        case ".csv":
            text = plan_csv.dumps(plan, instance)
        case ".sol":
            text = sintef.dumps(plan, instance)
        case _:
            raise InputError(f"{path}: unknown kind of plan file; end its name in .json, .csv or .sol")
    write_atomic(path, text)
