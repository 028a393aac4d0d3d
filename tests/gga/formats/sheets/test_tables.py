import csv
import io
import math
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
from openpyxl import Workbook

import gga
from gga import Instance, Location, Request, Stop, Vehicle
from gga.model.reasons import why_unservable
from gga.model.travel import Travel
from tests.gga.formats.samples import STORED, stored

ORDERS, FLEET = stored("orders.csv"), stored("fleet.csv")
HEADER, BODY = ORDERS.split("\n", 1)
ROWS = list(csv.reader(io.StringIO(ORDERS)))
DEPOT = "(0, 0)"
EXPECTED = Instance(
    name="orders",
    locations=(
        Location(DEPOT, 0, 0),
        Location("(3, 4)", 3, 4),
        Location("(6, 8)", 6, 8),
        Location("(-1.25, 8)", -1.25, 8),
    ),
    vehicles=(
        Vehicle(
            id="van",
            count=2,
            start=DEPOT,
            end=DEPOT,
            capacity=10,
            speed=0.5,
            fixed_cost=50,
            cost_per_distance=1.5,
            shift=(360, 1080),
        ),
    ),
    requests=(
        Request(
            id="007",
            quantity=4.5,
            pickup=Stop("(3, 4)", (510, 600), 10),
            delivery=Stop("(6, 8)", (540, 900), 5),
            vehicles=("van",),
        ),
        Request(id="Café", quantity=2, delivery=Stop("(-1.25, 8)", (0, 960), 5), release=420),
    ),
    time_origin="00:00",
)


@pytest.fixture
def read(save):
    return lambda orders, fleet=FLEET: gga.read_instance(save(orders, "orders.csv"), save(fleet, "fleet.csv"))


def changed(*replacements):
    return stored("orders.csv", *replacements)


def with_column(name, value="x"):
    return f"{HEADER},{name}\n" + BODY.replace("\n", f",{value}\n")


def brief(column, *cells, separator=";"):
    """A table of deliveries that differ in one column."""
    usual = {"quantity": "1", "delivery_x": "1", "delivery_y": "1"}
    rows = [["id", *usual | {column: ""}]]
    rows += [[f"r{i}", *(usual | {column: cell}).values()] for i, cell in enumerate(cells)]
    return "".join(separator.join(row) + "\n" for row in rows)


def workbook(*sheets, edit=None):
    book = Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    book.save(out := io.BytesIO())
    return out.getvalue()


