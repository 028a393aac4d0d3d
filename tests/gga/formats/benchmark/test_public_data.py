"""Every public instance loads, and every published solution comes to its table's value."""

import csv
from dataclasses import replace

import pytest

import gga


@pytest.mark.parametrize(("collection", "instances", "solutions"), [("li_lim", 234, 232), ("sartori_buriol", 50, 50)])
def test_published_solutions_come_to_their_tables_values(data, collection, instances, solutions):
    folder = data / collection
    with open(folder / "bks.csv") as file:
        table = {row["instance"]: row for row in csv.DictReader(file)}
    paths = sorted(folder.glob("*/*.txt"))
    checked = 0
    for path in paths:
        instance = gga.read_instance(path)
        if (solution := folder / "solutions" / f"{path.stem}.sol").exists():
            result = gga.check(instance, gga.read_plan(solution, instance))
            assert (result.violations, result.unserved) == ((), ()), path.name
            assert result.vehicles == int(table[path.stem]["vehicles"]), path.name
            assert result.cost == pytest.approx(float(table[path.stem]["distance"]), abs=0.001), path.name
            checked += 1
    assert (len(paths), checked) == (instances, solutions)


def test_solomon_files_are_a_hundred_deliveries(data):
    instances = [gga.read_instance(path) for path in data.glob("solomon/100/*.txt")]
    assert len(instances) == 56
    for instance in instances:
        assert [(r.id, r.pickup) for r in instance.requests] == [(str(i), None) for i in range(1, 101)]


def test_ropke_pisinger_files_restrict_vehicles_in_every_second_file(data):
    paths = list(data.glob("ropke_pisinger/prob*.txt"))
    assert len(paths) == 24
    for path in paths:
        instance = gga.read_instance(path)
        assert len(instance.requests) == int(path.stem[4:-1])
        assert any(r.vehicles is not None for r in instance.requests) == (path.stem[-1] in "BDFHJL")


@pytest.mark.parametrize(("name", "original"), [("LC101_lf.txt", "100/lc101.txt"), ("LC1_2_1.txt", "200/lc1_2_1.txt")])
def test_a_copy_in_the_wild_equals_its_original(data, name, original):
    expected = gga.read_instance(data / "li_lim" / original)
    assert replace(gga.read_instance(data / "in_the_wild" / name), name=expected.name) == expected


def test_small_files_in_the_wild(data):
    cut = gga.read_instance(data / "in_the_wild/C101.25.txt")
    assert cut.requests == gga.read_instance(data / "solomon/100/C101.txt").requests[:25]
    tiny = gga.read_instance(data / "in_the_wild/lc008.txt")
    assert [request.id for request in tiny.requests] == ["1", "2", "5", "8"]
    assert tiny.locations[2] == gga.Location("2", -10, -15)


@pytest.mark.parametrize(
    ("instance", "solution", "cost"),
    [
        ("in_the_wild/lrc206.vrp", "li_lim/solutions/lrc206.sol", 1159.03),
        ("li_lim/100/lc101.txt", "in_the_wild/lc101_crlf.sol", 828.94),
    ],
)
def test_solutions_fit_files_in_the_wild(data, instance, solution, cost):
    instance = gga.read_instance(data / instance)
    result = gga.check(instance, gga.read_plan(data / solution, instance))
    assert result.ok
    assert result.cost == pytest.approx(cost, abs=0.005)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("lc101_hand_edited.txt", "line 4: delivery 2 has demand 1, but"), ("104editedMTPDPHFTw.txt", "unknown format")],
)
def test_files_in_the_wild_are_refused_with_their_cause(data, name, cause):
    with pytest.raises(gga.InputError, match=cause):
        gga.read_instance(data / "in_the_wild" / name)
