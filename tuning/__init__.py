"""Tune a solver for classes of instances, and judge the result on instances held out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tuning.comparison import compare
    from tuning.driver import tune
    from tuning.dry_run import preview
    from tuning.errors import StudyError
    from tuning.exports import export
    from tuning.report import write_report
    from tuning.report.maps import route_map
    from tuning.report.timeline import timeline
    from tuning.results import read_results
    from tuning.selection import choose_config
    from tuning.tracking import mirror, mlflow_client, serve_ui

__all__ = [
    "StudyError",
    "choose_config",
    "compare",
    "export",
    "mirror",
    "mlflow_client",
    "preview",
    "read_results",
    "route_map",
    "serve_ui",
    "timeline",
    "tune",
    "write_report",
]

_HOMES = {
    "StudyError": "errors",
    "choose_config": "selection",
    "compare": "comparison",
    "export": "exports",
    "mirror": "tracking",
    "mlflow_client": "tracking",
    "preview": "dry_run",
    "read_results": "results",
    "route_map": "report.maps",
    "serve_ui": "tracking",
    "timeline": "report.timeline",
    "tune": "driver",
    "write_report": "report",
}


def __getattr__(name: str) -> Any:
    """Each name is imported on first use, so that `ggatune --help` and the workers start quickly."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
