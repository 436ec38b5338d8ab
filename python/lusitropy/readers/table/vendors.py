"""Tables whose header says which program wrote them. They need no guessing."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from ...base import is_blank, seconds_per, split_unit
from ...errors import LusitropyError
from .cells import decimal_mark, is_number, parse_cell, parse_datetime
from .header import Header, Rows, find_header, header_above

_EXCEL_DAY_ZERO = datetime(1899, 12, 30)


def read_header(rows: Rows) -> Header | None:
    """Return the header of any table from its first rows, or None if they hold no numbers."""
    first_cells = [row[0].casefold() if row else "" for row in rows]
    if first_cells[:1] == ["information"] and "summary" in first_cells:
        raise LusitropyError(
            "it is Spike2's text export, with one channel below another; in Spike2, export it as "
            "Spreadsheet Text or as MATLAB data"
        )
    for reader in (
        _read_labchart_header,
        _read_acqknowledge_header,
        _read_axon_header,
        _read_labview_header,
        _read_dataquest_header,
    ):
        if header := reader(rows, first_cells):
            return header
    return find_header(rows)


def _read_labchart_header(rows: Rows, first_cells: list[str]) -> Header | None:
    """Read LabChart's header. Its channels follow a time and a date, if those were exported."""
    if "channeltitle=" not in first_cells:
        return None
    below = range(first_cells.index("channeltitle="), len(rows))
    start = next(
        (i for i in below if not first_cells[i].endswith("=") and _numeric_width(rows[i])), None
    )
    if start is None:
        return None
    header = header_above(rows, start)
    keyed = {key: row[1:] for key, row in zip(first_cells[:start], rows, strict=False)}
    titles = keyed["channeltitle="]
    titles = titles[: max((i + 1 for i, title in enumerate(titles) if title), default=0)]
    data = [row for row in rows[start:] if _numeric_width(row)]
    decimal = decimal_mark(row[0] for row in data)
    times = np.array([parse_cell(row[0], decimal).value for row in data])
    steps = np.diff(times)
    # Empty channels at the end may leave no cells, so even steps also show a time.
    rises = len(steps) > 1 and steps.min() > 0 and steps.max() < 2.01 * steps.min()
    ticks = (times[-1] - times[0]) * (header.fs or 0)
    is_timed = (
        np.median([_numeric_width(row) for row in data]) > len(titles)
        or (rises and len(data[0]) > len(titles))
        or (len(steps) > 0 and abs(ticks - len(steps)) < 0.5)
    )
    dates = [i for i, cell in enumerate(data[0][:2]) if parse_cell(cell).date]
    if dates:
        is_timed = dates[-1] > 0 or parse_cell(data[0][0]).clock
        first = dates[-1] + 1
    else:
        first = int(is_timed)
    if is_timed:
        header.names[0], header.units[0] = "Time", "s"
    header.names.update(enumerate(titles, first))
    # The range is the amplifier's; UnitName is the unit after calibration, or "*" for none.
    for i, span in enumerate(keyed.get("range=", []), first):
        header.units[i] = span.partition(" ")[2]
    for i, unit in enumerate(keyed.get("unitname=", []), first):
        if not is_blank(unit):
            header.units[i] = unit
    serial, written, *_ = *keyed.get("exceldatetime=", []), "", ""
    with suppress(ValueError, OverflowError):
        day = _EXCEL_DAY_ZERO + timedelta(float(serial.replace(",", ".")))
        header.began = parse_datetime(written) or day
        counted_from = "".join(keyed.get("timeformat=", [])).casefold()
        if is_timed and counted_from == "timeofday":
            header.began = header.began.replace(hour=0, minute=0, second=0, microsecond=0)
        header.began_at_zero = counted_from in ("timeofday", "startofblock")
    header.has_labchart_comments = True
    return header


def _numeric_width(row: list[str]) -> int:
    """Return the number of cells up to the last number."""
    return next((i for i in range(len(row), 0, -1) if is_number(row[i - 1])), 0)


def _read_acqknowledge_header(rows: Rows, first_cells: list[str]) -> Header | None:
    """Read AcqKnowledge's header: a name and a unit for each channel, each on its own line."""
    at = next((i for i, x in enumerate(first_cells) if re.fullmatch(r"\d{1,3} channels?", x)), None)
    if at is None or not any("/sample" in cell for cell in first_cells[:at]):
        return None
    count = int(first_cells[at].split()[0])
    end = at + 1 + 2 * count
    start = next((i for i in range(end, len(rows) - 1) if _numeric_width(rows[i])), None)
    if start is None or (first := max(map(_numeric_width, rows[start : start + 2])) - count) < 0:
        return None
    counts = [cell.removesuffix(" samples") for cell in rows[start][first : first + count]]
    is_counts = all(map(str.isdecimal, counts)) and max(map(int, counts)) >= len(rows) - start - 1
    is_counts = is_counts and not any(rows[start][:first])  # The row of counts has no time.
    header = header_above(rows, start + is_counts)
    lines = [", ".join(filter(None, row)) for row in rows[at + 1 : end]]
    header.names = dict(enumerate(rows[end][:first] if end < start else []))
    header.names.update(enumerate(lines[::2], first))
    header.units = dict(enumerate(lines[1::2], first))
    return header


def _read_axon_header(rows: Rows, first_cells: list[str]) -> Header | None:
    """Read an Axon text file's header, whose titles name the sweeps and not the signals."""
    if (
        first_cells[:1] != ["atf"]
        or "signals=" not in first_cells
        or not first_cells[1].isdecimal()
    ):
        return None
    header = header_above(rows, int(first_cells[1]) + 3)
    header.names = dict(enumerate(rows[header.start - 1]))
    header.units = {i: split_unit(title)[1] for i, title in header.names.items()}
    header.names.update(
        (i, x) for i, x in enumerate(rows[first_cells.index("signals=")]) if i and x
    )
    return header


def _read_dataquest_header(rows: Rows, first_cells: list[str]) -> Header | None:
    """Read the header of DSI's Dataquest: a line for each channel, with its name and its unit."""
    start = next((i for i, x in enumerate(first_cells) if x and not x.startswith("#")), 0)
    lines = [",".join(filter(None, row)).lstrip("# ").partition(":") for row in rows[:start]]
    channels = [value.split(",") for key, _, value in lines if key == "Col"]
    if not channels or max(map(_numeric_width, rows[start:])) != len(channels) + 1:
        return None
    header = header_above(rows, start)
    period = "".join(value.strip() for key, _, value in lines if key == "Period")
    header.names = dict(enumerate(["Time", *(fields[0].strip() for fields in channels)]))
    header.units = {i: "".join(fields[4:5]).strip() for i, fields in enumerate(channels, 1)}
    header.units[0] = period if seconds_per(period) else ""
    return header


def _read_labview_header(rows: Rows, first_cells: list[str]) -> Header | None:
    """Read the header of a LabVIEW measurement file."""
    if "x_value" not in first_cells or "y_unit_label" not in first_cells:
        return None
    header = header_above(rows, first_cells.index("x_value") + 1)
    header.names = dict(enumerate(rows[header.start - 1]))
    header.units = dict(enumerate(rows[first_cells.index("y_unit_label")][1:], 1))
    return header
