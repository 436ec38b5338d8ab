"""From a lab's files to a `Recording`.

A reader in `formats/` turns a file into blocks of channels, as `model` defines them. Formats with
rows and columns leave that to `table/`. `choose_block` and `choose_channel` then find the pressure,
and `recording/` settles its rate and unit in the same way for all formats.
"""

from .choose_block import NO_SAMPLES, NOTES_ROWS, find_block, join_scheduled_blocks
from .deferred import count_samples
from .formats import (
    EXCEL,
    READABLE,
    SUFFIXES,
    SheetColumn,
    opened,
    read_manifest,
    settle_decimal_mark,
    sheet_columns,
    sheets,
)
from .lookup import position
from .model import Block, Blocks
from .reading import as_stored_samples, from_table, read
from .recording import (
    as_recording,
    find_channel,
    in_mmhg,
    resampled_channel,
    warn_of_channel,
    with_channel,
)
from .survey import is_recording, list_channels, without_parts
from .table import MISSING, TextFile, as_encoding, as_text, parse_column

__all__ = [
    "EXCEL", "MISSING", "NOTES_ROWS", "NO_SAMPLES", "READABLE", "SUFFIXES", "Block", "Blocks",
    "SheetColumn", "TextFile", "as_encoding", "as_recording", "as_stored_samples", "as_text",
    "count_samples", "find_block", "find_channel", "from_table", "in_mmhg", "is_recording",
    "join_scheduled_blocks", "list_channels", "opened", "parse_column", "position", "read",
    "read_manifest", "resampled_channel", "settle_decimal_mark", "sheet_columns", "sheets",
    "warn_of_channel", "with_channel", "without_parts",
]  # fmt: skip
