"""A study, read from its file and checked through before any run is spent."""

import logging
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gga.errors import InputError, suggestion
from gga.formats.text import read_toml
from gga.shipped import shipped
from gga.solvers.budget import Budget
from gga.solvers.parameter import Parameter, Params, Weights
from tuning.conditions import Rules
from tuning.identity import file_stem
from tuning.study.instances import InstanceClass, gather
from tuning.study.schema import StudyFile, Tuner, parameter_to_table, parse_study
from tuning.study.space_table import declare, declare_rules
from tuning.workers.command_target import CommandTarget
from tuning.workers.function_target import FunctionTarget
from tuning.workers.job import Target
from tuning.workers.solver_target import Simulation, SolverTarget

log = logging.getLogger(__name__)

_SIZES = ("population", "mating_pool", "education_steps", "founder_work", "removed_stops", "removal_share")


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What is tuned, from where, and within what. `described` is how the record and the report know the target.

    `start` lacks the parameters of `space` that are inactive in it, under `rules`.
    """

    target: Target
    described: dict[str, Any]
    space: tuple[Parameter, ...]
    start: Params
    rules: Rules = field(default_factory=Rules)
    budget: Budget | None = None
    alns: SolverTarget | None = None


@dataclass(frozen=True, kw_only=True)
class Study:
    path: Path
    name: str
    seed: int
    subject: Subject
    timeout: float | None
    tuner: Tuner
    baselines: tuple[str, ...]
    classes: tuple[InstanceClass, ...]

    @property
    def methods(self) -> tuple[str, ...]:
        """The searches made on each class: the study's own, and the random baseline's unless that is the same."""
        random = "random" in self.baselines and self.tuner.method != "random"
        return (self.tuner.method, "random") if random else (self.tuner.method,)

    @property
    def test_seeds(self) -> int:
        return self.tuner.test_seeds or self.tuner.seeds

    def definition(self) -> dict[str, Any]:
        """All that decides the result but the classes. It holds no path of this machine."""
        return {
            "name": self.name,
            "seed": self.seed,
            "target": self.subject.described,
            "budget": self.subject.budget and self.subject.budget.as_dict(),
            "space": {parameter.name: parameter_to_table(parameter) for parameter in self.subject.space},
            **self.subject.rules.as_data(),
            "start": self.subject.start,
            "tuner": self.tuner.model_dump() | {"test_seeds": self.test_seeds},
            "baselines": list(self.baselines),
        }


def load_study(study: str | Path) -> Study:
    """A study from a TOML file, or a shipped one by its name."""
    path = _find(study)
    file = parse_study(read_toml(path), path)
    folder = path.absolute().parent
    with _about(path):
        given = [key for key in ("solver", "function", "command") if getattr(file.target, key) is not None]
        if len(given) > 1:
            raise InputError(f"[target] has {' and '.join(given)}; keep one")
        built_in = given in ([], ["solver"])
        subject = _built_in(file, folder) if built_in else _external(file, folder)
        rules = declare_rules(file, subject.space)
        subject = replace(subject, rules=rules, start=rules.active(subject.start))
        baselines = file.baselines
        if baselines is None:
            baselines = ["alns", "random"] if subject.described.get("solver") == "gga" else ["random"]
            baselines = ["random"] if file.target.simulate else baselines
        if "alns" in baselines and subject.alns is None:
            raise InputError('baselines: "alns" can only be compared with a built-in solver on a whole day; remove it')
        return Study(
            path=path,
            name=file.name or path.stem,
            seed=file.seed,
            subject=subject,
            timeout=file.target.timeout,
            tuner=file.tuner,
            baselines=tuple(sorted(set(baselines))),
            classes=_classes(file, folder, read=built_in),
        )


def _find(study: str | Path) -> Path:
    if Path(study).is_file():
        return Path(study)
    studies = {path.stem: path for path in sorted(shipped("studies").glob("*.toml"))}
    if str(study) not in studies:
        kind = "a folder, not a study file" if Path(study).is_dir() else "no such file, and no shipped study"
        raise InputError(f"{study}: {kind}; {suggestion(str(study), studies)}")
    return studies[str(study)]


@contextmanager
def _about(subject: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def _classes(file: StudyFile, folder: Path, *, read: bool) -> tuple[InstanceClass, ...]:
    stems: dict[str, str] = {}
    for table in file.classes:
        if (stem := file_stem(table.name).casefold()) in stems:
            raise InputError(f"the classes {stems[stem]!r} and {table.name!r} would share a file; rename one")
        stems[stem] = table.name
    classes = []
    for table in file.classes:
        with _about(f"class {table.name!r}"):
            classes.append(gather(table, folder, file.seed, read=read))
            least = len(classes[-1].train) * file.tuner.seeds * (2 + file.tuner.confirmed)
            if file.tuner.runs is not None and file.tuner.runs < least:
                raise InputError(f"tuner.runs must be {least} or more, for the start, one trial and the confirmation")
    return tuple(classes)


def _built_in(file: StudyFile, folder: Path) -> Subject:
    import gga
    from gga.solvers import parameters

    table = file.target
    name = table.config or "default"
    beside = folder / Path(name).expanduser()
    with _about("target.config"):
        config = gga.load_config(beside if beside.is_file() or beside.suffix == ".toml" else name, solver=table.solver)
    with _about("[budget]"):
        budget = Budget(**file.budget.model_dump()) if file.budget else config.budget
    if table.space and file.space:
        raise InputError("there is both target.space and a [space] table; keep one")
    if table.simulate and config.solver != "gga":
        raise InputError('target.simulate needs solver = "gga", which the dispatch policies run on')
    if table.simulate and table.simulate.urgency is not None and table.simulate.known is not None:
        raise InputError("target.simulate has both urgency and known; keep one")

    if file.space:
        known = parameters.PARAMETERS[config.solver]
        space = tuple(declare(key, entry, known, config.params) for key, entry in file.space.items())
        config = config.with_params({p.name: p.default for p in space if file.space[p.name].default is not None})
    else:
        space = tuple(parameters.space(config.solver, _space_name(table.space, config.params, budget)))
    if budget.iterations and (sizes := [parameter.name for parameter in space if parameter.name in _SIZES]):
        log.warning("under a budget of iterations a larger %s gets more work, and will win by that alone", sizes[0])
    start = {parameter.name: _within(parameter, config.params[parameter.name]) for parameter in space}
    described: dict[str, Any] = {"solver": config.solver, "config": config.name, "objective": table.objective}
    described |= {"simulate": table.simulate.model_dump(exclude_none=True)} if table.simulate else {}
    simulation = Simulation(**table.simulate.model_dump()) if table.simulate else None
    alns = SolverTarget(gga.load_config("default", solver="alns"), table.objective)
    return Subject(
        target=SolverTarget(config, table.objective, simulation),
        described=described | {"params": dict(config.params)},
        space=tuple(replace(parameter, default=start[parameter.name]) for parameter in space),
        start=start,
        budget=budget,
        alns=None if table.simulate else alns,
    )


def _space_name(given: str | None, start: Mapping[str, Any], budget: Budget) -> str:
    if given == "wide" and budget.iterations:
        raise InputError(
            f'target.space = "wide" cannot be tuned under {budget}, since the largest sizes would always win; '
            "give [budget] work or seconds"
        )
    # A start that anneals its founders spends little on the paper's operators, so their weights hardly matter.
    return given or ("wide" if start.get("founder_work") and not budget.iterations else "operators")


def _within(parameter: Parameter, value: Any) -> Any:
    """The start's value, without the options that neither it nor the space uses."""
    if isinstance(parameter, Weights) and isinstance(value, Mapping):
        return {option: weight for option, weight in value.items() if weight or option in parameter.options}
    return value


