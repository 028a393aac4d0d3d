"""A command as the target: how it is called, and how its output is read."""

import logging
import sys
from pathlib import Path

import pytest

from tests.tuning.studies import run, write_study
from tuning.workers.command_target import CommandTarget, Printed, execute, read_cost
from tuning.workers.job import Job, RunError
from tuning.workers.remarks import Remarks
from tuning.workers.source import Source


def command(folder, script, **params):
    target = CommandTarget((sys.executable, "-c", script), folder)
    source = Source("day", "", Path("a day; $HOME.txt"))
    job = Job(target=target, params=params, config=7, source=source, instance_number=2, seed=5)
    return target.run(job).cost


def test_a_command_is_called_as_irace_calls_it(tmp_path):
    script = "import sys; open('words', 'w').write('|'.join(sys.argv[1:])); print('1 step\\nf2 = -1.5e2 in 3 s\\n')"
    assert command(tmp_path, script, size=3, on=True, mix={"a": 0.25, "b": 0.75}) == -150
    assert (tmp_path / "words").read_text() == "7|2|5|a day; $HOME.txt|--size|3|--on|true|--mix.a|0.25|--mix.b|0.75"


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("print(1); exit('no licence')", "status 1: no licence"),
        ("print('done')", "no number"),
        ("print('Inf 3')", "inf"),
    ],
)
def test_a_command_without_a_cost_fails_with_its_cause(tmp_path, script, cause):
    with pytest.raises(RunError, match=cause):
        command(tmp_path, script)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (b"echo 1\n", "needs a first line"),
        (b"#!/bin/sh\r\necho 1\r\n", "Windows line endings"),
        (b"#!/no/such/python\n", "check the interpreter in its first line, #!/no/such/python"),
    ],
)
def test_a_script_that_cannot_start_is_told_why(tmp_path, script, cause):
    (tmp_path / "runner").write_bytes(script)
    (tmp_path / "runner").chmod(0o755)
    with pytest.raises(RunError, match=cause):
        execute([str(tmp_path / "runner")], tmp_path)


def said(caplog, *outputs):
    """The costs of runs that print these texts, and each message with its level."""
    caplog.set_level(logging.INFO, "tuning")
    remarks = Remarks()
    costs = [remarks.say(read_cost(Printed(text.split("\n"), [], 0.0))).cost for text in outputs]
    return costs, [(record.levelname, record.message) for record in caplog.records]


@pytest.mark.parametrize(
    ("output", "cost", "level", "quoted"),
    [
        ("best 812.5 in 3 s", 812.5, "INFO", "'best 812.5 in 3 s', and its first number, 812.5,"),
        ("900\n850\n812.5", 812.5, "INFO", "'812.5'"),
        ("error 2: no licence", 2, "WARNING", "'error 2: no licence', and its first number, 2,"),
        ("[2026-03-02 08:15] 812.5", 2026, "WARNING", "its first number, 2026,"),
        ("812.5\n0.31", 0.31, "WARNING", "812.5 and then 0.31 on lines of their own"),
        ("solving\n812.5\n0.31", 0.31, "WARNING", "812.5 and then 0.31"),
    ],
)
def test_the_number_taken_is_shown_once(caplog, output, cost, level, quoted):
    costs, [(found_level, message)] = said(caplog, output, output)
    assert (costs, found_level) == ([cost, cost], level)
    assert quoted in message


def test_a_run_that_prints_something_else_than_the_others_gets_a_warning(caplog):
    _, messages = said(caplog, "day1.txt: cost 812", "day2.txt: cost 7", "out of memory at step 2", "day3.txt: cost 9")
    assert [level for level, _ in messages] == ["INFO", "WARNING"]
    assert "out of memory" in messages[1][1]


def test_a_study_shows_how_it_reads_its_command(tmp_path, caplog):
    target = {"function": None, "command": ["sh", "-c", "echo error 2: no licence"]}
    run(write_study(tmp_path, target=target, tuner={"trials": 2, "seeds": 1}))
    assert caplog.text.count("'error 2: no licence', and its first number, 2,") == 1


@pytest.mark.parametrize(
    "line", ["1,400.5", "cost -12,345,678", "1.400,5", "1.400.500", "812,5 EUR", "1'400.5", "1\u202f400", "1,40,000"]
)
def test_a_number_with_separators_fails_the_run(line):
    with pytest.raises(RunError, match="more than one way") as refusal:
        read_cost(Printed([line], [], 0.0))
    assert repr(line) in str(refusal.value)


@pytest.mark.parametrize(
    ("line", "cost"),
    [("812.5,0.31", 812.5), ("812,0.31", 812), ("812, 3", 812), ("812,3,5", 812), ("812.125,0.3", 812.125)],
)
def test_the_first_of_several_numbers_is_still_the_cost(line, cost):
    assert read_cost(Printed([line], [], 0.0)).cost == cost


def test_the_instances_name_does_not_make_a_line_another_kind():
    kinds = {read_cost(Printed([f"{name}.tsp: cost 5"], [], 0.0), name).kind for name in ("berlin", "paris")}
    assert len(kinds) == 1
