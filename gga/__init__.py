"""Pickup and delivery with time windows, several depots and a mixed fleet."""

from gga.errors import InputError, NoPlanError
from gga.formats import read_instance, read_plan, write_instance, write_plan
from gga.model.checker import CheckResult, check
from gga.model.instance import Instance, Location, Request, Stop, Vehicle
from gga.model.plan import Plan, Route, Unserved, Visit
from gga.solvers.budget import Budget
from gga.solvers.config import Config, load_config, write_config
from gga.solvers.solve import Interrupted, solve
from gga.version import __version__

__all__ = [
    "Budget",
    "CheckResult",
    "Config",
    "InputError",
    "Instance",
    "Interrupted",
    "Location",
    "NoPlanError",
    "Plan",
    "Request",
    "Route",
    "Stop",
    "Unserved",
    "Vehicle",
    "Visit",
    "__version__",
    "check",
    "load_config",
    "read_instance",
    "read_plan",
    "solve",
    "write_config",
    "write_instance",
    "write_plan",
]
