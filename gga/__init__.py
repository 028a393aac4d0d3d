"""Pickup and delivery with time windows, several depots and a mixed fleet."""

from gga.errors import InputError
from gga.formats import read_instance, read_plan, write_instance, write_plan
from gga.model.checker import CheckResult, check
from gga.model.instance import Instance, Location, Request, Stop, Vehicle
from gga.model.plan import Plan, Route, Unserved, Visit
from gga.version import __version__

__all__ = [
    "CheckResult",
    "InputError",
    "Instance",
    "Location",
    "Plan",
    "Request",
    "Route",
    "Stop",
    "Unserved",
    "Vehicle",
    "Visit",
    "__version__",
    "check",
    "read_instance",
    "read_plan",
    "write_instance",
    "write_plan",
]
