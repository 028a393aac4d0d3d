import errno
import os
import re
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from unittest.mock import Mock
from urllib.parse import urlparse
from urllib.request import url2pathname

import pandas as pd
import pytest

from tests.tuning.report.recorded import Recorded, finished
from tuning.cli import main
from tuning.record.results import read_results
from tuning.report import write_report
from tuning.tracking import log_comparison, mirror, mlflow_client, store
from tuning.tracking.store import find_store

APPROACHES = ["start", "tuned", "random", "alns"]


def logged(name="demo", uri=None):
    """An experiment's runs by name, which also shows that none is there twice or left running."""
    client = mlflow_client(uri)
    runs = client.search_runs([client.get_experiment_by_name(name).experiment_id])
    assert set(Counter(run.info.run_name for run in runs).values()) == {1}
    assert "RUNNING" not in {run.info.status for run in runs}
    return {run.info.run_name: run for run in runs}


def names(trials):
    return {
        "north",
        *APPROACHES,
        *(f"trial {n}" for n in range(trials)),
        *(f"random trial {n}" for n in range(1, trials)),
    }


def attached(run):
    return {file.name for file in Path(url2pathname(urlparse(run.info.artifact_uri).path)).iterdir()}


def test_a_class_is_a_parent_with_its_trials_and_approaches_below(tmp_path):
    folder = finished(tmp_path / "study")
    write_report(folder)
    assert mirror(folder)
    (result,) = read_results(folder).classes
    runs = logged()
    assert set(runs) == names(4)
    parent = runs.pop("north")
    assert attached(parent) == {"report.html", "north.toml", "table.csv"}
    assert parent.data.metrics["gain_pct"] == result.gain.mean
    assert result.conclusion in parent.data.tags["mlflow.note.content"]
    history = mlflow_client().get_metric_history(parent.info.run_id, "best_so_far")
    scores = [trial.score for trial in result.trials]
    assert {point.step: point.value for point in history} == {n: min(scores[: n + 1]) for n in range(4)}
    assert {run.data.tags["mlflow.parentRunId"] for run in runs.values()} == {parent.info.run_id}
    assert runs["trial 2"].data.metrics["score"] == scores[2]
    assert float(runs["trial 2"].data.params["repair.greedy"]) == result.trials[2].params["repair"]["greedy"]
    assert runs["alns"].data.metrics["test_mean_error_pct"] == result.held_out["alns"].mean_error_pct
    assert all(runs[name].data.metrics.keys() == runs["start"].data.metrics.keys() for name in APPROACHES)
    assert runs["trial 2"].data.metrics.keys() < runs["start"].data.metrics.keys()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mlruns", "study"]


def test_a_second_mirror_writes_no_run(tmp_path):
    folder = finished(tmp_path / "study", trials=2)
    mirror(folder)
    before = {name: run.to_dictionary() for name, run in logged().items()}
    mirror(folder)
    assert {name: run.to_dictionary() for name, run in logged().items()} == before


def test_a_growing_study_keeps_its_runs_and_gains_the_new_ones(tmp_path):
    study = Recorded(tmp_path / "study").search(1)
    mirror(study.folder)
    first = logged()
    assert first["north"].info.status == "SCHEDULED"
    mirror(study.finish().folder)
    assert logged()["tuned"].data.params["rate"] == "0.1"
    mirror(study.reopen().search(4).fail("boom").finish().folder)
    runs = logged()
    assert set(runs) == names(4) | {"trial 4"}
    assert all(runs[name].info.run_id == run.info.run_id for name, run in first.items())
    assert runs["north"].info.status == "FINISHED"
    assert float(runs["tuned"].data.params["rate"]) == read_results(study.folder).classes[0].params["rate"] != 0.1
    assert (runs["trial 4"].info.status, runs["trial 4"].data.tags["cause"]) == ("FAILED", "boom")
    assert "score" not in runs["trial 4"].data.metrics
    assert len(mlflow_client().get_metric_history(runs["north"].info.run_id, "best_so_far")) == 5


