"""Instances small enough to work out by hand."""

from dataclasses import replace

from gga import Instance, Location, Request, Stop, Vehicle

VAN = Vehicle(id="van", start="depot", end="depot", capacity=10, fixed_cost=50, shift=(0, 600))
ORDER = Request(id="r1", quantity=4, pickup=Stop("mill", (0, 120), 10), delivery=Stop("shop", (0, 300), 10))
TRIP = [("r1", "pickup"), ("r1", "delivery")]


def monday(*, van=None, order=None, **fields):
    """Depot, mill and shop lie on a line, 5 apart. `van` and `order` hold changes to the one vehicle and request."""
    usual = {
        "name": "monday",
        "locations": (Location("depot", 0, 0), Location("mill", 3, 4), Location("shop", 6, 8)),
        "vehicles": (replace(VAN, **van or {}),),
        "requests": (replace(ORDER, **order or {}),),
    }
    return Instance(**usual | fields)
