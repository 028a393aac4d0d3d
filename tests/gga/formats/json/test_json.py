import json
import math

import pytest

import gga
from tests.gga.formats.samples import STORED, stored
from tests.gga.model.samples import monday


def changed(*replacements):
    return stored("instance-1.json", *replacements)


def test_version_1_opens_with_its_defaults():
    assert gga.read_instance(STORED / "instance-1.json") == monday()


def test_null_means_an_open_route_and_a_window_without_end(save):
    text = changed('"shift": [0, 600]', '"end": null, "shift": [5, null]', '"name": "monday",', "")
    assert gga.read_instance(save(text)) == monday(name="day", van={"end": None, "shift": (5, math.inf)})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_as_saved_on_windows(save, encoding):
    text = changed("r1", "Café €", "\n", "\r\n")
    assert gga.read_instance(save(text.encode(encoding))) == monday(order={"id": "Café €"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"window": [0, 120]', '"windw": [0, 120]', "requests[0].pickup: unknown key 'windw'; did you mean 'window'?"),
        ('"capacity": ', '"cost_per_hour": 24, "capacity": ', "with minutes, that is a sixtieth"),
        ('"quantity": 4', '"quantity": NaN', "requests[0].quantity (id 'r1'): NaN"),
        ('"quantity": 4', '"quantity": "4"', "quantity (id 'r1'): is '4'; it must be a number"),
        ('"quantity": 4', '"quantity": true', "is true; it must be a number"),
        ('"quantity": 4', '"quantity": 1' + "0" * 400, "too large"),
        ('"quantity": 4', '"quantity": 1' + "0" * 5000, "thousands of digits"),
        ('"quantity": 4', '"quantity": 4, "quantity": 5', "duplicate key 'quantity'"),
        ('"quantity": 4', '"quantity": 4,5', "write decimals with a point"),
        ('"quantity": 4,', "", "requests[0].quantity (id 'r1'): is missing"),
        ('"start": "depot",', "", "vehicles[0].start (id 'van'): is missing"),
        ("[0, 120]", "[0]", "must be two numbers"),
        ("[0, 600]}]", "[0, 600]},]", "remove the comma"),
        ('"name"', "“name”", "line 3, column 3: is not valid JSON"),
        ('{\n  "format"', '// Monday\n{"format"', "remove the comment"),
        ('"x": 3', '"x": "n/a"', "locations[1].x (id 'mill'): is 'n/a'"),
        ("10}}]\n}", "1", "cut off"),
        ("instance/1", "instance/3", "newer version"),
        ("instance/1", "plan/1", "'ggatune.instance/2' is needed"),
        ('"name"', '"distances": [[0, 1], [1, 0]], "name"', "distances: the matrix has the wrong shape"),
        ('"name"', '"distances": [[0, 1, 1], [1, 0], [1, 1, 0]], "name"', "distances[1]: the matrix has the wrong"),
        ('"name"', '"durations": [[0, 1, 1], [1, 0, "-"], [1, 1, 0]], "name"', "durations[1][2]: is '-'"),
        ('"capacity"', '"count": 5001, "capacity"', "too many vehicles"),
        ('"monday"', "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_each_fault_is_refused_once_with_its_key_and_cause(save, refusal, old, new, message):
    said = refusal(save(changed(old, new)))
    assert message in said
    assert "day.txt" in said and "\n" not in said


def test_latitudes_need_a_speed(save, refusal):
    assert "give the speed in km/h" in refusal(save(changed('"x"', '"lat"', '"y"', '"lon"')))


def test_problems_of_form_and_of_meaning_are_listed_together(save, refusal):
    said = refusal(save(changed('"shift"', '"shifts"', '"location": "shop"', '"location": "shoe"', "4,", "-4,")))
    assert all(cause in said for cause in ("unknown key 'shifts'", "unknown location 'shoe'", "-4 is negative"))


@pytest.mark.parametrize("count", [5_001, 40_000])
def test_too_many_requests_are_refused_before_they_are_read(save, refusal, count):
    document = json.loads(changed())
    document["requests"] *= count
    said = refusal(save(json.dumps(document)))
    assert "too many requests" in said and "duplicate" not in said
