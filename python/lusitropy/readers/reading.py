"""From blocks of channels to a `Recording`, in the same way for every format."""

import os
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..base import (
    Recording,
    Samples,
    as_path,
    as_rate,
    as_samples,
    as_unit,
    is_blank,
    is_voltage,
    mmhg_per,
    seconds_per,
    skipped_rows,
    split_unit,
)
from ..errors import LusitropyError, warn
from .choose_block import NO_SAMPLES, choose_block
from .choose_channel import choose_pressure
from .formats import opened
from .lookup import position
from .model import HIGHEST_MMHG, LOWEST_MMHG, Block, Channel, check_size
from .table import MAX_GAP_VALUES, SAME_RATE, Header, Table, as_text, parse_column, table_block

# The pulse's height is judged on at most about so many samples.
_SAMPLE = 100_000


def read(
    path: str | os.PathLike[str],
    *,
    channel: str | int | None = None,
    fs: float | None = None,
    block: str | int | None = None,
    unit: str | None = None,
) -> Recording:
    """Read ventricular pressure from a file.

    Parameters
    ----------
    path : str or path
        Delimited text, LabChart text or an Excel workbook. With the ``formats`` extra, also a
        MATLAB, BIOPAC, WFDB or EDF file.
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
    with opened(file) as kind:
        label, chosen = choose_block(kind.read(file), block)
        recording = as_recording(chosen, file.name + label, channel, fs, unit)
    return _warned(replace(recording, file=os.path.abspath(file)))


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
    labels = [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in frame.columns]
    try:
        columns = [parse_column(cells) for _, cells in frame.items()]
    except TypeError as error:
        raise LusitropyError(f"the DataFrame must hold one value in each cell: {error}") from None
    index = frame.index
    counts_rows = isinstance(index, pd.RangeIndex) or (index.dtype.kind in "iu" and not index.name)
    if index.nlevels == 1 and not counts_rows:
        labels.insert(0, str(index.name or "the axis"))
        columns.insert(0, parse_column(index.to_series()))
    columns = [replace(column, values=column.values.copy()) for column in columns]
    header = Header(names=dict(enumerate(labels)))
    try:
        block = table_block(Table(columns, header, lambda row: f"row {row}", spreadsheet=False))
        is_timed = any(c.fs for c in block.channels)
        if not is_timed and (skipped := skipped_rows(index)).any():
            _open_gaps(block, skipped)
        recording = as_recording(block, "", channel, fs, unit)
    except LusitropyError as error:
        raise LusitropyError(f"the DataFrame: {error}") from None
    return _warned(recording)


def _open_gaps(block: Block, skipped: Samples) -> None:
    """Put NaN in the places of the rows that were dropped from a table without a time."""
    check_size(skipped.sum() * len(block.channels), "missing values", MAX_GAP_VALUES)
    places = np.append(0, np.cumsum(skipped + 1)).astype(np.intp)
    for channel in block.channels:
        values, channel.values = channel.values, np.full(places[-1] + 1, np.nan)
        channel.values[places[int(channel.start_s) :: channel.every]] = values
        channel.start_s, channel.every = 0, 1
    block.events = [(places[int(row)], text) for row, text in block.events]
    block.warnings.append(
        f"its index skips {skipped.sum():.0f} rows, which were read as a gap; if no samples are "
        "missing there, use reset_index(drop=True)"
    )


def resampled_channel(recording: Recording, name: str | int) -> Samples:
    """Return another channel on the time base of the pressure, with NaN beyond its end."""
    names = list(recording.channels)
    name = names[position(name, names, "channel")]
    values = np.asarray(recording.channels[name], dtype=float)
    fs, count = recording.channel_fs.get(name, recording.fs), len(recording.pressure)
    if fs == recording.fs and len(values) == count:
        return values
    places = np.arange(count) * (fs / recording.fs)
    resampled = np.interp(places, np.arange(len(values)), values)
    return np.where(places < len(values), resampled, np.nan)


def with_channel(recording: Recording, wanted: str | int) -> Recording:
    """Return the recording with another channel as its pressure, as `read` would give it."""
    names = list(recording.channels)
    name = names[position(wanted, names, "channel")]
    if name == recording.channel:
        return recording
    rates = {other: recording.channel_fs.get(other, recording.fs) for other in names}
    unit = split_unit(name)[1]
    unit = recording.channel_units.get(name) or ("" if seconds_per(unit) else unit)
    pressure, warnings = in_mmhg(as_samples(recording.channels[name], name), name, unit)
    kept = [warning for warning in recording.warnings if repr(recording.channel) not in warning]
    return replace(
        recording,
        pressure=pressure,
        fs=rates[name],
        channel=name,
        channel_fs={other: fs for other, fs in rates.items() if fs != rates[name]},
        warnings=(*kept, *warnings),
        pauses={round(at * rates[name] / recording.fs): s for at, s in recording.pauses.items()},
    )


def in_mmhg(
    values: Samples, name: str, label: str, *, unit: str | None = None
) -> tuple[Samples, tuple[str, ...]]:
    """Convert samples from `unit`, or else from their `label`, and warn of any warning.

    They are not copied if they are in mmHg.
    """
    scale, warning = _scale(Channel(name, values, unit=label), as_unit(unit))
    if warning:
        warn(warning)
    return values if scale == 1 else values * scale, (warning,) if warning else ()


def list_channels(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Return a row for each channel of each block, whether or not one is a pressure.

    The columns are ``block`` and ``position`` (what `read` takes as `block` and `channel`),
    ``sheet`` (or a block's title), ``channel``, ``unit``, ``fs_hz`` (NaN if the file gives none)
    and ``samples``.
    """
    file = as_path(path)
    with opened(file) as kind:
        blocks, rows = kind.read(file), []
        for number, (sheet, load) in enumerate(blocks):
            block = load()
            sheet = sheet or (block.title if len(blocks) > 1 else "")
            for i, c in enumerate(_named(block.channels)):
                rows.append((number, sheet, i, c.name, c.unit, c.fs or np.nan, len(c.values)))
        if not rows:
            raise LusitropyError(NO_SAMPLES)
    columns = ["block", "sheet", "position", "channel", "unit", "fs_hz", "samples"]
    return pd.DataFrame(rows, columns=columns)


