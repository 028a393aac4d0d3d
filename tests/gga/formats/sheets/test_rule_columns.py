"""A carrier's rules as columns of the sheets, and columns that only look like them."""

import math
from dataclasses import replace

import pytest

import gga
from gga import Break, Stop

ORDER = {"id": "a", "quantity": "4", "delivery_x": "3", "delivery_y": "4"}
VAN = {"id": "van", "x": "0", "y": "0", "capacity": "10"}
LUNCH = {"break_earliest": "11:30", "break_latest": "13:30", "break_duration": "0:45"}
PICKUP = {"pickup_x": "1", "pickup_y": "1"}


def table(*rows):
    """None takes a column out."""
    names = [name for name, cell in rows[0].items() if cell is not None]
    return "".join(
        ",".join(f'"{cell}"' for cell in line) + "\n" for line in [names, *([r[n] for n in names] for r in rows)]
    )


@pytest.fixture
def read(save):
    def read(order=None, van=None):
        orders, fleet = table(ORDER | (order or {})), table(VAN | (van or {}))
        return gga.read_instance(save(orders, "orders.csv"), save(fleet, "fleet.csv"))

    return read


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ({"max_duration": "9:00", "max_driving_time": "270"}, {"max_duration": 540, "max_driving_time": 270}),
        ({"max_distance": "300", "max_stops": "12"}, {"max_distance": 300, "max_stops": 12}),
        ({"cost_per_hour": "30", "cost_per_driving_hour": "6"}, {"cost_per_time": 0.5, "cost_per_driving_time": 0.1}),
        ({"cost_per_time": "2", "cost_per_driving_time": "3"}, {"cost_per_time": 2, "cost_per_driving_time": 3}),
        (LUNCH, {"breaks": (Break((690, 810), 45),)}),
        (
            {"break_earliest": "09:00; 12:00", "break_latest": "10:00; 13:00", "break_duration": "15; 30"},
            {"breaks": (Break((540, 600), 15), Break((720, 780), 30))},
        ),
        ({"skills": "fridge crane"}, {"skills": ("fridge", "crane")}),
        ({"end_x": "5", "end_y": "6"}, {"end": "(5, 6)"}),
        ({"end": "open"}, {"end": None}),
        ({"start": "Open"}, {"start": None}),
        ({"under_way": "TRUE"}, {"under_way": True}),
        ({"speed_factor": "0.8"}, {"speed": 0.8}),
    ],
    ids=lambda cells: next(iter(cells)),
)
def test_each_rule_of_a_vehicle_has_its_columns_and_is_named(read, warned, caplog, cells, fields):
    assert read(van=cells).vehicles == (replace(read().vehicles[0], **fields),)
    assert f"rules in effect: {', '.join(cells)}" in caplog.text and warned() == []
    assert read(van=dict.fromkeys(cells, "")).vehicles == read().vehicles


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ({"required": "yes"}, {"required": True}),
        ({"required": "0"}, {}),
        ({"priority": "2"}, {"priority": 2}),
        ({"prize": "0"}, {"prize": 0}),
        ({"skills": "tail lift; ADR"}, {"skills": ("tail lift", "ADR")}),
        ({"info_Customer": "Mill & Co", "info": "ring"}, {"info": {"Customer": "Mill & Co", "info": "ring"}}),
    ],
    ids=str,
)
def test_each_rule_of_an_order_has_its_column(read, warned, cells, fields):
    assert read(cells).requests == (replace(read().requests[0], **fields),)
    assert warned() == []


@pytest.mark.parametrize(
    ("cell", "windows"),
    [
        ("08:00-12:00; 14:00-17:00", [(480, 720), (840, 1020)]),
        ("14:00 – 17:00, 8:00 to 12:00", [(480, 720), (840, 1020)]),
        ("8 am - 1:30 PM", [(480, 810)]),
        ("2:00-4:00 PM", [(840, 960)]),
        ("9-11 am; 11:30-1pm; 2-4 p.m.", [(540, 660), (690, 780), (840, 960)]),
        ("12-1 PM; 13:30-4 PM", [(720, 780), (810, 960)]),
        ("2026-03-02 2:00-4:00 PM", [(840, 960)]),
        ("480-720", [(480, 720)]),
        ("-12:00 / 14:00-", [(0, 720), (840, math.inf)]),
        ("2026-03-02 08:00-12:00; 2026-03-03 08:00 - 2026-03-03 09:00", [(480, 720), (1920, 1980)]),
    ],
)
def test_windows_in_one_cell(read, cell, windows):
    assert list(read({"delivery_window": cell}).requests[0].delivery.all_windows) == windows


def test_a_window_cell_and_a_latest_time_both_hold(read):
    (request,) = read({"delivery_window": "08:00-12:00; 14:00-17:00", "delivery_latest": "15:00"}).requests
    assert request.delivery.windows == ((480, 720), (840, 900))


def test_skills_match_whatever_their_case_and_spacing(read):
    instance = read({"skills": "Tail Lift"}, {"skills": "tail lift; fridge"})
    assert instance.requests[0].skills == ("tail lift",)


def test_named_amounts(read):
    order = {"quantity": None, "Quantity (kg)": "300", "quantity_pallets": ""}
    instance = read(order, {"capacity": None, "capacity_kg": "", "capacity_pallets": "6"})
    assert instance.requests[0].quantity == {"kg": 300, "pallets": 0}
    assert instance.vehicles[0].capacity == {"kg": math.inf, "pallets": 6}


def test_one_named_amount_may_stand_against_a_plain_one(read, warned):
    assert read({"quantity": None, "quantity_kg": "4"}) == read()
    assert "quantity_kg is held against the fleet's capacity" in warned()[0]


