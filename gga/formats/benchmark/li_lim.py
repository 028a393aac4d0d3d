"""Li & Lim's pickup-and-delivery files: `vehicles capacity speed`, then a line per node, the depot first."""

from gga.formats.benchmark.nodes import NodeFile
from gga.formats.text import FilePath
from gga.model.instance import Instance


def read(path: FilePath) -> Instance:
    file = NodeFile(path)
    first = file.next_line("the first line")
    # The speed is 0 in some published files, and the published results all take time to equal distance.
    count, capacity, _ = file.needed_numbers(first, ("vehicles", "capacity", "speed"))
    depot, stops = file.depot_and_stops(file.lines)
    return file.instance([depot, *stops], [file.fleet_at(depot, count, capacity, first.number)], file.paired(stops))
