"""The side file (.inf) in which GE's Mac-Lab describes a text export that has no header."""

import re
from pathlib import Path

from ...errors import LusitropyError
from ..table import HEAD_BYTES, Table, decode_text, settle_rate, stated_rates

_COUNT = re.compile(r"^Number of Channels? *= *(\d+)", re.MULTILINE)
_RATE = re.compile(r"^Data Sampling Rate *=.*", re.MULTILINE)
_POINTS = re.compile(r"^Points for Each Channel *= *(\d+)", re.MULTILINE)
_LABEL = re.compile(r"^\d+[ \t]+(\S.*)", re.MULTILINE)


def apply_side_file(path: Path, table: Table) -> None:
    """Give a table without names the names and the rate in its side file, if it has one."""
    sides = (path.with_suffix(suffix) for suffix in (".inf", ".INF"))
    side = next((side for side in sides if side != path and side.is_file()), None)
    if side is None or table.header.names:
        return
    with side.open("rb") as file:
        text = decode_text(file.read(HEAD_BYTES)).replace("\r", "")
    count, rate = _COUNT.search(text), _RATE.search(text)
    if not count or not rate:
        return
    names = [name.strip() for name in _LABEL.findall(text.partition("Channel Label")[2])]
    width = sum(not column.is_blank() for column in table.columns)
    if not int(count[1]) == len(names) == width:
        raise LusitropyError(
            f"it has {width} columns, but {side.name} beside it states {count[1]} channels and "
            f"names {len(names)}; export it again"
        )
    table.header.names = dict(enumerate(names))
    table.header.rates = stated_rates([rate[0].strip()])
    table.header.fs = settle_rate(table.header.rates)[0]
    rows, points = len(table.columns[0].values), _POINTS.search(text)
    if points and rows < int(points[1]):
        table.warnings += (f"it has {rows:,} rows, but {side.name} states {int(points[1]):,}",)
