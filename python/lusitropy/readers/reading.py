"""The two ways to a `Recording`: from a file, and from a DataFrame."""

import os
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..base import Recording, as_path, as_rate, as_unit
from ..errors import LusitropyError, warn
from .choose_block import choose_block
from .formats import frame_as_table, frame_block, opened
from .recording import as_recording
from .table import as_encoding


def read(
    path: str | os.PathLike[str],
    *,
    channel: str | int | None = None,
    fs: float | None = None,
    block: str | int | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    stored_samples: bool = False,
) -> Recording:
    """Read ventricular pressure from a file.

    Parameters
    ----------
    path : str or path
        A LabChart document (.adicht) or its text export, delimited text, or an Excel workbook.
        With the ``formats`` extra, also a MATLAB, BIOPAC, WFDB or EDF file.
    channel : str or int, optional
        The pressure's name, or its position from 0 among the channels (time is not one). By
        default it is found by its name, or else by its shape, with a warning.
    fs : float, optional
        The sample rate in Hz, for a file that gives none. It overrides the file, with a warning.
    block : str or int, optional
        A sheet's name, a block's title or first comment, or the position of either from 0. It is
        needed if several hold data.
    unit : str, optional
        The unit of the channel's values, such as ``"mmHg"``, ``"kPa"`` or ``"cmH2O"``, where the
        file's label is missing or wrong.
    encoding : str, optional
        The encoding of a text file that is not Unicode, such as ``"cp1251"`` or ``"cp932"``. By
        default it is guessed, with a warning if a name or a comment depends on the guess.
    stored_samples : bool, default False
        In a LabChart document, take a channel's samples as they were recorded, even if LabChart
        applies arithmetic or a filter before it shows them. By default such a channel is refused.

    Returns
    -------
    Recording
        The pressure in mmHg, with NaN for gaps, and the other channels and the events.

    Raises
    ------
    LusitropyError
        If the file cannot be read, or the block, the channel or the rate is unclear.
    FileNotFoundError
        If there is no such file.
    """
    file = as_path(path)
    fs, unit = None if fs is None else as_rate(fs), as_unit(unit)
    encoding, stored_samples = as_encoding(encoding), as_stored_samples(stored_samples)
    with opened(file) as kind:
        blocks = kind.read(file, encoding=encoding, stored_samples=stored_samples)
        label, chosen = choose_block(blocks, block)
        recording = as_recording(chosen, file.name + label, channel, fs, unit)
    return _emit_warnings(replace(recording, file=os.path.abspath(file)))


def as_stored_samples(choice: object) -> bool:
    """Return whether the user asked for stored samples. The text "no" must not count as true."""
    if not isinstance(choice, bool | np.bool_):
        raise LusitropyError(f"stored_samples must be True or False, got {choice!r}")
    return bool(choice)


def from_table(
    frame: pd.DataFrame,
    *,
    channel: str | int | None = None,
    fs: float | None = None,
    unit: str | None = None,
) -> Recording:
    """Return the recording in a DataFrame, whose time is a column or a time-like index."""
    fs, unit = None if fs is None else as_rate(fs), as_unit(unit)
    if isinstance(channel, Hashable) and channel in frame.columns:
        channel = str(channel)
    table = frame_as_table(frame)
    try:
        recording = as_recording(frame_block(table, frame.index), "", channel, fs, unit)
    except LusitropyError as error:
        raise LusitropyError(f"the DataFrame: {error}") from None
    return _emit_warnings(recording)


def _emit_warnings(recording: Recording) -> Recording:
    """Raise each of the recording's warnings, and return it."""
    for warning in recording.warnings:
        warn(warning)
    return recording
