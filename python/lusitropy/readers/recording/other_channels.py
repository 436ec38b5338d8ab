"""Using a channel of a `Recording` other than its pressure."""

from dataclasses import replace

import numpy as np

from ...base import Recording, Samples, as_samples, seconds_per, split_unit
from ...errors import warn
from ..deferred import DeferredChannels
from ..lookup import channel_position
from .units import in_mmhg


def find_channel(recording: Recording, wanted: str | int) -> str:
    """Return the full name of the channel that the user gave by name or by position."""
    channels, names = recording.channels, list(recording.channels)
    absent = channels.absent if isinstance(channels, DeferredChannels) else {}
    return names[channel_position(wanted, names, absent)]


def warn_of_channel(
    recording: Recording, wanted: str | int, *, is_pressure: bool = False
) -> list[str]:
    """Raise and return the file's warnings about a channel that is about to be used."""
    channels, name = recording.channels, find_channel(recording, wanted)
    if not isinstance(channels, DeferredChannels) or name not in channels.warnings:
        return []
    warnings = channels.warnings[name](is_pressure=is_pressure)
    for warning in warnings:
        warn(warning)
    return warnings


def resampled_channel(recording: Recording, name: str | int) -> Samples:
    """Return another channel on the time base of the pressure, with NaN beyond its end."""
    name = find_channel(recording, name)
    values = np.asarray(recording.channels[name], dtype=float)
    fs, count = recording.channel_fs.get(name, recording.fs), len(recording.pressure)
    if fs == recording.fs and len(values) == count:
        return values
    if not len(values):  # It ended before the pressure began.
        return np.full(count, np.nan)
    places = np.arange(count) * (fs / recording.fs)
    resampled = np.interp(places, np.arange(len(values)), values)
    return np.where(places < len(values), resampled, np.nan)


def with_channel(recording: Recording, wanted: str | int) -> Recording:
    """Return the recording with another channel as its pressure, as `read` would give it."""
    name = find_channel(recording, wanted)
    if name == recording.channel:
        return recording
    rates = {other: recording.channel_fs.get(other, recording.fs) for other in recording.channels}
    unit = split_unit(name)[1]
    unit = recording.channel_units.get(name) or ("" if seconds_per(unit) else unit)
    pressure, warnings = in_mmhg(as_samples(recording.channels[name], name), name, unit)
    warnings += tuple(warn_of_channel(recording, name, is_pressure=True))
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
