"""Which of a file's blocks or sheets is the recording."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base import Samples
from ..errors import LusitropyError
from .deferred import derive
from .lookup import list_choices, position
from .model import Block, Blocks, as_loader
from .table import HEAD_ROWS, Stretches, open_gaps

# Beside a real recording, a sheet with fewer rows of numbers than this is notes.
NOTES_ROWS = 50
NO_SAMPLES = (
    "it holds no samples: no column of numbers was found, other than time (in a table, they must "
    f"begin within {HEAD_ROWS:,} rows). If the samples run along a row, transpose it"
)
# This many evenly spaced blocks were taken on a schedule. Fewer may be the steps of a protocol.
_MIN_SCHEDULED_BLOCKS = 12
# A scheduled block starts within this share of the interval from when it is due.
_MAX_LATE_SHARE = 0.02


def find_block(blocks: Blocks, wanted: str | int) -> int:
    """Return the position of the block that `block=` means. An unnamed block goes by its title."""
    names = [name for name, _ in blocks]
    if isinstance(wanted, str) and not wanted.isdecimal() and not any(names):
        names = [_load_or_empty(load).title for _, load in blocks]
    return position(wanted, names, "block")


def choose_block(blocks: Blocks, wanted: str | int | None) -> tuple[str, Block]:
    """Return the block, with a label for it if the file has others."""
    if not blocks:
        raise LusitropyError(NO_SAMPLES)
    if wanted is not None:
        at = find_block(blocks, wanted)
        name, load = blocks[at]
        block = load()
        name = name or (f"block {at}" if str(wanted).isdecimal() else block.title)
        return f" [{name}]" if len(blocks) > 1 else "", block
    if len(blocks) == 1:
        return "", blocks[0][1]()
    if any(name for name, _ in blocks):
        return "", _find_only_sheet(blocks)
    loaded = [_load_or_empty(load) for _, load in blocks]
    if joined := join_scheduled_blocks(loaded):
        return "", joined
    titles = [repr(block.title) if block.title else "no title" for block in loaded]
    choices = list_choices(titles) if any(b.title for b in loaded) else f"0 to {len(blocks) - 1}"
    raise LusitropyError(f"it has {len(blocks)} blocks; give block= to choose from {choices}")


def _load_or_empty(load: Callable[[], Block]) -> Block:
    """Return a block, or an empty block if it is faulty, so that the others can still be read."""
    with suppress(LusitropyError):
        return load()
    return Block([])


def join_scheduled_blocks(blocks: list[Block]) -> Block | None:
    """Return one block for many that a timer started, with the same channels in each."""
    first = blocks[0]
    starts = [block.start for block in blocks if block.start and not block.pauses]
    layouts = {tuple((c.name, c.unit, c.fs) for c in block.channels) for block in blocks}
    if not _MIN_SCHEDULED_BLOCKS <= len(starts) == len(blocks) or len(layouts) > 1:
        return None
    if not first.channels or len({start.tzinfo for start in starts}) > 1:
        return None
    starts_s = np.array([(start - starts[0]).total_seconds() for start in starts])
    lengths_s = [max(len(c.samples) / (c.fs or 1) for c in block.channels) for block in blocks]
    steps_s = np.diff(starts_s)
    if np.any(steps_s < lengths_s[:-1]):
        return None
    turns = steps_s / np.median(steps_s)
    if np.abs(turns - turns.round()).max() > _MAX_LATE_SHARE:
        return None
    joined, stretches = Block([], start=first.start, stray_unit=first.stray_unit), []
    joined.absent = first.absent
    for parts in zip(*(block.channels for block in blocks), strict=True):
        *firsts, count = np.cumsum([0, *(len(part.samples) for part in parts)]).tolist()
        joined.channels.append(
            replace(
                parts[0],
                samples=derive(_concatenate, [part.samples for part in parts], count),
                warnings=[warning for part in parts for warning in part.warnings],
                refusal=max(part.refusal for part in parts),
                filters_hz=tuple(sorted({hz for part in parts for hz in part.filters_hz})),
                is_ac_coupled=any(part.is_ac_coupled for part in parts),
            )
        )
        stretches.append(Stretches(np.array(firsts), starts_s + [part.start_s for part in parts]))
    for block, start_s in zip(blocks, starts_s, strict=True):
        joined.events += [(start_s + time_s, text) for time_s, text in block.events]
        joined.warnings += block.warnings
    cause = f"joined its {len(blocks)} blocks, which begin {np.median(steps_s):g} s apart"
    open_gaps(joined, stretches, cause, pause=True)
    return joined


def _concatenate(*parts: Samples) -> Samples:
    return np.concatenate(parts)


def _find_only_sheet(sheets: Blocks) -> Block:
    """Return the one sheet that holds a recording. A faulty recording counts as one."""
    long: list[Callable[[], Block]] = []
    short: list[Callable[[], Block]] = []
    for _, load in sheets:
        try:
            block = load()
        except LusitropyError:
            long.append(load)
        else:
            rows = max((len(channel.values) for channel in block.channels), default=0)
            if rows:
                (long if rows >= NOTES_ROWS else short).append(as_loader(block))
        if len(long) > 1:
            break
    found = long or short
    if not found:
        raise LusitropyError(NO_SAMPLES)
    if len(found) > 1:
        choices = list_choices([repr(name) for name, _ in sheets])
        raise LusitropyError(f"it has {len(sheets)} sheets; give block= to choose from {choices}")
    return found[0]()
