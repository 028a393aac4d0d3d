"""Reading and writing instances and plans, whatever their format."""

from importlib import import_module
from pathlib import Path

from gga.errors import InputError
from gga.formats import instance_json, json_document, plan_json
from gga.formats.recognise import recognise
from gga.formats.text import FilePath, write_atomic
from gga.model.instance import Instance
from gga.model.plan import Plan
from gga.model.validate import validate


def read_instance(path: FilePath, fleet: FilePath | None = None) -> Instance:
    kind = recognise(path)
    if kind == "json":
        return instance_json.read(path)
    if kind not in ("li_lim", "sartori_buriol"):
        raise InputError(f"{path}: unknown format")
    return import_module(f"gga.formats.{kind}").read(path)


def write_instance(instance: Instance, path: FilePath) -> None:
    validate(instance)
    write_atomic(path, instance_json.dumps(instance))


def read_plan(path: FilePath, instance: Instance) -> Plan:
    return plan_json.read(path, instance)


def write_plan(plan: Plan, path: FilePath, instance: Instance) -> None:
    if Path(path).suffix.lower() != ".json":
        raise InputError(f"{path}: a plan is written as .json")
    write_atomic(path, json_document.dumps(plan_json.plan_to_json(plan)))
