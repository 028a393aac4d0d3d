"""Solomon's files: deliveries from one depot, so requests without a pickup."""

from itertools import chain

from gga.formats.benchmark.nodes import NODE_COLUMNS, Line, NodeFile, is_number
from gga.formats.text import FilePath
from gga.model.instance import Instance, Request


def read(path: FilePath) -> Instance:
    """Read a file of Solomon's.

    Args:
        path: The file.

    Returns:
        A valid instance with one kind of vehicle. A request is named after its customer's node.

    Raises:
        InputError: The file is damaged or breaks a rule. Each problem is given with its line.
    """
    file = NodeFile(path)
    title = file.next_line("the name")
    fleet = _after_headings(file, "the number and capacity of the vehicles", "NUMBER")
    count, capacity = file.needed_numbers(fleet, ("vehicles", "capacity"))
    first = _after_headings(file, "the list of customers", "CUST")
    depot, customers = file.depot_and_stops(chain([first], file.lines), NODE_COLUMNS[:7])
    return file.instance(
        [depot, *customers],
        [file.fleet_at(depot, count, capacity, fleet.number)],
        [Request(id=node.id, quantity=node.demand, delivery=node.stop) for node in customers],
        name=file.name if title.words[0].upper() == "VEHICLE" else " ".join(title.words),
    )


def _after_headings(file: NodeFile, what: str, heading: str) -> Line:
    """The first line with figures below a heading."""
    while not file.next_line(what).words[0].upper().startswith(heading):
        pass
    while True:
        line = file.next_line(what)
        if any(map(is_number, line.words)):
            return line
