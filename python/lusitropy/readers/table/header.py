"""Where a table's numbers begin, and what the rows above them say."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ...base import Samples, is_blank, is_unit, mmhg_per, pressure_units, split_unit
from ...errors import LusitropyError
from ..channel_names import is_time_name, may_be_notes, name_rank
from .cells import MISSING, are_plain_numbers, as_text, is_number, parse_cell, parse_datetime
from .rates import StatedRate, settle_rate, stated_rates

Rows = list[list[str]]

# The rows from the top in which the header is looked for.
HEAD_ROWS = 1000
# The header has ended when this many rows in succession have numbers in the same columns, and
# no text.
_SETTLED_ROWS = 100
# The kind of each column is judged on this many rows, the last of the rows that were read.
_SAMPLE_ROWS = 60
# Numbers that are followed this soon by the first row of names belong to the preamble.
_PREAMBLE_ROWS = 8
# A line such as "Unit: kPa", which speaks for every pressure.
_UNIT_LINE = re.compile(
    r"\W*(?:pressure |data |y[ _])?(?:units?|einheit|unité)[\s:=]+(.+)", re.IGNORECASE
)
# Within `_SAMPLE_ROWS`, a time falls no more often than this, at a typing error or at midnight.
_MAX_FALLS = 2
# What opens a row of names, and is itself no name.
_KEY_CELL = re.compile(
    r".*[:=]|(?:(?:signal|channel|column|trace|variable)s?[ _]?)?(?:(?:name|title|label)s?)?(?<=.)",
    re.IGNORECASE,
)
# A line that gives the date or the time of day at which the recording began, or both.
_START_LINE = re.compile(
    r"\W*(?:(?:record(?:ing|ed)|start(?:ed)?|date|and|time|at|on|of first sample)[\s:=_/]*)+(.+)",
    re.IGNORECASE,
)


@dataclass
class Header:
    """The row on which a table's numbers begin, and each column's name and unit by its position.

    `rates` are the sample rates that the header states, and `fs` is the one that is believed.
    `stray_unit` is a unit of pressure, other than mmHg, that the header mentions without giving it
    to a column. `began` is the date and time of the first sample. With `began_at_zero`, it is the
    date and time at which the time column reads 0.
    """

    start: int = 0
    names: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    fs: float | None = None
    rates: list[StatedRate] = field(default_factory=list)
    stray_unit: str = ""
    began: datetime | None = None
    began_at_zero: bool = True
    heading: str = ""
    has_labchart_comments: bool = False


def first_rows(rows: Iterable[Sequence[object]]) -> Rows:
    """Return the rows of a table as text, as far as it takes to find the header."""
    head: Rows = []
    alike, before = 0, ""
    for cells in rows:
        head.append([re.sub("^'(.*)'$", r"\1", x) if "'" in x else x for x in map(as_text, cells)])
        kinds = _classify_row(head[-1])
        alike, before = alike + 1 if kinds == before else 0, kinds
        if alike == _SETTLED_ROWS and "9" in kinds and "a" not in kinds:
            break
    return head


def header_above(rows: Rows, start: int) -> Header:
    """Return a header without names: the rate and the starting time that its rows state."""
    rates = [rate for row in rows[:start] for rate in stated_rates(row)]
    lines = (" ".join(dict.fromkeys(filter(None, row))) for row in rows[:start])
    said = [match for line in lines if (match := _START_LINE.fullmatch(line))]
    dates = [match[1] for match in said if parse_cell(match[1]).date]
    times = [match[1] for match in said if parse_cell(match[1]).clock]
    began = parse_datetime("".join(dates[-1:])) or parse_datetime(" ".join(dates[-1:] + times[-1:]))
    at_zero = not any("first sample" in match[0].lower() for match in said)
    return Header(start, fs=settle_rate(rates)[0], rates=rates, began=began, began_at_zero=at_zero)


def find_header(rows: Rows) -> Header | None:
    """Return the header of a table from its first rows, or None if they hold no numbers."""
    kinds = list(map(_classify_row, rows))
    sample = [row for row in kinds if "9" in row][-_SAMPLE_ROWS:]
    numbers = Counter(i for row in sample for i, kind in enumerate(row) if kind in "9?")
    words = Counter(i for row in sample for i, kind in enumerate(row) if kind == "a")
    most = max(numbers.values(), default=0)
    columns = sorted(i for i, n in numbers.items() if n >= words[i] and 2 * n >= most)
    if not columns:
        return None
    # Left of the numbers, text where the samples have none is the key of a row of settings.
    unused = [i for i in range(columns[0]) if not words[i] and not _is_named_for_notes(rows, i)]
    kinds = [k.replace("9", "a") if any(k[i : i + 1] == "a" for i in unused) else k for k in kinds]
    header = header_above(rows, _find_first_data_row(rows, kinds, columns))
    above = [row for row in rows[: header.start] if any(row)]
    header.names, header.units = find_labels(above, columns)
    if _has_key_cells(header, rows[header.start :]):
        above = [row[1:] for row in above if any(row[1:])]
        header.names, header.units = find_labels(above, columns)
    header.heading = heading_in(above, header.names)
    _apply_preamble_units(header, above)
    return header


def _is_named_for_notes(rows: Rows, i: int) -> bool:
    """Tell whether a row that names a pressure calls column `i` notes."""
    titled = (row for row in rows if may_be_notes("".join(row[i : i + 1])))
    return any(any(map(name_rank, row)) and not any(map(is_number, row)) for row in titled)


def _has_key_cells(header: Header, body: Rows) -> bool:
    """Tell whether each row of the header opens with a key, as in ``SIGNAL,TIME,LVP``.

    Every name then stands one cell right of its numbers, and the last has nothing below it. If no
    time proves that, a first name that reads like a key is refused.
    """
    key, last = header.names.get(0, ""), max(header.names, default=0)
    body = [row for row in body if any(row)][:_SAMPLE_ROWS]
    if not key or not last or any("".join(row[last : last + 1]) for row in body):
        return False

    def steps(i: int) -> Samples:
        return np.diff([parse_cell("".join(row[i : i + 1])).value for row in body])

    is_key = bool(_KEY_CELL.fullmatch(key))
    times = [i for i, name in header.names.items() if is_time_name(name) and not name_rank(name)]
    if times and times[0] > 0:
        left, own = steps(times[0] - 1), steps(times[0])
        is_left_time = np.all(left >= 0) and np.any(left > 0)
        return bool(is_left_time and (is_key or np.count_nonzero(own < 0) > _MAX_FALLS))
    if is_key and not times and is_number(body[0][0]) and not may_be_notes(header.names[last]):
        raise LusitropyError(
            f"its row of names has one cell more than its rows of numbers, and opens with {key!r}. "
            "If that is no channel's name, delete it; if it is one, delete the last name"
        )
    return False


def heading_in(above: Rows, names: dict[int, str]) -> str:
    """Return the title of a table: the last row above it that is a single cell of text."""
    lone = [text for row in above if (text := max(row, default="")) == "".join(row)]
    titles = [
        x for x in lone if x not in names.values() and _classify_cell(x) == "a" and "=" not in x
    ]
    return titles[-1].lstrip("# ") if titles else ""


def _classify_row(row: list[str]) -> str:
    """Return a character for each cell of a row, as `_classify_cell` gives it."""
    return "9" * len(row) if are_plain_numbers(row) else "".join(map(_classify_cell, row))


def _classify_cell(cell: str) -> str:
    """Return "9" for a number or a time, "?" for a missing one, "a" for text, " " for nothing."""
    if is_number(cell):
        return "9"
    return " " if not cell else "?" if MISSING.fullmatch(cell) else "a"


def _find_first_data_row(rows: Rows, kinds: list[str], columns: list[int]) -> int:
    """Return the row of the first sample.

    `kinds` has each row classified, and `columns` are the positions of the columns of numbers.
    """
    cells = ["".join(row[i : i + 1] or " " for i in columns) for row in kinds]
    names = ["9" not in row and 2 * row.count("a") > len(row) for row in cells]
    full = [i for i, row in enumerate(cells) if "a" not in row and 2 * row.count("9") > len(row)]
    first = next(
        (i for i in full if any(names[:i]) or not any(names[i : i + _PREAMBLE_ROWS])),
        next((i for i, row in enumerate(kinds) if "9" in row), 0),
    )
    numbered = list(rows[first]) == [str(i) for i in range(len(rows[first]))]
    if numbered and len(columns) > 1 and not any(names[:first]):
        return first + 1  # pandas numbers the columns that have no name.
    # The rows just above may be samples with a spoilt cell. If a row of names stands above them,
    # they all are samples. Otherwise only a number with a fraction tells a sample from a row of
    # names such as "Time, 1, 2".
    top = first
    while top and (set(cells[top - 1]) & set("9?") or not any(rows[top - 1])):
        if names[top - 1] or "".join(rows[top - 1][:1]).endswith(("=", ":")):
            break
        top -= 1
    under_names = top > 0 and names[top - 1]
    for i in reversed(range(top, first)):
        if not "".join(rows[i]).strip("-"):  # An empty row, or a rule under the names.
            continue
        fraction = any(parse_cell(cell).value % 1 > 0 for cell in rows[i])
        spoilt = fraction if "a" in cells[i] else len(rows[i]) > columns[-1]
        if not (under_names or spoilt) or _is_row_of_units(rows[i]) or stated_rates(rows[i]):
            break
        first = i
    return first


def _is_row_of_units(row: Sequence[str]) -> bool:
    """Tell whether a row's text is mostly units, or has a unit of pressure."""
    cells = [cell for cell in row if not is_blank(cell) and _classify_cell(cell) != "9"]
    units = [cell for cell in cells if is_unit(cell) or re.fullmatch(r"\[.*\]|\(.*\)", cell)]
    return bool(units) and (2 * len(units) >= len(cells) or any(map(mmhg_per, cells)))


