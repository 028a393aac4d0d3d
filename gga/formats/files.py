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
    "ggatune's or VROOM's JSON, a table of orders (CSV or xlsx) with a header, "
    "Li & Lim, Sartori & Buriol, Solomon, Ropke & Pisinger, and VRPLIB"
)


def read_instance(path: FilePath, fleet: FilePath | None = None) -> Instance:
    """Read a valid instance, in a format that is recognised by content. Notes on it go to the logger `gga`.

    Args:
        path: ggatune's JSON, a table of orders (CSV or xlsx), or a benchmark file.
        fleet: The table of vehicles, which a table of orders needs and no other format takes.

    Returns:
        The instance, named after the file unless the file gives a name.

    Raises:
        InputError: With the problems of the files, each with its row or key, its cause and its mend.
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
    if kind == "json":
        return instance_json.read(path)
    if kind == "vroom":
        from gga.formats.vroom import problem

        return problem.read(path)
    return import_module(f"gga.formats.benchmark.{kind}").read(path)


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write an instance as ggatune's JSON, whole or not at all.

    Args:
        instance: The instance, read from any format or built in Python.
        path: The file to write or replace. Missing folders are made.

    Raises:
        InputError: If the instance is not valid, or the file cannot be written.
    """
    validate(instance)
    write_atomic(path, instance_json.dumps(instance))


def read_plan(path: FilePath, instance: Instance) -> Plan:
    """Read a plan as it is stated: `check` says whether it is right.

    Args:
        path: ggatune's JSON, or a solution in SINTEF's layout.
        instance: The instance that the plan is for.

    Returns:
        The plan. Times, loads and costs that the file leaves out are computed from the order of its stops.

    Raises:
        InputError: If the file is no plan, or is malformed. A plan that breaks a rule is read all the same.
    """
    kind = recognise(path)
    if kind == "json":
        return plan_json.read(path, instance)
    if kind == "vroom":
        from gga.formats.vroom import routes

        return routes.read(path, instance)
    if kind != "sintef":
        raise InputError(f"{path}: is not a plan in a known format; give ggatune's JSON or a .sol with 'Route 1 : …'")
    from gga.formats.benchmark import sintef

    return sintef.read(path, instance)


def write_plan(plan: Plan, path: FilePath, instance: Instance) -> None:
    """Write a plan, whole or not at all.

    Args:
        plan: The plan.
        path: The file to write or replace. Its ending chooses the format: .json, .csv or .sol.
        instance: The instance that the plan is for, which gives its places and its clock.

    Raises:
        InputError: If the ending is unknown, or the file cannot be written.
    """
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
