"""The places of a day, and the distances and travel times now in force between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gga.errors import InputError
from gga.model.instance import Instance, Location
from gga.model.travel import EARTH_RADIUS_KM, matrices
from gga.model.validate import validate

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Place:
    """A location, or a `point` on the road whose vehicle last passed that location."""

    location: int
    point: Floats | None = None


@dataclass(frozen=True, eq=False)
class Roads:
    """The places of a day and the ways between them.

    Attributes:
        instance: The fleet and the locations, without requests.
        index: By id, a location's row in the matrices.
        distance: Between all locations.
        duration: Likewise the travel times now in force, at speed 1.
        points: By location, x and y, or a unit vector for lat and lon. None if a matrix gives the distances, so that
            nothing lies between two locations.
        changed: Whether the travel times have ever been updated.
    """

    instance: Instance
    index: dict[str, int]
    distance: Floats
    duration: Floats
    points: Floats | None
    changed: bool = False

    @staticmethod
    def of(instance: Instance) -> Roads:
        """Return the roads of a valid instance, with its own travel times."""
        index = {location.id: at for at, location in enumerate(instance.locations)}
        return Roads(replace(instance, requests=()), index, *matrices(instance), _points(instance))

    def updated(self, locations: Sequence[Location], distances: ArrayLike | None, durations: ArrayLike | None) -> Roads:
        """Return these roads with more locations, other travel times, or both.

        The arguments are those of `Dispatcher.update`.

        Raises:
            InputError: A location is not valid, or a matrix is missing, not wanted, or of the wrong shape or values.
        """
        if distances is not None and not (locations and self.instance.distances is not None):
            raise InputError("distances can be given only with new locations, for an instance that has distances")
        size = len(self.index) + len(locations)
        duration = None if durations is None else _matrix("durations", durations, size)
        roads = self._extended(locations, distances, duration) if locations else self
        return roads if duration is None else replace(roads, duration=duration, changed=True)

    def _extended(self, locations: Sequence[Location], distances: ArrayLike | None, duration: Floats | None) -> Roads:
        instance, known = self.instance, len(self.index)
        size = known + len(locations)
        for name, given in (("distances", distances), ("durations", duration)):
            if given is None and getattr(instance, name) is not None:
                raise InputError(f"new locations need {name}, {size} by {size}, as the instance has that matrix")
        instance = replace(
            instance,
            locations=(*instance.locations, *locations),
            distances=None if distances is None else _matrix("distances", distances, size),
            durations=None if instance.durations is None else duration,
        )
        validate(instance)
        roads = Roads.of(instance)
        distance, duration = roads.distance.copy(), roads.duration.copy()
        if self.changed:  # New roads are taken to be as slow as the known ones typically are.
            duration *= _typical_ratio(self.duration, duration[:known, :known])
        distance[:known, :known], duration[:known, :known] = self.distance, self.duration
        return replace(roads, distance=distance, duration=duration, changed=self.changed)

    def leg(self, place: Place, target: int) -> tuple[float, float]:
        """Return the distance from a place to the location with the index `target`, and the travel time at speed 1."""
        if place.point is None:
            return float(self.distance[place.location, target]), float(self.duration[place.location, target])
        distance, duration = self.legs(place, [target])
        return float(distance[0]), float(duration[0])

    def legs(self, place: Place, targets: Sequence[int]) -> tuple[Floats, Floats]:
        """As `leg`, for many targets. From a point, a vehicle keeps the pace of the road from its last location."""
        distance, duration = self.distance[place.location, targets], self.duration[place.location, targets]
        if place.point is None or self.points is None:
            return distance, duration
        pace = np.divide(duration, distance, out=np.zeros(len(targets)), where=distance > 0)
        if not distance.all():  # Turning back follows no road of its own.
            pace[distance == 0] = _typical_ratio(self.duration[place.location], self.distance[place.location])
        distance = np.linalg.norm(self.points[targets] - place.point, axis=1)
        if len(place.point) == 3:
            distance = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(distance / 2, 1))
        return distance, distance * pace

    def between(self, place: Place, target: int, share: float) -> Place:
        """Return the point at `share` of the straight way, or of the great circle, from `place` to `target`."""
        assert self.points is not None
        origin = self.points[place.location] if place.point is None else place.point
        weights = np.array([1 - share, share])
        if len(origin) == 3 and (angle := self.leg(place, target)[0] / EARTH_RADIUS_KM) > 0:
            weights = np.sin(weights * angle) / np.sin(angle)
        return Place(place.location, weights[0] * origin + weights[1] * self.points[target])

    def coordinates(self, place: Place) -> dict[str, float]:
        """Return `x` and `y`, or `lat` and `lon`, as far as the place has them."""
        if place.point is None:
            location = vars(self.instance.locations[place.location])
            return {axis: location[axis] for axis in ("x", "y", "lat", "lon") if location[axis] is not None}
        if len(place.point) == 2:
            return {"x": float(place.point[0]), "y": float(place.point[1])}
        x, y, z = place.point
        return {"lat": float(np.degrees(np.arctan2(z, np.hypot(x, y)))), "lon": float(np.degrees(np.arctan2(y, x)))}


def _points(instance: Instance) -> Floats | None:
    if instance.distances is not None or instance.durations is not None:
        return None
    if all(location.x is not None for location in instance.locations):
        return np.array([(location.x, location.y) for location in instance.locations], dtype=float)
    lat, lon = np.radians(np.array([(location.lat, location.lon) for location in instance.locations], dtype=float)).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _typical_ratio(above: Floats, below: Floats) -> float:
    return float(np.median(above[below > 0] / below[below > 0])) if below.any() else 1.0


def _matrix(name: str, given: ArrayLike, size: int) -> Floats:
    """A checked copy, which the caller can no longer change."""
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a square matrix of numbers") from None
    if matrix.shape != (size, size):
        raise InputError(f"{name} must be {size} by {size}, in the order of the locations, not of shape {matrix.shape}")
    if not np.isfinite(matrix).all() or (matrix < 0).any():
        raise InputError(f"{name} must be finite and not below 0; give a closed road a large number")
    return matrix
