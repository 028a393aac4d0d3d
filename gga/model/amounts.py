"""Capacities and quantities as rows of numbers, whether an instance names its amounts or not."""

import math
from collections.abc import Mapping, Sequence

from gga.model.instance import Amount, Instance, Request, Vehicle

Names = tuple[str, ...]
"""The names of an instance's amounts. Empty where they are plain numbers, and a row then holds that one number."""


def amount_names(instance: Instance) -> Names:
    """The names that the instance's vehicles use, in the order in which they first appear."""
    named = (vehicle.capacity for vehicle in instance.vehicles if isinstance(vehicle.capacity, Mapping))
    return tuple(dict.fromkeys(name for capacity in named for name in capacity))


def capacity_of(vehicle: Vehicle, names: Names) -> tuple[float, ...]:
    """A vehicle's capacity in the order of `names`, with infinity for no limit."""
    return as_vector(vehicle.capacity, names, absent=math.inf)


def quantity_of(request: Request, names: Names) -> tuple[float, ...]:
    """A request's quantity in the order of `names`."""
    return as_vector(request.quantity, names)


def as_vector(amount: Amount, names: Names, absent: float = 0.0) -> tuple[float, ...]:
    """An amount as a row.

    Args:
        amount: Of a valid instance or its plan. Beside named amounts, the only plain number there can be is 0.
        names: From `amount_names`.
        absent: What stands for a name that the amount lacks.

    Returns:
        A number for each name, or a single number if there are no names.
    """
    if type(amount) is float or not isinstance(amount, Mapping):  # the first test is far quicker
        return (amount,) * (len(names) or 1)
    return tuple(amount.get(name, absent) for name in names) or (absent,)


def as_amount(vector: Sequence[float], names: Names) -> Amount:
    """The reverse of `as_vector`: numbers by name, or the one number if there are no names."""
    return dict(zip(names, vector, strict=True)) if names else vector[0]
