"""What MLflow's pages show first: a sorted table behind a link, and summaries in Markdown."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Experiment

# The format of a saved view is internal to MLflow. If it changes, the link still opens the plain table.
_VIEW_TAG = "mlflow.sharedViewState.{}"
VIEWS = ("trials", "results")


def save_view(
    client: "MlflowClient",
    experiment_id: str,
    name: str,
    *,
    kind: str,
    metrics: Sequence[str],
    tags: Sequence[str] = (),
    params: Sequence[str] = (),
) -> None:
    """Save a table of the runs tagged `kind`, with these columns, in rising order of the first metric."""
    groups = {"tags": tags, "metrics": metrics, "params": params}
    columns = [f"{group}.`{key}`" for group, keys in groups.items() for key in keys[:30]]
    state = {
        "searchFilter": f"tags.kind = '{kind}'",
        "orderByKey": f"metrics.`{metrics[0]}`",
        "orderByAsc": True,
        "selectedColumns": columns,
        "columnOrder": columns,
        "columnWidths": {column: max(100, 8 * len(column) - 30) for column in columns} | {"tags.`class`": 200},
    }
    client.set_experiment_tag(experiment_id, _VIEW_TAG.format(name), json.dumps(state))


def links(server: str, experiment: "Experiment") -> dict[str, str]:
    """The address of each of an experiment's saved views, by name."""
    table = f"{server}/#/experiments/{experiment.experiment_id}/runs?workflowType=machine_learning"
    saved = {name: f"{table}&viewStateShareKey={name}" for name in VIEWS if _VIEW_TAG.format(name) in experiment.tags}
    return saved or {"runs": table}


def markdown(text: str) -> str:
    """`text` on one line, so that Markdown shows it as it is."""
    return re.sub(r"[\\`*_\[\]<>|&~#]", lambda mark: f"&#{ord(mark[0])};", " ".join(text.split()))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    # MLflow sets no space between the cells of a table.
    head, *body = ([f"{markdown(cell)}&emsp;" for cell in line] for line in (header, *rows))
    return "\n".join(f"| {' | '.join(line)} |" for line in (head, ["---"] * len(head), *body))
