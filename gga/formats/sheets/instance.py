"""An instance from a table of orders and a table of the fleet, each as CSV or xlsx."""

import math
import re
from collections.abc import Collection
from pathlib import Path

from gga.formats.sheets.clock import Moment, Timeline, show_time
from gga.formats.sheets.columns import FLEET, ORDERS, SPHERICAL
from gga.formats.sheets.sheet import Record, Sheet
from gga.formats.text import FilePath
from gga.model.instance import Instance, Location, Request, Stop, Vehicle, Window
from gga.model.problems import Problems
from gga.model.validate import Fault, faults

_TIMES = {
    "pickup_earliest": 0.0,
    "pickup_latest": math.inf,
    "delivery_earliest": 0.0,
    "delivery_latest": math.inf,
    "release": 0.0,
    "shift_start": 0.0,
    "shift_end": math.inf,
}
_COLUMN_OF = {"shift": "shift_end", "pickup.window": "pickup_latest", "delivery.window": "delivery_latest"}


def read(orders_path: FilePath, fleet_path: FilePath | None) -> Instance:
    problems = Problems(orders_path)
    orders = Sheet(orders_path, ORDERS, problems)
    if fleet_path is None:
        problems.fail(
            "",
            "is a table of orders, which needs a table of vehicles too; name it with --fleet, or as `fleet` in a study",
        )
    fleet = Sheet(fleet_path, FLEET, problems)
    if fleet.axes != orders.axes:
        kinds = "/".join(fleet.axes), "/".join(orders.axes)
        problems.fail("", f"has {kinds[0]}, but the orders have {kinds[1]}; use one kind of coordinates in both")
    if fleet.axes == SPHERICAL and "speed" not in fleet.columns:
        problems.fail("", "the column 'speed' is missing; with lat/lon, give each vehicle's speed in km/h")

    builder = _Builder(orders, fleet)
    instance = builder.instance(Path(orders_path).stem)
    for fault in faults(instance):
        if fault.item is None:
            problems.source = str(fleet_path)
            problems.add("", fault.text)
        else:
            builder.report(fault)
    problems.raise_any()
    if not orders.records:
        orders.notes.append("the table lists no orders")
    orders.tell_notes()
    fleet.tell_notes()
    return instance


