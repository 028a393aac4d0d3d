"""The gaps, the savings and the tables of a comparison."""

import math
from collections.abc import Mapping

import pandas as pd

from gga.model.plan import Objective
from tuning.comparison.best_known import BestKnown
from tuning.comparison.runs import SHORTFALL
from tuning.measures import gap_pct, saving_pct
from tuning.verdict import interval

TOLERANCE = 1e-6
_SAME_PCT = 1e-10  # the same plan, summed in another order, differs in its last digits, and that is no saving
MEANS = ("cost", "distance", "vehicles", "unserved", "gap_pct", "extra_vehicles", "seconds", "work")


def with_gaps(runs: pd.DataFrame, known: Mapping[str, BestKnown] | None, objective: Objective) -> pd.DataFrame:
    """`runs` with the columns `reference`, `gap_pct`, `extra_vehicles` and `best`.

    The reference is the best-known value, or without a table the best run by the objective. A run that leaves more
    unserved than the reference has no gap, since its lower cost would pass for a gain. Prizes are part of the cost.
    """
    ranking = [*SHORTFALL, "vehicles", "cost"] if objective == "fleet" else [*SHORTFALL, "cost"]
    winners = runs.sort_values(ranking).drop_duplicates("instance").set_index("instance")
    winner = winners.loc[runs["instance"]].set_axis(runs.index)
    behind = (runs[ranking] - winner[ranking]).abs()
    best = (behind <= TOLERANCE).all(axis="columns")
    if known is None:
        reference, vehicles = winner["cost"], winner["vehicles"]
        comparable = (behind[list(SHORTFALL)] == 0).all(axis="columns")
        value = runs["cost"]
    else:
        entries = [known.get(name, BestKnown(math.nan)) for name in runs["instance"]]
        table = pd.DataFrame(entries, index=runs.index)
        reference, vehicles = table["value"], table["vehicles"]
        comparable = runs["unserved_without_prize"] == 0
        value = runs["cost"].where(table["measure"] == "cost", runs["distance"])
    gap = pd.Series(map(gap_pct, value, reference), index=runs.index, dtype=float)
    return runs.drop(columns=list(SHORTFALL)).assign(
        reference=reference,
        gap_pct=gap.where(comparable),
        extra_vehicles=(runs["vehicles"] - vehicles).where(comparable),
        best=best,
    )


def by_instance(runs: pd.DataFrame, first: str) -> pd.DataFrame:
    """A row per instance and contender.

    It has the means over seeds, whether a run found the best plan of any, and the saving over the contender `first`.
    """
    groups = runs.groupby(["instance", "contender"], sort=False)
    means = {column: (column, "mean") for column in MEANS}
    table = groups.agg(reference=("reference", "first"), **means, best=("best", "any"))
    return table.assign(saving_pct=_savings(runs, first).reindex(table.index)).reset_index()


def _savings(runs: pd.DataFrame, first: str) -> pd.Series:
    """By instance and contender, in mean `value` over the seeds on which both it and `first` gave a plan."""
    rival = runs.loc[runs["contender"] == first, ["instance", "seed", "value"]]
    paired = runs.merge(rival.rename(columns={"value": "rival"}), on=["instance", "seed"])
    means = paired.dropna(subset=["value", "rival"]).groupby(["instance", "contender"])[["value", "rival"]].mean()
    savings = pd.Series(map(saving_pct, means["value"], means["rival"]), index=means.index, dtype=float)
    return savings.mask(savings.abs() < _SAME_PCT, 0.0)


def by_contender(runs: pd.DataFrame, instances: pd.DataFrame, first: str) -> pd.DataFrame:
    """A row per contender, from `with_gaps` and `by_instance`.

    It has the means over its runs, on how many instances it found the best plan of any, and its saving over `first`.
    """
    groups = runs.assign(failed=runs["status"] == "failed").groupby("contender", sort=False)
    means = {f"mean_{column}": (column, "mean") for column in MEANS}
    table = groups.agg(runs=("seed", "size"), failed=("failed", "sum"), **means, worst_gap_pct=("gap_pct", "max"))
    of_contender = instances.groupby("contender")
    paired = {name: _paired(rows["saving_pct"].dropna().tolist(), name == first) for name, rows in of_contender}
    table = table.assign(best_found=of_contender["best"].sum())
    return table.join(pd.DataFrame.from_dict(paired, orient="index")).reset_index()


def _paired(savings: list[float], is_first: bool) -> dict[str, float]:
    """One saving per instance enters the interval, since the runs on an instance are not independent."""
    gain = interval(savings)
    ends = (None, None) if is_first else (gain.low, gain.high)
    mean, low, high = (math.nan if number is None else number for number in (gain.mean, *ends))
    return {
        "saving_pct": mean,
        "saving_low_pct": low,
        "saving_high_pct": high,
        "paired_instances": len(savings),
        "wins": sum(saving > 0 for saving in savings),
    }
