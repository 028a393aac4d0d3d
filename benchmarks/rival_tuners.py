"""Optuna's TPE and SMAC3 on a `Bench`, each knowing the start."""

import json
import math
import subprocess
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.in_memory import Bench
from gga.solvers.parameter import Choice, Number, Params, Weights
from tuning.search.trials import pairs_of
from tuning.study.schema import parameter_to_table
from tuning.verdict import Scale

_SMALLEST = 1e-9


class Boxed:
    """The space as a box, since neither knows weights: a weight is -log(u) for uniform u, which is Optuna's recipe."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self.tables: dict[str, dict[str, Any]] = {}
        for parameter in bench.space.parameters:
            if isinstance(parameter, Weights):
                for option in parameter.options:
                    default = min(math.exp(-len(parameter.options) * parameter.default[option]), 1 - _SMALLEST)
                    box = Number("", "", default, _SMALLEST, 1 - _SMALLEST)
                    self.tables[f"{parameter.name}.{option}"] = parameter_to_table(box)
                continue
            table = self.tables[parameter.name] = parameter_to_table(parameter)
            if isinstance(parameter, Choice):
                table["default"] = (
                    table["choices"].index(table["default"]) if table["default"] in table["choices"] else 0
                )
            else:
                table["default"] = min(max(parameter.default, parameter.low), parameter.high)
        self.start = {name: table["default"] for name, table in self.tables.items()}

    def params(self, values: dict[str, Any]) -> Params:
        """The box's default stands for the start, even where that lies outside the space."""
        if all(math.isclose(values[name], default, abs_tol=1e-7) for name, default in self.start.items()):
            return self._bench.start
        params: Params = {}
        for parameter in self._bench.space.parameters:
            name = parameter.name
            if isinstance(parameter, Weights):
                params[name] = parameter.check({o: -math.log(values[f"{name}.{o}"]) for o in parameter.options})
            else:
                params[name] = parameter.choices[values[name]] if isinstance(parameter, Choice) else values[name]
        return params


def _scale(bench: Bench, seeds: int) -> Scale:
    """They get our scores, so that large instances do not outvote small ones for them either."""
    pairs = pairs_of(bench.seed, "train", bench.train, seeds)
    return Scale.of((pair.instance, bench.cost(bench.start, *pair)) for pair in pairs)


def optuna_tpe(bench: Bench, runs: int, seeds: int) -> Params:
    """Each trial runs on all of our instances and seeds, and the best observed one wins."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    box, scale, pairs = Boxed(bench), _scale(bench, seeds), pairs_of(bench.seed, "train", bench.train, seeds)

    def suggest(trial: optuna.Trial, name: str, table: dict[str, Any]) -> Any:
        if "choices" in table:
            return trial.suggest_categorical(name, range(len(table["choices"])))
        if table["integer"]:
            return trial.suggest_int(name, *map(int, table["range"]), log=table["log"])
        return trial.suggest_float(name, *table["range"], log=table["log"])

    def objective(trial: optuna.Trial) -> float:
        params = box.params({name: suggest(trial, name, table) for name, table in box.tables.items()})
        return fmean(scale.score(pair.instance, bench.cost(params, *pair)) for pair in pairs)

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=bench.seed))
    study.enqueue_trial(box.start)
    study.optimize(objective, n_trials=runs // len(pairs))
    return box.params(study.best_params)


def smac(bench: Bench, runs: int, seeds: int, python: str, thorough: bool = False) -> Params:
    """SMAC picks instances and seeds itself. The start's runs that make the scale are not charged to it."""
    box, scale = Boxed(bench), _scale(bench, seeds)
    command = [python, "-I", str(Path(__file__).with_name("smac_server.py"))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        task = {
            "space": box.tables,
            "instances": list(bench.train),
            "runs": runs,
            "seed": bench.seed,
            "thorough": thorough,
        }
        print(json.dumps(task), file=server.stdin, flush=True)
        for wanted in map(json.loads, server.stdout):
            params = box.params(wanted["values"])
            if "instance" not in wanted:
                return params
            value = bench.cost(params, wanted["instance"], wanted["seed"])
            print(100 * scale.score(wanted["instance"], value), file=server.stdin, flush=True)
    raise RuntimeError("SMAC ended without an incumbent")
