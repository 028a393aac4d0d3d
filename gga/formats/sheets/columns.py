"""The columns of the order and fleet tables, and how a header's names are matched to them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property

from gga.model.validate import Part

PLANAR, SPHERICAL = ("x", "y"), ("lat", "lon")
_SPELT_OUT = re.compile(r"(latitude|longitude|long|lng)$")


def _letters(name: object) -> str:
    """A name without its case, spacing and punctuation."""
    letters = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name)[:100]).casefold())
    return _SPELT_OUT.sub(lambda match: "lat" if match[1] == "latitude" else "lon", letters)


@dataclass(frozen=True)
class Layout:
    """A kind of table. `places` are the prefixes of its pairs of coordinates, of which the last is required."""

    title: str
    part: Part
    required: tuple[str, ...]
    optional: tuple[str, ...]
    places: tuple[str, ...]

    def coordinates(self, axes: Sequence[str]) -> list[str]:
        return [place + axis for place in self.places for axis in axes]

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        columns = (*self.required, *self.optional, *self.coordinates(PLANAR + SPHERICAL))
        return {_letters(column): column for column in columns}

    def column(self, name: object) -> str | None:
        return self._by_letters.get(_letters(name)) if isinstance(name, str) else None

    def likeness(self, row: Sequence[object]) -> int:
        """How many of this table's columns a row names."""
        return len({self.column(name) for name in row[:500]} - {None})


ORDERS = Layout(
    "orders",
    "requests",
    ("id", "quantity"),
    (
        *(f"{end}_{key}" for end in ("pickup", "delivery") for key in ("earliest", "latest", "service")),
        "vehicles",
        "release",
    ),
    ("pickup_", "delivery_"),
)
FLEET = Layout(
    "fleet",
    "vehicles",
    ("id", "capacity"),
    ("count", "speed", "fixed_cost", "cost_per_distance", "shift_start", "shift_end"),
    ("",),
)


def misspelling_of(name: str, absent: Iterable[str]) -> str | None:
    """The absent column that an unknown name is probably meant as.

    The test is narrow, since `pickup_name` and `country` are ordinary extra columns: a slip of a letter or two, a
    unit in brackets, or the same beginning, as in `pickup_early` and `cost_per_km`.
    """
    written = _letters(re.sub(r"[(\[].*", "", name[:100]))
    candidates = []
    for column in absent:
        ours = _letters(column)
        matcher = SequenceMatcher(None, written, ours)
        slips = max(len(written), len(ours)) - sum(block.size for block in matcher.get_matching_blocks())
        first, _, second = column.partition("_")
        is_coordinate = column.rpartition("_")[2] in PLANAR + SPHERICAL
        if is_coordinate and written.startswith(first):
            allowed = 0 if second in PLANAR else 1
        else:
            allowed = 0 if len(ours) < 3 else 1 if len(ours) < 8 else 2
        same_start = second and not is_coordinate and written.startswith(first + second.partition("_")[0][:4])
        if slips <= allowed or same_start:
            candidates.append((slips, column))
    return min(candidates)[1] if candidates else None