class _Builder:
    def __init__(self, orders: Sheet, fleet: Sheet) -> None:
        self._orders, self._fleet = orders, fleet
        self._locations: dict[tuple[float, float], Location] = {}
        self._uses: dict[tuple[float, float], list[tuple[Sheet, Record, str]]] = {}
        self._times = {
            (record.row, column): sheet.time(record, column, default)
            for sheet in (orders, fleet)
            for record in sheet.records
            for column, default in _TIMES.items()
            if column in record.cells
        }
        moments = [(column, value) for (_, column), value in self._times.items() if isinstance(value, Moment)]
        self._timeline = Timeline(
            (value for column, value in moments if column != "release"),
            (value for column, value in moments if column == "release"),
        )
        if self._timeline.mixes_zones:
            hours = (self._timeline.zone or 0) / 60
            orders.notes.append(f"times without a zone are taken to be in UTC{hours:+g}, like the first that has one")
        given = (self._time(record, column) for record in orders.records for column in _TIMES)
        if _like_excel_days([value for value in given if not isinstance(value, Moment) and 0 < value < math.inf]):
            orders.notes.append("the times look like Excel's counts of days; if they are, format the cells as times")

    def instance(self, name: str) -> Instance:
        vehicles = tuple(map(self._vehicle, self._fleet.records))
        known = {vehicle.id for vehicle in vehicles}
        requests = tuple(self._request(record, known) for record in self._orders.records)
        return Instance(
            name=name,
            locations=tuple(self._locations.values()),
            vehicles=vehicles,
            requests=requests,
            time_origin=self._timeline.origin,
        )

    def report(self, fault: Fault) -> None:
        """Complain at the cells that a fault comes from, unless they could not be read in the first place."""
        assert fault.item is not None
        if fault.part == "locations":
            uses = list(self._uses.values())[fault.item]
            cells = [(sheet, record, prefix + fault.key) for sheet, record, prefix in uses]
        else:
            sheet = self._fleet if fault.part == "vehicles" else self._orders
            cells = [(sheet, sheet.records[fault.item], _COLUMN_OF.get(fault.key, fault.key.replace(".", "_")))]
        for sheet, record, column in cells:
            if (record.row, column) not in sheet.faulty:
                sheet.complain(record, column, fault.text)

    def _vehicle(self, record: Record) -> Vehicle:
        sheet = self._fleet
        count = sheet.number(record, "count", 1.0)
        if not count.is_integer():
            sheet.complain(record, "count", f"is {count}; it must be a whole number")
        if sheet.axes == SPHERICAL and "speed" not in record.cells:
            sheet.complain(record, "speed", "is empty; with lat/lon, give the speed in km/h")
        depot = self._location(sheet, record, "")
        return Vehicle(
            id=sheet.text(record, "id"),
            start=depot,
            end=depot,
            count=int(count),
            capacity=sheet.number(record, "capacity"),
            speed=sheet.number(record, "speed", 1.0),
            fixed_cost=sheet.number(record, "fixed_cost", 0.0),
            cost_per_distance=sheet.number(record, "cost_per_distance", 1.0),
            shift=self._window(sheet, record, "shift", "shift_start", "shift_end"),
        )

    def _request(self, record: Record, fleet: Collection[str]) -> Request:
        sheet = self._orders
        # A service time of 0 says nothing; any other pickup cell means that there is a pickup.
        has_pickup = any(
            column.startswith("pickup_") and (column != "pickup_service" or sheet.duration(record, column))
            for column in record.cells
        )
        if has_pickup and not any(f"delivery_{axis}" in record.cells for axis in sheet.axes):
            columns = [f"delivery_{axis}" for axis in sheet.axes]
            sheet.complain(record, columns[0], f"a pickup without its delivery; fill in {' and '.join(columns)}")
            record = Record(record.row, record.cells | dict.fromkeys(columns, 0))
        return Request(
            id=sheet.text(record, "id"),
            quantity=sheet.number(record, "quantity"),
            pickup=self._stop(record, "pickup_") if has_pickup else None,
            delivery=self._stop(record, "delivery_"),
            vehicles=_allowed(sheet.text(record, "vehicles"), fleet),
            release=self._timeline.minutes(self._time(record, "release")),
        )

    def _stop(self, record: Record, prefix: str) -> Stop:
        sheet = self._orders
        window = self._window(sheet, record, "window", prefix + "earliest", prefix + "latest")
        return Stop(self._location(sheet, record, prefix), window, sheet.duration(record, prefix + "service"))

    def _location(self, sheet: Sheet, record: Record, prefix: str) -> str:
        """Stops at the same coordinates share a location, which is named after them."""
        first, second = (sheet.number(record, prefix + axis) + 0.0 for axis in sheet.axes)  # + 0.0 turns -0 into 0
        point = first, second
        if point not in self._locations:
            name = f"({', '.join(repr(value).removesuffix('.0') for value in point)})"
            self._locations[point] = Location(name, **dict(zip(sheet.axes, point, strict=True)))
        self._uses.setdefault(point, []).append((sheet, record, prefix))
        return self._locations[point].id

    def _time(self, record: Record, column: str) -> Moment | float:
        return self._times.get((record.row, column), _TIMES[column])

    def _window(self, sheet: Sheet, record: Record, word: str, first: str, last: str) -> Window:
        start, end = self._time(record, first), self._time(record, last)
        opens, closes = self._timeline.minutes(start), self._timeline.minutes(end)
        if closes < opens and isinstance(end, Moment):
            shown = [show_time(value, self._timeline.origin) for value in (closes, opens)]
            cause = f"the {word} ends ({shown[0]}) before it starts ({shown[1]})"
            next_day = show_time(closes + 24 * 60, self._timeline.origin)
            mend = "swap or correct the two" if end.day else f"if it passes midnight, write {next_day}, or give dates"
            sheet.complain(record, last, f"{cause}; {mend}")
        return opens, closes


def _like_excel_days(times: list[float]) -> bool:
    """Whether plain numbers are what Excel shows for times, or dates of this century, that lost their format."""
    in_range = all(time <= 1 for time in times) or all(36_526 <= time < 73_051 for time in times)
    return in_range and any(time % 1 for time in times)


def _allowed(text: str, fleet: Collection[str]) -> tuple[str, ...] | None:
    """Ids are set apart by `;`, `,`, `|` or spaces, unless the fleet has an id that holds these."""
    names: list[str] = []
    for part in [text] if text in fleet else map(str.strip, re.split("[;,|\n]", text)):
        names += part.split() if part not in fleet and any(word in fleet for word in part.split()) else [part]
    return tuple(dict.fromkeys(filter(None, names))) or None
