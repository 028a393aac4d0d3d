"""What is tuned: a built-in solver, a dispatch policy, a Python function or a command. Each runs in a worker."""

import importlib.util
import inspect
import math
import numbers
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import IO, TYPE_CHECKING, Any, Protocol

from gga.model.instance import Instance
from gga.model.plan import Objective, Plan
from gga.solvers.budget import Budget
from gga.solvers.parameter import Params
from tuning.instances import Source
from tuning.records import Outcome
from tuning.schema import SimulateTable
from tuning.space import flatten, overlay

if TYPE_CHECKING:
    from gga.solvers.config import Config

LARGEST_COST = 1e100  # its square must stay finite in the tests and in the model

_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:inf(?:inity)?|nan)\b)", re.IGNORECASE)


class RunError(Exception):
    """A run gave no cost. The message is the whole cause."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """All that a worker needs for one run."""

    target: "Target"
    params: Params
    source: Source
    seed: int
    budget: Budget | None = None
    timeout: float | None = None
    config: int = 1
    instance_number: int = 1


class Target(Protocol):
    def prepare(self) -> None:
        """Import and load what a run needs, so that no run's time includes it. Cheap the second time."""

    def run(self, job: Job) -> Outcome: ...


@dataclass(frozen=True)
class SolverTarget:
    """With `simulate`, the solver replans a simulated day."""

    start: "Config"
    objective: Objective
    simulate: SimulateTable | None = None

    def prepare(self) -> None:
        from gga.solvers.config import load_config
        from gga.solvers.solve import warm_up

        warm_up(self.start, load_config("alns"))

    def run(self, job: Job) -> Outcome:
        instance = job.source.instance()
        began = time.perf_counter()
        plan = self._plan(instance, job)
        per_vehicle, per_request = penalties(instance)
        fleet = per_vehicle * plan.vehicles if self.objective == "fleet" else 0.0
        return Outcome(
            value=plan.cost + fleet + per_request * len(plan.unserved),
            cost=plan.cost,
            unserved=len(plan.unserved),
            vehicles=plan.vehicles,
            seconds=plan.search.get("seconds", time.perf_counter() - began),
            work=plan.search.get("work"),
        )

    def _plan(self, instance: Instance, job: Job) -> Plan:
        import generators
        import gga

        config = self.start.with_params(overlay(self.start.params, job.params))
        if self.simulate is None:
            return gga.solve(instance, config, budget=job.budget, objective=self.objective, seed=job.seed)
        if self.simulate.urgency is not None:
            instance = generators.with_urgency(instance, self.simulate.urgency)
        if self.simulate.known is not None:
            instance = generators.with_known(instance, self.simulate.known, job.seed)
        day: dict[str, Any] = {"policy": self.simulate.policy, "traffic": self.simulate.traffic}
        return gga.simulate(instance, config=config, budget=job.budget, objective=self.objective, seed=job.seed, **day)


def penalties(instance: Instance) -> tuple[float, float]:
    """For a vehicle under the objective `fleet`, and for an unserved request.

    Both are multiples of the dearest trip that one request could need: a vehicle of its own, and three longest legs.
    """
    from gga.model.travel import matrices

    longest = float(matrices(instance)[0].max(initial=0.0))
    trip = max((v.fixed_cost + 3 * v.cost_per_distance * longest for v in instance.vehicles), default=0.0) or 1.0
    return 2 * trip, 10 * trip


@dataclass(frozen=True)
class FunctionTarget:
    """`name` is "module:function", and the module is looked for in `folder` first."""

    name: str
    folder: Path

    def prepare(self) -> None:
        function = self._function()
        try:
            inspect.signature(function).bind({}, "", 0)
        except TypeError as error:
            raise RunError(f"it must take (params, instance_path, seed): {error}") from None

    def _function(self) -> Callable[..., Any]:
        module, _, name = self.name.partition(":")
        found = _load(module, self.folder)
        if not callable(function := getattr(found, name, None)):
            raise RunError(f"{found.__file__} has no function {name!r}")
        return function

    def run(self, job: Job) -> Outcome:
        function = self._function()
        began = time.perf_counter()
        cost = function(job.params, str(job.source.path), job.seed)
        return _outcome(cost, time.perf_counter() - began)


@cache
def _load(module: str, folder: Path) -> ModuleType:
    """Import it. A file named like a module that is loaded already, such as tuning.py, gets another name."""
    sys.path.insert(0, str(folder))
    path = folder / f"{module}.py"
    spec = importlib.util.spec_from_file_location(f"{module}_target", path)
    if module not in sys.modules or not path.is_file() or spec is None or spec.loader is None:
        return importlib.import_module(module)
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
    return sys.modules[spec.name]


@dataclass(frozen=True)
class CommandTarget:
    """irace's target runner, started in `folder` without a shell."""

    command: tuple[str, ...]
    folder: Path

    def prepare(self) -> None:
        """A command is started afresh for each run."""

    def run(self, job: Job) -> Outcome:
        words = [*self.command, *map(str, (job.config, job.instance_number, job.seed, job.source.path))]
        for name, value in flatten(job.params).items():
            words += [f"--{name}", str(value).lower() if isinstance(value, bool) else str(value)]
        # Files, not pipes: a chatty solver fills no memory, and a helper that it leaves behind blocks nothing.
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            began = time.perf_counter()
            status = subprocess.call(words, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
            seconds = time.perf_counter() - began
            line, complaint = _last_line(out), _last_line(err)
        if status != 0:
            ending = f"exited with status {status}" if status > 0 else f"was killed by signal {-status}"
            raise RunError(f"the command {ending}: {complaint or line or 'it printed nothing'}")
        if not (number := _NUMBER.search(line)):
            raise RunError(f"the command's last line has no number: {line!r}" + (complaint and f" ({complaint})"))
        return _outcome(float(number[0]), seconds)


def _last_line(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, 2) - 65536))
    text = re.sub(r"\x1b\[[\d;]*[A-Za-z]", "", file.read().decode(errors="replace"))  # a colour's code is no cost
    return (text.strip().splitlines() or [""])[-1].strip()


def _outcome(cost: Any, seconds: float) -> Outcome:
    if isinstance(cost, bool | str | bytes) or not (isinstance(cost, numbers.Real) or hasattr(cost, "__float__")):
        raise RunError(f"the cost is {cost!r:.80}, not a number")
    number = float(cost)
    if not abs(number) <= LARGEST_COST:
        raise RunError(f"the cost is {'NaN' if math.isnan(number) else number}, not a finite number below 1e100")
    return Outcome(value=number, cost=number, seconds=seconds)
