"""Logging a comparison of solvers and configurations to MLflow."""

from collections.abc import Mapping
from uuid import uuid4

import pandas as pd

from tuning.csv_text import csv_text
from tuning.tracking.store import connect, find_store, note_failure
from tuning.tracking.sync import NOTE_TAG, Entry, Sync, open_experiment, safe_key
from tuning.tracking.views import markdown_table, save_view


def log_comparison(
    name: str,
    table: pd.DataFrame,
    runs: pd.DataFrame,
    settings: Mapping[str, object],
    tracking_uri: str | None = None,
) -> str | None:
    """Add a parent run to the experiment `name`, with a child run for each row of `table`.

    A row's label is in the column `contender`, or else in the first, and its numbers become metrics. Returns the
    parent run's id, or None, after a note on standard error, if MLflow cannot be reached.
    """
    label = "contender" if "contender" in table else table.columns[0]
    numbers = table.drop(columns=label).select_dtypes("number").astype(float)
    contenders = [
        Entry(
            key=str(row),
            name=str(who),
            params={**settings, "contender": who},
            metrics=metrics,
            tags={"kind": "contender"},
        )
        for row, (who, metrics) in enumerate(zip(table[label], numbers.to_dict("index").values(), strict=True))
    ]
    cells = [[each.name, *(f"{value:.6g}" for value in each.metrics.values())] for each in contenders]
    parent = Entry(
        key=uuid4().hex,
        name=" vs ".join(each.name for each in contenders),
        params=settings,
        tags={"kind": "comparison", NOTE_TAG: markdown_table([label, *numbers], cells)},
        files={"table.csv": csv_text(table).encode(), "runs.csv": csv_text(runs).encode()},
        children=contenders,
    )
    gaps_first = sorted(
        (safe_key(column) for column in numbers.dropna(axis=1, how="all")), key=lambda key: "gap" not in key
    )
    store = find_store(tracking_uri)
    try:
        with connect(store) as client:
            experiment = open_experiment(client, store, f"compare-{name}", name)
            if gaps_first:
                params = [safe_key(key) for key in settings]
                save_view(client, experiment, "results", kind="contender", metrics=gaps_first, params=params)
            return Sync(client, experiment).put(parent)
    except Exception as error:  # whatever the store or its drivers raise, the comparison itself stands
        note_failure(store, error, "The comparison itself is complete.")
        return None
