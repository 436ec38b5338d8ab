"""The NumPy layer: arrays in, arrays or structured arrays out."""

from collections.abc import Iterable, Mapping
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from ..base import (
    HIGHEST_ORDER,
    LANDMARKS,
    METHODS,
    REGIMES,
    STATUS_NAMES,
    TIME,
    Derivative,
    Recording,
    Samples,
    Settings,
    as_choice,
    as_continuous,
    as_count,
    as_methods,
    as_number,
    as_rate,
    as_samples,
    regime_codes,
)
from ..errors import LusitropyError
from .measuring import Columns, measure

Rows = NDArray[np.void]

# A tall array with no more columns than this holds channels: no recording is so short.
_MAX_CHANNELS = 16


def lowpass(pressure: ArrayLike, fs: float, *, cutoff_hz: float, order: int = 4) -> Samples:
    """Smooth a pressure with a Butterworth low-pass filter, without shifting it in time.

    The filter runs forward and then backward, as SciPy's ``sosfiltfilt`` does.

    Parameters
    ----------
    pressure : array_like
        The samples. In a two-dimensional array, each row is one recording. NaN, infinite and masked
        samples are gaps. Each stretch between gaps is filtered separately.
    fs : float
        The sample rate in Hz.
    cutoff_hz : float
        The cut-off in Hz. The two passes together halve the amplitude at this frequency.
    order : int
        The order of the filter in each pass, from 1 to 20.

    Returns
    -------
    ndarray
        The filtered pressure, with the shape and the unit of `pressure`. The gaps are NaN.

    See Also
    --------
    - `Settings`: The filter that `analyze` applies.

    Examples
    --------
    >>> import lusitropy as lu
    >>> recording = lu.simulate("dog", noise_mmhg=1)
    >>> smooth = lu.lowpass(recording.pressure, recording.fs, cutoff_hz=50)
    """
    samples = _as_rows_of_samples(pressure)
    cutoff_hz = as_number(cutoff_hz, "cutoff_hz", above=0)
    order = as_count(order, "order", least=1, most=HIGHEST_ORDER)
    out = np.empty(samples.shape)
    _core.lowpass(np.atleast_2d(samples), as_rate(fs), cutoff_hz, order, np.atleast_2d(out))
    return out


def derivative(pressure: ArrayLike, fs: float, *, method: Derivative = "five_point") -> Samples:
    """Compute dP/dt by finite differences. The pressure is not filtered first.

    Parameters
    ----------
    pressure : array_like
        The samples in mmHg. In a two-dimensional array, each row is one recording.
    fs : float
        The sample rate in Hz.
    method : {"five_point", "central", "forward", "backward"}
        The finite difference. The default is the five-point difference. ``"forward"`` shifts dP/dt
        half a sample earlier, and ``"backward"`` shifts it half a sample later. At the ends of the
        recording and beside a gap, a one-sided difference is used.

    Returns
    -------
    ndarray
        dP/dt in mmHg/s, with the shape of `pressure`.

    See Also
    --------
    - `lowpass`: Smooth the pressure first.

    Examples
    --------
    >>> import lusitropy as lu
    >>> lu.derivative([0, 1, 4, 9, 16], fs=12)
    array([ 0., 24., 48., 72., 96.])
    """
    samples = _as_rows_of_samples(pressure)
    rule = as_choice(method, "method", get_args(Derivative))
    out = np.empty(samples.shape)
    _core.derivative(np.atleast_2d(samples), as_rate(fs), rule, np.atleast_2d(out))
    return out


def detect_beats(
    pressure: ArrayLike,
    fs: float,
    *,
    ecg: ArrayLike | None = None,
    settings: Settings | None = None,
) -> Rows:
    """Find the beats in a ventricular pressure, without estimating tau.

    Parameters
    ----------
    pressure : array_like
        The pressure in mmHg. NaN, infinite and masked samples are gaps.
    fs : float
        The sample rate in Hz.
    ecg : array_like, optional
        An ECG with one sample for each sample of the pressure. With an ECG, end-diastole is placed
        at the R wave. Without one, it is placed at the foot of the upstroke.
    settings : Settings, optional
        The filter and the rule for end-diastole. The default is ``Settings()``.

    Returns
    -------
    ndarray
        A structured array with one row per beat. ``time_s`` is the time of end-diastole. Fields
        such as ``ed_index`` and ``dpdt_min_index`` give the sample index of each landmark.
        ``accepted`` says whether the beat is usable, and ``reason`` says why it is not.

    See Also
    --------
    - `measure_beats`: Also measure the pressures and tau.

    Examples
    --------
    >>> import lusitropy as lu
    >>> recording = lu.simulate("rat")
    >>> beats = lu.detect_beats(recording.pressure, recording.fs)
    >>> len(beats) == len(recording.truth)
    True
    """
    measured = measure(_as_recording(pressure, fs), _as_ecg(ecg), (), settings, None)
    landmarks = {column.name: measured.beats[column.name] for column in (TIME, *LANDMARKS)}
    return _as_rows(landmarks | measured.verdicts(np.take))


