"""The study that gives the preset `okhrin-richter` the values that its paper leaves out."""

import tomli_w

import tuning
from benchmarks.harness import ROOT, data_files, table, write_results

FOLDER = ROOT / "studies" / "okhrin-richter"
SPACE = {
    "population": {"range": [20, 400], "integer": True, "log": True, "default": 100},
    "tournament_size": {"range": [2, 8], "integer": True, "default": 3},
    "selection_pressure": {"range": [0.5, 1.0], "default": 0.8},
    "crossover_rate": {"range": [0.5, 1.0], "default": 0.9},
    "mutation_rate": {"range": [0.01, 0.6], "default": 0.1},
    "elite": {"range": [0.005, 0.1], "default": 0.02},
}


def main() -> None:
    files = [str(file) for file in data_files("solomon/100/[Rr]*2[01][0-9].txt")]
    study = {
        "name": "okhrin-richter",
        "baselines": [],
        "target": {"config": "okhrin-richter"},
        "budget": {"work": 1.0},
        "tuner": {"trials": 20, "initial": 8, "seeds": 1, "finalists": 2},
        "space": SPACE,
        "classes": [{"name": "R2 and RC2", "train": files[0::2], "test": files[1::2]}],
    }
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / "study.toml").write_text(tomli_w.dumps(study))
    (result,) = tuning.tune(FOLDER / "study.toml", FOLDER / "out").classes
    chosen = result.chosen["tuned"].params
    write_results(
        "okhrin_richter_values",
        "Values for Okhrin and Richter's algorithm",
        "A study at work 1 on every other file of Solomon's (1987) R2 and RC2, judged on the rest. "
        + result.conclusion,
        table(
            ["Parameter", "Range", "Start", "Best trial"],
            [
                [name, "{:g} to {:g}".format(*one["range"]), one["default"], f"{chosen[name]:.3g}"]
                for name, one in SPACE.items()
            ],
        ),
    )


if __name__ == "__main__":
    main()
