from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[3] / "notebooks"


@pytest.mark.parametrize(
    ("name", "studies", "shown"),
    [("run-a-study", ["first"], "mean_error_pct"), ("compare-studies", ["operators", "wide"], "gain_pct_low")],
)
def test_a_notebook_is_stored_without_outputs_and_runs(tmp_path, monkeypatch, name, studies, shown):
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)

    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(shown in output.get("text/plain", "") for output in outputs)
    assert any("image/png" in output for output in outputs)
    for study in studies:
        assert "data:image/svg+xml" in (tmp_path / "studies" / study / "report.html").read_text(encoding="utf-8")
