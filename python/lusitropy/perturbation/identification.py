"""k, L and the compliance from runs at two or more frequencies, and k alone from one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import _core
from ..base import Samples, as_choice
from ..errors import LusitropyError, warn
from .run import Run, periods_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("model_fit", "two_frequency", "high_frequency")
PARAMETERS = ("k", "inertance", "compliance_max")
_PEAK = "the peak of the elastance E(t)"

# The high-frequency method's own error in the compliance earns a warning above this share.
_MAX_BIAS = 0.1

# Each of Wandler's methods gives a warning if its estimate differs from that of "model_fit" by more
# than this share plus this many standard errors. On ideal runs like Wandler's, the methods agree
# within 0.3%.
_MAX_DEPARTURE = 0.02
_DEPARTURE_SE = 3

# E(t) has no standard error of its own, so it gets a warning wherever it may be 10% off. One sign
# of that is a standard error of its rise above a third of 10%.
_MAX_RISE_ERROR = 0.1 / 3
# The other sign is that one of Wandler's methods differs from "model_fit" by these shares of the
# peak: at the peak itself, or as an RMS over the run. The shares are below 10% to leave room for
# the error of "model_fit".
_MAX_PEAK_DEPARTURE = 0.07
_MAX_RMS_DEPARTURE = 0.05


@dataclass(frozen=True, eq=False)
class Fit:
    """The mechanical parameters of a ventricle, as `identify` returns them.

    A parameter that the runs do not determine is NaN. The standard errors cover the scatter between
    the pump's periods, and what filtering leaves of the heart's own pressure. They do not cover the
    bias of a method, or errors in the calibration of the pressure and the flow.

    Attributes
    ----------
    method : str
        The method of `identify` that was used.
    k : float
        The resistance coefficient in s/mL. The ventricle's resistance is k times its pressure.
    inertance : float
        The inertance L, in mmHg s²/mL.
    compliance_max : float
        The compliance during filling, in mL/mmHg.
    k_se : float
        The standard error of `k`.
    inertance_se : float
        The standard error of `inertance`.
    compliance_max_se : float
        The standard error of `compliance_max`.
    compliance : DataFrame
        The time course of the compliance, with one row for each period of the pump in `run`. The
        columns are ``time_s``, ``compliance_ml_mmhg``, ``elastance_mmhg_ml``, and whether the
        ventricle is ``filling``. The compliance is NaN where noise has made the elastance negative.
        Both are NaN where the impedance is NaN.
    run : Run
        The run that `compliance` describes. It is the run with the highest frequency, except that
        the method ``"high_frequency"`` uses the run with the lowest frequency.
    """

    method: str
    k: float
    inertance: float
    compliance_max: float
    k_se: float
    inertance_se: float
    compliance_max_se: float
    compliance: pd.DataFrame = field(repr=False)
    run: Run = field(repr=False)

    def plot(self, *, between_s: tuple[float, float] | None = None) -> "Figure":
        """Draw the compliance and the elastance against time.

        Parameters
        ----------
        between_s : pair of float, optional
            The start and the end of the time to draw, in seconds. The default is the whole run.

        Returns
        -------
        Figure
            A Matplotlib figure with two panels. For a simulated run, it also shows the true curves.
        """
        from ..plots import plot_fit

        return plot_fit(self, between_s)


def identify(runs: Iterable[Run], method: str = "model_fit") -> Fit:
    """Estimate a ventricle's resistance coefficient, inertance and compliance.

    Parameters
    ----------
    runs : iterable of Run
        Sinusoidal injections into the same ventricle at two or more frequencies, in any order. A
        single frequency gives only the resistance coefficient k.
    method : {"model_fit", "two_frequency", "high_frequency"}
        How the parameters are estimated:

        - ``"model_fit"``, the default, fits the model's equation to all the runs. It corrects an
          error in the pressure's zero, and a delay between pressure and flow.
        - ``"two_frequency"`` is Wandler's method that solves the runs with the lowest and the
          highest frequency together.
        - ``"high_frequency"`` is Wandler's method that takes the inertance from the run with the
          highest frequency alone. It overstates the compliance.

        Wandler's two methods assume a true zero and no delay. They give a warning if
        ``"model_fit"`` disagrees with them.

    Returns
    -------
    Fit
        The parameters with their standard errors, and the time course of the compliance. A
        parameter is NaN, with a warning, if it comes out negative or its standard error is above
        10%.

    See Also
    --------
    - `simulate`: Make runs whose true parameters are known.
    - `sweep`: Test a method on many simulated experiments.

    References
    ----------
    - Wandler J. Calculating cardiovascular lumped-parameter model values by injecting small volume
      perturbations in an isovolumic heart. Master's thesis, North Dakota State University, 2011.
    """
    method = as_choice(method, "method", METHODS)
    runs = list(runs) if isinstance(runs, Iterable) else [runs]
    periods = [_cut(run, f"runs[{i}]") for i, run in enumerate(runs)]
    estimates, shown, elastance, rise_error = _core.perturbation_identify(periods, method)
    (k, k_se), (inertance, inertance_se), (compliance_max, compliance_max_se) = estimates

    table = pd.DataFrame(periods[shown].columns())[["time_s", "filling"]].rename_axis("period")
    table.insert(1, "elastance_mmhg_ml", elastance)
    table.insert(1, "compliance_ml_mmhg", 1 / table["elastance_mmhg_ml"].where(elastance > 0))
    fit = Fit(
        method,
        k,
        inertance,
        compliance_max,
        k_se,
        inertance_se,
        compliance_max_se,
        table,
        runs[shown],
    )
    hz = [run.frequency_hz for run in periods]
    is_one_frequency = max(hz) < _core.MAX_SAME_FREQUENCY_RATIO * min(hz)
    if is_one_frequency:
        warn(
            "one frequency cannot separate L from C, so inertance, compliance_max and the "
            "elastance E(t) are NaN, and a delay between the meters goes unnoticed. Add a run at "
            "another frequency"
        )
    unknown = [name for name in PARAMETERS if math.isnan(getattr(fit, name))]
    if np.isnan(elastance).any():
        unknown.append(_PEAK)
    _warn_of_unknowns([name for name in unknown if name == "k" or not is_one_frequency], periods)
    if rise_error > _MAX_RISE_ERROR and not np.isnan(elastance).any():
        warn(f"{_PEAK} has a standard error of {rise_error:.0%}; inject more, or faster")
    if method != "model_fit":
        is_biased = method == "high_frequency" and not is_one_frequency
        _warn_of_departures(fit, periods, _own_bias(min(hz), max(hz)) if is_biased else 0.0)
    return fit


def _cut(run: object, name: str) -> "_core.PerturbationPeriods":
    if not isinstance(run, Run):
        raise LusitropyError(f"{name} must be a Run, got a {type(run).__name__}")
    try:
        return periods_of(run, name)
    except LusitropyError as error:
        raise LusitropyError(f"{name}: {error}") from None


def _warn_of_unknowns(unknown: list[str], periods: list["_core.PerturbationPeriods"]) -> None:
    if unknown:
        remedy = (
            "inject more or longer"
            if all(run.uses_baseline for run in periods)
            else "use higher frequencies: without a baseline, a contraction and a flat diastole "
            "must each last several periods of the pump"
        )
        names = " and ".join(name for name in unknown if name != _PEAK)
        also = f", also for {_PEAK}" if names and _PEAK in unknown else ""
        warn(
            f"{names or _PEAK} cannot be told from these runs (negative, or lost in the scatter "
            f"between periods), so NaN is given{also}. Check that the flow is positive into "
            f"the ventricle and in step with the pressure, and {remedy}"
        )


def _warn_of_departures(fit: Fit, periods: list["_core.PerturbationPeriods"], bias: float) -> None:
    """Warn where the model's fit does not bear out a value, beyond the method's known `bias`."""
    references, _, elastance, _ = _core.perturbation_identify(periods, "model_fit")
    warnings = []
    for name, (reference, reference_se) in zip(PARAMETERS, references, strict=True):
        value, se = getattr(fit, name), getattr(fit, f"{name}_se")
        share = _MAX_DEPARTURE + (0 if name == "k" else bias)
        limit = share * abs(reference) + _DEPARTURE_SE * math.hypot(se, reference_se)
        if not math.isnan(value) and not abs(value - reference) <= limit:
            warnings.append(f"{name} = {value:.4g} against {reference:.4g}")
    warnings += _elastance_departure(fit, elastance)
    if warnings:
        warn(
            f"method={fit.method!r} is not borne out by 'model_fit': {', '.join(warnings)}. It is "
            "misled by a delay between the meters, an error in the pressure's zero, a baseline "
            "that is out of step, noise, or a large k; use 'model_fit'"
        )


def _elastance_departure(fit: Fit, reference: Samples) -> list[str]:
    """Describe E(t) if it is unlike the model's `reference`, which follows the fastest run."""
    found = fit.compliance["elastance_mmhg_ml"].to_numpy()
    if np.isnan(found).any():
        return []  # That has its own warning.
    peak = reference.max()
    if fit.method == "high_frequency":
        # Each value is a mean over a period of the slowest run, which flattens the peak.
        agrees = found.max() <= (1 + _MAX_PEAK_DEPARTURE) * peak
    else:
        agrees = (
            abs(found.max() - peak) <= _MAX_PEAK_DEPARTURE * peak
            and np.sqrt(np.mean((found - reference) ** 2)) <= _MAX_RMS_DEPARTURE * peak
        )
    span = f"{found.min():.3g} to {found.max():.3g} against {reference.min():.3g} to {peak:.3g}"
    return [] if agrees else [f"the elastance E(t) = {span}"]


def _own_bias(low: float, high: float) -> float:
    """Return the share by which the high-frequency method overstates C, and warn if it is large."""
    bias = low**2 / (high**2 - low**2)
    if bias > _MAX_BIAS:
        warn(
            f"at {low:.4g} and {high:.4g} Hz, method='high_frequency' overstates the filling "
            f"compliance by {bias:.0%}; use 'model_fit', or frequencies further apart"
        )
    return bias
