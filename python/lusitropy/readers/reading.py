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
    """Read a ventricular pressure, with the other channels and the comments, from a file.

    Parameters
    ----------
    path : str or Path
        A LabChart document (``.adicht``), a LabChart text export, a delimited text file such as
        CSV, or an Excel workbook. If lusitropy is installed with the ``formats`` extra, it can also
        be a MATLAB, BIOPAC, WFDB or EDF file.
    channel : str or int, optional
        The name of the pressure channel, or its position counted from 0. A column of times does not
        count as a channel. By default the channel is recognised by its name, such as "LVP". If no
        name settles it, the channel is recognised by its waveform, with a warning.
    fs : float, optional
        The sample rate in Hz. By default it is taken from the file. If you give a rate that differs
        from the file's rate, yours is used, with a warning.
    block : str or int, optional
        The sheet or the LabChart block to read. Give the sheet's name, the block's title or first
        comment, or a position counted from 0. It is needed only if several sheets or blocks hold
        data. The blocks of scheduled telemetry are joined by default, with a warning.
    unit : str, optional
        The unit of the pressure in the file, such as ``"mmHg"``, ``"kPa"`` or ``"cmH2O"``. By
        default it is taken from the channel's label. Give it if that label is missing or wrong.
    encoding : str, optional
        The encoding of a text file that is not Unicode, such as ``"cp1251"`` or ``"cp932"``. By
        default it is guessed. There is a warning if a name or a comment depends on that guess.
    stored_samples : bool
        For a LabChart document: if True, use the samples as they were recorded, without the
        arithmetic or smoothing that LabChart applies on the screen. By default a channel with such
        a calculation is refused, because its stored samples differ from what you see in LabChart.

    Returns
    -------
    Recording
        The pressure in mmHg, with NaN for missing samples. It also holds the file's other channels
        and its comments.

    Raises
    ------
    LusitropyError
        If the file cannot be read, or if the block, the channel or the sample rate is unclear.
    FileNotFoundError
        If there is no such file.

    See Also
    --------
    - `analyze`: Read a file and measure its beats in one call.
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
