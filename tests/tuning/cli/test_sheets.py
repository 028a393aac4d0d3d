"""The options for reading sheets, in each command that takes them, and the plan's files."""

from pathlib import Path

import pytest

FILES = {
    "orders.csv": "Nr,quantity,delivery_location,delivery_latest,delivery_service\na,4,shop,12:00,5\n",
    "fleet.csv": "id,count,location,capacity,shift_start,shift_end,max_stops\nvan,2,depot,10,06:00,18:00,3\n",
    "columns.toml": '[orders]\nid = "Nr"\n',
    "legs.csv": "from,to,distance,duration\ndepot,shop,10.4,12\nshop,depot,10.4,12\n",
}
READING = ["--fleet", "fleet.csv", "--columns", "columns.toml", "--matrix", "legs.csv", "--round", "nearest"]


@pytest.fixture(autouse=True)
def sheets(run):
    for name, text in FILES.items():
        Path(name).write_text(text)


def test_convert_says_how_the_sheets_were_understood(run):
    outcome = run("convert", "orders.csv", *READING, "--out", "day.json")
    assert outcome.out.splitlines() == [
        "wrote day.json: 1 request, 2 vehicles",
        "requests  1 loaded at the depot",
        "vehicles  2 van, from 1 depot",
        "load      4 a request, 4 in all; a vehicle holds 10",
        "day       shifts from 06:00 to 18:00; windows from 00:00 to 12:00; a stop takes 5 min",
        "travel    2 places, by a matrix; a typical leg is 10 km and takes 12 min",
        "rules     max_stops",
    ]
    assert outcome.err == "note: fleet.csv: rules in effect: max_stops\n"


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx"])
def test_a_plan_is_written_checked_and_started_from(run, plan):
    assert run("solve", "orders.csv", *READING, "--work", 0.001, "--out", plan, "--json").json["cost"] == 20
    assert run("check", "orders.csv", plan, *READING, "--json").json["cost"] == 20
    assert run("solve", "orders.csv", *READING, "--work", 0.001, "--start", plan, "--json").json["cost"] == 20


def test_compare_reads_likewise_and_passes_over_the_shared_files(run, monkeypatch):
    monkeypatch.setattr("tuning.tracking.log_comparison", lambda *_: None)
    outcome = run("compare", *FILES, *READING, "--with", "gga", "--work", 0.001, "--jobs", 1, "--json")
    assert [row["cost"] for row in outcome.json["instances"]] == [20]


@pytest.mark.parametrize(("out", "said"), [("plan.geojson", "needs lat and lon"), ("legs.csv", "is an input")])
def test_a_plan_that_could_not_be_written_is_refused_before_solving(run, no_solving, out, said):
    outcome = run("solve", "orders.csv", *READING, "--out", out)
    assert outcome.status == 2 and said in outcome.err
