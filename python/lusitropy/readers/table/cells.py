"""What a single cell holds: a number however it is spelled, a time, a date or text."""

import datetime
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ...base import is_unit
from .dates import DATE, parse_dates

MISSING = re.compile(
    r"[-+]?(?:nan|inf(?:inity)?)|<?n/?a>?|nat|null|none|[-*?.]+|#[a-z/0]+[!?]|#n/a|err(?:or)?",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    rf"(?:(?P<date>{DATE})[ T,_-]+|(?P<days>\d+) days?,? )?"
    r"(?:(?P<h>\d+):)?(?P<m>\d+):(?P<s>\d\d?(?:[.,:]\d+)?)"
    r" ?(?P<half>[AaPp][Mm])?(?P<late>\.\d+)? ?(?:Z|UTC|[-+]\d\d:?\d\d)?"
)
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?)"
    r"(?P<digits>\d{1,3}(?:[ '.,]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d*)?|[.,]\d+)"
    r"(?P<power>[eE][-+]?\d+)?(?(open)\))(?P<minus>-)?"
    r" ?(?:\((?P<mark>[A-Za-z]\w*)\)|(?P<unit>[^\d\s.,].{0,9}))?"
)
# "1,234" and "1.234" can be read both ways, so they are no evidence for the decimal mark.
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{3})+")
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}", "--'")
# The most cells that are looked at to settle the decimal mark.
_MAX_VOTING_CELLS = 500
_SIMPLE = re.compile(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")


class Cell(NamedTuple):
    """What a cell holds. `text` is a mark beside the number, or else all of the cell."""

    value: float = math.nan
    text: str = ""
    unit: str = ""
    clock: bool = False
    date: str = ""


def as_text(cell: object) -> str:
    """Return a cell as it would stand in a text file."""
    if isinstance(cell, float):
        return str(int(cell) if cell.is_integer() else cell)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes:.0f}:{seconds:09.6f}"
    return " ".join(unicodedata.normalize("NFC", str(cell)).replace("\0", "").split())


def decimal_mark(cells: Iterable[str], default: str = "") -> str:
    """Return the decimal mark that most cells show, or else the default or the mark in use."""
    sure, unsure = Counter[str](), Counter[str]()
    for cell in islice(cells, _MAX_VOTING_CELLS):
        match = _NUMBER.fullmatch(_clean_text(cell))
        if match and (marks := re.findall("[.,]", match["digits"])):
            both_ways = len(set(marks)) == 1 and _GROUPED.fullmatch(match["digits"])
            (unsure if both_ways else sure)[marks[-1]] += 1
    if sure["."] == sure[","]:
        return default or max(".,", key=unsure.__getitem__)
    return max(".,", key=sure.__getitem__)


def _clean_text(text: str) -> str:
    """Return a cell with ordinary digits and dashes, and no quotes or blanks around it."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)
    return text.replace("\0", "").strip(" \t\r\n'\"")


def parse_cell(text: str, decimal: str = ".") -> Cell:
    """Read a number however it is spelled, or a clock time as seconds."""
    plain = _clean_text(text)
    if ":" in plain and (match := _CLOCK.fullmatch(plain)):
        hours = float(match["h"] or 0)
        if match["half"]:
            hours = hours % 12 + 12 * (match["half"].lower() == "pm")
        minutes = (float(match["days"] or 0) * 24 + hours) * 60 + float(match["m"])
        seconds = float(re.sub("[,:]", ".", match["s"])) + float(match["late"] or 0)
        return Cell(minutes * 60 + seconds, clock=True, date=match["date"] or "")
    if (match := _NUMBER.fullmatch(plain)) and (not match["unit"] or is_unit(match["unit"])):
        negative = match["sign"] == "-" or match["open"] or match["minus"]
        value = float(_remove_grouping(match["digits"], decimal) + (match["power"] or ""))
        return Cell(-value if negative else value, match["mark"] or "", match["unit"] or "")
    return Cell(text=as_text(text), date=plain if re.fullmatch(DATE, plain) else "")


def parse_datetime(text: str) -> datetime.datetime | None:
    """Read a date with its time of day, unless the date is ambiguous."""
    cell = parse_cell(text)
    day = parse_dates([cell.date])[1] if cell.date and text.count(":") > 1 and cell.clock else None
    return day + datetime.timedelta(seconds=cell.value) if day else None


def is_number(text: str) -> bool:
    """Tell whether a cell holds a number or a clock time."""
    return bool(_SIMPLE.fullmatch(text)) or not math.isnan(parse_cell(text).value)


def are_plain_numbers(row: list[str]) -> bool:
    """Tell whether all cells are spelled as a computer does, far more quickly than one by one."""
    return all(map(_SIMPLE.fullmatch, row))


def _remove_grouping(digits: str, decimal: str) -> str:
    """Return digits as `float` takes them: "1.234,5" gives "1234.5"."""
    marks = re.findall("[.,]", digits)
    if not digits.isdigit() and marks:
        grouping = marks.count(marks[-1]) > 1 or (
            len(marks) == 1 and marks[0] != decimal and _GROUPED.fullmatch(digits)
        )
        if not grouping:
            whole, _, fraction = digits.rpartition(marks[-1])
            return re.sub(r"\D", "", whole) + "." + fraction
    return re.sub(r"\D", "", digits)
