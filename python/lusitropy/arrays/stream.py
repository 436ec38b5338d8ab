"""Tau in real time."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .. import _core
from ..base import (
    END_RULE_NAMES,
    METHODS,
    REASON_NAMES,
    STATUS_NAMES,
    Recording,
    Samples,
    Settings,
    as_continuous,
    as_methods,
    as_number,
    as_rate,
    as_samples,
)
from ..errors import LusitropyError, warn
from .measuring import request_for
from .profile import profile_table

_ROW = np.dtype(
    [
        ("dpdt_min_index", np.int64),
        ("stop", np.int64),
        ("tau_ms", np.float64),
        ("end_rule", END_RULE_NAMES.dtype),
        ("status", STATUS_NAMES.dtype),
    ]
)
# A reason is one of `analyze`, or the status "unconfirmed".
_VERDICT = [("accepted", np.bool_), ("reason", np.result_type(REASON_NAMES, STATUS_NAMES))]
# Two levels of a calibration must be this many SDs of their own noise apart.
_LEVELS_APART = 5


class Stream:
    """Measures each beat's tau in real time, while the pressure is being recorded.

    Give the samples to `push` as they arrive. It returns one row for each finished beat. The stream
    learns the heart rate and the height of the beats from the first two or three beats.

    Every row has a tau by the method of Chun et al. (2005). That method fits Weiss's model to the
    unfiltered pressure, in a window that needs no end-diastolic pressure. It assumes a fall towards
    0 mmHg, so the catheter must be well zeroed.

    Parameters
    ----------
    fs : float
        The sample rate in Hz, from 50 to 100,000.
    methods : list of str or "all", optional
        Methods of `analyze` to run as well, with the default settings. By default only Chun's tau
        is measured.

        With `methods`, each row also has ``edp_mmhg``, ``accepted``, ``reason``, and a field such
        as ``tau_weiss_ms`` for each method. The row then arrives during the upstroke of the next
        beat. Unlike `analyze`, the stream can compare a beat only with earlier beats when it
        accepts or rejects it.
    record : bool
        If True, the stream keeps every sample for `recording`, which takes 8 bytes per sample. By
        default old samples are discarded.

    See Also
    --------
    - `analyze`: Measure a finished recording.

    References
    ----------
    - Chun H, Kim HC, Sohn D. Real-time estimation of the ventricular relaxation time constant. J
      Biomed Eng Res 2005;26:87-93.

    Examples
    --------
    >>> import lusitropy as lu
    >>> recording = lu.simulate("human", duration_s=10)
    >>> stream = lu.Stream(recording.fs, methods=["weiss", "logistic"])
    >>> beats = stream.push(recording.pressure)
    >>> str(beats["status"][-1]), bool(beats["accepted"][-1])
    ('ok', True)
    """

    def __init__(
        self, fs: float, *, methods: Iterable[str] | str | None = None, record: bool = False
    ) -> None:
        self._fs = as_rate(fs)
        if not isinstance(record, bool | np.bool_):
            raise LusitropyError(f"record must be True or False, got {record!r}")
        self._row, request = _ROW, None
        if methods is not None:
            names = as_methods(methods)
            numbers = ["edp_mmhg", *(METHODS[name].tau.name for name in names)]
            self._row = np.dtype(
                [*_ROW.descr, *((name, np.float64) for name in numbers), *_VERDICT]
            )
            request = request_for(self._fs, names, Settings(end_diastole="foot"))
        self._core = _core.Stream(self._fs, request, bool(record))

    @property
    def fs(self) -> float:
        """The sample rate in Hz."""
        return self._fs

    def push(self, samples: ArrayLike) -> NDArray[np.void]:
        """Take the next samples, and return one row for each beat that they complete.

        Parameters
        ----------
        samples : float or array_like
            One sample or many, in mmHg. After `calibrate`, give them in the raw unit instead. NaN,
            infinite and masked samples are a gap. If the beats are too small to be in mmHg, they
            get no rows, and there is one warning.

        Returns
        -------
        ndarray
            A structured array, which is empty if no beat was completed. It has these fields,
            followed by the fields that `methods` adds:

            - ``dpdt_min_index`` is the first sample of Chun's window, and ``stop`` is the sample
              after its last. Both count from the first sample that was ever pushed.
            - ``tau_ms`` is Chun's tau. It is NaN unless the status is ``"ok"``.
            - ``end_rule`` says what ended the window.
            - ``status`` is ``"ok"``, or says why there is no tau.
        """
        if isinstance(samples, float):
            rows, faint_pulse = self._core.push_one(samples)
        else:
            rows, faint_pulse = self._core.push(_as_chunk(samples, "samples"))
        if faint_pulse is not None:
            warn(
                f"the signal beats, but by only {faint_pulse:.2g}, which looks like volts or "
                "another unit, not mmHg. Such beats get no row: push mmHg, or call calibrate"
            )
        return self._table(rows) if rows else np.empty(0, self._row)

    def flush(self) -> NDArray[np.void]:
        """Report the beat that is still in progress. Call this when the signal ends.

        You can go on pushing afterwards. The stream then treats the new samples as if they followed
        a gap.

        Returns
        -------
        ndarray
            The row of that beat, with the same fields as from `push`. The array is empty if no beat
            was waiting to be reported.
        """
        return self._table(self._core.flush())

    def _table(self, rows: list[Any]) -> NDArray[np.void]:
        if self._row is _ROW:
            return np.array([chun for chun, _ in rows], _ROW)
        flat = [(*chun, edp, *taus, not reason, reason) for chun, (edp, taus, reason) in rows]
        return np.array(flat, self._row)

    def recording(self) -> Recording:
        """Return all the samples that were pushed, so that you can analyse or save them.

        The stream must have been made with ``record=True``.

        Returns
        -------
        Recording
            A copy of the pressure in mmHg, with NaN for gaps. Each sample was converted by the
            calibration in force when it arrived. The sample indices in the stream's rows are
            positions in this pressure.

        Examples
        --------
        >>> import lusitropy as lu
        >>> stream = lu.Stream(1000, record=True)
        >>> beats = stream.push(lu.simulate("dog", duration_s=5).pressure)
        >>> result = lu.analyze(stream.recording())
        """
        pressure = self._core.recorded()
        if pressure is None:
            raise LusitropyError("this stream keeps no samples: start it with record=True")
        return Recording(
            pressure,
            self._fs,
            {"pressure": pressure},
            channel="pressure",
            name="stream",
            channel_units={"pressure": "mmHg"},
        )

    def calibrate(
        self, low: ArrayLike, high: ArrayLike, *, low_mmhg: float = 0.0, high_mmhg: float = 100.0
    ) -> None:
        """Set a two-point calibration, so that you can push raw values such as volts or counts.

        The calibration applies to the samples that are pushed from now on. The stream then learns
        the heart rate and the height of the beats again.

        Parameters
        ----------
        low : float or array_like
            The raw reading at the lower pressure. If you give a steady stretch of readings, their
            mean is used.
        high : float or array_like
            The raw reading at the higher pressure, or a steady stretch of readings.
        low_mmhg : float
            The lower pressure, in mmHg.
        high_mmhg : float
            The higher pressure, in mmHg.

        Examples
        --------
        >>> import lusitropy as lu
        >>> stream = lu.Stream(600)
        >>> stream.calibrate(low=0.02, high=1.01)
        """
        low_mmhg = as_number(low_mmhg, "low_mmhg")
        high_mmhg = as_number(high_mmhg, "high_mmhg", above=low_mmhg)
        (low_raw, low_sd), (high_raw, high_sd) = _level(low, "low"), _level(high, "high")
        if not abs(high_raw - low_raw) > _LEVELS_APART * max(low_sd, high_sd):
            raise LusitropyError(
                f"low ({low_raw:g} ± {low_sd:g}) and high ({high_raw:g} ± {high_sd:g}) cannot be "
                "told apart: give steady readings at two different pressures"
            )
        gain = (high_mmhg - low_mmhg) / (high_raw - low_raw)
        self._core.calibrate(gain, low_mmhg - gain * low_raw)

    def profile(self) -> pd.DataFrame:
        """Return how Chun's tau and its error grew along the fall of the last reported beat.

        Returns
        -------
        DataFrame
            One row per sample from dP/dt min on. The table is empty until a beat has been reported.
            It has these columns:

            - ``time_ms`` is the time since dP/dt min, and ``pressure_mmhg`` is the pressure.
            - ``tau_ms`` is the tau of a fit up to that sample.
            - ``error`` is the mean squared error of ln P in that fit.
            - ``error_line`` is a line through the rising error. Chun's rule ends the window where
              this line is zero.
            - ``in_window`` says whether the sample lies in the window that was used.

        References
        ----------
        - Chun H, Kim HC, Sohn D. Real-time estimation of the ventricular relaxation time constant.
          J Biomed Eng Res 2005;26:87-93.
        """
        last = self._core.last_beat()
        if last is None:
            return profile_table([], [[], [], []], self._fs, 0, 0)
        ((start, stop, *_), _), fall, profile = last
        return profile_table(fall, profile, self._fs, start, stop)

    def watch(self, chunks: Iterable[ArrayLike]) -> NDArray[np.void]:
        """Push chunks of samples while a live plot shows the pressure and each beat's tau.

        The call runs until the chunks end, or until you interrupt the notebook's kernel. Then it
        flushes the stream. If `chunks` raises an exception, the rows so far are kept in that
        exception's attribute ``beats``.

        Parameters
        ----------
        chunks : iterable of array_like
            The source of the samples, such as a generator that reads your instrument, or
            ``Stream.replay(recording)``. Each chunk is given to `push`.

        Returns
        -------
        ndarray
            A structured array with one row for every beat that was reported during the call. The
            fields are the same as from `push`.

        Examples
        --------
        >>> import lusitropy as lu
        >>> recording = lu.simulate("human", duration_s=5)
        >>> beats = lu.Stream(recording.fs).watch(lu.Stream.replay(recording, speed=50))
        """
        from ..plots import watch

        if not isinstance(chunks, Iterable) or isinstance(chunks, str | bytes):
            raise LusitropyError(
                "chunks must be an iterable of samples, such as Stream.replay(recording); "
                f"got a {type(chunks).__name__}"
            )
        return watch(self, chunks, self._core.latest)

    @staticmethod
    def replay(
        source: Recording | ArrayLike,
        fs: float | None = None,
        *,
        speed: float = 1.0,
        chunk_s: float = 0.05,
    ) -> Iterator[Samples]:
        """Play a recording back in chunks, at the pace of an instrument, to try out a stream.

        Parameters
        ----------
        source : Recording or array_like
            The recording, or its pressure in mmHg.
        fs : float, optional
            The sample rate in Hz. An array needs it. By default it is the rate of the `Recording`.
        speed : float
            How many times faster than real time to play. The default is real time.
        chunk_s : float
            The length of each chunk, in seconds of the recording.

        Returns
        -------
        iterator of ndarray
            The chunks of pressure. The iterator waits before each chunk until that chunk is due.

        See Also
        --------
        - `Stream.watch`: Push the chunks under a live plot.
        """
        if not isinstance(source, Recording):
            source = Recording(as_continuous(source, "source"), as_rate(fs))
        elif fs is not None and not math.isclose(as_rate(fs), source.fs):
            raise LusitropyError(f"fs is {fs:g}, but the recording has {source.fs:g}: leave it out")
        size = max(1, round(as_number(chunk_s, "chunk_s", above=0) * source.fs))
        return _paced(source.pressure, size, source.fs * as_number(speed, "speed", above=0))

    def __copy__(self) -> "Stream":
        """Return a stream that goes on from here by itself."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _core=self._core.copy())
        return twin

    def __deepcopy__(self, memo: object) -> "Stream":
        return self.__copy__()

    def __reduce__(self) -> NoReturn:
        raise LusitropyError(
            "a Stream cannot be pickled: start it in the process that uses it. Its rows can, and "
            "so can its recording() if it was started with record=True"
        )

    def __repr__(self) -> str:
        return f"<Stream: {self._core.latest(0)[0] / self._fs:g} s at {self._fs:g} Hz>"


