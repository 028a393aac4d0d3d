"""How often the class picker is right on fresh instances of the twelve 4-depot classes."""

import argparse
import logging
from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import gga
from benchmarks.harness import table, write_results
from generators import CLASSES, generate
from tuning.picker.choice import choose_config
from tuning.picker.likeness import summarise

NAMES = [name for name, kind in CLASSES.items() if kind.depots == 4]
TRAINING_SEED, FRESH_SEED = 1, 2


def export_classes(folder: Path, training: int) -> None:
    """An export per class, with the features of that many training instances."""
    for name in NAMES:
        features = summarise(generate(name, TRAINING_SEED, number=number) for number in range(1, training + 1))
        config = replace(gga.load_config("default"), tuned_for={"class": name, "features": features})
        gga.write_config(config, folder / f"{name}.toml")


def picked(folder: Path, instance: gga.Instance) -> str | None:
    """The class, or None where the picker falls back on the start."""
    return choose_config(folder, instance).tuned_for.get("class")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fresh", type=int, default=50, help="fresh instances a class")
    fresh = parser.parse_args().fresh
    logging.getLogger("tuning").setLevel(logging.ERROR)

    known = [(name, generate(name, FRESH_SEED, number=number)) for name in NAMES for number in range(1, fresh + 1)]
    foreign = [generate(name, FRESH_SEED) for name, kind in CLASSES.items() if kind.depots in (1, 8, 9)]
    rows = []
    for training in (1, 3, 10):
        with TemporaryDirectory() as temporary:
            folder = Path(temporary)
            export_classes(folder, training)
            picks = [(name, picked(folder, instance)) for name, instance in known]
            refused = sum(picked(folder, instance) is None for instance in foreign)
        outcomes = Counter("right" if pick == name else "wrong" if pick else "none" for name, pick in picks)
        shares = (f"{outcomes[outcome] / len(known):.1%}" for outcome in ("right", "wrong", "none"))
        rows.append([training, *shares, f"{refused} of {len(foreign)}"])
    write_results(
        "picker",
        "The class picker",
        f"{fresh} fresh instances of each of the twelve 4-depot classes. The last column counts instances with 1, 8 "
        "or 9 depots, which belong to none of them, for which the picker falls back on the start.",
        table(["training instances a class", "right", "wrong class", "fell back", "foreign: fell back"], rows),
    )


if __name__ == "__main__":
    main()
