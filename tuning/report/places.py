"""Where a map draws each location: at its coordinates, or else where its travel matrix suggests."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gga.model.instance import Instance

Points = NDArray[np.float64]
_LANDMARKS = 300


@dataclass(frozen=True)
class Layout:
    """Where each location is drawn, by id, and what the axes then mean."""

    points: dict[str, Points]
    x_label: str
    y_label: str
    aspect: float = 1.0
    to_scale: bool = True

    def of(self, locations: list[str]) -> Points:
        """A row of (x, y) for each location."""
        return np.array([self.points[location] for location in locations]).reshape(-1, 2)


def lay_out(instance: Instance) -> Layout:
    """Use x and y if every location has them, or else longitude and latitude, or else the matrix."""
    ids = [location.id for location in instance.locations]
    flat = np.array([(location.x, location.y) for location in instance.locations], dtype=float)
    if np.isfinite(flat).all():
        return Layout(dict(zip(ids, flat, strict=True)), "x", "y")
    globe = np.array([(location.lon, location.lat) for location in instance.locations], dtype=float)
    if np.isfinite(globe).all():
        if np.ptp(globe[:, 0] % 360) < np.ptp(globe[:, 0]) - 1:  # the region spans the date line
            globe[:, 0] %= 360
        aspect = 1 / max(math.cos(math.radians(globe[:, 1].mean())), 0.05)
        return Layout(dict(zip(ids, globe, strict=True)), "longitude", "latitude", aspect)
    matrix = instance.distances if instance.distances is not None else instance.durations
    assert matrix is not None, "a valid instance has coordinates or a matrix"
    points = dict(zip(ids, _embed(matrix), strict=True))
    return Layout(points, "positions estimated from the travel matrix", "", to_scale=False)


def _embed(matrix: NDArray[np.float64]) -> Points:
    """Points in the plane whose distances resemble the matrix: classical scaling on some landmarks, the rest fitted."""
    landmarks = np.arange(0, len(matrix), math.ceil(len(matrix) / _LANDMARKS))
    squared = _apart(matrix, landmarks) ** 2
    offsets = squared - squared[landmarks].mean(axis=0)
    inner = -(offsets - offsets.mean(axis=1, keepdims=True)) / 2
    values, vectors = np.linalg.eigh(inner[landmarks])
    points = np.zeros((len(matrix), 2))
    for axis, column in enumerate(np.argsort(-values)[:2]):
        if values[column] > 1e-9 * values.max():
            points[:, axis] = inner @ vectors[:, column] / math.sqrt(values[column])
    return points


def _apart(matrix: NDArray[np.float64], landmarks: NDArray[np.int64]) -> NDArray[np.float64]:
    """How far each location lies from each landmark. Where no road leads either way, a detour stands in."""
    there, back = matrix[:, landmarks], matrix[landmarks].T
    apart = np.where(np.isfinite(there + back), (there + back) / 2, np.minimum(there, back))
    apart[landmarks, np.arange(len(landmarks))] = 0.0  # the diagonal may hold a placeholder
    no_road = np.isinf(apart)
    if no_road.any():
        for column, via in enumerate(landmarks):
            np.minimum(apart, apart[:, [column]] + apart[via], out=apart, where=no_road)
    # An island, or a huge entry that stands for "no road", would otherwise squeeze all else into a dot.
    usual = apart[(apart > 0) & np.isfinite(apart)]
    return np.minimum(apart, 10 * np.median(usual) if usual.size else 0)
