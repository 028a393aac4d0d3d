"""VRPLIB's deliveries, fleets, matrices and solutions, on five nodes in a row."""

import csv
import math
import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gga
from gga import Request, Stop, Vehicle
from gga.formats.benchmark.rounding import rounded
from tests.gga.formats.samples import STORED
from tests.gga.formats.test_properties import damage

HEADER = {"NAME": "row", "TYPE": "CVRP", "DIMENSION": 5, "EDGE_WEIGHT_TYPE": "EUC_2D", "CAPACITY": 10}
SECTIONS = {
    "NODE_COORD": ["1 0 0", "2 10 0", "3 20 0", "4 30 0", "5 40 0"],
    "DEMAND": ["1 0", "2 0", "3 3", "4 4", "5 5"],
    "DEPOT": ["1", "-1"],
}


def vrp(**changes):
    """The file's text. A list is a section, None takes something out, and all else is a key."""
    lines = []
    for name, value in (HEADER | SECTIONS | changes).items():
        if isinstance(value, list):
            lines += [f"{name}_SECTION", *value]
        elif value is not None:
            lines.append(f"{name} : {value}")
    return "\n".join([*lines, "EOF", ""])


def numbered(*values):
    return [f"{number} {value}" for number, value in enumerate(values, 1)]


@pytest.fixture
def read(save):
    return lambda **changes: gga.read_instance(save(vrp(**changes)))


@pytest.fixture
def checked(save):
    return lambda instance, solution: gga.check(instance, gga.read_plan(save(solution, "day.sol"), instance))


def test_without_vehicles_there_is_one_for_each_client(read):
    instance = read()
    assert instance.vehicles == (Vehicle(id="vehicle", start="1", end="1", capacity=10, count=4),)
    assert instance.requests[1] == Request(id="3", quantity=3, delivery=Stop("3"))


def test_the_depots_window_is_the_shift_and_one_service_time_holds_for_all_clients(read):
    instance = read(SERVICE_TIME=7, TIME_WINDOW=numbered("5 99", "0 50", "10 60", "0 70", "0 80"), VEHICLES=2)
    assert (instance.vehicles[0].shift, instance.vehicles[0].count) == ((5, 99), 2)
    assert instance.requests[1].delivery == Stop("3", (10, 60), 7)


def test_comments_rows_out_of_order_and_late_keys_make_no_difference(read, save):
    fleet = {"CAPACITY": numbered(10, 20, 10), "VEHICLES": 3}
    lines = ["# made for a test", "COMMENT: no. #1", "COMMENT: two: of them", "NAME row", "CAPACITY_SECTION :"]
    lines += ["3 10", "1 10  # the small one", "2 20"]
    for name, rows in SECTIONS.items():
        lines += [f"{name.lower()}_section", "# a remark: here", *rows[::-1]]
    lines += ["VEHICLES: 3", "DIMENSION: 5", "EOF", "anything"]
    assert gga.read_instance(save("\n".join(lines))) == read(**fleet)


def test_a_key_after_the_depots_is_no_depot(checked):
    instance = gga.read_instance(Path(__file__).with_name("key_after_depots.vrp"))
    result = checked(instance, "Route #1: 1 2")
    assert (instance.vehicles[0].count, result.ok, result.cost) == (1, True, 14)


def test_equal_vehicles_become_a_kind_and_routes_keep_their_vehicles(read, checked, tmp_path):
    instance = read(
        CAPACITY=numbered(5, 20, 5, 20),
        VEHICLES_FIXED_COST=numbered(1, 1000, 1, 1000),
        VEHICLES_UNIT_DISTANCE_COST=numbered(1, 2, 1, 2),
    )
    assert [(kind.id, kind.count) for kind in instance.vehicles] == [("vehicles 1, 3", 2), ("vehicles 2, 4", 2)]
    gga.write_instance(instance, tmp_path / "day.json")
    for day in (instance, gga.read_instance(tmp_path / "day.json")):
        result = checked(day, "Route #1:\nRoute #2: 3 4\nRoute #3: 1 2\nRoute #4:\nCost: 7")
        assert (result.ok, result.vehicles, result.cost) == (True, 2, 1000 + 2 * 80 + 1 + 40)