def _external(file: StudyFile, folder: Path) -> Subject:
    table = file.target
    for key in ("config", "space", "simulate"):
        if getattr(table, key) is not None:
            raise InputError(f"target.{key} is for the built-in solvers; remove it, and give the start in [space]")
    if table.objective != "cost":
        raise InputError("target.objective is for the built-in solvers; remove it, and return the value to minimise")
    if not file.space:
        raise InputError("a function or a command needs a [space] table, such as x = { range = [0, 1], default = 0.5 }")
    if file.budget:
        log.warning("[budget] is not passed on to a function or a command, which must keep its own")
    space = tuple(declare(key, entry) for key, entry in file.space.items())
    start = {parameter.name: parameter.default for parameter in space}
    target: Target
    if table.function is not None:
        if not re.fullmatch(r"[\w.-]+:\w+", table.function) or ".py:" in table.function:
            raise InputError(f'target.function should be like "my_module:my_function", not {table.function!r}')
        target = FunctionTarget(table.function, folder)
        return Subject(target=target, described={"function": table.function}, space=space, start=start)
    program, *arguments = table.command or [""]
    target = CommandTarget((_program(program, folder), *arguments), folder)
    return Subject(target=target, described={"command": table.command}, space=space, start=start)


def _program(name: str, folder: Path) -> str:
    """A path is relative to the study file; a bare name is looked up on PATH, and then beside the study."""
    beside = folder / Path(name).expanduser()
    if not os.path.dirname(name) and (found := shutil.which(name)):
        return os.path.abspath(found)
    if not beside.is_file():
        mend = '; no shell reads it, so give each word apart, as in ["python", "run.py"]' if " " in name else ""
        raise InputError(f"target.command: there is no program {name!r} beside the study or on PATH{mend}")
    if not os.access(beside, os.X_OK):
        raise InputError(f"target.command: {beside} is not executable; `chmod +x` it, or name its interpreter first")
    return str(beside)
