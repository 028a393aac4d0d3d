"""Valid instances whose day is not the usual one."""

import math
from dataclasses import replace

import gga
from generators import with_urgency
from gga.dynamic.traffic import Slices
from tests.gga.dynamic.days import QUICK, line, order


def test_a_type_without_vehicles_does_not_set_release_times():
    day = line(order("a", 10, 20, pickup_by=100))
    absent = replace(day.vehicles[0], id="rocket", speed=100, count=0)
    assert with_urgency(replace(day, vehicles=(*day.vehicles, absent)), 1).requests[0].release == 90


def test_traffic_takes_a_shift_that_starts_before_zero():
    day = line(order("a", 10, 20))
    day = replace(day, vehicles=(replace(day.vehicles[0], shift=(-30, 600)),))
    assert not gga.simulate(day, budget=QUICK, traffic=True).unserved


def test_without_shifts_traffic_starts_with_the_first_window():
    request = gga.Request(id="a", quantity=1, delivery=gga.Stop("20", (1.8e9, 1.8e9 + 2500)))
    day = line(request, until=math.inf)
    assert Slices(day, gga.Traffic(), 1).starts[:2] == [1.8e9, 1.8e9 + 100]
    assert not gga.simulate(day, budget=QUICK, traffic=True).unserved
