"""What a study tells its user: how the export stands to `default`, what was idle, and what the verdict covers."""

import json
import logging
import pickle
import tomllib
from dataclasses import replace

import pytest

import generators
import gga
import tuning
from tests.tuning.studies import calls, days, rows, run, write_gga_study, write_study
from tuning.running.opening import open_study
from tuning.verdict import Gain
from tuning.workers.job import Job
from tuning.workers.solver_target import SolverTarget
from tuning.workers.source import Source

BREEDING = {"population", "founder_work", "crossover", "mutation_rate", "education_steps", "education_requests"}


def summary(folder):
    return json.loads((folder / "out" / "summary.json").read_text())["classes"][0]


def opened(path):
    return open_study(path, path.parent / "out", jobs=1, local=False)[0]


def test_an_export_that_loses_to_default_says_so(tmp_path, caplog):
    study = write_gga_study(tmp_path, baselines=None, target={"config": "ruether-rieck"}, tuner={"trials": 1})
    (result,) = run(study).classes
    assert set(result.held_out) == {"start", "tuned", "random", "default", "alns"}
    against = summary(tmp_path)["against"]
    assert against["start"] == {"mean": 0, "low": 0, "high": 0}
    assert against["default"]["low"] < against["default"]["mean"] < -5
    assert result.notes[0].startswith("The export loses to default: it costs ")
    assert tomllib.loads(result.config_file.read_text())["tuned_for"]["against"]["default"] == against["default"]
    tuning.export(tmp_path / "out", tmp_path / "exports")
    assert "loses to default" in caplog.text

    chosen = result.chosen | {"tuned": replace(result.chosen["tuned"], number=1)}
    proven = replace(result, verdict="tuned", gain=Gain(5, 4, 6), chosen=chosen)
    assert proven.conclusion.startswith("The tuned configuration beats the start: it saves 5.00%")
    assert proven.notes[1].startswith("Against the start, the best trial won on")


def test_default_as_the_start_is_judged_without_a_run_of_its_own_and_idle_values_are_not_searched(tmp_path):
    (result,) = run(write_gga_study(tmp_path, baselines=["pankratz"])).classes
    assert set(result.against) == {"start", "tuned", "default", "pankratz"}
    assert result.against["default"] == result.against["start"]
    assert result.held_out_runs["default"] == result.held_out_runs["start"]
    assert {run.method for run in result.held_out_runs["pankratz"]} == {"pankratz"}
    assert set(summary(tmp_path)["idle"]) == BREEDING
    assert BREEDING.isdisjoint([*result.params, *rows(tmp_path / "out" / "trials.csv")[0]])
    exported, default = gga.load_config(result.config_file).params, gga.load_config("default").params
    assert all(exported[name] == default[name] for name in BREEDING)


