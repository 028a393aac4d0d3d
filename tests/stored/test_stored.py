"""A study and its export as format 1 stored them. These files stay as they are, so that old ones keep opening."""

import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

import generators
import gga
import tuning

HERE = Path(__file__).parent
EXPORT = HERE / "export-1.toml"


@pytest.fixture
def folder(tmp_path):
    with closing(sqlite3.connect(tmp_path / "study.db")) as db:
        db.executescript((HERE / "study-1.sql").read_text(encoding="utf-8"))
    return tmp_path


def test_a_stored_study_opens_whole_and_exports_the_same(folder):
    (result,) = tuning.read_results(folder).classes
    assert (result.name, len(result.trials), len(result.test)) == ("north", 3, 5)
    assert set(result.held_out) == {"start", "tuned", "alns"}
    (exported,) = tuning.export(folder, folder / "exports")
    assert tomllib.loads(exported.read_text()) == tomllib.loads(EXPORT.read_text())


def test_a_stored_study_gives_its_report(folder):
    tuning.write_report(folder)
    assert "north" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_stored_export_keeps_its_values_and_is_picked():
    day = generators.generate("4d-random-tight-small", requests=12)
    config = tuning.choose_config(HERE, day)
    assert config.tuned_for["class"] == "north"
    for name, value in tomllib.loads(EXPORT.read_text())["params"].items():
        found = {option: config.params[name][option] for option in value} if isinstance(value, dict) else None
        assert (found or config.params[name]) == pytest.approx(value), name
    assert not gga.solve(day, config).unserved


def test_an_export_replaces_only_an_export(folder):
    tuning.export(folder, folder / "exports")
    (path,) = tuning.export(folder, folder / "exports")
    path.write_text("name = 'my own study'")
    with pytest.raises(gga.InputError, match="not an exported configuration"):
        tuning.export(folder, folder / "exports")
    assert path.read_text() == "name = 'my own study'"