def measure_beats(
    pressure: ArrayLike,
    fs: float,
    *,
    ecg: ArrayLike | None = None,
    methods: Iterable[str] | str | None = None,
    settings: Settings | None = None,
    threads: int | None = None,
) -> Rows:
    """Measure every beat of a ventricular pressure, and return a NumPy array.

    Parameters
    ----------
    pressure : array_like
        The pressure in mmHg. NaN, infinite and masked samples are gaps.
    fs : float
        The sample rate in Hz.
    ecg : array_like, optional
        An ECG with one sample for each sample of the pressure. With an ECG, end-diastole is placed
        at the R wave. Without one, it is placed at the foot of the upstroke.
    methods : list of str or "all", optional
        The methods by which tau is estimated. The choices and the default are those of `analyze`.
    settings : Settings, optional
        The filter, the rule for end-diastole, and the windows. The default is ``Settings()``.
    threads : int, optional
        The largest number of threads to use. The default is one thread per processor core. The
        results do not depend on the number of threads.

    Returns
    -------
    ndarray
        A structured array with one row per beat. Its fields are the columns of `Analysis.beats`.
        Rejected beats are included, so select the rows by the field ``accepted``.

    See Also
    --------
    - `analyze`: The same measures as a DataFrame, with summaries and plots.

    Examples
    --------
    >>> import lusitropy as lu
    >>> recording = lu.simulate("mouse")
    >>> beats = lu.measure_beats(recording.pressure, recording.fs, methods=["glantz"])
    >>> tau = beats["tau_glantz_ms"][beats["accepted"]]
    """
    recording, names = _as_recording(pressure, fs), as_methods(methods)
    measured = measure(recording, _as_ecg(ecg), names, settings, threads)
    return _as_rows(measured.columns(np.take))


def fit_tau(
    pressure: ArrayLike,
    fs: float,
    start: ArrayLike,
    stop: ArrayLike,
    *,
    method: str,
    edp_mmhg: ArrayLike | None = None,
    spacing_ms: float = 10.0,
) -> Rows:
    """Estimate tau by one method, in windows that you choose.

    The pressure is not filtered, and no beat is detected or rejected.

    Parameters
    ----------
    pressure : array_like
        The pressure in mmHg.
    fs : float
        The sample rate in Hz.
    start : int or array_like of int
        The index of the first sample of each window. The fit counts time from this sample.
    stop : int or array_like of int
        The index after the last sample of each window, as in ``pressure[start:stop]``.
    method : str
        One of the methods of `analyze`, such as ``"weiss"`` or ``"logistic"``.
    edp_mmhg : float or array_like, optional
        The end-diastolic pressure in mmHg: one value, or one value per window. Only the method
        ``"developed"`` needs it.
    spacing_ms : float
        For the method ``"thompson"``, the time in ms between the three pressures from which tau is
        computed. It is rounded to whole samples.

    Returns
    -------
    ndarray
        A structured array with one row per window. ``tau_ms`` is the time constant, ``p_inf_mmhg``
        is the asymptote, and ``rmse_mmhg`` is the root mean square error. ``status`` is ``"ok"``,
        or says why there is no tau.

    See Also
    --------
    - `measure_beats`: Find the beats and their windows automatically.
    - `fit_kinematic`: All the parameters of the kinematic model.

    Examples
    --------
    >>> import numpy as np, lusitropy as lu
    >>> pressure = 60 * np.exp(-np.arange(80) / 22) - 4
    >>> fit = lu.fit_tau(pressure, 1000, 0, 80, method="exponential")[0]
    >>> print(f"{fit['tau_ms']:.2f} ms towards {fit['p_inf_mmhg']:.2f} mmHg")
    22.00 ms towards -4.00 mmHg
    """
    if as_choice(method, "method", METHODS) == "developed" and edp_mmhg is None:
        raise LusitropyError("method='developed' needs the end-diastolic pressure: pass edp_mmhg=")
    fits = _fit(pressure, fs, start, stop, method, edp_mmhg, spacing_ms)
    return _fit_rows(fits, ["tau_ms", "p_inf_mmhg", "rmse_mmhg"])