def test_what_is_idle_depends_on_the_class_and_is_said_once(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    sizes = {"small": 10, "large": 100, "larger": 200}
    classes = [{"name": name, "generate": {"class": "4d-mixed-wide-small", "requests": n}} for name, n in sizes.items()]
    study = opened(write_gga_study(tmp_path, classes=classes))
    assert [set(study.subject_of(name).left_out) for name in sizes] == [set(), BREEDING, BREEDING]
    assert caplog.text.count("left out as idle") == caplog.text.count("in 2 classes") == 1


def test_an_idle_parameter_in_the_user_s_own_space_stays_with_a_warning(tmp_path, caplog):
    space = {"mutation_rate": {"range": [0, 1]}, "trade_rate": {"range": [0, 1]}}
    study = opened(write_gga_study(tmp_path, space=space))
    assert [parameter.name for parameter in study.subject_of("a").space] == list(space)
    assert "mutation_rate cannot act in class 'a'" in caplog.text
    assert "trade_rate" not in caplog.text


def test_the_paper_s_protocol_is_cold_and_keeps_its_space_and_baselines(tmp_path):
    study = open_study("paper", tmp_path, jobs=1, local=False)[0]
    assert (study.warm, study.tuner.share, study.baselines) == ((), False, ("alns", "random"))
    assert not any(study.subject_of(found.name).left_out for found in study.classes)


def test_an_order_that_no_vehicle_can_serve_adds_nothing_to_a_run_s_value(tmp_path):
    day = generators.generate("4d-mixed-wide-small", requests=8)
    heavy = replace(day.requests[0], id="heavy", quantity=1e6)
    source = Source("day", "", pickled=pickle.dumps(replace(day, requests=(*day.requests, heavy))))
    target = SolverTarget(gga.load_config("default"), "cost")
    outcome = target.run(Job(target=target, params={}, source=source, seed=1, budget=gga.Budget(work=0.005)))
    assert (outcome.unserved, outcome.value) == (1, outcome.cost)


def test_an_instance_without_a_solution_is_named_and_left_out_of_the_gain(tmp_path):
    study = write_study(tmp_path, target={"function": "costs:hopeless"})
    (tmp_path / "days" / "test-hopeless.txt").write_text("no way")
    (result,) = run(study).classes
    (usual,) = run(write_study(tmp_path / "usual")).classes
    assert (result.verdict, result.gain) == ("tuned", usual.gain)
    assert result.held_out["tuned"].mean_cost == usual.held_out["tuned"].mean_cost
    assert any("test-hopeless.txt" in note and "no solution" in note for note in result.notes)


@pytest.mark.parametrize("classes", [[days("north")], [{"name": "north", "instances": "days/*"}]])
def test_test_days_can_be_added_as_a_second_look(tmp_path, classes):
    study = write_study(tmp_path, classes=classes)
    (first,) = run(study).classes
    spent = len(calls(tmp_path))
    worst = min(first.day_savings, key=first.day_savings.get)
    assert first.notes == (first.notes[0],)
    assert f"won on 5 of 5 test days; on the worst, {worst}," in first.notes[0]

    for name in "abc":
        (tmp_path / "days" / f"test-{name}.txt").write_text(name)
    (second,) = run(study).classes
    assert (second.train, second.trials, len(second.test)) == (first.train, first.trials, 8)
    assert len(calls(tmp_path)) == spent + 2 * 3
    assert "second look" in second.notes[-1]
    assert run(study).classes[0].looks == 2

    (tmp_path / "days" / "test-a.txt").unlink()
    with pytest.raises(gga.InputError, match=r"test-a\.txt: changed"):
        run(study)


def test_a_study_whose_trials_all_fail_stops_with_the_cause_and_tries_them_again_once_mended(tmp_path):
    study = write_study(tmp_path, target={"function": "costs:moody"}, space={"x": {"range": [0.5, 1], "default": 0.5}})
    (tmp_path / "broken").touch()
    with pytest.raises(tuning.StudyError, match=r"other trials failed; the first: .*the licence server is down"):
        run(study)
    (tmp_path / "broken").unlink()
    assert run(study).classes[0].failed_runs == 0


def test_a_target_that_ignores_its_arguments_gets_one_warning(tmp_path, caplog):
    run(write_study(tmp_path, target={"function": "costs:deaf"}, classes=[days("north"), days("south")]))
    assert caplog.text.count("ignore its arguments") == 1


def test_a_note_on_many_files_is_said_once_with_a_count(tmp_path, caplog):
    day = generators.generate("4d-mixed-wide-small", requests=4)
    for number in range(7):
        heavy = replace(day.requests[0], id=f"heavy-{number}", quantity=1e6 + number)
        gga.write_instance(replace(day, requests=(*day.requests, heavy)), tmp_path / f"{number}.json")
    opened(write_gga_study(tmp_path, classes=[{"name": "a", "instances": "*.json"}]))
    (note,) = [message for message in caplog.messages if "no vehicle can serve" in message]
    assert note.endswith("(and 6 more notes like it)")


def test_added_days_are_checked_against_the_split_that_was_made(tmp_path):
    study = write_study(tmp_path, tuner={"runs": 16, "finalists": 0}, classes=[{"name": "a", "instances": "days/*"}])
    (first,) = run(study).classes
    for name in "abcdef":  # split anew, seven days would be trained on, and need more than 16 runs
        (tmp_path / "days" / f"{name}.txt").write_text(name)
    assert run(study).classes[0].train == first.train
    for name in "uvwxyz":
        copy = tmp_path / "days" / f"{name}.txt"
        copy.write_text((tmp_path / "days" / first.train[0]).read_text())
        with pytest.raises(gga.InputError, match="has the same content as"):
            opened(study)
        copy.unlink()


def test_days_without_a_solution_do_not_count_as_test_instances(tmp_path):
    classes = [{"name": "a", "train": "days/train-*", "test": "days/hopeless-*"}]
    study = write_study(tmp_path, target={"function": "costs:hopeless"}, classes=classes)
    for name in "abcde":
        (tmp_path / "days" / f"hopeless-{name}.txt").write_text(name)
    assert "needs 5 test instances, and 0 is too few" in run(study).classes[0].conclusion
