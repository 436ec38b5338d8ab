"""The header's text in pieces that fit the cells of a spreadsheet."""

import json
import re
from collections.abc import Iterable

from ..errors import LusitropyError

# The name of the column, the sheet or the key that holds the header.
MARK = "lusitropy"
NOT_SAVED = "it holds no results that lusitropy saved; for a recording, use analyze or read"
# A quarter of what a cell in Excel holds.
_PIECE = 8000
# The numbers survive a sort of the rows, and the bars keep spaces from being trimmed.
_NUMBERED = re.compile(r"part ([0-9]+) of ([0-9]+) \|(.*)\|")


def split(header: str) -> list[str]:
    """Return the header as numbered pieces."""
    pieces = [header[start : start + _PIECE] for start in range(0, len(header), _PIECE)]
    return [f"part {i} of {len(pieces)} |{piece}|" for i, piece in enumerate(pieces, 1)]


def join(cells: Iterable[object]) -> str:
    """Return the header from its pieces, which may be in any order and among other cells."""
    found = [match for cell in cells if cell and (match := _NUMBERED.fullmatch(str(cell).strip()))]
    pieces = {int(match[1]): match[3] for match in found}
    if not found or len(pieces) != int(found[0][2]):
        raise LusitropyError(
            f"its settings are incomplete: cells under {MARK!r} were cut off, changed or deleted. "
            "pandas can still read the table"
        )
    return "".join(pieces[number] for number in sorted(pieces))


def count_largest_table(header: str) -> int:
    """Return the cells of the largest table that a header describes, with its row of headings.

    A header that cannot be understood gives 0. What is wrong with it is said when it is loaded.
    """
    try:
        layouts = json.loads(header)["tables"].values()
        return max(int(layout["rows"] + 1) * len(layout["columns"]) for layout in layouts)
    except (AttributeError, KeyError, TypeError, ValueError):
        return 0
