"""Sartori & Buriol's real-road files: a header, NODES with latitude and longitude, and EDGES in minutes."""

from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from gga.formats.benchmark.nodes import Header, NodeFile, is_number
from gga.formats.text import FilePath
from gga.model.instance import MAX_REQUESTS, Instance, Location
from gga.model.validate import too_many

_COLUMNS = ("id", "lat", "lon", "demand", "earliest", "latest", "service", "pickup", "delivery")


def read(path: FilePath) -> Instance:
    """Read a file of Sartori & Buriol's.

    Args:
        path: The file.

    Returns:
        A valid instance in which the minutes are the distance too. The unlimited fleet has a vehicle per request.

    Raises:
        InputError: The file is damaged or breaks a rule. Each problem is given with its line.
    """
    file = NodeFile(path)
    header = Header(file)
    size, capacity = int(header.number("SIZE")), header.number("CAPACITY")
    if size // 2 > MAX_REQUESTS:
        file.problems.fail("SIZE", too_many("requests", size // 2))
    if header.end.words[0].upper() != "NODES":
        file.problems.fail(header.end.where, "NODES must follow the header")
    node_lines = takewhile(lambda line: line.words[0].upper() != "EDGES", file.lines)
    depot, stops = file.depot_and_stops(node_lines, _COLUMNS)
    nodes = [depot, *stops]
    if len(nodes) != size:
        file.problems.fail("SIZE", f"is {size}, but {len(nodes)} nodes could be read; is the file cut off?")
    requests = file.paired(stops)
    return file.instance(
        nodes,
        [file.fleet_at(depot, max(1, len(requests)), capacity, header.entries["CAPACITY"].number)],
        requests,
        name=header.text("NAME") or file.name,
        locations=tuple(Location(node.id, lat=node.x, lon=node.y) for node in nodes),
        durations=_minutes(file, size),
    )


def _minutes(file: NodeFile, size: int) -> NDArray[np.float64]:
    minutes = np.zeros((size, size))
    for i in range(size):
        line = file.next_line(f"row {i + 1} of the {size} rows of EDGES")
        if len(line.words) != size:
            cause = f"this row has {len(line.words)} values, not {size}; is the file cut off?"
            file.problems.fail(line.where, f"the matrix has the wrong shape: {cause}")
        minutes[i] = file.matrix_cells(line)
    last = file.next_line("the closing EOF")
    if is_number(last.words[0]):
        file.problems.add(last.where, f"the matrix has the wrong shape: it has more than {size} rows")
    return minutes
