"""From a conductance catheter's signal to true volume, and the EDPVR of a single beat."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import _core
from ...base import ML_PER, as_choice, as_number, as_samples, as_span, volume_unit
from ...errors import LusitropyError, warn
from ..one_recording import OneRecording, only_recording

# A line through fewer beats leaves too little to judge its scatter by.
_MIN_BOLUS_BEATS = 5
# The readings of a cuvette's wells, and the beats of a saline bolus, should lie on a line. Below
# this r², they do not.
_MIN_R_SQUARED = 0.9
# A parallel volume that is off by this share moves an ejection fraction by several points.
_MAX_PARALLEL_MARGIN_SHARE = 0.15


def calibrate_volume(
    signal: ArrayLike, readings: ArrayLike, volumes: ArrayLike, *, unit: str
) -> "pd.Series[float]":
    """Convert a catheter's signal to a volume, from its readings at known volumes.

    A straight line is fitted to `volumes` against `readings`, and is applied to the whole signal.

    Parameters
    ----------
    signal : array_like
        The catheter's signal, in any unit.
    readings : array_like
        The value of the signal at each known volume. At least two readings are needed.
    volumes : array_like
        The known volumes, in the order of `readings`. They can be the wells of a calibration
        cuvette. The result then still includes the parallel volume. They can also be the
        end-diastolic and end-systolic volumes from imaging. The result is then free of the parallel
        volume.
    unit : {"mL", "µL"}
        The unit of `volumes`. ``"uL"`` is accepted too.

    Returns
    -------
    Series
        The volume at each sample of `signal`. Its name holds the unit, as in ``"volume (mL)"``, and
        `analyze` reads the unit from there.

    See Also
    --------
    - `parallel_volume`: The offset that remains after a cuvette calibration.
    - `conductance_alpha`: The gain that remains after a cuvette calibration.

    Examples
    --------
    >>> import lusitropy as lu
    >>> lu.calibrate_volume([10, 15], readings=[10, 20], volumes=[15, 45], unit="uL").tolist()
    [15.0, 30.0]
    """
    unit = as_choice(volume_unit("", str(unit)), "unit", ML_PER)
    x, y = as_samples(readings, "readings"), as_samples(volumes, "volumes")
    if len(x) != len(y) or len(x) < 2 or not np.isfinite(x + y).all():
        raise LusitropyError(
            f"readings and volumes must be two or more pairs of numbers; got {x} and {y}"
        )
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        raise LusitropyError(f"the readings must differ, and the volumes too; got {x} and {y}")
    (variance, covariance), (_, y_variance) = np.cov(x, y)
    if (r_squared := covariance**2 / (variance * y_variance)) < _MIN_R_SQUARED:
        warn(f"The readings lie on no line (r² {r_squared:.2f}). Check their order and the wells.")
    if covariance < 0:
        warn("The readings fall as the volumes rise, which inverts the signal. Check their order.")
    volume = y.mean() + covariance / variance * (as_samples(signal, "signal") - x.mean())
    index = signal.index if isinstance(signal, pd.Series) else None
    return pd.Series(volume, index, name=f"volume ({unit})")


def conductance_alpha(
    analysis: OneRecording, stroke_volume: float, *, between_s: tuple[float, float] | None = None
) -> float:
    """Compute alpha: the catheter's stroke volume divided by the true stroke volume.

    Parameters
    ----------
    analysis : Analysis or SavedAnalysis
        A result that was analysed with ``volume=``.
    stroke_volume : float
        The true stroke volume, from a flow probe, thermodilution or imaging. It must be in the same
        unit as the volume of `analysis`.
    between_s : pair of float, optional
        The span in which the true stroke volume was measured, in seconds from the first sample. The
        default is all that was analysed.

    Returns
    -------
    float
        The median stroke volume of the accepted loops, divided by `stroke_volume`. The corrected
        volume is ``(volume - parallel) / alpha``.

    See Also
    --------
    - `parallel_volume`: The parallel volume in that formula.
    """
    true = as_number(stroke_volume, "stroke_volume", above=0)
    return float(_accepted_loops(analysis, between_s, 1)["stroke_volume"].median()) / true


def parallel_volume(analysis: OneRecording, between_s: tuple[float, float]) -> float:
    """Estimate the parallel volume of a conductance catheter from a bolus of hypertonic saline.

    The parallel volume is the part of the signal that comes from the tissue around the ventricle.
    During the bolus, a line is fitted to the end-systolic volume (ESV) against the end-diastolic
    volume (EDV). The parallel volume is the point on that line where the ESV equals the EDV.

    Parameters
    ----------
    analysis : Analysis or SavedAnalysis
        A result that was analysed with ``volume=``.
    between_s : pair of float
        The span over which the bolus raises the signal, in seconds from the first sample. It must
        hold at least five accepted loops.

    Returns
    -------
    float
        The parallel volume, in the unit of the analysis. Subtract it from the volume. There is a
        warning if its 95% confidence interval is wider than ±15%.

    See Also
    --------
    - `conductance_alpha`: The correction of the gain.
    """
    loops = _accepted_loops(analysis, as_span(between_s), _MIN_BOLUS_BEATS)
    edv, esv = (loops[name].to_numpy(float, copy=True) for name in ("edv", "esv"))
    slope, intercept, r_squared, margin = _core.regress(edv, esv, False)
    if not (edv[-1] > edv[0] and r_squared >= _MIN_R_SQUARED and 0 < slope < 1 - margin):
        raise LusitropyError(
            f"these beats show no saline bolus: the EDV goes from {edv[0]:.4g} to {edv[-1]:.4g}, "
            f"and the ESV follows it with a slope of {slope:.2f} and an r² of {r_squared:.2f}. "
            "Choose the beats over which both rise, the ESV by less"
        )
    parallel = intercept / (1 - slope)
    if not 0 <= parallel <= esv.min():
        warn(
            f"The parallel volume, {parallel:.4g}, is not between zero and the smallest ESV, "
            f"{esv.min():.4g}. Check that the bolus left the pressure and the rate unchanged."
        )
    # The line's margin at that volume, divided by the difference of the two lines' slopes.
    parallel_margin = margin * math.hypot(edv.std(), edv.mean() - parallel) / (1 - slope)
    if parallel_margin > _MAX_PARALLEL_MARGIN_SHARE * abs(parallel):
        start_s, stop_s = loops["time_s"].iloc[[0, -1]]
        warn(
            f"The bolus from {start_s:.1f} to {stop_s:.1f} s fixes the parallel volume only to "
            f"{parallel:.3g} ± {parallel_margin:.2g} (95% confidence interval), since it raises "
            f"the EDV by just {np.ptp(edv):.2g} over {len(edv)} beats. That error goes into every "
            "volume, the ejection fraction and V0. Use all its rising beats, or a larger bolus, or "
            "average several."
        )
    return parallel


def klotz_edpvr(edv: float, edp_mmhg: float) -> "pd.Series[float]":
    """Estimate the end-diastolic pressure-volume relation from one beat, by Klotz's method.

    The curve is ``P = edp_mmhg (V / edv) ** exponent``. The method assumes that the curves of all
    ventricles have the same shape. It needs a calibrated volume and a correctly zeroed pressure.

    The constants are those that two public programs use for Klotz's method. They have not been
    checked against the paper.

    Parameters
    ----------
    edv : float
        The end-diastolic volume, in any unit.
    edp_mmhg : float
        The end-diastolic pressure of the same beat, in mmHg. It must be above 0 and below 100.

    Returns
    -------
    Series
        ``klotz_v0`` and ``klotz_v30`` are the volumes at 0 and at 30 mmHg, in the unit of `edv`.
        ``klotz_exponent`` is the exponent of the curve. It cannot be compared with the stiffness
        constant β from an occlusion.

    See Also
    --------
    - `pressure_volume`: Measure the relation from an occlusion.

    Examples
    --------
    >>> import lusitropy as lu
    >>> lu.klotz_edpvr(edv=240, edp_mmhg=18.5).round(1).to_dict()
    {'klotz_v0': 117.4, 'klotz_v30': 259.5, 'klotz_exponent': 6.2}
    """
    edv, edp = as_number(edv, "edv", above=0), as_number(edp_mmhg, "edp_mmhg", above=0)
    if (v0 := edv * (0.6 - 0.006 * edp)) <= 0:
        raise LusitropyError(f"edp_mmhg must be below 100, got {edp:g}")
    v30 = v0 + (edv - v0) / (edp / 27.78) ** (1 / 2.76)
    # Near 30 mmHg the beat and V30 are almost one point, so the second is taken at 15 mmHg.
    pressure, volume = (30, v30) if edp <= 22 else (15, v0 + 0.8 * (v30 - v0))
    exponent = math.log(edp / pressure) / math.log(edv / volume)
    return pd.Series({"klotz_v0": v0, "klotz_v30": v30, "klotz_exponent": exponent})


def _accepted_loops(
    analysis: OneRecording, between_s: tuple[float, float] | None, least: int
) -> pd.DataFrame:
    if not isinstance(analysis, OneRecording) or analysis.volume_unit is None:
        raise LusitropyError("analysis must be what analyze(..., volume=...) returns")
    beats = only_recording(analysis).beats
    loops = beats[beats["loop_accepted"]]
    if between_s is not None:
        loops = loops[loops["time_s"].between(*as_span(between_s))]
    if len(loops) < least:
        raise LusitropyError(f"{len(loops)} loops are accepted there, and this needs {least}")
    return loops
