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
from ..readers import (
    find_channel,
    from_table,
    in_mmhg,
    read,
    resampled_channel,
    warn_of_channel,
    with_channel,
)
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
    """Find every beat in a ventricular pressure, and measure how each beat relaxes.

    Parameters
    ----------
    source : str, Path, Recording, DataFrame or array_like
        The recording, in one of these forms:

        - The name of a file that `read` can open.
        - A `Recording`, from `read` or `simulate`.
        - A DataFrame with one column per channel.
        - An array or a Series of pressures in mmHg. A Series may give another unit in its name, as
          in ``"LVP (kPa)"``, and its index may give the times.

        An array is not copied. If you change the array afterwards, the plots refuse to draw it.
    fs : float, optional
        The sample rate in Hz. By default it is taken from the file or from the times. A plain array
        needs it.
    channel : str or int, optional
        The name of the pressure channel, or its position counted from 0. By default the channel is
        found as in `read`.
    block : str or int, optional
        The sheet or the LabChart block to analyse, by name or by position counted from 0. It is
        needed only if several sheets or blocks hold data.
    unit : str, optional
        The unit of the pressure, such as ``"kPa"``. By default it is taken from the channel's
        label. The results are always in mmHg.
    encoding : str, optional
        The encoding of a text file that is not Unicode, such as ``"cp1251"``. By default it is
        guessed.
    stored_samples : bool
        For a LabChart document: if True, use the samples as they were recorded, without the
        arithmetic or smoothing that LabChart applies on the screen. By default a channel with such
        a calculation is refused.
    between_s : pair of float, optional
        Measure only the beats that begin between these two times, in seconds. The default is the
        whole recording. Times and sample indices in the results still count from the first sample
        of the recording. Settings that are ``"auto"`` are found from this span.
    ecg : str or array_like, optional
        The name of the ECG channel, or the ECG's samples. With an ECG, end-diastole is placed at
        the R wave. Without one, it is placed at the foot of the pressure's upstroke.
    volume : str or array_like, optional
        The name of the channel with the ventricle's volume, or the volume's samples. The table of
        beats then also has the measures of each pressure-volume loop. By default no loops are
        measured.

        A channel may have any sample rate, but an array needs one sample for each sample of the
        pressure. The unit is taken from the channel, or from the name of a Series, as in
        ``"LVV (µL)"``. If the pressure and the volume are both indexed by time, their samples are
        paired by those times. The same holds for `ecg`.
    other_channels : dict, optional
        Further channels to measure in each beat, such as an arterial pressure. Each key is a name
        of your choice, and each value is a channel. For example, ``{"aortic": "AoP"}`` adds the
        columns ``aortic_max``, ``aortic_min`` and ``aortic_mean``. By default no other channel is
        measured.

        The values are taken over each cardiac cycle, without a filter, in the channel's own unit.
        They are NaN if the channel has a gap in that cycle. A channel may have any sample rate. In
        place of a channel's name you may give an array, with one sample for each sample of the
        pressure.
    methods : list of str or "all", optional
        The methods by which tau is estimated. The default is ``weiss``, ``rousseau``, ``thompson``,
        ``glantz``, ``exponential``, ``logistic`` and ``half_time``. The other methods are
        ``rousseau_late``, ``log_dpdt``, ``developed``, ``chun`` and ``kinematic``.
    settings : Settings, optional
        The filter, the rule for end-diastole, and the part of the pressure fall that each method
        fits. The default is ``Settings()``.
    threads : int, optional
        The largest number of threads to use. The default is one thread per processor core. The
        results do not depend on the number of threads.

    Returns
    -------
    Analysis
        The results. Its table ``beats`` has one row per beat, with the pressures, each method's tau
        in ms, and whether the beat is accepted.

    See Also
    --------
    - `analyze_study`: Analyse many recordings at once.
    - `read`: Read a file without analysing it.
    - `measure_beats`: Get the same measures as a NumPy array.

    References
    ----------
    The manual's page on methods gives each method's formula and its original source. These three
    works describe the methods and compare them:

    - Gopinath S. Estimating tau from left ventricular pressure waveforms during vena caval
      occlusions. Master's paper, North Dakota State University, 2011.
    - Chun H, Kim HC, Sohn D. Real-time estimation of the ventricular relaxation time constant. J
      Biomed Eng Res 2005;26:87-93.
    - Shmuylovich L, Kovács SJ. Stiffness and relaxation components of the exponential and logistic
      time constants may be used to derive a load-independent index of isovolumic pressure decay. Am
      J Physiol Heart Circ Physiol 2008;295:H2551.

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
        if isinstance(other, str | int):
            other_warnings += warn_of_channel(recording, other)
    if isinstance(volume, str | int):
        other_warnings += warn_of_channel(recording, _other_channel(recording, volume, "volume"))
    if warnings := (*ecg_warnings, *volume_warnings, *other_warnings):
        recording = replace(recording, warnings=(*recording.warnings, *warnings))
    if isinstance(ecg, str | int):
        ecg = resampled_channel(recording, _other_channel(recording, ecg, "ecg"))
    elif isinstance(ecg, pd.Series):  # Rows that its index skips become gaps, as in the pressure.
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
    if not recording.channels:
        raise LusitropyError(
            f"{option}={wanted!r} names a channel, but an array has no channels: pass samples"
        )
    name = find_channel(recording, wanted)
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
