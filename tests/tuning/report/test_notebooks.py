from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[3] / "notebooks"


def assert_shows(notebook, text):
    """Each cell has run, in order, and among the outputs are the text and a picture."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output.get("data", {}) for cell in cells for output in cell.outputs]
    assert any(text in output.get("text/plain", "") for output in outputs)
    assert any("image/png" in output for output in outputs)


@pytest.mark.parametrize(
    ("name", "studies", "shown"),
    [
        ("run-a-study", ["first"], "mean_error_pct"),
        ("compare-studies", ["operators", "wide"], "saving_over_default_pct"),
    ],
)
def test_a_notebook_is_stored_with_its_outputs_and_runs(tmp_path, monkeypatch, name, studies, shown):
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    assert_shows(notebook, shown)

    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    assert_shows(notebook, shown)
    for study in studies:
        assert "data:image/svg+xml" in (tmp_path / "studies" / study / "report.html").read_text(encoding="utf-8")
