"""VRPLIB files with a PICKUP_AND_DELIVERY_SECTION, on a plane or with a full matrix. Nothing is rounded."""

from array import array
from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from gga.formats.benchmark.nodes import Header, Line, Node, NodeFile
from gga.formats.text import FilePath, note
from gga.model.instance import MAX_REQUESTS, Instance
from gga.model.problems import nearest, quote
from gga.model.validate import too_many

_PAIRS, _COORDINATES = "PICKUP_AND_DELIVERY_SECTION", "NODE_COORD_SECTION"
_DEPOTS, _WEIGHTS = "DEPOT_SECTION", "EDGE_WEIGHT_SECTION"
_TABLES = {
    _PAIRS: ("id", "demand", "earliest", "latest", "service", "pickup", "delivery"),
    _COORDINATES: ("id", "x", "y"),
    "TIME_WINDOW_SECTION": ("id", "earliest", "latest"),
    "DEMAND_SECTION": ("id", "demand"),
    "SERVICE_TIME_SECTION": ("id", "service"),
}
_KEYS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "VEHICLES", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_PLANAR = ("EUC_2D", "EXACT_2D", "")

Sections = dict[str, list[Line]]


def read(path: FilePath) -> Instance:
    """Read a VRPLIB file.

    Args:
        path: The file.

    Returns:
        A valid instance. Without a VEHICLES line its fleet is unlimited.

    Raises:
        InputError: The file is damaged or breaks a rule. Each problem is given with its line.
    """
    file = NodeFile(path)
    header = Header(file)
    if (kind := header.text("TYPE")).upper() not in ("PDPTW", "PDP", "VRPPDTW", "VRPPD", ""):
        file.problems.fail("TYPE", f"is {quote(kind)}; of VRPLIB, only pickup and delivery (PDPTW) is read")
    size, capacity = int(header.number("DIMENSION")), header.number("CAPACITY")
    if size // 2 > MAX_REQUESTS:
        file.problems.fail("DIMENSION", too_many("requests", size // 2))
    if size < 1:
        file.problems.fail("DIMENSION", "must be at least 1, for the depot")
    weights = header.text("EDGE_WEIGHT_TYPE").upper()
    explicit = weights == "EXPLICIT" and header.text("EDGE_WEIGHT_FORMAT").upper() in ("FULL_MATRIX", "")
    if not explicit and weights not in _PLANAR:
        file.problems.fail("EDGE_WEIGHT_TYPE", "only EUC_2D, EXACT_2D and an EXPLICIT FULL_MATRIX are read")

    sections, cells = _sections(file, header.end, size)
    for name in (_PAIRS, _WEIGHTS if explicit else _COORDINATES):
        if name not in sections:
            file.problems.fail("", f"{name} is missing; is the file cut off?")
    nodes = _nodes(file, sections, size)
    depot, nodes = _depot(file, nodes, sections.get(_DEPOTS, []))
    requests = file.paired([node for node in nodes if node is not depot])
    count = header.number("VEHICLES") if "VEHICLES" in header.entries else max(1, len(requests))
    instance = file.instance(
        nodes,
        [file.fleet_at(depot, count, capacity, header.entries["CAPACITY"].number)],
        requests,
        name=header.text("NAME") or file.name,
        distances=_matrix(file, cells, size) if explicit else None,
    )
    if ignored := [quote(key) for key in header.entries if key not in _KEYS]:
        note(path, f"header lines that are not used: {', '.join(ignored)}")
    return instance


def _sections(file: NodeFile, first: Line, size: int) -> tuple[Sections, "array[float]"]:
    """The lines of each section, and apart from them the matrix's cells, which may be many."""
    sections: Sections = {}
    cells = array("d")
    name = ""
    for line in chain([first], file.lines):
        word = line.words[0].upper().rstrip(":")
        if word == "EOF":
            break
        if word.endswith("_SECTION") or not name:
            known = [*_TABLES, _DEPOTS, _WEIGHTS]
            if word not in known:
                file.problems.fail(line.where, f"unknown section {quote(word)}; {nearest(word, known)}")
            name = word
            sections.setdefault(name, [])
        elif name == _WEIGHTS:
            cells.extend(file.matrix_cells(line))
            if len(cells) > size * size:
                _matrix(file, cells, size)
        elif len(sections[name]) > size:
            file.problems.fail(line.where, f"{name} has more rows than the DIMENSION of {size}")
        else:
            sections[name].append(line)
    return sections, cells


def _rows(file: NodeFile, name: str, lines: list[Line], size: int) -> Iterator[tuple[Line, dict[str, float]]]:
    if len(lines) != size:
        file.problems.add(name, f"has {len(lines)} rows, but the DIMENSION is {size}; is the file cut off?")
    seen = set()
    for line in lines:
        if numbers := file.numbers(line, _TABLES[name]):
            if numbers[0] in seen:
                file.problems.add(line.where, f"duplicate id {numbers[0]:.0f}; give each node its own")
            seen.add(numbers[0])
            yield line, dict(zip(_TABLES[name], numbers, strict=True))


def _nodes(file: NodeFile, sections: Sections, size: int) -> list[Node]:
    """Join the tables on the node's id. What two of them both say must agree."""
    rows = {row["id"]: (line, row) for line, row in _rows(file, _PAIRS, sections[_PAIRS], size)}
    file.problems.raise_any()
    for name in [name for name in _TABLES if name in sections and name != _PAIRS]:
        for line, row in _rows(file, name, sections[name], size):
            if row["id"] not in rows:
                file.problems.add(line.where, f"node {row['id']:.0f} is not in {_PAIRS}")
                continue
            for key, value in row.items():
                if rows[row["id"]][1].setdefault(key, value) != value:
                    file.problems.add(line.where, f"{key} differs from the one in {_PAIRS}; make the two agree")
    file.problems.raise_any()
    nodes = []
    for line, row in rows.values():
        pickup, delivery = (f"{row[key]:.0f}" if row[key] else None for key in ("pickup", "delivery"))
        figures = row["demand"], row["earliest"], row["latest"], row["service"]
        nodes.append(Node(line.number, f"{row['id']:.0f}", row.get("x"), row.get("y"), *figures, pickup, delivery))
    return nodes


def _depot(file: NodeFile, nodes: list[Node], lines: list[Line]) -> tuple[Node, list[Node]]:
    named = [word for line in lines for word in line.words if word != "-1"] or [nodes[0].id]
    if len(named) > 1:
        file.problems.fail(_DEPOTS, "lists several depots, but not their vehicles; write the instance as JSON")
    ids = [node.id for node in nodes]
    if named == ["1"] and ids[0] == "0":
        # Converters that count the rows from 1 here often leave the depot's own label at 0.
        return nodes[0], nodes
    if named[0] not in ids:
        file.problems.fail(_DEPOTS, f"unknown node {quote(named[0])}; name the depot's id")
    return nodes[ids.index(named[0])], nodes


def _matrix(file: NodeFile, cells: "array[float]", size: int) -> NDArray[np.float64]:
    if len(cells) != size * size:
        file.problems.fail(_WEIGHTS, f"the matrix has the wrong shape; {size} nodes need {size} × {size} values")
    return np.frombuffer(cells).reshape(size, size)
