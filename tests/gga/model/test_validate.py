import math
from dataclasses import replace

import numpy as np
import pytest

from gga import InputError, Location, Stop
from gga.model.validate import validate
from tests.gga.model.samples import ORDER, VAN, monday


def with_depot(**coordinates):
    return monday(locations=(Location("depot", **coordinates), *monday().locations[1:]))


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (monday(requests=(ORDER, ORDER)), "requests[1].id (id 'r1'): duplicate id"),
        (monday(vehicles=(VAN, VAN)), "vehicles[1].id (id 'van'): duplicate id"),
        (monday(locations=monday().locations * 2), "locations[3].id (id 'depot'): duplicate id"),
        (monday(order={"pickup": Stop("mil")}), "unknown location 'mil'; did you mean 'mill'?"),
        (monday(van={"end": "yard"}), "vehicles[0].end (id 'van'): unknown location 'yard'"),
        (monday(order={"vehicles": ("vann",)}), "unknown vehicle 'vann'; did you mean 'van'?"),
        (monday(order={"quantity": math.nan}), "quantity (id 'r1'): NaN"),
        (monday(order={"quantity": -1}), "quantity (id 'r1'): -1 is negative"),
        (monday(order={"pickup": None, "delivery": None}), "needs its delivery"),
        (monday(order={"delivery": Stop("shop", (9, 8))}), "the window ends (8) before it starts (9)"),
        (monday(order={"delivery": Stop("shop", (0, math.nan))}), "delivery.window (id 'r1'): NaN"),
        (monday(order={"delivery": Stop("shop", service=-1)}), "delivery.service (id 'r1'): -1 is negative"),
        (monday(van={"speed": 0}), "the speed must be above zero"),
        (monday(van={"shift": (9, 8)}), "the shift ends (8) before"),
        (monday(van={"fixed_cost": math.inf}), "fixed_cost (id 'van'): inf is too large"),
        (monday(van={"count": 1.5}), "must be a whole number"),
        (monday(van={"count": 5001}), "too many vehicles (5,001): the limit is 5,000"),
        (monday(requests=(ORDER,) * 5001), "too many requests (5,001): the limit is 5,000"),
        (monday(vehicles=()), "there is no vehicle"),
        (monday(distances=np.zeros((3, 2))), "distances: the matrix has the wrong shape, 3 × 2"),
        (monday(durations=np.diag([0, math.nan, 0])), "durations[1][1]: NaN"),
        (monday(durations=np.diag([0, 0, -1])), "durations[2][2]: -1 is negative"),
        (with_depot(), "has no coordinates"),
        (with_depot(x=1), "give both x and y"),
        (with_depot(x=1, y=1e200), "locations[0].y (id 'depot'): 1e+200 is too large"),
        (with_depot(lat=1, lon=1), "use one kind throughout"),
        (with_depot(lat=91, lon=1), "latitude 91 is out of range"),
    ],
)
def test_each_fault_is_refused_with_its_key_and_cause(instance, message):
    with pytest.raises(InputError) as refusal:
        validate(instance)
    assert message in str(refusal.value)


def test_all_problems_are_listed_up_to_a_screenful():
    with pytest.raises(InputError) as refusal:
        validate(monday(requests=tuple(replace(ORDER, id=f"r{i}", quantity=-1) for i in range(25))))
    lines = str(refusal.value).splitlines()
    assert (len(lines), lines[-1]) == (22, "  … and 5 more")