@pytest.mark.parametrize("seed", range(10))
def test_route_k_is_the_kth_vehicle_in_any_order_of_the_fleet(read, save, seed):
    rng = random.Random(seed)
    capacities = [rng.choice([20, 20, 30, 40]) for _ in range(20)] + [20, 30] * 5
    instance = read(CAPACITY=numbered(*capacities))
    plan = gga.read_plan(save("".join(f"Route #{k}: 1\n" for k in range(1, 31)), "day.sol"), instance)
    capacity_of = {kind.id: kind.capacity for kind in instance.vehicles}
    assert [capacity_of[route.vehicle] for route in plan.routes] == capacities


def test_a_kind_with_a_vehicle_for_each_request_counts_as_one(read):
    assert [kind.count for kind in read(CAPACITY=numbered(*[10] * 3000, *[20] * 3000)).vehicles] == [3000, 3000]
    assert read(VEHICLES=99999).vehicles[0].count >= 4


def test_each_vehicle_has_its_depot_and_solutions_count_the_depots_first(read, checked):
    instance = read(DEPOT=["1", "2"], VEHICLES_DEPOT=numbered(1, 2), VEHICLES_MAX_DURATION=50)
    assert [(v.start, v.end, v.max_duration) for v in instance.vehicles] == [("1", "1", 50), ("2", "2", 50)]
    assert [request.id for request in instance.requests] == ["3", "4", "5"]
    result = checked(instance, "Route #1: 2\nRoute #2: 3 4")
    assert (result.cost, len(result.violations)) == (40 + 60, 1)
    assert "above its max_duration of 50" in result.violations[0]


def test_allowed_clients_become_allowed_vehicles(read):
    instance = read(VEHICLES_ALLOWED_CLIENTS=numbered("2 3", "3 4", "3 2"), DEPOT=None)
    assert [request.vehicles for request in instance.requests] == [("vehicles 1, 3",), None, ("vehicle 2",), ()]


def test_a_client_with_a_prize_may_be_left_out_and_one_without_may_not(read, checked):
    instance = read(PRIZE=numbered(0, 0, 7, 8, 9))
    assert [request.prize for request in instance.requests] == [None, 7, 8, 9]
    result = checked(instance, "Route #1: 1 2")
    assert (result.ok, result.cost, result.unserved) == (True, 40 + 8 + 9, ("4", "5"))
    assert "'2': is missing" in checked(instance, "Route #1: 2 3").violations[0]


def test_our_own_solution_of_a_vrplib_file_reads_back(read, save, tmp_path):
    instance = read(PRIZE=numbered(0, 6, 7, 8, 9), CAPACITY=numbered(5, 20, 5))
    plan = gga.read_plan(save("Route #2: 2 3", "day.sol"), instance)
    assert [stop.request for stop in plan.routes[0].stops] == ["3", "4"]
    gga.write_plan(plan, tmp_path / "ours.sol", instance)
    assert gga.read_plan(tmp_path / "ours.sol", instance) == plan


def test_several_demands_become_named_amounts(read):
    instance = read(DEMAND=numbered("0 0", "1 2", "3 4", "5 6", "7 8"), CAPACITY=numbered("10 20"))
    assert (instance.vehicles[0].capacity, instance.requests[0].quantity) == ({"1": 10, "2": 20}, {"1": 1, "2": 2})


@pytest.mark.parametrize(
    ("changes", "field", "value"),
    [
        ({"VEHICLES_MAX_DISTANCE": 90}, "max_distance", 90),
        ({"VEHICLES_MAX_DURATION": ["1 95"]}, "max_duration", 95),
        ({"DISTANCE": 90}, "max_distance", 90),
        ({"DISTANCE": 90, "SERVICE_TIME": 2}, "max_duration", 90),
        ({"DISTANCE": 0}, "max_distance", math.inf),
        ({"TYPE": "OVRP"}, "end", None),
        ({"CAPACITY": None}, "capacity", 12),
        ({"TYPE": "TSP", "CAPACITY": None, "DEMAND": None}, "count", 1),
    ],
)
def test_other_keys_of_the_fleet(read, changes, field, value):
    assert getattr(read(**changes).vehicles[0], field) == value