def _as_chunk(samples: Any, name: str) -> Samples:
    """Return `as_samples` of a scalar or a sequence, by a short cut for what instruments give."""
    if isinstance(samples, np.ma.MaskedArray):
        return as_samples(np.ma.atleast_1d(samples), name)
    try:
        array = np.asarray(samples)
    except ValueError:
        return as_samples(samples, name)
    if array.ndim <= 1 and array.dtype.kind in "fiu" and array.flags.aligned:
        return np.ascontiguousarray(array, np.float64)
    return as_samples(samples, name)


def _level(readings: ArrayLike, name: str) -> tuple[float, float]:
    """Return the mean and the standard deviation of the readings that are numbers."""
    values = _as_chunk(readings, name)
    values = values[np.isfinite(values)]
    if not len(values):
        raise LusitropyError(f"{name} holds no reading that is a number")
    return float(values.mean()), float(values.std())


def _paced(pressure: Samples, size: int, samples_per_s: float) -> Iterator[Samples]:
    # Times are counted from the start, so a slow consumer catches up and nothing drifts.
    began = time.monotonic()
    for start in range(0, len(pressure), size):
        chunk = pressure[start : start + size]
        time.sleep(max(0.0, began + (start + len(chunk)) / samples_per_s - time.monotonic()))
        yield chunk
