"""Whether the amplifier's coupling or filters, as the file gives them, spoil a channel."""

import re

import numpy as np

from ...base import Samples
from ..model import Channel

# The fall needs this many harmonics of the heart rate, which is also what the default filter keeps.
_HARMONICS = 20
# At this share of those harmonics, a two-pole Bessel filter lengthens a simulated tau by 2 to 5%.
_MIN_SHARE = 0.7
# The heart rate of a signal that shows none: that of a large animal at rest.
_SLOW_HEART_HZ = 1.0
# The rate is counted in this many stretches, spread over the recording, of this many seconds.
_STRETCHES, _STRETCH_S = 9, 5.0
# Signals that have no steady part, and so are rightly recorded with AC coupling.
_BIOPOTENTIAL = re.compile("e[ckem]g", re.IGNORECASE)


def describe_amplifier(channel: Channel, fs: float, *, is_pressure: bool) -> list[str]:
    """Return the warnings about a channel that is used as the pressure, or measured beside it."""
    warnings = []
    if channel.is_ac_coupled and (is_pressure or not _BIOPOTENTIAL.search(channel.name)):
        harm = (
            "a pressure's zero and distorts its fall, so its EDP and tau are wrong"
            if is_pressure
            else "its zero and distorts its shape, so its values are wrong"
        )
        warnings.append(
            f"{channel.name!r} was recorded with AC coupling or a high-pass filter, which takes "
            f"away {harm}; record it with DC coupling"
        )
    return warnings + _describe_low_filters(channel, fs) if is_pressure else warnings


def _describe_low_filters(channel: Channel, fs: float) -> list[str]:
    """Return a warning for each of the channel's hardware filters that would lengthen tau."""
    if not channel.filters_hz:
        return []
    needed_hz = _HARMONICS * _count_heart_rate_hz(channel.values, fs)
    return [
        f"{channel.name!r} was recorded through a {kind} filter at {hz:g} Hz, but this heart needs "
        f"all frequencies up to about {float(f'{needed_hz:.2g}'):g} Hz. Tau is too long and dP/dt "
        "too small throughout, which no setting undoes; change the amplifier's filter"
        for kind, hz in channel.filters_hz
        if hz < _MIN_SHARE * needed_hz
    ]


def _count_heart_rate_hz(pressure: Samples, fs: float) -> float:
    """Return how often a second the pressure rises from its lowest third to its highest."""
    length, rates = int(_STRETCH_S * fs) + 1, []
    for start in np.linspace(0, max(len(pressure) - length, 0), _STRETCHES).astype(int):
        stretch = pressure[start : start + length]
        if len(stretch := stretch[np.isfinite(stretch)]):
            low, high = np.percentile(stretch, [5, 95])
            is_high = stretch > high - (high - low) / 3
            is_clear = is_high | (stretch < low + (high - low) / 3)
            rises = np.flatnonzero(is_clear)[1:][np.diff(is_high[is_clear].astype(int)) > 0]
            if len(rises) > 1:
                rates.append(fs / np.median(np.diff(rises)))
    return float(np.median(rates)) if rates else _SLOW_HEART_HZ
