"""Putting a `Recording` together around the pressure channel of a block."""

from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

from ...base import Recording, Samples, is_blank
from ...errors import LusitropyError
from ..channel_names import is_derived, says_lvp
from ..choose_block import NO_SAMPLES
from ..choose_channel import choose_pressure
from ..deferred import Deferred, DeferredChannels
from ..lookup import channel_position
from ..model import Block, Channel
from ..table import SAME_RATE, as_text
from .hardware_filters import describe_amplifier
from .units import find_scale

# A table with a row a second, or fewer, has values that a program logged.
_MAX_LOGGING_HZ = 1.0


def as_recording(
    block: Block, name: str, wanted: str | int | None, fs: float | None, unit: str | None
) -> Recording:
    """Return a block with its pressure chosen, and its rate and unit settled.

    `name` is the recording's name. `wanted` is the `channel` of `read`, and `fs` and `unit` are as
    in `read`.
    """
    channels = name_channels(block.channels)
    if not channels:
        raise LusitropyError(NO_SAMPLES)
    if fs is None:
        _refuse_logged_values(channels, is_dated=block.start is not None)
    if wanted is None:
        chosen, choice_warning = choose_pressure(channels, fs, block.absent)
    else:
        names = [channel.name for channel in channels]
        chosen, choice_warning = channels[channel_position(wanted, names, block.absent)], ""
    if chosen.refusal:
        raise LusitropyError(chosen.refusal)
    if np.isnan(chosen.values[0]) and np.isnan(chosen.values).all():
        raise LusitropyError(f"{chosen.name!r} holds no numbers; give channel= to choose another")
    fs, rate_warning = _settle_rate(chosen, fs)
    scale, unit_warning = find_scale(chosen, unit)
    if block.stray_unit and not (unit or chosen.unit):
        unit_warning = (
            f"its header mentions {block.stray_unit}, but {chosen.name!r} has no unit and was "
            "taken as mmHg; give unit= to say which is right"
        )
    units = {c.name: (unit if c is chosen else "") or c.unit for c in channels}
    # `speed` is file time per real second. It is not 1 if the file counts rows, or `fs=`
    # overrides its rate.
    file_fs = chosen.fs or 1 / chosen.every
    speed = fs / file_fs
    rates = {c.name: fs * chosen.every / c.every for c in channels if not c.fs}
    for channel in channels:
        if channel.fs and channel.fs != file_fs:
            rates[channel.name] = channel.fs * speed if chosen.fs else channel.fs
    events = sorted(block.events, key=lambda event: event[0])
    times_s = pd.Series([(time - chosen.start_s) / speed for time, _ in events], dtype=float)
    warnings = [*block.warnings, choice_warning, *chosen.warnings, rate_warning, unit_warning]
    warnings += describe_amplifier(chosen, fs, is_pressure=True)
    late = pd.Timedelta(microseconds=round(chosen.start_s / speed * 1e6))
    return Recording(
        pressure=chosen.values * scale,
        fs=fs,
        channels=_collect_channels(channels, chosen, name, block.absent),
        channel_fs={name: rate for name, rate in rates.items() if rate != fs},
        channel_units={name: unit for name, unit in units.items() if unit},
        events=pd.DataFrame(
            {"time_s": times_s, "text": pd.Series([text.strip() for _, text in events], dtype=str)}
        ),
        channel=chosen.name,
        name=name,
        warnings=tuple(
            f"{name}: {text}" if name else text for text in dict.fromkeys(warnings) if text
        ),
        start=pd.Timestamp(block.start) + late if block.start else None,
        pauses={
            round((time - chosen.start_s) * file_fs): float(left_out / speed)
            for time, left_out in block.pauses
            if time > chosen.start_s
        },
    )


def name_channels(channels: list[Channel]) -> list[Channel]:
    """Return the channels that have samples, each under a name of its own."""
    channels = [channel for channel in channels if len(channel.samples)]
    seen: Counter[str] = Counter()
    for i, channel in enumerate(channels):
        name = as_text(channel.name) or f"channel {i}"
        seen[name] += 1
        channel.name = name if seen[name] == 1 else f"{name} #{seen[name]}"
        channel.unit = "" if is_blank(channel.unit or "") else channel.unit.strip()
    return channels


def _refuse_logged_values(channels: list[Channel], *, is_dated: bool) -> None:
    """Refuse a table whose rows are so far apart that each row summarises whole beats.

    Widely spaced times alone prove nothing, since their unit may be wrong. Dates, or column names
    such as "Sys", leave no doubt.
    """
    fs = max(channel.fs or np.inf for channel in channels)
    is_slow_table = fs <= _MAX_LOGGING_HZ and channels[0].rate_warning
    telling = [c for c in channels if says_lvp(c.title)] or channels
    if is_slow_table and (is_dated or 2 * sum(is_derived(c.title) for c in telling) > len(telling)):
        raise LusitropyError(
            f"its rows are {1 / fs:g} s apart, so it holds logged values and not the pressure's "
            f"waveform; export the waveform itself"
        )


def _collect_channels(
    channels: list[Channel], pressure: Channel, name: str, absent: dict[str, str]
) -> dict[str, Samples]:
    """Return the samples by name. Deferred channels stay so; they all start with their block."""
    if not any(isinstance(channel.samples, Deferred) for channel in channels):
        return {channel.name: _align_to_pressure(pressure, channel) for channel in channels}
    refusals = {channel.name: channel.refusal for channel in channels if channel.refusal}
    warnings = {channel.name: partial(_describe_channel, channel) for channel in channels}
    return DeferredChannels({c.name: c.samples for c in channels}, name, refusals, warnings, absent)


def _describe_channel(channel: Channel, *, is_pressure: bool) -> list[str]:
    amplifier = describe_amplifier(channel, channel.fs or 1, is_pressure=is_pressure)
    return list(dict.fromkeys([*channel.warnings, *amplifier]))


def _align_to_pressure(pressure: Channel, channel: Channel) -> Samples:
    """Return a channel's samples, cut or padded with NaN to start when the pressure does."""
    late = round((channel.start_s - pressure.start_s) * (channel.fs or 1 / channel.every))
    if late <= 0:
        return np.require(channel.values[-late:], requirements="W")  # A blank column is read-only.
    return np.concatenate([np.full(min(late, 2**26), np.nan), channel.values])


def _settle_rate(channel: Channel, given: float | None) -> tuple[float, str]:
    """Return the channel's sample rate, and any warning about it.

    For a slow channel, the rate that the user has `given` may be the rate of the table's rows.
    """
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