def fit_kinematic(pressure: ArrayLike, fs: float, start: ArrayLike, stop: ArrayLike) -> Rows:
    """Fit the kinematic model of the pressure fall, in windows that you choose.

    The model is a damped spring, ``P'' + c P' + Ek (P - P∞) = 0``, with the damping c, the
    stiffness Ek and the asymptote ``P∞``. The pressure is not filtered.

    Parameters
    ----------
    pressure : array_like
        The pressure in mmHg.
    fs : float
        The sample rate in Hz.
    start : int or array_like of int
        The index of the first sample of each window. Start before dP/dt min, at the point where the
        pressure bends downward most sharply. The later part of the fall determines little more than
        the ratio ``c / Ek``.
    stop : int or array_like of int
        The index after the last sample of each window, as in ``pressure[start:stop]``.

    Returns
    -------
    ndarray
        A structured array with one row per window, and these fields:

        - ``damping_per_s`` is c, and ``stiffness_per_s2`` is Ek.
        - ``damping_ratio`` is ``c / (2 √Ek)``.
        - ``regime`` is ``"underdamped"``, ``"critical"`` or ``"overdamped"``.
        - ``p_star_max_mmhg`` is the model's peak pressure, and ``p_inf_mmhg`` is its asymptote.
        - ``rmse_mmhg_s`` is the root mean square error of the fitted dP/dt.
        - ``status`` is ``"ok"``, or says why the fit failed.

    See Also
    --------
    - `load_independent_index`: The index that is computed from these parameters.

    References
    ----------
    - Shmuylovich L, Kovács SJ. Stiffness and relaxation components of the exponential and logistic
      time constants may be used to derive a load-independent index of isovolumic pressure decay. Am
      J Physiol Heart Circ Physiol 2008;295:H2551.

    Examples
    --------
    >>> import numpy as np, lusitropy as lu
    >>> t = np.arange(100) / 1000
    >>> fit = lu.fit_kinematic(90 * (1 + 40 * t) * np.exp(-40 * t), 1000, 5, 95)[0]
    >>> print(f"{fit['damping_per_s']:.0f} {fit['stiffness_per_s2']:.0f} {fit['regime']}")
    80 1600 critical
    """
    fits = _fit(pressure, fs, start, stop, "kinematic")
    names = [detail.name for detail in METHODS["kinematic"].details]
    regimes = {"regime": REGIMES[regime_codes(fits["damping_ratio"])]}
    return _fit_rows({**fits, **regimes}, [*names, "p_inf_mmhg", "regime"])


def _fit(
    pressure: ArrayLike,
    fs: float,
    start: ArrayLike,
    stop: ArrayLike,
    method: str,
    edp_mmhg: ArrayLike | None = None,
    spacing_ms: float = 10.0,
) -> Columns:
    samples, fs = as_continuous(pressure, "pressure"), as_rate(fs)
    windows = _as_windows(start, stop, len(samples))
    edps = as_samples(np.atleast_1d(np.nan if edp_mmhg is None else edp_mmhg), "edp_mmhg")
    if len(edps) not in (1, len(windows)):
        raise LusitropyError(f"edp_mmhg has {len(edps)} values for {len(windows)} windows")
    spacing_ms = as_number(spacing_ms, "spacing_ms", above=0)
    return _core.fit_tau(samples, fs, method, windows, np.resize(edps, len(windows)), spacing_ms)


def _fit_rows(fits: Columns, names: Iterable[str]) -> Rows:
    return _as_rows({name: fits[name] for name in names} | {"status": STATUS_NAMES[fits["status"]]})


def _as_rows_of_samples(pressure: ArrayLike) -> Samples:
    samples = as_continuous(pressure, "pressure", allow_rows=True)
    rows, columns = np.atleast_2d(samples).shape
    if rows > columns > 0 and (columns <= _MAX_CHANNELS or hasattr(pressure, "columns")):
        raise LusitropyError(
            f"pressure has the shape {samples.shape} of a table with a channel per column, but "
            'each row is taken as a recording; pass one column, as in table["LVP"], or transpose it'
        )
    return samples


def _as_recording(pressure: ArrayLike, fs: float) -> Recording:
    return Recording(as_continuous(pressure, "pressure"), fs)


def _as_ecg(ecg: ArrayLike | None) -> Samples | None:
    return None if ecg is None else as_continuous(ecg, "ecg")


def _as_windows(start: ArrayLike, stop: ArrayLike, length: int) -> NDArray[np.uintp]:
    starts, stops = _as_indices(start, "start"), _as_indices(stop, "stop")
    if len(starts) != len(stops) and 1 not in (len(starts), len(stops)):
        raise LusitropyError(f"start has {len(starts)} values and stop has {len(stops)}")
    windows = np.column_stack(np.broadcast_arrays(starts, stops))
    wrong = (windows[:, 0] < 0) | (windows[:, 0] > windows[:, 1]) | (windows[:, 1] > length)
    if wrong.any():
        first, last = windows[wrong.argmax()]
        raise LusitropyError(
            f"the window from start={first:.0f} to stop={last:.0f} is "
            f"{'reversed' if first > last else 'outside the pressure'}: "
            f"give sample indices with 0 <= start <= stop <= {length}"
        )
    return windows.astype(np.uintp)


def _as_indices(values: ArrayLike, name: str) -> Samples:
    indices = as_samples(values if np.ndim(values) else np.atleast_1d(values), name)
    if (broken := indices != np.floor(indices)).any():
        raise LusitropyError(
            f"{name} must be whole sample indices, not times; got {indices[broken][0]:g}"
        )
    return indices


def _as_rows(columns: Mapping[str, NDArray[Any]]) -> Rows:
    """Return equally long columns as a structured array."""
    layout = np.dtype([(name, values.dtype) for name, values in columns.items()], align=True)
    rows = np.zeros(len(next(iter(columns.values()))), layout)
    for name, values in columns.items():
        rows[name] = values
    return rows