@pytest.mark.parametrize(
    ("layout", "cells"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_COL", "1 2 3 4 5 6"),
    ],
)
def test_a_matrix_is_in_the_order_of_the_node_numbers(read, layout, cells):
    matrix = {"EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": layout, "EDGE_WEIGHT": [cells]}
    instance = read(DIMENSION=4, NODE_COORD=None, DEMAND=["4 1", "2 1", "1 0", "3 1"], **matrix)
    assert [place.id for place in instance.locations] == ["1", "2", "3", "4"]
    assert instance.distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


SLANTED = numbered("0 0", "1 1", "2 3", "2.5 0", "0 4.3")


@pytest.mark.parametrize(
    ("convention", "weights", "legs"),
    [
        ("nearest", "EUC_2D", [0, 1, 4, 3, 4]),
        ("dimacs", "EUC_2D", [0, 1.4, 3.6, 2.5, 4.3]),
        (None, "CEIL_2D", [0, 2, 4, 3, 5]),
        (None, "FLOOR_2D", [0, 1, 3, 2, 4]),
    ],
)
def test_legs_are_rounded_by_the_convention(read, convention, weights, legs):
    assert rounded(read(NODE_COORD=SLANTED, EDGE_WEIGHT_TYPE=weights), convention).distances[0].tolist() == legs


