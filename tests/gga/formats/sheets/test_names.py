"""The user's own column names: aliases, the mapping of --columns, and the mapping that is offered."""

import tomllib

import pytest

import gga

ORDERS = "id,quantity,pickup_lat,pickup_lon,delivery_lat,delivery_lon,delivery_latest\na,4,52.1,9.1,52.2,9.2,12:00\n"
FLEET = "id,lat,lon,capacity,speed\nvan,52,9,10,50\n"
OWN = "Nr,Größe,pickup_lat,pickup_lon,delivery_lat,delivery_lon,Bis\n" + ORDERS.partition("\n")[2]
MAPPING = '[orders]\nid = "Nr"\nquantity = "Größe"\ndelivery_latest = "Bis"\n'


@pytest.fixture
def read(save):
    def read(orders=ORDERS, fleet=FLEET, columns=None):
        mapping = save(columns, "columns.toml") if isinstance(columns, str | bytes) else columns
        return gga.read_instance(save(orders, "orders.csv"), save(fleet, "fleet.csv"), columns=mapping)

    return read


def test_the_usual_names_are_known_and_named_in_a_note(read, warned, caplog):
    header = "Order ID,Weight,origin_latitude,origin_longitude,Destination Lat,Destination Lng,deadline\n"
    fleet = "vehicle,depot_lat,depot_lon,payload,speed\nvan,52,9,10,50\n"
    assert read(header + ORDERS.partition("\n")[2], fleet) == read()
    assert "'Weight' as quantity" in caplog.text and warned() == []


def test_a_place_without_a_prefix_is_the_delivery(read):
    (request,) = read("id,demand,latitude,longitude\na,4,52.2,9.2\n").requests
    assert (request.pickup, request.delivery.location) == (None, "(52.2, 9.2)")


@pytest.mark.parametrize("name", ["weight", "quantity_kg", "latitude", "x", "deadline", "origin_lat", "location"])
def test_an_alias_beside_our_own_column_is_info(read, name):
    header, row = ORDERS.splitlines()
    (request,) = read(f"{header},{name}\n{row},7\n").requests
    assert (request.quantity, request.delivery, request.info) == (4, read().requests[0].delivery, {name: "7"})


def test_two_aliases_for_one_column_are_not_chosen_between(read, refusal):
    said = refusal("id,weight,demand,lat,lon\na,1,2,52,9\n", read=read)
    assert "the column 'quantity' is missing" in said and 'quantity = "weight"' in said


@pytest.mark.parametrize(
    "columns",
    [
        MAPPING,
        MAPPING.encode("utf-8-sig"),
        MAPPING.replace("\n", "\r\n").encode("utf-16"),
        MAPPING.encode("cp1252"),
        MAPPING.replace("Größe", " gro\u0308ße ").replace("[orders]", "[Orders]"),
        'format = "ggatune.columns/1"\n' + MAPPING,
        tomllib.loads(MAPPING),
    ],
    ids=["clean", "marked", "UTF-16", "Windows-1252", "case and accents", "versioned", "a dict"],
)
def test_a_mapping_as_people_save_it(read, columns):
    assert read(OWN, columns=columns) == read()


def test_a_mapping_serves_days_that_have_our_names_too(read):
    assert read(columns=MAPPING) == read()


def test_a_mapping_outranks_our_own_name_and_switches_columns_off(read):
    header, row = ORDERS.splitlines()
    orders = f"{header},Gross,priority,vehicle\n{row},5,3,x\n"
    (request,) = read(orders, columns={"orders": {"quantity": "Gross", "priority": "", "vehicles": ""}}).requests
    assert (request.quantity, request.priority) == (5, 0)
    assert request.info == {"quantity": "4", "priority": "3", "vehicle": "x"}


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        (MAPPING.replace('"Bis"', '"Biss"'), "no column 'Biss', which --columns gives for delivery_latest; did you"),
        (MAPPING.replace("quantity", "quantiy"), "[orders] quantiy: is no column of ours; did you mean 'quantity'?"),
        ('[orders]\nNr = "id"', "our name comes first; write id = 'Nr'"),
        (MAPPING.replace("orders", "order"), "did you mean 'orders'?"),
        ('id = "Nr"', "put it under [orders] or [fleet]"),
        ("[fleet]\nid = 1", "must be the name of your column"),
        ('format = "ggatune.columns/2"', "this version reads"),
        (MAPPING + 'priority = "Nr"', "priority: 'a' is not a number"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_wrong_mapping_is_refused_with_its_mend(read, refusal, columns, said):
    assert said in refusal(OWN, FLEET, columns, read=read)


def test_the_proposal_covers_both_sheets_and_names_shared_amounts(save):
    orders = (
        "Tourenplan Montag\n"
        "Auftragsnummer;Kunde;Gewicht (kg);Paletten;Abholung Breite;Abholung Länge;Breitengrad;Längengrad;Von;Bis\n"
        "7;Müller;300;2;52,1;9,1;52,2;9,2;08:00;12:00\n"
    )
    fleet = "Kennzeichen,Nutzlast,Paletten,Depot lat,Depot long,km/h,Start,Ende\nH-AB 1,900,4,52,9,50,06:00,18:00\n"
    paths = save(orders, "orders.csv"), save(fleet, "fleet.csv")
    instance = gga.read_instance(*paths, columns=tomllib.loads(gga.propose_columns(*paths)))
    (request,), (vehicle,) = instance.requests, instance.vehicles
    assert (request.id, request.quantity, request.info) == ("7", {"kg": 300, "pallets": 2}, {"Kunde": "Müller"})
    assert (request.pickup.location, request.delivery) == ("(52.1, 9.1)", gga.Stop("(52.2, 9.2)", (480, 720)))
    assert (vehicle.capacity, vehicle.speed, vehicle.shift) == ({"kg": 900, "pallets": 4}, 50, (360, 1080))


def test_nothing_is_proposed_where_nothing_is_needed(save):
    assert gga.propose_columns(save(ORDERS, "orders.csv"), save(FLEET, "fleet.csv")) is None
    assert gga.propose_columns(save('{"requests": []}')) is None


def test_a_proposal_is_toml_whatever_the_names_and_lists_what_it_could_not_match(save):
    orders = '"Order ""no""",A\\B,"C\nD = 1",E\na,1,2,3\n'
    proposal = gga.propose_columns(save(orders.replace("3", "3\nb,1,2,3")))
    assert tomllib.loads(proposal)["orders"] == {"id": 'Order "no"'}
    assert '# quantity = "?"' in proposal and "'E'" in proposal