def find_labels(above: Rows, columns: list[int]) -> tuple[dict[int, str], dict[int, str]]:
    """Return the names and the units that the nearest rows give to the columns of numbers."""
    labels: list[dict[int, str]] = []
    units: dict[int, str] = {}
    for row in reversed(above):
        cells = {i: cell.lstrip("#% ") if i == 0 else cell for i, cell in enumerate(row) if cell}
        covered = [i for i in columns if i in cells]
        title = len(cells) == 1 and len(columns) > 1 and min(cells) <= columns[0]
        if _is_row_of_units(row) and not units and not labels:
            units = cells
        elif all(map(is_blank, row)):
            continue
        elif 2 * len(covered) >= len(columns) and not title and not stated_rates(row):
            labels.append(cells)
    # In a row with "ms" or "V", names can be mistaken for units. So if no row of names stands above
    # the row of units, that row gives both the names and the units.
    if not labels or (units and len(labels[0]) < len(units)):
        return units, {i: unit for i, unit in units.items() if is_unit(unit)}
    # A row of descriptions may stand between the names and the numbers.
    telling = (
        row for row in labels[:2] if any(name_rank(x) or is_time_name(x) for x in row.values())
    )
    return next(telling, labels[0]), {i: unit.strip("[]()") for i, unit in units.items()}


def _apply_preamble_units(header: Header, above: Rows) -> None:
    """Heed the units of pressure that stand anywhere but in a name or just above the numbers."""
    lines = [" ".join(cell for cell in row if cell) for row in above]
    bare = [i for i, x in header.names.items() if not (header.units.get(i) or split_unit(x)[1])]
    said = {m[1] for line in lines if (m := _UNIT_LINE.fullmatch(line)) and mmhg_per(m[1])}
    if len(said) == 1:
        header.units.update((i, min(said)) for i in bare if name_rank(header.names[i]))
    for row in above:
        cells = {i: cell.strip("[]()") for i, cell in enumerate(row) if not is_blank(cell)}
        in_line = len(row) == max(header.names, default=0) + 1 and any(map(mmhg_per, row))
        if in_line and all(map(is_unit, cells.values())):
            header.units.update((i, cells[i]) for i in bare if i in cells)
    given = [*header.units.values(), *(split_unit(name)[1] for name in header.names.values())]
    known = {1.0, None, *map(mmhg_per, given)}
    stray = (unit for line in lines for unit in pressure_units(line) if mmhg_per(unit) not in known)
    header.stray_unit = next(stray, "")