def _named(channels: list[Channel]) -> list[Channel]:
    """Return the channels that have samples, each under a name of its own."""
    channels = [channel for channel in channels if len(channel.values)]
    seen: Counter[str] = Counter()
    for i, channel in enumerate(channels):
        name = as_text(channel.name) or f"channel {i}"
        seen[name] += 1
        channel.name = name if seen[name] == 1 else f"{name} #{seen[name]}"
        channel.unit = "" if is_blank(channel.unit or "") else channel.unit.strip()
    return channels


def as_recording(
    block: Block, name: str, wanted: str | int | None, fs: float | None, unit: str | None
) -> Recording:
    """Return a block with its pressure chosen, and its rate and unit settled."""
    channels = _named(block.channels)
    if not channels:
        raise LusitropyError(NO_SAMPLES)
    if wanted is None:
        chosen, choice_warning = choose_pressure(channels, fs)
    else:
        chosen = channels[position(wanted, [c.name for c in channels], "channel")]
        choice_warning = ""
    if np.isnan(chosen.values).all():
        raise LusitropyError(f"{chosen.name!r} holds no numbers; give channel= to choose another")
    fs, rate_warning = _rate(chosen, fs)
    scale, unit_warning = _scale(chosen, unit)
    if block.stray_unit and not (unit or chosen.unit):
        unit_warning = (
            f"its header mentions {block.stray_unit}, but {chosen.name!r} has no unit and was "
            "taken as mmHg; give unit= to say which is right"
        )
    units = {c.name: (unit if c is chosen else "") or c.unit for c in channels}
    # The file's times are in its own seconds, or in rows. So many of those pass in a true second.
    own = chosen.fs or 1 / chosen.every
    speed = fs / own
    rates = {c.name: fs * chosen.every / c.every for c in channels if not c.fs}
    rates |= {c.name: c.fs * (speed if chosen.fs else 1) for c in channels if c.fs and c.fs != own}
    events = sorted(block.events, key=lambda event: event[0])
    times_s = pd.Series([(time - chosen.start_s) / speed for time, _ in events], dtype=float)
    warnings = (*block.warnings, choice_warning, *chosen.warnings, rate_warning, unit_warning)
    late = pd.Timedelta(microseconds=round(chosen.start_s / speed * 1e6))
    return Recording(
        pressure=chosen.values * scale,
        fs=fs,
        channels={c.name: _starting_with(chosen, c) for c in channels},
        channel_fs={name: rate for name, rate in rates.items() if rate != fs},
        channel_units={name: unit for name, unit in units.items() if unit},
        events=pd.DataFrame(
            {"time_s": times_s, "text": pd.Series([text.strip() for _, text in events], dtype=str)}
        ),
        channel=chosen.name,
        name=name,
        warnings=tuple(f"{name}: {text}" if name else text for text in warnings if text),
        start=pd.Timestamp(block.start) + late if block.start else None,
        pauses={
            round((time - chosen.start_s) * own): float(left_out / speed)
            for time, left_out in block.pauses
            if time > chosen.start_s
        },
    )


