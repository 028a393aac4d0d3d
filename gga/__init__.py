"""Pickup and delivery with time windows, several depots and a mixed fleet."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gga.errors import InputError, NoPlanError
from gga.formats import read_instance, read_plan, write_instance, write_plan
from gga.model.checker import CheckResult, check
from gga.model.instance import Instance, Location, Request, Stop, Vehicle
from gga.model.plan import Homeward, Plan, Route, Unserved, Via, Visit
from gga.solvers.budget import Budget
from gga.solvers.config import Config, load_config, write_config
from gga.solvers.solve import Interrupted, solve
from gga.version import __version__

if TYPE_CHECKING:
    from gga.dynamic.dispatcher import Dispatcher, Revision
    from gga.dynamic.replay import replay
    from gga.dynamic.simulator import simulate
    from gga.dynamic.traffic import Traffic

__all__ = [
    "Budget",
    "CheckResult",
    "Config",
    "Dispatcher",
    "Homeward",
    "InputError",
    "Instance",
    "Interrupted",
    "Location",
    "NoPlanError",
    "Plan",
    "Request",
    "Revision",
    "Route",
    "Stop",
    "Traffic",
    "Unserved",
    "Vehicle",
    "Via",
    "Visit",
    "__version__",
    "check",
    "load_config",
    "read_instance",
    "read_plan",
    "replay",
    "simulate",
    "solve",
    "write_config",
    "write_instance",
    "write_plan",
]

_DYNAMIC = {
    "Dispatcher": "dispatcher",
    "Revision": "dispatcher",
    "Traffic": "traffic",
    "replay": "replay",
    "simulate": "simulator",
}


def __getattr__(name: str) -> Any:
    """Planning during the day needs NumPy, so it is imported on first use."""
    if name not in _DYNAMIC:
        raise AttributeError(f"module 'gga' has no attribute {name!r}")
    return getattr(import_module(f"gga.dynamic.{_DYNAMIC[name]}"), name)


def __dir__() -> list[str]:
    return __all__
