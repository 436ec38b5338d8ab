"""Measures of other channels in each beat, such as arterial pressure, flow or temperature."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from ..arrays import Trace
from ..base import LOOP_MEASURES, Recording, Samples, as_samples, split_unit
from ..errors import LusitropyError
from ..readers import find_channel

OtherChannels = Mapping[str, Any] | Iterable[str] | str

# The suffixes of a channel's columns, in the order in which the core returns the values.
CYCLE_STATISTICS = ("max", "min", "mean")


class OtherChannel(NamedTuple):
    """A signal that starts with the pressure, at its own rate."""

    samples: Samples
    fs: float
    unit: str


def columns_of_channel(name: str) -> list[str]:
    """Return the columns of `beats` for a channel that the user has called `name`."""
    return [f"{name}_{statistic}" for statistic in CYCLE_STATISTICS]


def as_other_channels(given: object) -> dict[str, Any]:
    """Return a dict from the user's name to the channel. A channel in a list keeps its own name."""
    if isinstance(given, str):
        given = [given]
    if isinstance(given, list | tuple) and all(isinstance(name, str) for name in given):
        given = {name: name for name in given}
    if not isinstance(given, Mapping):
        raise LusitropyError(
            'other_channels must be like {"aortic": "AoP"}, with your name for each channel; got '
            f"a {type(given).__name__}"
        )
    for name in given:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise LusitropyError(f"each of other_channels needs text as its name, got {name!r}")
        if taken := [column for column in columns_of_channel(name) if column in LOOP_MEASURES]:
            raise LusitropyError(
                f"other_channels would give a column {taken[0]!r}, which is a measure of loops; "
                f"call {name!r} something else"
            )
    return dict(given)


def find_other_channel(recording: Recording, name: str, wanted: Any) -> OtherChannel:
    """Return the other channel that `wanted` gives: by name, by position, or as samples."""
    if isinstance(wanted, str | int):
        if not recording.channels:
            raise LusitropyError(
                f"other_channels names {wanted!r}, but an array has no channels: pass samples"
            )
        found = find_channel(recording, wanted)
        return OtherChannel(
            as_samples(recording.channels[found], found),
            recording.channel_fs.get(found, recording.fs),
            recording.channel_units.get(found) or split_unit(found)[1],
        )
    samples = as_samples(wanted, f"the other channel {name!r}")
    if len(samples) != len(recording.pressure):
        raise LusitropyError(
            f"the other channel {name!r} has {len(samples):,} samples and the pressure has "
            f"{len(recording.pressure):,}. Give both over the same time at the same rate, or name "
            f"the file's channel or the table's column, as in other_channels={{{name!r}: 'AoP'}}. "
            "A channel that you name may have any rate, and keeps the pressure's gaps and pauses"
        )
    label = str(getattr(wanted, "name", None) or "")
    return OtherChannel(samples, recording.fs, split_unit(label)[1])


def measure_other_channels(
    trace: Trace, channels: Mapping[str, OtherChannel]
) -> tuple[dict[str, Samples], list[str]]:
    """Return the channels' columns of `beats`, and a warning for each channel that gave nothing."""
    beats, fs = trace.measured.beats, trace.recording.fs
    starts = beats["ed_index"].astype(np.uintp)
    lengths = np.rint(np.nan_to_num(beats["cycle_duration_ms"]) * fs / 1000).astype(np.uintp)
    columns: dict[str, Samples] = {}
    warnings = []
    for name, channel in channels.items():
        found = _core.summarise_cycles(channel.samples, channel.fs / fs, starts, starts + lengths)
        columns |= dict(zip(columns_of_channel(name), found, strict=True))
        if lengths.any() and np.isnan(found[0]).all():
            first_s, last_s = beats["time_s"][[0, -1]]
            warnings.append(
                f"The other channel {name!r} lacks samples in every cycle from {first_s:.1f} to "
                f"{last_s:.1f} s, so its columns are empty. Check that it is the right channel."
            )
    return columns, warnings