def test_a_leader_that_fails_later_loses_its_score(tmp_path):
    study = Recorded(tmp_path / "study").search(3)
    mirror(study.folder)
    leader = min(study.trials["north", "bayes"], key=lambda trial: trial.score)
    study.put("north", replace(leader, status="failed", score=None, cause="boom"))
    mirror(study.folder)
    runs = logged()
    assert "score" not in runs[f"trial {leader.number}"].data.metrics
    assert runs["north"].data.metrics["best_so_far"] > leader.score
    assert runs["trial 0"].data.tags["mlflow.parentRunId"] == runs["north"].info.run_id


@pytest.mark.parametrize("call", ["create_run", "log_batch", "set_terminated"])
def test_a_mirror_that_was_cut_short_is_completed(tmp_path, monkeypatch, call):
    folder = finished(tmp_path / "study", trials=2)
    with monkeypatch.context() as patch:
        patch.setattr(type(mlflow_client()), call, lambda *_, **__: 1 / 0)
        assert not mirror(folder)
    assert mirror(folder)
    runs = logged()
    assert set(runs) == names(2)
    assert "north.toml" in attached(runs["north"])


def test_a_failed_upload_stops_nothing_and_is_made_up_for(tmp_path, monkeypatch, caplog):
    from mlflow.store.artifact.local_artifact_repo import LocalArtifactRepository

    folder = finished(tmp_path / "study", trials=2)
    with monkeypatch.context() as patch:
        patch.setattr(LocalArtifactRepository, "log_artifact", Mock(side_effect=OSError(errno.ENOSPC, "No space left")))
        assert not mirror(folder)
    before = logged()
    assert set(before) == names(2)
    assert before["north"].data.metrics["gain_pct"] > 0
    assert re.search("Could not upload files.*No space left.*free some disk space", caplog.text)
    assert mirror(folder)
    assert "north.toml" in attached(logged()["north"])
    assert logged()["north"].info.run_id == before["north"].info.run_id


def test_a_run_whose_logging_fails_is_not_left_running(tmp_path, monkeypatch):
    monkeypatch.setattr(type(mlflow_client()), "log_batch", lambda *_, **__: 1 / 0)
    assert not mirror(finished(tmp_path / "study", trials=1))
    assert logged()["north"].info.status == "KILLED"


def test_only_the_first_request_is_hurried_and_runs_come_in_small_pages(tmp_path, monkeypatch):
    folder = finished(tmp_path / "study", trials=2)
    mirror(folder)
    client, timeouts = type(mlflow_client()), []

    def spy_on(call):
        def spy(*arguments, **options):
            timeouts.append(os.environ.get("MLFLOW_HTTP_REQUEST_TIMEOUT"))
            return call(*arguments, **options)

        monkeypatch.setattr(client, call.__name__, spy)

    spy_on(client.search_experiments)
    spy_on(client.search_runs)
    monkeypatch.setattr("tuning.tracking.sync._PAGE", 3)
    assert mirror(folder)
    assert timeouts[0] == "5"
    assert len(timeouts) >= 5
    assert set(timeouts[1:]) == {None}
    assert set(logged()) == names(2)


@pytest.mark.parametrize(
    ("revision", "mend"), [("1b5f0d9ad7c1", "mlflow db upgrade sqlite:///"), ("ffffffffffff", "upgrade MLflow")]
)
def test_a_store_of_another_mlflow_names_the_mend(tmp_path, caplog, capsys, revision, mend):
    mlflow_client("fresh")
    shutil.copytree("fresh", "mlruns")  # MLflow checks each path's schema only once in a process
    with closing(sqlite3.connect("mlruns/mlflow.db")) as db, db:
        db.execute("UPDATE alembic_version SET version_num = ?", [revision])
    assert not mirror(finished(tmp_path / "study", trials=1))
    assert mend in caplog.text
    assert main(["ui"]) == 2
    assert mend in capsys.readouterr().err


