"""From the table of one recording to a block of channels and events."""

import numpy as np

from ..channel_names import name_rank
from ..model import Block, Channel
from .gaps import Stretches, describe_jumps, open_gaps
from .long_format import refuse_long_format
from .notes import collect_notes
from .rates import settle_rate
from .sample_rows import sample_rows_by_order, sample_rows_by_time
from .table import Mask, Table
from .time_column import is_called_time, rate_from_times, set_start
from .timebase import fit_grid, quick_median

# A slow channel shows its empty cells within this many rows from the top.
_SLOW_TRIAL_ROWS = 20_000
# A slow channel has a sample at least once in this many rows. Anything rarer is a mark.
_MAX_STRIDE_ROWS = 100


def build_block(table: Table, numeric: list[int], times: list[int]) -> Block:
    """Return the table's channels and events, or an empty block if it has no samples.

    `numeric` and `times` are the positions of the columns of numbers and of time, the finest first.
    """
    signals = _find_signal_columns(table, numeric, times)
    if not signals or not numeric:
        return Block([])
    refuse_long_format(table.columns, times[0] if times else None, table.name)
    header = table.header
    block = Block(
        channels=[],
        warnings=list(table.warnings),
        start=header.began,
        stray_unit=header.stray_unit,
        heading=header.heading,
    )

    filled = _mark_filled_rows(table, numeric)
    if times:
        keep = sample_rows_by_time(table.columns[times[0]], filled)
    else:
        keep = sample_rows_by_order(table, numeric, filled, block)
    count = np.count_nonzero(keep)
    if count < 2:
        return Block([])
    first = keep.argmax()
    stretch = slice(first, first + count)
    samples = stretch if keep[stretch].all() else keep  # A slice copies nothing.

    fs, grid, rate_warning = header.fs, None, ""
    if times:
        time = table.columns[times[0]]
        grid = fit_grid(time.values[samples])
        fs, rate_warning = rate_from_times(table, times, grid, block)
        if time.day or header.began_at_zero:
            set_start(block, time, samples, fs)
    elif not fs and (stuck := [table.name(i) for i in numeric if is_called_time(table, i)]):
        rate_warning = f"the time in {stuck[0]!r} does not rise"
    # A lone rate needs no remark beside a time column, which has been checked against it.
    _, header_warning = settle_rate(header.rates)
    if header_warning and not (grid and len(header.rates) == 1):
        header_warning += f"; took {fs:g} Hz" if fs else ""
        rate_warning = "; ".join(filter(None, [rate_warning, header_warning]))

    for i in signals:
        channel = Channel(
            name=table.name(i),
            samples=table.columns[i].values[samples],
            fs=fs,
            unit=table.unit(i),
            warnings=_describe_text_cells(table, i, keep),
            rate_warning=rate_warning,
            is_name_made_up=not table.title(i),
        )
        block.channels.append(channel)

    notes = collect_notes(table, numeric, keep)
    note_rows = np.array([row for row, _ in notes], np.intp)
    note_samples = note_rows - np.searchsorted(np.flatnonzero(~keep), note_rows)
    if fs and grid and len(grid.gap_rows):
        longest_gap_row = np.flatnonzero(keep)[grid.gap_rows[grid.gap_lengths.argmax()]]
        cause = describe_jumps(grid, fs, table.where(longest_gap_row))
        open_gaps(block, [Stretches.of(grid, fs)] * len(signals), cause)
        lost_so_far = np.append(0, grid.gap_lengths.cumsum())
        note_samples = note_samples + lost_so_far[grid.gap_rows.searchsorted(note_samples, "right")]
    for sample, (_, text) in zip(note_samples, notes, strict=True):
        block.events.append((sample / (fs or 1), text))
    for channel in block.channels:
        _set_slow_rate(channel)
    return block


def _find_signal_columns(table: Table, numeric: list[int], times: list[int]) -> list[int]:
    """Return the positions of the columns that become channels."""
    signals = []
    for i, column in enumerate(table.columns):
        if i in times or column.clock:
            continue
        # An empty pressure column counts, or another channel would silently stand in for it.
        if i in numeric or (name_rank(table.title(i)) and column.words().empty):
            signals.append(i)
    return signals


def _mark_filled_rows(table: Table, numeric: list[int]) -> Mask:
    """Mark the rows that have a number in any of the `numeric` columns."""
    filled = np.zeros(len(table.columns[0].values), bool)
    for i in numeric:
        if not filled.all():
            filled |= ~np.isnan(table.columns[i].values)
    return filled


def _describe_text_cells(table: Table, i: int, keep: Mask) -> list[str]:
    """Return a warning if column `i` has text in the rows of samples, which `keep` marks."""
    words = table.columns[i].words()
    if len(words):
        words = words[keep[words.index]]
    if words.empty:
        return []
    return [
        f"{table.name(i)!r} has text in {len(words)} of its cells, first "
        f"{words.iloc[0][:40]!r} in {table.where(words.index[0])}; those samples are NaN"
    ]


def _set_slow_rate(channel: Channel) -> None:
    """Give its own rate to a channel that has a sample in, say, every fourth row only."""
    if not np.isnan(channel.values[:_SLOW_TRIAL_ROWS]).any():
        return
    rows = np.flatnonzero(~np.isnan(channel.values))
    steps = np.diff(rows)
    if len(rows) < _MAX_STRIDE_ROWS or not 1 < (usual := quick_median(steps)) <= _MAX_STRIDE_ROWS:
        return
    if (every := int(np.gcd.reduce(steps))) != usual:
        channel.warnings.append(
            f"most cells of {channel.name!r} are empty, at uneven steps, and are read as gaps; if "
            "it was sampled more slowly than the rows, export it at its own rate"
        )
        return
    channel.values, channel.every = channel.values[rows[0] % every :: every].copy(), every
    channel.start_s += rows[0] % every / (channel.fs or 1)
    channel.fs = channel.fs and channel.fs / every
