"""The gaps and the tables of a comparison."""

import math
from collections.abc import Mapping

import pandas as pd

from gga.model.plan import Objective
from tuning.comparison.best_known import BestKnown
from tuning.measures import gap_pct

TOLERANCE = 1e-6
MEANS = ("cost", "distance", "vehicles", "unserved", "gap_pct", "extra_vehicles", "seconds", "work")


def with_gaps(runs: pd.DataFrame, known: Mapping[str, BestKnown] | None, objective: Objective) -> pd.DataFrame:
    """`runs` with the columns `reference`, `gap_pct`, `extra_vehicles` and `best`.

    The reference is the best-known value, or without a table the best run by the objective. A run that serves fewer
    requests than the reference has no gap, since its lower cost would pass for a gain.
    """
    ranking = ["unserved", "vehicles", "cost"] if objective == "fleet" else ["unserved", "cost"]
    winners = runs.sort_values(ranking).drop_duplicates("instance").set_index("instance")
    winner = winners.loc[runs["instance"]].set_axis(runs.index)
    behind = (runs[ranking] - winner[ranking]).abs()
    best = (behind <= TOLERANCE).all(axis="columns")
    if known is None:
        reference, vehicles, unserved = winner["cost"], winner["vehicles"], winner["unserved"]
        value = runs["cost"]
    else:
        entries = [known.get(name, BestKnown(math.nan)) for name in runs["instance"]]
        table = pd.DataFrame(entries, index=runs.index)
        reference, vehicles, unserved = table["value"], table["vehicles"], 0
        value = runs["cost"].where(table["measure"] == "cost", runs["distance"])
    comparable = runs["unserved"] <= unserved
    gap = pd.Series(map(gap_pct, value, reference), index=runs.index, dtype=float)
    return runs.assign(
        reference=reference,
        gap_pct=gap.where(comparable),
        extra_vehicles=(runs["vehicles"] - vehicles).where(comparable),
        best=best,
    )


def by_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per instance and contender: the means over seeds, and whether a run found the best plan of any."""
    groups = runs.groupby(["instance", "contender"], sort=False)
    means = {column: (column, "mean") for column in MEANS}
    return groups.agg(reference=("reference", "first"), **means, best=("best", "any")).reset_index()


def by_contender(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per contender: the means over its runs, and on how many instances it found the best plan of any."""
    groups = runs.assign(failed=runs["status"] == "failed").groupby("contender", sort=False)
    means = {f"mean_{column}": (column, "mean") for column in MEANS}
    table = groups.agg(runs=("seed", "size"), failed=("failed", "sum"), **means, worst_gap_pct=("gap_pct", "max"))
    best_found = by_instance(runs).groupby("contender")["best"].sum()
    return table.assign(best_found=best_found).reset_index()
