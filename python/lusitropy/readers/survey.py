"""What can be said of files without choosing a recording in them."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from .._core import ventricular_pulse
from ..base import as_path
from ..errors import LusitropyError
from .channel_names import name_rank
from .choose_block import NO_SAMPLES, NOTES_ROWS
from .formats import ADICHT, opened, wfdb_parts
from .recording import name_channels
from .table import MIN_RATE_HZ, as_encoding


def without_parts(files: list[Path]) -> list[Path]:
    """Leave out the segments and signal files of the WFDB records whose headers are listed."""
    parts = {part for file in files if file.suffix == ".hea" for part in wfdb_parts(file)}
    return [file for file in files if file not in parts]


def is_recording(path: Path) -> bool:
    """Tell whether a file holds a sampled signal, even if reading it would need arguments."""
    blocks = None
    try:
        with opened(path) as kind:
            if kind is ADICHT:  # Even one that is refused must not be overwritten.
                return True
            blocks = kind.read(path)
            return any(
                (c.fs or 0) >= MIN_RATE_HZ
                or name_rank(c.title)
                or ventricular_pulse(c.values, None)
                for _, load in blocks
                for c in load().channels
                if len(c.samples) >= NOTES_ROWS
            )
    except (LusitropyError, OSError):
        return bool(blocks)  # It has a table of samples, with a fault.


def list_channels(path: str | os.PathLike[str], encoding: str | None = None) -> pd.DataFrame:
    """Return a row for each channel of each block, whether or not one is a pressure.

    The columns are ``block`` and ``position`` (what `read` takes as `block` and `channel`),
    ``sheet`` (or a block's title), ``channel``, ``unit``, ``fs_hz`` (NaN if the file gives none)
    and ``samples``.
    """
    file, encoding = as_path(path), as_encoding(encoding)
    with opened(file) as kind:
        blocks, rows = kind.read(file, encoding=encoding), []
        for number, (sheet, load) in enumerate(blocks):
            block = load()
            sheet = sheet or (block.title if len(blocks) > 1 else "")
            for i, c in enumerate(name_channels(block.channels)):
                rows.append((number, sheet, i, c.name, c.unit, c.fs or np.nan, len(c.samples)))
        if not rows:
            raise LusitropyError(NO_SAMPLES)
    columns = ["block", "sheet", "position", "channel", "unit", "fs_hz", "samples"]
    return pd.DataFrame(rows, columns=columns)
