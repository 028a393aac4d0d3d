"""Li & Lim's pickup-and-delivery files: `vehicles capacity speed`, then a line per node, the depot first."""

from gga.formats.benchmark.nodes import NodeFile
from gga.formats.text import FilePath
from gga.model.instance import Instance


def read(path: FilePath) -> Instance:
    """Read a file of Li & Lim's.

    Args:
        path: The file.

    Returns:
        A valid instance with one kind of vehicle. A request is named after its pickup's node.

    Raises:
        InputError: The file is damaged or breaks a rule. Each problem is given with its line.
    """
    file = NodeFile(path)
    first = file.next_line("the first line")
    # The speed is 0 in some published files, and the published results all take time to equal distance.
    count, capacity, _ = file.needed_numbers(first, ("vehicles", "capacity", "speed"))
    depot, stops = file.depot_and_stops(file.lines)
    fleet = file.fleet_at(depot, count, capacity, first.number)
    return file.instance([depot, *stops], [fleet], file.paired(stops))