def test_an_order_without_a_delivery_stays_on_board(read, warned):
    expected = (replace(read().requests[0], pickup=Stop("(1, 1)"), delivery=None),)
    assert read(PICKUP | {"delivery_x": None, "delivery_y": None}).requests == expected and warned() == []
    assert read(PICKUP | {"delivery_x": "", "delivery_y": ""}).requests == expected
    assert "row 2 (id 'a'), delivery_x: is empty, so the order has no delivery" in warned()[0]


MISFITS = [
    ({"priority": "high"}, {}, "priority: 'high' is not a number"),
    ({"priority": "-1"}, {}, "priority: is -1"),
    ({"required": "2026-03-02"}, {}, "is neither yes nor no"),
    ({"delivery_window": "mornings"}, {}, "'mornings' is not a window"),
    ({"delivery_window": "08:00-09:00-10:00"}, {}, "is not a window"),
    ({"delivery_window": "22:00-02:00"}, {}, "if it passes midnight, write 26:00"),
    ({"delivery_window": "08:00-12:00; 11:00-13:00"}, {}, "480 (08:00) to 720 (12:00) and 660 (11:00) to 780"),
    ({"pickup_window": "08:00-12:00"}, {}, "is given for a pickup that has no place"),
    ({"origin_x": "Leeds", "origin_y": "UK"}, {}, "'Leeds' is not a number"),
    ({"deadline": "soon"}, {}, "'soon' is not a time"),
    ({"priorty": "1"}, {}, "the column 'priorty' is not used; did you mean 'priority'?"),
    ({"Prize": "1", "prize": "2"}, {}, "stands twice"),
    ({}, {"start": "06:00"}, "write open for a route without one"),
    ({}, {"break_duration": "45"}, "each break needs all three"),
    ({}, LUNCH | {"break_earliest": "noon"}, "'noon' is not a time"),
    ({}, {"max_duration": "9 hours"}, "max_duration: '9 hours' is not a time; write minutes (90)"),
    ({"quantity_pallets": "2"}, {}, "'quantity_pallets' is not used beside a plain quantity; for several amounts"),
    ({}, {"max_duration (h)": "9"}, "did you mean 'max_duration'?"),
    ({}, {"end_x": "5"}, "columns that are not used: 'end_x'"),
]


@pytest.mark.parametrize(("order", "van", "said"), MISFITS, ids=[said for *_, said in MISFITS])
def test_a_column_that_only_looks_like_a_rule_is_set_aside_with_a_warning(read, warned, order, van, said):
    instance, plain = read(order, van), read()
    assert instance == replace(plain, requests=(replace(plain.requests[0], info=order),))
    assert any(said in warning for warning in warned())


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"shift_end": "11:00"}, "690 (11:30) to 810 (13:30), lies outside the shift"),
        ({"break_earliest": "noon"}, "'noon' is not a time"),
        ({"break_duration": "long"}, "'long' is not a time"),
    ],
)
def test_a_break_that_is_set_aside_is_not_said_to_lack_a_column(read, warned, cells, cause):
    assert read(van=LUNCH | cells).vehicles[0].breaks == ()
    assert cause in warned()[0] and "needs all three" not in " ".join(warned())


@pytest.mark.parametrize("column", ["max_duration", "max_driving_time", "max_distance", "max_stops"])
def test_a_limit_of_0_holds_with_a_warning(read, warned, column):
    assert getattr(read(van={column: "0"}).vehicles[0], column) == 0
    assert f"{column}: is 0" in warned()[0] and "leave the cell empty" in warned()[0]


def test_a_vehicles_end_with_swapped_degrees_is_named(read, warned):
    order = {"delivery_x": None, "delivery_y": None, "delivery_lat": "52.4", "delivery_lon": "13.1"}
    van = {"x": None, "y": None, "lat": "52.5", "lon": "13.3", "speed": "50", "end_lat": "13.2", "end_lon": "52.4"}
    read(order, van)
    assert "fleet.csv: row 2 (id 'van'), end_lat" in warned()[0] and "look swapped" in warned()[0]


def test_rules_that_contradict_refuse_only_a_sheet_that_needs_the_new_columns(read, refusal, warned):
    both = {"prize": "5", "required": "yes"}
    (request,) = read(both).requests
    assert (request.required, request.prize) == (True, None) and "prize is not used" in warned()[0]
    named = {"quantity": None, "quantity_kg": "1"}, {"capacity": None, "capacity_kg": "9"}
    assert "row 2 (id 'a'), prize: lets the request be left out" in refusal(both | named[0], named[1], read=read)


@pytest.mark.parametrize(
    ("order", "van", "said"),
    [
        ({"quantity_kg": "1", "quantity_m3": "2"}, {"capacity_kg": "9"}, "must be held against capacity_m3"),
        ({"quantity_kg": "much"}, {"capacity_kg": "9"}, "quantity_kg: 'much' is not a number"),
        ({"quantity_kg": "-1"}, {"capacity_kg": "9"}, "quantity_kg: -1 is negative"),
        ({"quantity_kg": ""}, {"capacity_kg": "9"}, "quantity_kg: is empty"),
    ],
)
def test_a_wrong_amount_is_refused(read, refusal, order, van, said):
    assert said in refusal({"quantity": None} | order, {"capacity": None} | van, read=read)


def test_a_new_column_has_no_say_in_how_the_others_are_read(save):
    orders = table(ORDER | {"quantity": "1.250", "prize": "2,5"}) + ',,,,"see note 1"\n'
    (request,) = gga.read_instance(save(orders, "orders.csv"), save(table(VAN), "fleet.csv")).requests
    assert (request.quantity, request.prize) == (1.25, 2.5)
