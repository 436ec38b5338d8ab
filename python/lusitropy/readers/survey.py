"""What can be said of files without choosing a recording in them."""

from pathlib import Path

from .._core import ventricular_pulse
from ..errors import LusitropyError
from .channel_names import name_rank
from .choose_block import NOTES_ROWS
from .formats import opened, wfdb_parts
from .table import MIN_RATE_HZ


def without_parts(files: list[Path]) -> list[Path]:
    """Leave out the segments and signal files of the WFDB records whose headers are listed."""
    parts = {part for file in files if file.suffix == ".hea" for part in wfdb_parts(file)}
    return [file for file in files if file not in parts]


def is_recording(path: Path) -> bool:
    """Tell whether a file holds a sampled signal, even if reading it would need arguments."""
    blocks = None
    try:
        with opened(path) as kind:
            blocks = kind.read(path)
            return any(
                (c.fs or 0) >= MIN_RATE_HZ
                or name_rank(c.title)
                or ventricular_pulse(c.values, None)
                for _, load in blocks
                for c in load().channels
                if len(c.values) >= NOTES_ROWS
            )
    except (LusitropyError, OSError):
        return bool(blocks)  # It has a table of samples, with a fault.
