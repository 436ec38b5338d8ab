"""Using a channel of a `Recording` other than its pressure."""

from dataclasses import replace

import numpy as np

from ...base import Recording, Samples, as_samples, seconds_per, split_unit
from ...errors import warn
from ..deferred import DeferredChannels
from ..lookup import position
from .units import in_mmhg


def resampled_channel(recording: Recording, name: str | int) -> Samples:
    """Return another channel on the time base of the pressure, with NaN beyond its end."""
    names = list(recording.channels)
    name = names[position(name, names, "channel")]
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
    names = list(recording.channels)
    name = names[position(wanted, names, "channel")]
    if name == recording.channel:
        return recording
    rates = {other: recording.channel_fs.get(other, recording.fs) for other in names}
    unit = split_unit(name)[1]
    unit = recording.channel_units.get(name) or ("" if seconds_per(unit) else unit)
    pressure, warnings = in_mmhg(as_samples(recording.channels[name], name), name, unit)
    if isinstance(recording.channels, DeferredChannels) and name in recording.channels.warnings:
        for warning in recording.channels.warnings[name]():
            warn(warning)
            warnings += (warning,)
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