def test_rounding_holds_for_both_given_matrices_and_for_kilometres():
    day = gga.read_instance(STORED / "vrplib.txt")
    given = rounded(replace(day, distances=np.full((3, 3), 1.26), durations=np.full((3, 3), math.inf)), "dimacs")
    assert (given.distances[0, 1], given.durations[0, 1]) == (1.2, math.inf)
    globe = replace(day, locations=tuple(gga.Location(p.id, lat=p.x / 3, lon=0) for p in day.locations))
    assert (rounded(globe, "nearest").distances[0, 1], rounded(globe, "nearest").durations[0, 1]) == (111, 111 * 60)
    with pytest.raises(gga.InputError, match="round must be nearest or dimacs, not 'up'"):
        rounded(day, "up")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"BACKHAUL": numbered(0, 0, 0, 0, 1), "TYPE": "VRPB"}, "line 21: BACKHAUL_SECTION: backhauls cannot be"),
        ({"VEHICLES_RELOAD_DEPOT": ["1 1"]}, "VEHICLES_RELOAD_DEPOT_SECTION: reloads"),
        ({"VEHICLES_MAX_RELOADS": 1}, "VEHICLES_MAX_RELOADS: reloads"),
        ({"MUTUALLY_EXCLUSIVE_GROUP": ["1 2 3"]}, "MUTUALLY_EXCLUSIVE_GROUP_SECTION: groups"),
        ({"RELEASE_TIME": numbered(0, 0, 0, 0, 1)}, "RELEASE_TIME_SECTION: release times"),
        ({"TYPE": "SDVRP"}, "split deliveries"),
        ({"DEMAND": None}, "DEMAND_SECTION or PICKUP_AND_DELIVERY_SECTION is missing"),
        ({"DEPOT": ["1", "2"]}, "add a VEHICLES_DEPOT_SECTION"),
        ({"DEPOT": ["9"]}, "unknown node '9'"),
        ({"VEHICLES_DEPOT": ["1 3"]}, "line 22: node 3 is no depot"),
        ({"VEHICLES_ALLOWED_CLIENTS": ["1 2 6"]}, "line 22: unknown client 6"),
        ({"VEHICLES_FIXED_COST": ["1 5"], "VEHICLES": 2}, "has 1 rows for 2 vehicles"),
        ({"VEHICLES_FIXED_COST": ["1 5", "3 5"]}, "line 23: unknown vehicle 3"),
        ({"VEHICLES_FIXED_COST": ["1 5", "2 -5"]}, "line 23, fixed_cost: -5 is negative"),
        ({"PRIZE": numbered(0, 1, -1, 1, 1)}, "line 24, prize: -1 is negative"),
        ({"TIME_WINDOW": numbered("0 9", "0 9", "8 7", "0 9", "0 9")}, "line 24, delivery window: the window ends"),
        ({"DEMAND": numbered(0, 1, -1, 1, 1)}, "line 15, quantity: -1 is negative"),
        ({"DEMAND": ["1 0", "2 1", "2 1", "4 1", "5 1"]}, "line 15: duplicate id 2"),
        ({"DIMENSION": 5002}, "too many requests (5,001)"),
        ({"EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT": ["1 2"]}, "a FULL_MATRIX of 5 nodes has 25 values, not 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_is_refused_by_name(save, refusal, changes, message):
    assert message in refusal(save(vrp(**changes)))


def test_a_key_beside_its_section_is_refused(save, refusal):
    text = vrp().replace("EOF", "CAPACITY_SECTION\n1 5\nEOF")
    assert "line 5: CAPACITY stands beside CAPACITY_SECTION" in refusal(save(text))


def test_a_damaged_file_raises_nothing_but_our_error(save, checked):
    fleet = {"VEHICLES_DEPOT": numbered(1, 2), "VEHICLES_ALLOWED_CLIENTS": numbered("3 4", "4 5"), "VEHICLES": 2}
    nodes = {"DEPOT": ["1", "2"], "PRIZE": numbered(0, 0, 1, 2, 3), "TIME_WINDOW": numbered(*["0 99"] * 5)}
    content = vrp(**fleet, **nodes, VEHICLES_MAX_DURATION=99, SERVICE_TIME=1, DISTANCE=99).encode()
    rng, accepted = random.Random(1), 0
    for _ in range(300):
        with suppress(gga.InputError):
            checked(gga.read_instance(save(damage(rng, content))), "Route #1: 2 3\nRoute #2: 4")
            accepted += 1
    assert accepted > 20


def test_what_is_not_used_gets_a_note(save, caplog):
    gga.read_instance(save(vrp(SCALE=100, TYPE="XVRP").replace("EOF", "")))
    assert all(words in caplog.text for words in ("not used: 'SCALE'", "TYPE 'XVRP' is unknown", "no EOF line"))


@pytest.mark.parametrize(("folder", "files"), [("mixed_fleet", 10), ("multi_depot", 8)])
def test_published_solutions_come_to_their_tables_costs(data, folder, files):
    folder = data / "vrplib" / folder
    with open(folder / "bks.csv") as file:
        table = {row["instance"]: float(row["cost"]) for row in csv.DictReader(file)}
    assert len(table) == len(list(folder.glob("*.sol"))) == files
    for name, cost in table.items():
        instance = gga.read_instance(folder / f"{name}.vrp")
        result = gga.check(instance, gga.read_plan(folder / f"{name}.sol", instance))
        assert (result.violations, result.unserved) == ((), ()), name
        assert result.cost == pytest.approx(cost, abs=0.005), name


@pytest.mark.parametrize(
    ("name", "convention", "cost"),
    [
        ("PR01", None, 1655.42),
        ("PR07", None, 2166.88),
        ("R1_10_1", "dimacs", 26270.5),
        ("X-n101-k25", "nearest", 27591),
    ],
)
def test_the_other_published_solutions_come_to_their_costs(data, name, convention, cost):
    instance = gga.read_instance(data / "vrplib/other" / f"{name}.vrp", round=convention)
    result = gga.check(instance, gga.read_plan(data / "vrplib/other" / f"{name}.sol", instance))
    assert result.violations == ()
    assert result.cost == pytest.approx(cost, abs=0.01)