SAVED = {
    "clean": ORDERS,
    "byte-order mark": ORDERS.encode("utf-8-sig"),
    "UTF-16 with tabs": changed(",", "\t").encode("utf-16"),
    "Windows-1252": ORDERS.encode("cp1252"),
    "decomposed accents": changed("é", "e\u0301"),
    "CRLF": changed("\n", "\r\n"),
    "CR": changed("\n", "\r"),
    "no last line end": ORDERS.rstrip(),
    "semicolons": changed(",", ";"),
    "sep line": "sep=;\n" + changed(",", ";"),
    "decimal commas": changed(",", ";", ".", ","),
    "quoted decimal commas": changed("4.5", '"4,5"', "-1.25", '"-1,25"'),
    "spaces": changed(",", " , "),
    "header case and spacing": HEADER.upper().replace("_", " ") + "\n" + BODY,
    "camel case": HEADER.title().replace("_", "") + "\n" + BODY,
    "column order": "".join(",".join(reversed(row)) + "\n" for row in ROWS),
    "title": 'Orders, Monday; "draft"\n\n' + ORDERS,
    "empty rows": changed("\n", "\n\n,,,\n  \n"),
    "trailing separators": changed("\n", ",,\n"),
    "trailing separators below the header only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "total row": ORDERS + "Total,6.5\n",
    "total of every column": ORDERS + "Total,6.5,3,4,,,10,4.75,16,,,10,,\n",
    "twelve-hour clock": changed("08:30", "8:30 AM", "15:00", "3:00 p.m.", "16:00", "4 PM"),
    "seconds and minutes": changed("08:30", "08:30:00", "10:00", "600", ",10,", ",0:10,"),
    "workbook of text": workbook(ROWS),
    "workbook with a cover sheet and a title": workbook([["Notes"]], [["Monday"], [], *ROWS]),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_way_of_saving_gives_the_same_instance(read, form):
    assert read(SAVED[form]) == EXPECTED


def test_excels_own_cells_with_orders_and_fleet_in_one_workbook(save):
    def pad(sheet):
        sheet["A2"].number_format = "000"

    first = [7, 4.5, 3, 4, time(8, 30), timedelta(hours=10), time(0, 10), 6, 8, time(9), 900, 5, "van"]
    second = ["Café", 2, *[None] * 5, -1.25, 8, None, time(16), 5, None, time(7)]
    path = save(workbook(csv.reader(io.StringIO(FLEET)), [ROWS[0], first, second], edit=pad), "orders.xlsx")
    assert gga.read_instance(path, path) == EXPECTED


@pytest.mark.parametrize(
    ("orders", "said"),
    [
        (ORDERS.encode("cp1252"), "read as Windows-1252; if 'Café' looks wrong"),
        (brief("delivery_latest", "0,6875"), "look like Excel's counts of days"),
        (brief("delivery_latest", "46083,6875"), "look like Excel's counts of days"),
        (changed("van,\n", "van\n"), "first row 2, lack their last cells"),
    ],
)
def test_what_had_to_be_assumed_is_noted_once(read, caplog, orders, said):
    read(orders)
    assert [said in message for message in caplog.messages] == [True]


def test_excels_dates_and_its_24_00(read):
    def midnight(sheet):
        sheet["F3"].number_format = "h:mm"

    header = ["id", "quantity", "delivery_x", "delivery_y", "delivery_earliest", "delivery_latest"]
    rows = [header, ["a", 1, 1, 1, datetime(2026, 3, 2), datetime(2026, 3, 3, 1)], ["b", 1, 1, 1, 0, 1]]
    instance = read(workbook(rows, edit=midnight))
    assert [request.delivery.window for request in instance.requests] == [(0, 1500), (0, 1440)]
    assert instance.time_origin == "2026-03-02"


@pytest.mark.parametrize(
    "name", ["customer", "pickup_name", "delivery_city", "delivery_date", "Delivery Note", "vehicle_type", "weight"]
)
def test_an_extra_column_is_noted_and_kept_as_info(read, caplog, name):
    requests = tuple(replace(request, info={name: "Smith, J."}) for request in EXPECTED.requests)
    assert read(with_column(name, '"Smith, J."')) == replace(EXPECTED, requests=requests)
    assert read(brief(name, "x")).requests[0].delivery.window == (0, math.inf)
    assert caplog.text.count(f"columns that are not used: {name!r}") == 2


@pytest.mark.parametrize(
    ("column", "written"),
    [
        ("pickup_latest", "pickup_lastest"),
        ("pickup_earliest", "Pickup Early"),
        ("delivery_service", "delivery_service (h)"),
        ("vehicles", "vehicle"),
        ("release", "relaese"),
        ("pickup_x", "pikup_x"),
    ],
)
def test_a_misspelt_column_is_refused(read, refusal, column, written):
    assert f"unknown column {written!r}; did you mean {column!r}?" in refusal(changed(column, written), read=read)


@pytest.mark.parametrize(
    ("cells", "separator", "value"),
    [
        (["1,234", "2,5"], ";", 1.234),
        (["1,234", "2.5"], ";", 1234),
        (["1.234", "2,5"], ";", 1234),
        (["1.234"], ",", 1.234),
        (["0,125"], ";", 0.125),
        (["1.234,5"], ";", 1234.5),
        (["1,234,567"], ";", 1234567),
        (["1\u202f234,5"], ";", 1234.5),
        (["1,5E+03"], ";", 1500),
    ],
)
def test_the_file_settles_its_numbers(read, cells, separator, value):
    assert read(brief("quantity", *cells, separator=separator)).requests[0].quantity == value


@pytest.mark.parametrize(
    ("cells", "origin", "closes"),
    [
        (["2026-03-03T01:00:00", "2026-03-02 08:30", "08:30", "600"], "2026-03-02", [1500, 510, 510, 600]),
        (["12/04/2026 08:30", "13/04/2026 08:30"], "2026-04-12", [510, 1950]),
        (["04/12/2026 8:30 AM", "04/13/2026 12:00 AM"], "2026-04-12", [510, 1440]),
        (["03/03/26 12:15 PM"], "2026-03-03", [735]),
        (["03.04.2026 08:30"], "2026-04-03", [510]),
        (["2 Mar 2026 08:30", "March 3, 2026 8:30 PM"], "2026-03-02", [510, 2670]),
        (["2026-03-29T01:00+01:00", "2026-03-29T04:00+02:00"], "2026-03-29", [60, 180]),
        (["24:00", "26:00"], "00:00", [1440, 1560]),
        (["1772440200", "1772440201"], None, [1772440200, 1772440201]),
    ],
)
def test_times_become_minutes_from_the_first_midnight(read, cells, origin, closes):
    instance = read(brief("delivery_latest", *cells), "id,x,y,capacity\nvan,0,0,9\n")
    assert (instance.time_origin, [request.delivery.window[1] for request in instance.requests]) == (origin, closes)


@pytest.mark.parametrize(
    ("cell", "allowed"),
    [("van;big truck", ("van", "big truck")), ("big truck", ("big truck",)), ("van 07", ("van", "07")), ("", None)],
)
def test_allowed_vehicles(read, cell, allowed):
    fleet = "id,x,y,capacity\nvan,0,0,9\nbig truck,0,0,9\n07,0,0,9\n"
    assert read(brief("vehicles", cell, separator=","), fleet).requests[0].vehicles == allowed


def test_latitude_and_longitude(read, refusal):
    orders = "id;quantity;Delivery Latitude;delivery_lng\na;1;1,000;9\n"
    instance = read(orders, "id,lat,lon,capacity,speed\nvan,0,9,9,60\n")
    assert Travel(instance).leg("(0, 9)", "(1, 9)")[0] == pytest.approx(111.195, abs=0.001)
    assert "speed in km/h" in refusal(orders, "id,lat,lon,capacity\nvan,0,9,9\n", read=read)
    assert "one kind of coordinates" in refusal(orders, read=read)
    said = refusal(orders, "id,lat,lon,capacity,speed\nvan,95,9,9,60\n", read=read)
    assert "fleet.csv: row 2 (id 'van'), lat: latitude 95 is out of range" in said


FAULTS = [
    (brief("quantity", "1,234"), "row 2 (id 'r0'), quantity: '1,234' is ambiguous"),
    (brief("quantity", "1.234"), "'1.234' is ambiguous"),
    (brief("release", "03/04/2026 08:30"), "is ambiguous, day or month first; write 2026-04-03 or 2026-03-04"),
    (brief("release", "03/04/2026"), "is ambiguous"),
    (brief("release", "2026-03-04"), "a date without a time"),
    (brief("release", "2026-02-30 08:00"), "no day of the calendar"),
    (changed("08:30,10:00", "22:00,02:00"), "pickup_latest: the window ends (02:00) before it starts (22:00); if it"),
    (changed("08:30,10:00", "50,40"), "pickup_latest: the window ends (40) before it starts (50)"),
    (changed("08:30", "08:61"), "no time of day"),
    (changed("10:00", "NaN"), "pickup_latest: 'NaN' is not a time"),
    (changed("Café", "007"), "row 3 (id '007'), id: duplicate id"),
    (changed("Café", ""), "row 3, id: the id is missing"),
    (changed("van", "vann"), "vehicles: unknown vehicle 'vann'; did you mean 'van'?"),
    (changed("4.5", "NaN"), "quantity: 'NaN' is not a number"),
    (changed("4.5", "4 kg"), "quantity: '4 kg' is not a number"),
    (changed("4.5", "-4"), "quantity: -4 is negative"),
    (changed("4.5", ""), "quantity: is empty"),
    (changed("3,4,", "3,,"), "pickup_y: is empty"),
    (changed("6,8,", "6,,"), "delivery_y: is empty"),
    (changed("-1.25", "-1,25"), "row 3: has 15 cells, but the header has 14"),
    (changed("van", '"van'), "row 2: a quote"),
    (ORDERS[:-12], "row 3: the file is cut off"),
    (ORDERS.encode() + "Süd,1".encode("cp1252"), "line 3: the file mixes UTF-8 with another encoding"),
    (with_column("Quantity"), "row 1: duplicate column"),
    (changed("quantity", ""), "row 1: the column 'quantity' is missing"),
    (FLEET, "is a table of a fleet"),
    ("route,vehicle,stop,request,action,x,y,load\n1,van,1,a,delivery,3,4,0\n", "is a plan, but an instance"),
    ("from,to,distance,duration\na,b,1,2\n", "is a table of legs"),
    ("name,address\nSmith,Mill Lane\n", "no header of the orders table"),
    (brief("quantity", *["1"] * 5001), "row 5002: too many requests"),
    (workbook(ROWS)[:-100], "damaged or cut-off workbook"),
    (workbook(ROWS, ROWS), "several sheets hold orders"),
    (workbook([ROWS[0], [*ROWS[1][:5], "=E2+1", *ROWS[1][6:]]]), "'a formula that was never calculated'"),
    (workbook([ROWS[0], [*ROWS[1][:5], date(2026, 3, 2), *ROWS[1][6:]]]), "a date without a time"),
]


@pytest.mark.parametrize(("orders", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_each_fault_is_refused_once_with_its_row_and_cause(read, refusal, orders, message):
    said = refusal(orders, read=read)
    assert message in said
    assert "orders.csv: " in said and "\n" not in said


def test_the_problems_of_both_tables_are_listed_together(read, refusal):
    said = refusal(changed("4.5", "x", "Café,2", "Café,-2"), stored("fleet.csv", "0.5", "0"), read=read)
    assert all(cause in said for cause in ("'x' is not a number", "-2 is negative", "speed must be above zero"))


def test_orders_need_a_fleet_and_nothing_else_takes_one(refusal):
    assert "--fleet" in refusal(STORED / "orders.csv")
    assert "has its own vehicles" in refusal(STORED / "li_lim.txt", STORED / "fleet.csv")


def test_every_order_of_the_example_can_be_served(caplog):
    folder = Path(__file__).parents[4] / "examples" / "carrier"
    days = [gga.read_instance(path, folder / "fleet.csv") for path in folder.glob("orders/*.csv")]
    assert [why_unservable(day) for day in days] == [{}] * 15
    assert not caplog.text


def test_a_release_on_the_day_before_does_not_move_the_shifts(tmp_path):
    header = "id,quantity,delivery_x,delivery_y,delivery_earliest,delivery_latest,release\n"
    (tmp_path / "o.csv").write_text(header + "a,1,3,4,2026-03-03 08:00,2026-03-03 12:00,2026-03-02 17:00\n")
    (tmp_path / "f.csv").write_text("id,x,y,capacity,shift_start,shift_end\nvan,0,0,5,07:00,18:00\n")
    instance = gga.read_instance(tmp_path / "o.csv", tmp_path / "f.csv")
    (request,) = instance.requests
    assert (request.delivery.window, request.release, instance.vehicles[0].shift) == ((480, 720), -420, (420, 1080))