def _starting_with(pressure: Channel, channel: Channel) -> Samples:
    late = round((channel.start_s - pressure.start_s) * (channel.fs or 1 / channel.every))
    if late <= 0:
        return np.require(channel.values[-late:], requirements="W")  # A blank column is read-only.
    return np.concatenate([np.full(min(late, 2**26), np.nan), channel.values])


def _rate(channel: Channel, given: float | None) -> tuple[float, str]:
    """Return the channel's rate, and any warning about it. A given rate may be that of the rows."""
    own, warning, every = channel.fs, channel.rate_warning, channel.every
    if given is None:
        if not own:
            cause = warning or "it has no time column, and no sample rate was found in it"
            raise LusitropyError(f"{cause}; give the rate in Hz, for example fs=1000")
        return own, warning and f"{warning}; give fs= if that rate is wrong"
    if not own:
        if every > 1:
            warning = f"{channel.name!r} has a sample in one row of {every}, and the rest are empty"
        follow = f"; took the rows to follow one another at {given:g} Hz"
        return given / every, warning and warning + follow
    if abs(given / own / every - 1) <= SAME_RATE:
        return given / every, ""
    if abs(given / own - 1) > SAME_RATE:
        return given, f"its own rate is {own:g} Hz, but took fs={given:g} as given"
    return given, ""


def _scale(channel: Channel, given: str | None) -> tuple[float, str]:
    """Return the factor to mmHg, and any warning about it."""
    label = f"{channel.name!r} is labelled {channel.unit}"
    own = mmhg_per(channel.unit)
    if given and (scale := mmhg_per(given)):
        return scale, f"{label}, but took unit={given!r} as given" if own and own != scale else ""
    if not channel.unit or own == 1:
        return 1.0, ""
    values = channel.values[np.isfinite(channel.values)]
    values = values[:: len(values) // _SAMPLE + 1]
    height = np.ptp(np.percentile(values, [2, 98])) if len(values) else 0.0
    if own:
        warning = (
            f"{label}, which makes its pulse {height * own:.0f} mmHg; give unit= if that is wrong"
        )
        return own, warning if height * own > HIGHEST_MMHG else ""
    if is_voltage(channel.unit) and LOWEST_MMHG <= height <= HIGHEST_MMHG:
        return 1.0, f"{label}, but its values look like mmHg; give unit='mmHg' if they are"
    return 1.0, f"{label}, which is no unit of pressure; its values were taken as mmHg unchanged"


def _warned(recording: Recording) -> Recording:
    for warning in recording.warnings:
        warn(warning)
    return recording
