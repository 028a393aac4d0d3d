import json
from pathlib import Path

import pytest

import gga
from generators import generate

QUICK = ("--iterations", 2)


@pytest.mark.parametrize("solver", ["gga", "alns", "exact"])
def test_json_is_the_plan_and_nothing_else(run, monday, solver):
    plan = run("solve", monday(), "--solver", solver, "--seconds", 0.3, "--seed", 4, "--json", "--out", "p.json").json
    assert (plan["cost"], plan["search"]["solver"]) == (70, solver)
    assert plan == json.loads(Path("p.json").read_text())


def test_the_summary_has_totals_and_routes(run, monday):
    lines = run("solve", monday(), *QUICK).out.splitlines()
    assert lines[0] == "monday: cost 70.00, distance 20.00, 1 vehicle"
    assert lines[3].split() == ["1", "van", "2", "20.00", "70.00"]


def test_the_exact_solver_says_that_it_is_optimal(run, monday):
    assert "proven optimal" in run("solve", monday(), "--solver", "exact").out


def test_the_flags_reach_the_solver(run):
    instance = generate("4d-mixed-wide-small", 1, 20)
    gga.write_instance(instance, "day.json")
    flags = "--config ruether-rieck --set population=6 --set repair.greedy=0.9 --work 0.01 --objective fleet --seed 9"
    plan = run("solve", "day.json", *flags.split(), "--json").json
    config = gga.load_config("ruether-rieck").with_params({"population": 6, "repair.greedy": 0.9})
    expected = gga.solve(instance, config, budget=gga.Budget(work=0.01), objective="fleet", seed=9)
    assert (plan["cost"], plan["search"]["work"]) == (expected.cost, expected.search["work"])


def test_unserved_requests_are_listed_with_a_warning(run, monday):
    outcome = run("solve", monday(request={"quantity": 11}), *QUICK)
    assert outcome.status == 0
    assert "r1" in outcome.out
    assert "warning: 1 of 1 request left unserved" in outcome.err


@pytest.mark.parametrize(("file", "mark"), [("map.png", b"PNG"), ("map.SVG", b"<svg"), ("map.pdf", b"%PDF")])
def test_plot(run, monday, file, mark):
    assert run("solve", monday(), *QUICK, "--plot", file).status == 0
    assert mark in Path(file).read_bytes()[:400]


def test_ctrl_c_writes_the_best_plan_so_far(run, monkeypatch):
    instance = generate("4d-mixed-wide-small", 1, 20)
    gga.write_instance(instance, "day.json")
    solve = gga.solve

    def interrupt(share, cost):
        raise KeyboardInterrupt

    monkeypatch.setattr("gga.solve", lambda *args, **options: solve(*args, **{**options, "progress": interrupt}))
    outcome = run("solve", "day.json", "--seconds", 60, "--out", "plan.json")
    assert outcome.status == 130
    assert "best plan so far" in outcome.err
    result = gga.check(instance, gga.read_plan("plan.json", instance))
    assert result.ok and not result.unserved


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--seconds 1 --work 1", "--seconds and --work"),
        ("--work 0", "above 0"),
        ("--seconds nan", "above 0"),
        ("--seed -1", "--seed"),
        ("--objective time", "fleet"),
        ("--set populaton=3", "population"),
        ("--set population", "KEY=VALUE"),
        ("--config ruether-reick", "ruether-rieck"),
        ("--out plan.docx", ".json, .csv, .sol"),
        ("--out nowhere/plan.json", "no folder nowhere"),
        ("--out .", "is a folder"),
        ("--out monday.json", "would be overwritten"),
        ("--plot map.doc", ".png"),
        ("--plot monday.json/map.png", "no folder"),
    ],
)
def test_bad_flags_are_refused_before_solving(run, monday, no_solving, flags, message):
    outcome = run("solve", monday(), *flags.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert [path.name for path in Path().iterdir()] == ["monday.json"]
