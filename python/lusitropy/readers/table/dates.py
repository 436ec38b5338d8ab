"""Dates, whose order of day and month has to be worked out."""

import re
from contextlib import suppress
from datetime import datetime

DAY_S = 86_400.0
DATE = (
    r"\d{1,4}(?:[-/.] ?\d\d?[-/.] ?|[-/. ][A-Za-z]{3,9}[-/. ])\d{1,4}|[A-Za-z]{3,9} \d\d?,? \d{4}"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def parse_dates(dates: list[str]) -> tuple[list[float], datetime | None]:
    """Return the seconds from the first date to each, and the first date unless it is ambiguous.

    Of the orders that fit all the dates, the one that puts them closest together is taken.
    """
    readings = []
    for order in ("dmy", "mdy", "ymd"):
        with suppress(ValueError):
            days = [_parse_date(date, order) for date in dates]
            unusual = {"mdy": "." in dates[0], "ymd": not dates[0][:4].isdigit()}.get(order, False)
            readings.append(((max(days) - min(days), unusual), days))
    if not readings:
        return [0.0] * len(dates), None
    merit, days = min(readings)
    is_clear = all(other == days for rival, other in readings if rival == merit)
    return [(day - days[0]).total_seconds() for day in days], days[0] if is_clear else None


def _parse_date(date: str, order: str) -> datetime:
    """Read a date whose parts come in an `order` such as "dmy", or raise a ValueError."""
    parts = dict(zip(order, re.findall(r"\d+|[a-z]+", date.lower()), strict=True))
    month = int(parts["m"]) if parts["m"].isdigit() else _MONTHS.index(parts["m"][:3]) + 1
    year = datetime.strptime(parts["y"], "%y" if len(parts["y"]) == 2 else "%Y").year
    return datetime(year, month, int(parts["d"]))
