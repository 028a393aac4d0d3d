import pytest

import gga
from gga import Location, Request, Stop, Vehicle
from tests.gga.formats.samples import STORED, stored

NAMES = ["li_lim.txt", "sartori_buriol.txt", "solomon.txt", "ropke_pisinger.txt", "vrplib.txt"]


def order(pickup, delivery, **more):
    stops = {"pickup": Stop(pickup, (0, 120), 10), "delivery": Stop(delivery, (0, 300), 10)}
    return Request(id=pickup, quantity=4, **stops, **more)


def fleet(depot, count):
    return (Vehicle(id="vehicle", start=depot, end=depot, count=count, capacity=10, shift=(0, 600)),)


def test_li_lim_names_a_request_after_its_pickup_and_ignores_the_speed():
    instance = gga.read_instance(STORED / "li_lim.txt")
    assert (instance.vehicles, instance.requests) == (fleet("0", 2), (order("2", "1"),))


def test_sartori_buriol_has_a_vehicle_per_request_and_minutes_as_distance(save):
    instance = gga.read_instance(STORED / "sartori_buriol.txt")
    assert (instance.name, instance.vehicles, instance.requests) == ("town", fleet("0", 1), (order("1", "2"),))
    assert instance.locations[1] == Location("1", lat=52.2, lon=9.8)
    assert gga.read_plan(save("Route 1 : 1 2"), instance).cost == 1 + 2 + 4


def test_solomon_has_no_pickups():
    instance = gga.read_instance(STORED / "solomon.txt")
    assert instance.vehicles == fleet("0", 2)
    assert instance.requests == (Request(id="1", quantity=4, delivery=Stop("1", (7, 120), 10)),)


def test_ropke_pisinger_has_own_ends_and_says_what_is_optimised(caplog, save):
    instance = gga.read_instance(STORED / "ropke_pisinger.txt")
    assert instance.requests == (order("0", "1", vehicles=("1",)),)
    assert instance.vehicles[1] == Vehicle(id="1", start="start 1", end="end 1", capacity=20, shift=(5, 500))
    assert "only distance is optimised" in caplog.text
    result = gga.check(instance, gga.read_plan(save("Route 2 : 0 1"), instance))
    assert (result.ok, result.cost) == (True, 11)


@pytest.mark.parametrize("route", ["Route 1 : 2 3", "Route #1: 1 2\nCost 20", "Route 1 : 1 2 3 1"])
def test_vrplib_takes_solutions_counted_from_zero_or_one(save, route):
    instance = gga.read_instance(STORED / "vrplib.txt")
    assert (instance.vehicles, instance.requests) == (fleet("1", 2), (order("2", "3"),))
    result = gga.check(instance, gga.read_plan(save(route), instance))
    assert (result.ok, result.cost) == (True, 20)


def test_vrplib_with_a_matrix(save):
    text = stored("vrplib.txt", "EUC_2D", "EXPLICIT", "DEPOT_S", "EDGE_WEIGHT_SECTION\n0 1 9 9\n0 2 4 9 0\nDEPOT_S")
    assert gga.read_instance(save(text)).distances.tolist() == [[0, 1, 9], [9, 0, 2], [4, 9, 0]]


@pytest.mark.parametrize("name", NAMES)
def test_a_file_is_recognised_whatever_its_name_encoding_and_line_ends(save, name):
    text = "\r\n" + stored(name).replace("\n", " \r\n").replace(" ", "\t") + "\r\n\x1a"
    assert gga.read_instance(save(text.encode("utf-16"), name.replace("txt", "json"))) == gga.read_instance(
        STORED / name
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("li_lim.txt", "1 6 8 -4 0 300 10 2 0\n", "", "line 3: pickup 2 is without its delivery: node 1 is missing"),
        ("li_lim.txt", "120 10 0 1\n", "1", "line 4: has 6 values, not 9"),
        ("li_lim.txt", "-4", "4", "line 3: delivery 1 has demand 4"),
        ("li_lim.txt", "6 8", "6 NaN", "line 3: y is 'NaN', which is not a number"),
        ("li_lim.txt", "0 300", "301 300", "line 3, delivery window: the window ends (300) before it starts (301)"),
        ("li_lim.txt", "1 6 8", "2 6 8", "line 4, id: duplicate id '2'"),
        ("li_lim.txt", "2 10 0", "5001 10 0", "too many vehicles"),
        ("li_lim.txt", "0 0 0 0 0 600 0 0 0\n", "", "line 2: the first node must be the depot"),
        ("sartori_buriol.txt", "9 0 2", "9 0", "line 12: the matrix has the wrong shape"),
        ("sartori_buriol.txt", "4 9 0\nEOF\n", "", "cut off: row 3 of the 3 rows"),
        ("sartori_buriol.txt", "52.2", "152.2", "line 8, lat: latitude 152.2 is out of range"),
        ("sartori_buriol.txt", "SIZE: 3", "SIZE: 10003", "too many requests"),
        ("solomon.txt", "4        7", "-4        7", "line 11, quantity: -4 is negative"),
        ("ropke_pisinger.txt", "-1 1 1 1", "-1 1 1 7", "line 2, vehicles: unknown vehicle '7'"),
        ("ropke_pisinger.txt", "1 0 0 6 9 20 5 500\n", "", "cut off: vehicle 2 of 2 is missing"),
        ("ropke_pisinger.txt", "1 2 1 1", "5001 2 1 1", "too many requests"),
        ("vrplib.txt", "PDPTW", "VRPSPD", "TYPE: is VRPSPD, a problem with"),
        ("vrplib.txt", "EUC_2D", "GEO", "EDGE_WEIGHT_TYPE: only"),
        ("vrplib.txt", "3 6 8\n", "", "NODE_COORD_SECTION: has 2 rows, but the DIMENSION is 3"),
        ("vrplib.txt", "DEPOT_S", "DEMAND_SECTION\n1 0\n2 5\n3 -4\nDEPOT_S", "line 17: demand differs"),
        ("vrplib.txt", "DEPOT_S", "PRICE_SECTION\nDEPOT_S", "line 15: unknown section 'PRICE_SECTION'"),
    ],
)
def test_each_fault_is_refused_with_its_line_and_cause(save, refusal, name, old, new, message):
    said = refusal(save(stored(name, old, new)))
    assert "day.txt" in said
    assert message in said


def test_reading_stops_at_the_limit(save, refusal):
    assert "too many requests" in refusal(save(stored("li_lim.txt") + "2 3 4 4 0 120 10 0 1\n" * 10_000))
