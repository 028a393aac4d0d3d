"""The date of each of a user's days, from its file's name or from the times inside it."""

import calendar
import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from gga.model.instance import Instance

_MONTHS = [name.lower() for name in calendar.month_abbr[1:]]
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_NAMED = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_LAYOUTS = (
    rf"{_YEAR}[-_. /](?P<month>\d\d?)[-_. /](?P<day>\d\d?)",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:\d{{4}}|\d{{6}})?",
    rf"(?P<day>\d\d?)[-_. ]*{_NAMED}[-_. ]*{_YEAR}",
    rf"{_NAMED}[-_. ]*(?P<day>\d\d?)[-_., ]+{_YEAR}",
    rf"(?P<day>\d\d?)[-_. ](?P<month>\d\d?)[-_. ]{_YEAR}",
    rf"(?P<month>\d\d?)[-_ ](?P<day>\d\d?)[-_ ]{_YEAR}",  # with dots, the day always comes first
    rf"(?P<day>\d\d)(?P<month>\d\d){_YEAR}",
    rf"(?P<month>\d\d)(?P<day>\d\d){_YEAR}",
    r"(?P<day>\d\d)\.(?P<month>\d\d)\.(?P<year>\d\d)",
)
_UNIX_SECONDS = (1e9, 4e9)  # the years 2001 to 2096


def dates_of(paths: Sequence[Path], read: Callable[[Path], Instance]) -> list[date] | None:
    """A date for each file, or None unless all have one and they are not all the same.

    The files are `read` only if their names do not tell. Where all names can be read both as day-month and
    as month-day, the reading that puts the days closest together is taken.
    """
    for texts in ([path.name for path in paths], ["/".join(path.absolute().parts[-4:]) for path in paths]):
        readings = [_complete([_date_in(text, layout) for text in texts]) for layout in _LAYOUTS]
        if found := [reading for reading in readings if reading]:
            return min(found, key=lambda dates: max(dates) - min(dates))
    return _complete([_date_inside(read(path)) for path in paths])


def _complete(dates: list[date | None]) -> list[date] | None:
    known = [day for day in dates if day]
    return known if len(known) == len(dates) and len(set(known)) > 1 else None


def _date_in(text: str, layout: str) -> date | None:
    """The last date of this layout in a text."""
    found = list(re.finditer(rf"(?<!\d){layout}(?!\d)", text.lower()))
    if not found:
        return None
    year, month, day = found[-1].group("year", "month", "day")
    century = 2000 if len(year) == 2 else 0
    try:
        return date(century + int(year), int(month) if month.isdigit() else _MONTHS.index(month) + 1, int(day))
    except ValueError:
        return None


def _date_inside(instance: Instance) -> date | None:
    """The first day of its times, if they were written with dates or as Unix seconds."""
    if instance.time_origin and re.fullmatch(r"\d{4}-\d\d-\d\d", instance.time_origin):
        return date.fromisoformat(instance.time_origin)
    stops = [stop for request in instance.requests for stop in (request.pickup, request.delivery) if stop]
    times = [time for stop in stops for time in stop.window if _UNIX_SECONDS[0] < time < _UNIX_SECONDS[1]]
    return datetime.fromtimestamp(min(times), UTC).date() if times else None
