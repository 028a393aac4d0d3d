"""The vehicles of a VRPLIB file. It numbers them one by one, and equal ones become a kind.

A solution's `Route #k` belongs to the k-th vehicle, so a kind's id keeps the numbers of its vehicles.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gga.formats.benchmark.nodes import Node, amount_of
from gga.formats.benchmark.vrplib_parts import Parts
from gga.model.instance import MAX_VEHICLES, Vehicle

_FIELDS = {  # Each is a key for the whole fleet, or a section with a row for each vehicle.
    "CAPACITY": "capacity",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_ALLOWED_CLIENTS": "clients",
}
_RUN = re.compile(r"([1-9]\d{0,8})(?:-([1-9]\d{0,8})(?:/([1-9]\d{0,8}))?)?")


class Fleet(NamedTuple):
    """The kinds of vehicle, and by a kind's id the nodes that it may visit, where the file limits them."""

    kinds: list[Vehicle]
    clients: dict[str, frozenset[str]]


class _Value(NamedTuple):
    line: int
    numbers: tuple[float, ...]


def read_fleet(parts: Parts, depots: Sequence[Node], nodes: Sequence[Node], defaults: Mapping[str, Any]) -> Fleet:
    """Read the vehicles. Each starts and ends at its depot, and has that depot's window as its shift.

    Args:
        parts: The file.
        depots: Its depots.
        nodes: All its nodes.
        defaults: Fields of a Vehicle, for where the file is silent. They include `count` and `capacity`.

    Returns:
        The kinds, in the order of their first vehicles.

    Raises:
        InputError: The vehicles' keys and sections do not fit each other or the nodes.
    """
    file = parts.file
    common, rows = _values(parts)
    count = _count(parts, rows, defaults["count"])
    if len(depots) > 1 and "start" not in common | rows:
        file.problems.add("DEPOT_SECTION", "lists several depots, but not their vehicles; add a VEHICLES_DEPOT_SECTION")
    file.problems.raise_any()

    groups: dict[object, list[int]] = {}
    for number in range(1, count + 1) if rows else [1]:
        groups.setdefault(tuple(column[number].numbers for column in rows.values()), []).append(number)
    fleet = Fleet([], {})
    for numbers in groups.values():
        name = _name(numbers) if len(groups) > 1 else "vehicle"
        values = common | {field: column[numbers[0]] for field, column in rows.items()}
        depot = _depot(parts, values.pop("start", None), depots)
        if allowed := values.pop("clients", None):
            fleet.clients[name] = _clients(parts, allowed, nodes)
        size = min(len(numbers) if rows else count, MAX_VEHICLES)  # No instance has work for more.
        fields = {**defaults, "count": size, "shift": (depot.earliest, depot.latest)}
        fields |= {field: amount_of(value.numbers) for field, value in values.items()}
        fleet.kinds.append(Vehicle(id=name, **{"start": depot.id, "end": depot.id, **fields}))

        file.declared("vehicles", name, parts.keys.get("VEHICLES", parts.keys["DIMENSION"]).number)
        file.declared("shift", name, depot.line)
        for field, value in values.items():
            file.declared(field, name, value.line)
    return fleet


def vehicle_numbers(name: str) -> list[range] | None:
    """Return the numbers that a kind's id lists, as in `vehicles 1-4, 7, 10-40/3`; or None for another id."""
    word, _, listed = name.partition(" ")
    runs = [_RUN.fullmatch(text) for text in listed.split(", ")]
    if word not in ("vehicle", "vehicles") or not all(runs):
        return None
    return [range(int(run[1]), int(run[2] or run[1]) + 1, int(run[3] or 1)) for run in runs if run]


def _values(parts: Parts) -> tuple[dict[str, _Value], dict[str, dict[int, _Value]]]:
    """By field: what a key says of all vehicles, and what a section says of each, by its number."""
    common, rows = {}, {}
    for name, field in _FIELDS.items():
        parts.refuse_both_forms(name)
        section = f"{name}_SECTION"
        if section in parts.sections:
            columns = [name.lower()] * (parts.width(section) if field == "capacity" else 1)
            rows[field] = {
                label: _Value(line.number, tuple(sorted(set(numbers)) if field == "clients" else numbers))
                for label, line, numbers in parts.rows(section, None if field == "clients" else columns)
            }
        elif line := parts.key(name):
            width = max(1, len(line.words)) if field in ("capacity", "clients") else 1
            common[field] = _Value(line.number, tuple(parts.file.needed_numbers(line, [name.lower()] * width)))
    return common, rows


def _count(parts: Parts, rows: Mapping[str, Mapping[int, _Value]], default: int) -> int:
    """The number of vehicles, for each of which every section must have its row."""
    stated = parts.number("VEHICLES")
    parts.file.problems.raise_any()
    count = int(stated) if stated is not None else max(map(len, rows.values()), default=default)
    for name, field in _FIELDS.items():
        if field not in rows:
            continue
        if len(rows[field]) != count:
            found = f"has {len(rows[field])} rows for {count} vehicles"
            parts.file.problems.add(f"{name}_SECTION", f"{found}; give each vehicle one, or correct VEHICLES")
            continue
        for label, value in rows[field].items():
            if not 1 <= label <= count:
                parts.file.problems.add(f"line {value.line}", f"unknown vehicle {label}; count them from 1 to {count}")
    return count


def _depot(parts: Parts, value: _Value | None, depots: Sequence[Node]) -> Node:
    if value is None:
        return depots[0]
    label = f"{value.numbers[0]:g}"
    for depot in depots:
        if depot.id == label:
            return depot
    parts.file.problems.add(f"line {value.line}", f"node {label} is no depot; list it in the DEPOT_SECTION")
    return depots[0]


def _clients(parts: Parts, value: _Value, nodes: Sequence[Node]) -> frozenset[str]:
    clients = frozenset(f"{number:.0f}" for number in value.numbers)
    if unknown := clients - {node.id for node in nodes}:
        parts.file.problems.add(f"line {value.line}", f"unknown client {min(unknown)}; list the ids of nodes")
    return clients


def _name(numbers: Sequence[int]) -> str:
    return ("vehicle " if len(numbers) == 1 else "vehicles ") + ", ".join(_runs(numbers))


def _runs(numbers: Sequence[int]) -> Iterator[str]:
    """Rising numbers in short: `1-4` for neighbours, and `10-40/3` for three or more at an equal step."""
    first = 0
    while first < len(numbers):
        last = min(first + 1, len(numbers) - 1)
        step = numbers[last] - numbers[first]
        while last + 1 < len(numbers) and numbers[last + 1] - numbers[last] == step:
            last += 1
        if step == 1:
            yield f"{numbers[first]}-{numbers[last]}"
        elif last - first >= 2:
            yield f"{numbers[first]}-{numbers[last]}/{step}"
        else:
            yield str(numbers[first])
            last = first
        first = last + 1
