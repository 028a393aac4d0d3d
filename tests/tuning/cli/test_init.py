"""`init` writes a study that loads as it is."""

import shutil
from datetime import date
from pathlib import Path

import pytest

import gga
import tuning
from tuning.study.drafting.dates import dates_of
from tuning.study.drafting.days import split_by_date
from tuning.study.drafting.sizing import size_for
from tuning.study.loading import load_study

CARRIER = Path(__file__).parents[3] / "examples" / "carrier"


@pytest.fixture
def days(monday):
    """Writes a different day under each name."""
    return lambda *names: [monday(name, {"quantity": 1 + at / 100}) for at, name in enumerate(names)]


def names(sources):
    return [source.path.name for source in sources]


def test_the_carriers_days_are_split_by_date_and_move_with_their_study(run, tmp_path):
    shutil.copytree(CARRIER, "firm/data")
    assert run("init", "firm/data", "--fleet", "firm/data/fleet.csv", "--out", "firm/studies/march.toml").status == 0
    Path("firm").rename("moved")
    study = load_study("moved/studies/march.toml")
    (found,) = study.classes
    assert names(found.train + found.test) == sorted(path.name for path in (CARRIER / "orders").iterdir())
    assert (len(found.train), study.name, study.baselines) == (8, "march", ("default",))
    assert study.subject.target.start.params == gga.load_config("default").params
    assert study.subject.budget.work and study.tuner.warm


def test_odd_names_stay_names(run, days):
    paths = days(*(f'~a [b] "c"/{{{number}}}*.json' for number in range(6)))
    assert "split in turn" in run("init", *paths, paths[0]).err
    (found,) = load_study("study.toml").classes
    assert (found.name, len(found.train)) == ('~a [b] "c"', 1)
    assert sorted(source.path for source in found.train + found.test) == paths


def test_a_study_in_a_linked_folder_finds_its_days(tmp_path, days):
    (tmp_path / "far" / "away").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "far" / "away")
    draft = tuning.init_study(days(*(f"{number}.json" for number in range(6))), tmp_path / "link" / "study.toml")
    assert len(load_study(draft.path.resolve()).classes[0].test) == len(load_study(draft.path).classes[0].test) == 5


@pytest.mark.parametrize(
    "written",
    [
        ("2026-02-28", "2026-3-1"),
        ("orders_20260228", "orders_202603010630"),
        ("Tour 28.02.2026", "Tour 01.03.2026"),
        ("28.02.26", "01.03.26"),
        ("02-28-2026", "03-01-2026"),
        ("28 Feb 2026", "1 March 2026"),
        ("2026/02/28/orders", "2026/03/01/orders"),
        ("2025-12-31/2026-02-28", "2025-12-30/2026-03-01"),
    ],
)
def test_dates_in_names(written):
    assert dates_of([Path(f"{name}.csv") for name in written], None) == [date(2026, 2, 28), date(2026, 3, 1)]


def test_of_day_first_and_month_first_the_closer_days_are_taken():
    for written in (("03-02-2026", "04-02-2026"), ("02-03-2026", "02-04-2026")):
        assert dates_of([Path(name) for name in written], None) == [date(2026, 2, 3), date(2026, 2, 4)]


def test_dates_inside_the_files(run, monday):
    for number in range(7):
        monday(f"days/{number}.json", time_origin=f"2026-03-{20 - number}")
    assert run("init", "days/*.json").status == 0
    assert names(load_study("study.toml").classes[0].train) == ["6.json", "5.json"]


def test_the_latest_days_are_taken_and_a_date_is_not_cut():
    dates = [date(2026, 3, 1 + at // 3) for at in range(45)]
    split = split_by_date([Path(f"{at:02}") for at in range(45)], dates)
    assert (split.train[0].name, split.train[-1].name, len(split.test)) == ("15", "23", 21)


@pytest.mark.parametrize("minutes", [0.5, 1, 3, 10, 60, 600])
@pytest.mark.parametrize("cores", [2, 16])
def test_the_study_fills_its_minutes(minutes, cores):
    size = size_for(minutes, train=8, test=7, requests=100, cores=cores)
    assert 0.85 * minutes <= size.minutes <= minutes
    assert 120 <= size.runs <= 600


def test_too_little_time_gives_the_smallest_study_and_says_so(run, days):
    outcome = run("init", *days(*(f"{number}.json" for number in range(20))), "--minutes", 0.01)
    assert "smallest" in outcome.err
    assert load_study("study.toml").tuner.runs == 40
    assert size_for(1, train=8, test=7, requests=1000, cores=2).work == 0.7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("1.json 2.json 3.json", "at least 6 different instance files"),
        ("[1-5].json copy.json", "but has 5"),
        ("*.json absent.json", "absent.json: no such file"),
        ("*.json notes.txt", "notes.txt: unknown format"),
        ("*.json --minutes 0", "minutes must be a number above 0"),
        ("*.json --out notes.txt", "exists already"),
        ("*.json --out .", "is a folder"),
    ],
)
def test_nothing_is_written_on_bad_input(run, days, arguments, message):
    days(*(f"{number}.json" for number in range(1, 7)))
    shutil.copy("1.json", "copy.json")
    Path("notes.txt").write_text("mine")
    outcome = run("init", *arguments.split())
    assert outcome.status == 2 and message in outcome.err
    assert not Path("study.toml").exists() and Path("notes.txt").read_text() == "mine"


def test_a_mapping_for_the_users_own_columns_is_written_beside_the_study(run):
    Path("fleet.csv").write_text("id,x,y,capacity\nvan,0,0,10\n")
    for day in range(1, 7):
        Path(f"2026-03-0{day}.csv").write_text(f"Order No,Colli,delivery_x,delivery_y\nA{day},{day},3,4\n")
    flags = ("*.csv", "--fleet", "fleet.csv", "--out", "plans/march.toml")
    assert "check the guesses in plans/march-columns.toml" in run("init", *flags).err
    (request,) = load_study("plans/march.toml").classes[0].test[0].instance().requests
    assert (request.id, request.quantity) == ("A2", 2)

    mapping = Path("plans/march-columns.toml")
    mapping.write_text(edited := mapping.read_text() + "# checked\n")
    Path("plans/march.toml").unlink()
    assert (run("init", *flags).status, mapping.read_text()) == (0, edited)


def test_a_mapping_with_gaps_is_left_to_be_filled_in(run):
    Path("fleet.csv").write_text("id,x,y,capacity\nvan,0,0,10\n")
    for day in range(1, 7):
        Path(f"{day}.csv").write_text(f"id,Blip,delivery_x,delivery_y\nA,{day},3,4\n")
    outcome = run("init", ".", "--fleet", "fleet.csv")
    assert outcome.status == 2 and "mapping in use is study-columns.toml" in outcome.err
    mapping = Path("study-columns.toml")
    mapping.write_text(mapping.read_text().replace('# quantity = "?"', 'quantity = "Blip" #'))
    assert run("init", ".", "--fleet", "fleet.csv").status == 0
