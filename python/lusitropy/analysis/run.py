"""The one call from a file, a table or an array to an `Analysis`."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Trace, as_measured_span, measure, with_loops
from ..base import (
    Recording,
    Samples,
    Settings,
    as_methods,
    as_path,
    as_rate,
    as_samples,
    as_settings,
    skipped_rows,
    split_unit,
    volume_unit,
)
from ..errors import LusitropyError, muted
from ..readers import from_table, in_mmhg, position, read, resampled_channel, with_channel
from ..results import is_saved
from .alignment import align_with_pressure
from .analysis import Analysis
from .other_channels import OtherChannels, as_other_channels, find_other_channel

Source = str | os.PathLike[str] | Recording | pd.DataFrame | ArrayLike


def analyze(
    source: Source,
    fs: float | None = None,
    *,
    channel: str | int | None = None,
    block: str | int | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    stored_samples: bool = False,
    between_s: tuple[float, float] | None = None,
    ecg: ArrayLike | str | None = None,
    volume: ArrayLike | str | None = None,
    other_channels: OtherChannels | None = None,
    methods: Iterable[str] | str | None = None,
    settings: Settings | None = None,
    threads: int | None = None,
) -> Analysis:
    """Find every beat of a ventricular pressure, and measure how it relaxes.

    Parameters
    ----------
    source : path, Recording, DataFrame or array_like
        A file that `read` takes, a table of channels, or the pressure itself in mmHg, unless it
        is a Series with another unit in its name. A Series' index gives its time. An array is not
        copied, so plots refuse one that has been changed since.
    fs : float, optional
        The sample rate in Hz, where the source does not tell it.
    channel : str or int, optional
        The pressure's channel, as for `read`.
    block, unit : optional
        The sheet or block of a file, and the unit of the pressure, as for `read`.
    encoding, stored_samples : optional
        A text file's encoding, and whether to ignore LabChart's calculations, as for `read`.
    between_s : pair of float, optional
        Measure only the beats that begin in this span. Times and sample indices still count from
        the recording's first sample, and what is ``"auto"`` is found in the span.
    ecg : array_like or str, optional
        An ECG, or the name of its channel. End-diastole is then at the R wave.
    volume : array_like or str, optional
        The ventricle's volume, or the name of its channel, which may have any rate. `beats` then
        has the measures of each loop. The unit is that of the channel, or in a Series' name.
        If the source and the volume or ECG both have an index of times, those times pair them.
    other_channels : dict, optional
        Your name for each of some other channels, as in ``{"aortic": "AoP"}``. `beats` then has
        ``aortic_max``, ``aortic_min`` and ``aortic_mean`` over each cycle, unfiltered and in that
        channel's unit, or NaN where it has a gap. A channel may have any rate. Samples may stand
        in place of its name, one for each of the pressure's.
    methods : list of str or "all", optional
        The estimators of tau. The default is ``weiss``, ``rousseau``, ``thompson``, ``glantz``,
        ``exponential``, ``logistic`` and ``half_time``. The others are ``rousseau_late``,
        ``log_dpdt``, ``developed``, ``chun`` and ``kinematic``.
    settings : Settings, optional
        The filter, the end-diastole rule and the windows.
    threads : int, optional
        The most threads to use; one per core by default. The results do not depend on it.

    Examples
    --------
    >>> import lusitropy as lu
    >>> result = lu.analyze(lu.simulate("dog", occlusion=True))
    >>> result.summary()["n"]["logistic"].item()
    40
    """
    names, settings = as_methods(methods), as_settings(settings)
    if isinstance(source, str | os.PathLike):
        recording = _read(as_path(source), channel, fs, block, unit, encoding, stored_samples)
    elif encoding is not None or stored_samples:
        raise LusitropyError("encoding= and stored_samples= are for files; give them to read")
    elif block is not None:
        raise LusitropyError(f"block={block!r} was given, but only a file has blocks")
    else:
        recording = _as_recording(source, fs, channel, unit)
    ecg, ecg_warnings = align_with_pressure(ecg, source, "ecg")
    volume, volume_warnings = align_with_pressure(volume, source, "volume")
    others, other_warnings = {}, []
    for name, other in as_other_channels({} if other_channels is None else other_channels).items():
        aligned, more_warnings = align_with_pressure(other, source, name)
        others[name] = find_other_channel(recording, name, _with_skipped_rows(aligned, recording))
        other_warnings += more_warnings
    if warnings := (*ecg_warnings, *volume_warnings, *other_warnings):
        recording = replace(recording, warnings=(*recording.warnings, *warnings))
    if isinstance(ecg, str | int):
        ecg = resampled_channel(recording, _other_channel(recording, ecg, "ecg"))
    elif isinstance(ecg, pd.Series):  # It lacks the rows that the pressure lacks.
        with muted():
            ecg = _as_recording(ecg, recording.fs).pressure
    signal = None if ecg is None else as_samples(ecg, "ecg")
    loops = None if volume is None else _as_volume(volume, recording)
    between_s = None if between_s is None else as_measured_span(between_s, recording)
    measured = measure(recording, signal, names, settings, threads, between_s)
    trace = Trace(recording, signal, measured, between_s)
    return Analysis(trace if loops is None else with_loops(trace, *loops, threads), others)


def _read(
    path: Path,
    channel: str | int | None,
    fs: float | None,
    block: str | int | None,
    unit: str | None,
    encoding: str | None,
    stored_samples: bool,
) -> Recording:
    options: dict[str, Any] = {"encoding": encoding, "stored_samples": stored_samples}
    try:
        return read(path, channel=channel, fs=fs, block=block, unit=unit, **options)
    except LusitropyError:
        if is_saved(path):
            raise LusitropyError(
                f"{path} holds saved results, not a recording; lusitropy.load reads it"
            ) from None
        raise


def _other_channel(recording: Recording, wanted: str | int, option: str) -> str:
    """Return the full name of a channel beside the pressure."""
    if not (names := list(recording.channels)):
        raise LusitropyError(
            f"{option}={wanted!r} names a channel, but an array has no channels: pass samples"
        )
    name = names[position(wanted, names, "channel")]
    if name == recording.channel:
        raise LusitropyError(f"{option}={wanted!r} is the pressure's own channel; name another")
    return name


def _as_volume(volume: ArrayLike | str, recording: Recording) -> tuple[Samples, str]:
    """Return the volume on the samples of the pressure, and its unit."""
    if isinstance(volume, str | int):
        name = _other_channel(recording, volume, "volume")
        unit = volume_unit(name, recording.channel_units.get(name, ""))
        return as_samples(resampled_channel(recording, name), "volume"), unit
    unit = volume_unit(str(getattr(volume, "name", None) or ""))
    return as_samples(_with_skipped_rows(volume, recording), "volume"), unit


def _with_skipped_rows(signal: Any, recording: Recording) -> Any:
    """Return a Series with NaN for the rows that its index skips, as the pressure has."""
    if not (isinstance(signal, pd.Series) and skipped_rows(signal.index).any()):
        return signal
    with muted():
        samples = _as_recording(signal.rename("signal"), recording.fs).pressure
    return pd.Series(samples, name=signal.name)


def _as_recording(
    source: Source, fs: float | None, channel: str | int | None = None, unit: str | None = None
) -> Recording:
    assert not isinstance(source, str | os.PathLike)
    if isinstance(source, pd.DataFrame):
        return from_table(source, channel=channel, fs=fs, unit=unit)
    if isinstance(source, Recording):
        if unit is not None:
            raise LusitropyError("a Recording is in mmHg already; give unit= to read instead")
        if fs is not None and as_rate(fs) != source.fs:
            raise LusitropyError(
                f"fs={fs:g}, but the Recording is at {source.fs:g} Hz; leave fs out"
            )
        if channel is None or channel == source.channel:
            return source
        return with_channel(source, channel)
    if channel is not None:
        raise LusitropyError(f"channel={channel!r} was given, but an array has no channels")
    name = getattr(source, "name", None)
    label = (
        " ".join(map(str, name)) if isinstance(name, tuple) else "" if name is None else str(name)
    )
    if isinstance(source, pd.Series) and (
        source.index.dtype.kind in "fmM" or skipped_rows(source.index).any()
    ):
        label = label or "pressure"
        return from_table(source.to_frame(label), channel=label, fs=fs, unit=unit)
    pressure, warnings = in_mmhg(
        as_samples(source, "pressure"), label, split_unit(label)[1], unit=unit
    )
    return Recording(pressure, as_rate(fs), channel=label, warnings=warnings)
