from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from generators.classes import construct
from gga.model.instance import Instance, Location, Request, Stop, Vehicle
from gga.model.schedule import build_plan
from gga.model.travel import matrices
from tuning.report.maps import route_map, save_figure

VAN = Vehicle(id="van", start="depot", end="depot", capacity=1)
DAY = Instance(
    name="day",
    locations=(Location("depot", 0, 0), Location("mill", 3, 4), Location("shop", 6, 0)),
    vehicles=(VAN,),
    requests=(Request(id="r", quantity=1, pickup=Stop("mill"), delivery=Stop("shop")),),
)


def draw(instance, served=True):
    outline = [(instance.vehicles[0].id, [("r", "pickup"), ("r", "delivery")])] if served else []
    return route_map(instance, build_plan(instance, outline))


def lines(figure):
    """The legs from and to depots, and the tours between them."""
    return [[line.tolist() for line in lines.get_segments()] for lines in figure.axes[0].collections[:2]]


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_a_route_is_drawn_from_its_depot_and_back():
    assert lines(draw(DAY)) == [[[[0, 0], [3, 4]], [[6, 0], [0, 0]]], [[[3, 4], [6, 0]]]]


def test_an_open_route_does_not_return():
    assert lines(draw(replace(DAY, vehicles=(replace(VAN, end=None),))))[0] == [[[0, 0], [3, 4]]]


def test_unserved_requests_are_marked():
    assert legend(draw(DAY, served=False)) == ["unserved", "depot"]


@pytest.mark.parametrize(("longitudes", "drawn"), [((10, 11, 12), (11, 12)), ((179, 179.5, -179), (179.5, 181))])
def test_longitude_runs_across_and_shrinks_with_latitude(longitudes, drawn):
    places = tuple(Location(place.id, lat=60, lon=lon) for place, lon in zip(DAY.locations, longitudes, strict=True))
    figure = draw(replace(DAY, locations=places))
    assert lines(figure)[1] == [[[drawn[0], 60], [drawn[1], 60]]]
    assert figure.axes[0].get_aspect() == pytest.approx(2)


def test_without_coordinates_the_matrix_gives_the_layout():
    bare = replace(DAY, locations=tuple(Location(place.id) for place in DAY.locations), durations=matrices(DAY)[0])
    (outward, homeward), _ = lines(draw(bare))
    assert pdist([*outward, homeward[0]]) == pytest.approx([5, 6, 5])
    assert np.ravel(lines(draw(replace(bare, durations=np.zeros((3, 3)))))[1]).tolist() == [0] * 4


def test_names_are_not_taken_as_formulas(tmp_path):
    name = r"$\oops{$ _x"
    figure = draw(replace(DAY, name=name, vehicles=(replace(VAN, id=name),)))
    save_figure(figure, tmp_path / "map.png")
    assert legend(figure)[-1] == f"1  {name}"


def test_many_routes_are_all_drawn_but_not_named():
    instance, outline = construct("4d-random-tight-small", 1)
    figure = route_map(instance, build_plan(instance, outline))
    assert len(lines(figure)[1]) == len(outline) > 20
    assert legend(figure) == ["pickup", "delivery", "depot"]
