"""What programs hand to `solve`: NumPy's numbers, lists for tuples, and calls from several threads."""

import os

import numpy as np
import pytest

import gga
from gga.solvers.exact.highs import _MutedStdout
from tests.gga.model.samples import monday


def test_numpy_numbers_and_a_list_of_vehicles_are_taken():
    config = gga.load_config().with_params({"population": np.int64(5)})
    plan = gga.solve(monday(order={"vehicles": ["van"]}), config, budget=gga.Budget(iterations=np.int64(2)))
    assert plan.cost == 70


def test_a_bare_number_as_budget_and_none_in_a_window_are_explained():
    with pytest.raises(gga.InputError, match="must be a Budget"):
        gga.solve(monday(), budget=0.01)
    with pytest.raises(gga.InputError, match=r"math\.inf for no end"):
        gga.solve(monday(van={"shift": (0, None)}))


def test_overlapping_calls_of_highs_give_the_standard_output_back(capfd):
    muted = _MutedStdout()
    with muted:
        with muted:
            pass
        os.write(1, b"hidden")
    os.write(1, b"shown")
    assert capfd.readouterr().out == "shown"