def test_a_damaged_template_of_the_empty_store_is_made_anew(tmp_path, monkeypatch):
    mlflow_client("first")
    (good,) = store.user_cache_path("ggatune").glob(f"empty-mlflow-{version('mlflow')}.template")
    whole = good.read_bytes()
    (tmp_path / good.name).write_bytes(whole[: len(whole) // 2])
    monkeypatch.setattr(store, "user_cache_path", lambda _: tmp_path)
    assert mirror(finished(tmp_path / "study", trials=1))
    assert (tmp_path / good.name).stat().st_size == len(whole)


def test_importing_the_package_loads_neither_pandas_nor_mlflow():
    code = "import sys, tuning.tracking; print(sorted({'pandas', 'mlflow', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_an_unreachable_server_gets_one_note_without_the_password(tmp_path, caplog):
    folder = finished(tmp_path / "study", trials=1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        uri = f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}"
        assert not mirror(folder, uri)
        assert not mirror(folder, uri)
    (note,) = [record.getMessage() for record in caplog.records if record.name.startswith("tuning")]
    assert "refused" in note
    assert "secret" not in note


def test_a_damaged_store_gets_a_note_and_is_left_as_it_is(tmp_path, caplog):
    Path("mine.db").write_text("not a database, " * 100)
    assert not mirror(finished(tmp_path / "study", trials=1), "sqlite:///mine.db")
    assert re.search("not a database.*move the damaged file away", caplog.text)
    assert Path("mine.db").read_text() == "not a database, " * 100


def test_two_studies_of_one_name_get_an_experiment_each_even_at_the_same_moment(tmp_path):
    folders = [finished(tmp_path / name, trials=1) for name in ("one", "two")]
    with ThreadPoolExecutor() as pool:
        assert all(pool.map(mirror, folders))
    assert set(logged("demo")) == set(logged("demo (2)")) == names(1)


def test_a_deleted_experiment_comes_back_for_its_own_study_only(tmp_path):
    study = Recorded(tmp_path / "study").search(1).finish()
    mirror(study.folder)
    mirror(study.reopen().search(3).finish().folder)
    client = mlflow_client()
    client.delete_experiment(client.get_experiment_by_name("demo").experiment_id)
    assert mirror(finished(tmp_path / "other", trials=1))
    assert client.get_experiment_by_name("demo").lifecycle_stage == "deleted"
    assert mirror(study.folder)
    assert set(logged()) == names(3)


def test_a_moved_project_keeps_its_runs_and_their_files(tmp_path):
    mirror(finished(tmp_path / "old" / "study", trials=1), "old/mlruns")
    new = (tmp_path / "old").rename(tmp_path / "new 100%41 #é")
    uri = str(new / "mlruns")
    assert "north.toml" in attached(logged(uri=uri)["north"])
    write_report(new / "study")
    assert mirror(new / "study", uri)
    assert "report.html" in attached(logged(uri=uri)["north"])
    assert list(tmp_path.iterdir()) == [new]


def test_a_store_that_was_thrown_away_is_rebuilt(tmp_path):
    folder = finished(tmp_path / "study", trials=1)
    mirror(folder)
    shutil.rmtree("mlruns")
    time.sleep(1.1)  # the age at which a pooled connection is given up
    assert mirror(folder)
    assert "north.toml" in attached(logged()["north"])


@pytest.mark.parametrize("name", ["../x", "<b>a</b> | 'é'", "=1+1"])
def test_odd_names_are_logged_and_stay_text(tmp_path, name):
    assert mirror(finished(tmp_path / "study", [name], trials=1, name=name, rate=name))
    runs = logged(name)
    assert runs["trial 0"].data.tags["class"] == name
    assert "0.1" in runs["trial 0"].data.params.values()
    assert len(attached(runs[name])) == 2


def test_the_store_is_the_argument_then_the_variable_then_mlruns(tmp_path, monkeypatch):
    assert find_store().database == tmp_path / "mlruns" / "mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///shared/runs.db")
    assert find_store().database == tmp_path / "shared" / "runs.db"
    assert find_store((tmp_path / "a b").as_uri()).database == tmp_path / "a b" / "mlflow.db"
    assert find_store("http://127.0.0.1:1").database is None


def test_a_comparison_is_a_parent_with_a_run_per_contender():
    table = pd.DataFrame({"contender": ["gga", "alns:a|b"], "mean_gap_pct": [0.5, float("nan")], "runs": [2, 2]})
    parent = log_comparison("compare", table, pd.DataFrame({"instance": ["=1+1"]}), {"seeds": 2})
    runs = logged("compare")
    assert runs["gga"].data.metrics == {"mean_gap_pct": 0.5, "runs": 2}
    assert runs["alns:a|b"].data.metrics == {"runs": 2}
    assert runs["gga"].data.tags["mlflow.parentRunId"] == parent
    assert attached(runs["gga vs alns:a|b"]) == {"table.csv", "runs.csv"}
    assert log_comparison("compare", table, table, {}) not in (None, parent)
