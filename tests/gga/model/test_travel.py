import math
import random

import numpy as np
import pytest

from gga import Location
from gga.model.travel import Travel, matrices
from tests.gga.model.samples import monday


@pytest.mark.parametrize("axes", [("x", "y"), ("lat", "lon")])
def test_matrices_agree_with_single_legs_across_blocks(axes):
    rng = random.Random(1)
    places = tuple(Location(str(i), **{axis: rng.uniform(-80, 80) for axis in axes}) for i in range(300))
    instance = monday(locations=places)
    distance, duration = matrices(instance)
    travel = Travel(instance)
    for i in range(300):
        for j in (i, rng.randrange(300)):
            assert travel.leg(str(i), str(j)) == pytest.approx((distance[i, j], duration[i, j]), rel=1e-12, abs=0)
    assert (distance is duration) == (axes == ("x", "y"))


def test_a_quarter_of_the_equator_in_kilometres_and_minutes_at_one_kilometre_an_hour():
    instance = monday(locations=(Location("a", lat=0, lon=135), Location("b", lat=0, lon=-135)))
    quarter = 6371 * math.pi / 2
    assert Travel(instance).leg("a", "b") == pytest.approx((quarter, 60 * quarter))


@pytest.mark.parametrize(
    ("given", "leg"), [(["distances"], (1, 1)), (["durations"], (7, 7)), (["distances", "durations"], (1, 7))]
)
def test_a_matrix_overrides_coordinates_and_stands_in_for_the_other(given, leg):
    both = {"distances": np.arange(9.0).reshape(3, 3), "durations": 7 * np.arange(9.0).reshape(3, 3)}
    instance = monday(**{name: both[name] for name in given})
    distance, duration = matrices(instance)
    assert Travel(instance).leg("depot", "mill") == (distance[0, 1], duration[0, 1]) == leg
    assert (distance is duration) == (len(given) == 1)
