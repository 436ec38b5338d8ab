"""Which rows of a table are samples, and which are layout, remarks or a footer."""

import numpy as np

from ..model import HIGHEST_MMHG, Block
from .column import Column
from .table import Mask, Table
from .timebase import quick_median

# With no time column, this many empty rows together are missing samples and not layout.
_EMPTY_RUN = 3


def sample_rows_by_time(time: Column, filled: Mask) -> Mask:
    """Mark the rows that are samples, in a table with a time column.

    A row is a sample if it has a time, or if the times around it leave room for it. `filled` marks
    the rows that have a number in any column.
    """
    keep = ~np.isnan(time.values)
    if keep.all():
        return keep
    first, last = keep.argmax(), len(keep) - 1 - keep[::-1].argmax()
    if not keep[first:last].all():
        timed = np.flatnonzero(keep)
        spans, counts = np.diff(time.values[timed]), np.diff(np.cumsum(filled)[timed])
        step = quick_median(spans / counts)
        room = (np.abs(spans - counts * step) < 0.75 * step) | (step == 0)
        keep[first:last] |= filled[first:last] & np.repeat(room, np.diff(timed))
    if time.values[first] != 0:
        keep[:first] = filled[:first]
    # After the last time, an empty row or a word such as "Mean" begins the footer.
    plain = filled.copy()
    plain[time.words().index] = False
    keep[last:] = np.logical_and.accumulate(plain[last:])
    return keep


def sample_rows_by_order(table: Table, numeric: list[int], filled: Mask, block: Block) -> Mask:
    """Mark the samples where only their order tells the time: all but empty rows and remarks."""
    if not table.spreadsheet:
        return np.ones_like(filled)
    texts = np.zeros(len(filled), np.uint16)
    for i in numeric:
        texts[table.columns[i].text.index] += 1
    keep = filled | (texts > 0)
    edges = np.flatnonzero(np.diff(keep, prepend=True, append=True)).reshape(-1, 2)
    for start, stop in edges[np.diff(edges)[:, 0] >= _EMPTY_RUN]:
        keep[start:stop] = True
    last = len(filled) - 1 - filled[::-1].argmax()
    if len(inner := edges[(edges[:, 0] > 0) & (edges[:, 0] < last), 0]):
        block.warnings.append(
            f"there are empty rows, first {table.where(inner[0])}, and no time column to tell "
            f"whether samples are missing there; {_EMPTY_RUN} or more together were read as a "
            "gap, and fewer were skipped"
        )
    words = table.columns[numeric[0]].words()
    alone = (texts[words.index] == 1) & ~filled[words.index]
    remark = np.array([len(numeric) > 1 or word.startswith("#") for word in words], bool)
    keep[words.index[alone & remark]] = False
    footer = ~filled & (texts == 0)
    footer[words.index] = True
    keep[last + 1 :] &= ~np.logical_or.accumulate(footer[last + 1 :])
    # A first row that says how many follow, a number too high for a pressure, is no sample.
    if (below := np.count_nonzero(keep[1:])) > HIGHEST_MMHG:
        keep[0] &= any(table.columns[i].values[0] != below for i in numeric)
    return keep
