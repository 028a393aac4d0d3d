"""The model's own time axis, on which every big M is small."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, pairwise

HORIZON = 1000.0


class Clock:
    """Maps times to [0, HORIZON], whether they are Unix seconds or have no end, and keeps what is feasible.

    A vehicle waits only for an opening, so every service starts at most `busiest` (all the driving and serving that
    one route could hold) after some opening. The dead time from there to the next opening is cut out.
    """

    def __init__(self, openings: Iterable[float], busiest: float) -> None:
        self._reach = 1.01 * busiest or 1.0
        self._openings = sorted(set(openings))
        gaps = (min(later - earlier, self._reach) for earlier, later in pairwise(self._openings))
        self._offsets = [0.0, *accumulate(gaps)]
        self.scale = HORIZON / (self._offsets[-1] + self._reach)
        """What a duration is multiplied by."""

    def __call__(self, time: float) -> float:
        """A time of the instance on the model's axis."""
        last = max(bisect_right(self._openings, time) - 1, 0)
        return self.scale * (self._offsets[last] + min(time - self._openings[last], self._reach))
