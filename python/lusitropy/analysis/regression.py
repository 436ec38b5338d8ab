"""Relaxation apart from load: regressions over the beats of a recording."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, get_args, overload

import pandas as pd

from .. import _core
from ..base import COLUMNS, METHODS, Column, Settings, as_choice
from ..errors import LusitropyError, warn
from .one_recording import OneRecording, only_recording
from .recording_result import RecordingResult
from .regression_beats import Choice, main_dpdt_min
from .result import Result, recording_labels, recordings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..study import Study

Screen = Literal["median", "mean", "none"]

# A line through fewer points leaves too little to judge its scatter by.
_MIN_BEATS = 5
# Breathing moves the height of the beats by up to about a tenth. An occlusion moves it by more.
_MIN_LOAD_CHANGE_SHARE = 0.1
# The EDP above the minimum pressure varies by up to 3% of the beats' height in the steady public
# animals. It varies by 12% in the pig's occlusion, whose beats lose little height.
_MIN_FILLING_CHANGE_SHARE = 0.05
# A median over this many beats, a breath or two, takes out most of breathing and of ectopy.
_SMOOTHING_BEATS = 7
# When the minimum pressure changes by this share of the end-systolic pressure, a tau that assumes a
# zero asymptote changes by at least the same share.
_MAX_FLOOR_CHANGE_SHARE = 0.03
# Above this damping ratio the fast part of the motion is 14 times as quick as the slow part.
_MAX_DAMPING_RATIO = 2

_LINE_COLUMNS = ("slope", "slope_ci_low", "slope_ci_high", "intercept", "r_squared", "n_beats")
_RESISTIVE = Column("resistive_mmhg_s2", "mmHg/s²", "c |dP/dt min|")
_ELASTIC = Column("elastic_mmhg_s2", "mmHg/s²", "Ek (P*max \N{MINUS SIGN} P∞)")


@dataclass(frozen=True, eq=False)
class Regression:
    """A straight line fitted across beats, from `load_dependence` or `load_independent_index`.

    Attributes
    ----------
    slope : float
        The slope of the line. From `load_dependence` it is in ms/mmHg. From
        `load_independent_index` it is the index M, which has no unit.
    slope_ci : pair of float
        The lower and the upper end of the slope's 95% confidence interval. `load_dependence` allows
        for neighbouring beats being alike. `load_independent_index` treats the beats as
        independent, which makes its interval too narrow.
    intercept : float
        The value of the line where x is zero, in the unit of y.
    r_squared : float
        The square of the correlation between x and y.
    n_beats : int
        The number of beats that the line was fitted to.
    points : DataFrame
        One row for each of those beats. The first column is x, and the second column is y.
    """

    slope: float
    slope_ci: tuple[float, float]
    intercept: float
    r_squared: float
    n_beats: int
    points: pd.DataFrame = field(repr=False)
    _axes: tuple[Column, Column] = field(repr=False)

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the beats as points, with the fitted line through them.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        Figure
            A Matplotlib figure that also states the slope.
        """
        from ..plots import plot_regression

        return plot_regression(self, self._axes, ax)


# Gives the line through some beats of a recording, and its warnings.
_Fit = Callable[[RecordingResult, pd.DataFrame], tuple[Regression, list[str]]]


@overload
def load_independent_index(
    analysis: OneRecording,
    *,
    screen: Screen = ...,
    condition: str | None = ...,
    occlusion: int | None = ...,
) -> Regression: ...
@overload
def load_independent_index(
    analysis: "Study",
    *,
    screen: Screen = ...,
    condition: str | None = ...,
    occlusion: int | None = ...,
) -> pd.DataFrame: ...
def load_independent_index(
    analysis: Result,
    *,
    screen: Screen = "median",
    condition: str | None = None,
    occlusion: int | None = None,
) -> Regression | pd.DataFrame:
    """Compute Shmuylovich and Kovács's load-independent index of isovolumic pressure decay.

    The kinematic model treats each pressure fall as the recoil of a damped spring, with the damping
    c and the stiffness Ek. The index M is the least-squares slope of ``Ek (P*max - P∞)`` against
    ``c |dP/dt min|`` across the accepted beats. ``P*max`` is the model's peak pressure, and ``P∞``
    is its asymptote.

    The model's own equation forces most of the correlation. So a high r² does not show that the
    model fits.

    Parameters
    ----------
    analysis : Analysis, SavedAnalysis or Study
        A result in which the load changes, as in a vena caval occlusion. If the method
        ``kinematic`` was not run, it is fitted now. A `SavedAnalysis` must already have that
        method, because it has no samples. The index does not depend on ``dpdt_cutoff_hz``, but it
        needs the samples if that setting was used.
    screen : {"median", "mean", "none"}
        Which beats to keep, judged by the root mean square error of their kinematic fit. The
        default, ``"median"``, keeps the better half. ``"mean"`` keeps the beats whose error is at
        most the mean error. ``"none"`` keeps all beats.
    condition : str, optional
        Use only the beats of this condition. By default the beats are used whatever their
        condition.
    occlusion : int, optional
        Use only the beats of this occlusion, counted from 0, as in `load_dependence`. By default
        the beats outside the occlusions are used too.

    Returns
    -------
    Regression or DataFrame
        For one recording, a `Regression` whose ``slope`` is M. For a study, a table with one row
        per recording, and with the columns that `load_dependence` describes.

    See Also
    --------
    - `load_dependence`: The slope of tau against end-systolic pressure.
    - `Settings.shmuylovich2008`: The other settings of the paper.

    References
    ----------
    - Shmuylovich L, Kovács SJ. Stiffness and relaxation components of the exponential and logistic
      time constants may be used to derive a load-independent index of isovolumic pressure decay. Am
      J Physiol Heart Circ Physiol 2008;295:H2551.

    Examples
    --------
    >>> import lusitropy as lu
    >>> result = lu.analyze(lu.simulate("pig", fall="kinematic", occlusion=True))
    >>> index = lu.load_independent_index(result)
    >>> round(index.slope, 1)
    1.4
    """
    kept = as_choice(screen, "screen", get_args(Screen))

    def fit(recording: RecordingResult, beats: pd.DataFrame) -> tuple[Regression, list[str]]:
        # c and Ek are fitted after the main filter, so dP/dt min must come from that filter too.
        if _settings_of(analysis, recording).dpdt_cutoff_hz != "same":
            beats = beats.assign(dpdt_min_mmhg_s=main_dpdt_min(recording, beats))
        return _fit_index(beats, kept)

    return _regress_result(analysis, fit, Choice("kinematic", condition, occlusion))


@overload
def load_dependence(
    analysis: OneRecording,
    method: str = ...,
    *,
    condition: str | None = ...,
    occlusion: int | None = ...,
) -> Regression: ...
@overload
def load_dependence(
    analysis: "Study",
    method: str = ...,
    *,
    condition: str | None = ...,
    occlusion: int | None = ...,
) -> pd.DataFrame: ...
def load_dependence(
    analysis: Result,
    method: str = "logistic",
    *,
    condition: str | None = None,
    occlusion: int | None = None,
) -> Regression | pd.DataFrame:
    """Measure how tau depends on load, as the slope of tau against end-systolic pressure.

    The end-systolic pressure is the column ``esp_mmhg``, which is the pressure at dP/dt min. The
    slope is a weighted median of the slopes between pairs of accepted beats, so outliers hardly
    move it. At least five beats are needed.

    Parameters
    ----------
    analysis : Analysis, SavedAnalysis or Study
        A result in which the load changes, as in a vena caval occlusion.
    method : str
        The method whose tau is used. The default is the logistic tau. If the method was not run, it
        is fitted now. A `SavedAnalysis` must already have the method, because it has no samples.
    condition : str, optional
        Use only the beats of this condition, as named by ``with_conditions``. By default the beats
        are used whatever their condition.
    occlusion : int, optional
        Use only the beats of this occlusion, counted from 0 as ``occlusions()`` lists them. If you
        also give `condition`, only the occlusions in that condition are counted. An occlusion is in
        the condition that most of its beats have, or else in that of its first beat. By default the
        beats outside the occlusions are used too.

    Returns
    -------
    Regression or DataFrame
        For one recording, a `Regression` whose ``slope`` is in ms/mmHg.

        For a study, a table with one row per recording. It has the recording's name and labels,
        ``slope``, ``slope_ci_low``, ``slope_ci_high``, ``intercept``, ``r_squared``, ``n_beats``,
        the median of each tau, and ``warning``. A recording that gives no line has NaN, and its
        ``warning`` says why.

    See Also
    --------
    - `Analysis.occlusions`: List the occlusions.
    - `load_independent_index`: An index of relaxation from the kinematic model.

    Examples
    --------
    >>> import lusitropy as lu
    >>> recording = lu.simulate("dog", occlusion=True, tau_ms_per_mmhg=0.1, noise_mmhg=0.05)
    >>> round(lu.load_dependence(lu.analyze(recording), method="logistic").slope, 1)
    0.1
    """
    choice = Choice(as_choice(method, "method", METHODS), condition, occlusion)
    return _regress_result(analysis, lambda _, beats: _fit_dependence(beats, choice.method), choice)


def _settings_of(result: Result, recording: RecordingResult) -> Settings:
    settings = result.settings
    return settings if isinstance(settings, Settings) else settings[recording.name]


def _regress_result(result: Result, fit: _Fit, choice: Choice) -> Regression | pd.DataFrame:
    if not isinstance(result, Result):
        raise LusitropyError(
            "analysis must be what analyze, analyze_study or load returns, got a "
            f"{type(result).__name__}"
        )
    choice.check_condition(result.beats)
    if not isinstance(result, OneRecording):
        return _regress_each_recording(result, fit, choice)
    recording = only_recording(result)
    line, warnings = fit(recording, choice.beats_in(recording))
    for warning in warnings:
        warn(warning)
    return line


def _regress_each_recording(study: Result, fit: _Fit, choice: Choice) -> pd.DataFrame:
    """Return a row per recording. One without a line has NaN, and says why under ``warning``."""
    taus = [method.tau.name for method in METHODS.values() if method.tau.name in study.beats]
    rows = []
    for recording in recordings_of(study):
        try:
            beats = choice.beats_in(recording)
            line, warnings = fit(recording, beats)
        except (LusitropyError, OSError) as error:
            rows.append({"n_beats": 0, "warning": str(error)})
            continue
        values = (line.slope, *line.slope_ci, line.intercept, line.r_squared, line.n_beats)
        medians = {name: beats[name].median() for name in taus}
        rows.append(
            dict(zip(_LINE_COLUMNS, values, strict=True), **medians, warning=" ".join(warnings))
        )
    found = pd.DataFrame(rows, columns=[*_LINE_COLUMNS, *taus, "warning"])
    table = recording_labels(study).merge(
        found, left_index=True, right_index=True, suffixes=("_label", "")
    )
    if len(warned := table[table["warning"] != ""]):
        warn(
            f"{len(warned)} of {len(table)} recordings gave warnings; see the column warning. "
            f"The first: {warned['recording'].iloc[0]}: {warned['warning'].iloc[0]}"
        )
    return table


def _fit_index(beats: pd.DataFrame, screen: str) -> tuple[Regression, list[str]]:
    fitted, rmse = beats, beats["rmse_mmhg_s"]
    if screen == "median":
        beats = beats.nsmallest((len(beats) + 1) // 2, "rmse_mmhg_s").sort_index()
    elif screen == "mean":
        beats = beats[rmse <= rmse.mean()]
    points = pd.DataFrame(
        {
            _RESISTIVE.name: beats["damping_per_s"] * beats["dpdt_min_mmhg_s"].abs(),
            _ELASTIC.name: beats["stiffness_per_s2"]
            * (beats["p_star_max_mmhg"] - beats["p_inf_mmhg"]),
        }
    ).join(beats[["damping_per_s", "stiffness_per_s2", "damping_ratio", "rmse_mmhg_s"]])
    beat_counts = (
        f"{len(rmse)} accepted beats have a kinematic fit, and screening leaves {len(beats)}"
    )
    line = _regress(points, (_RESISTIVE, _ELASTIC), beat_counts, robust=False)
    warnings = list(_warn_of_steady_load(fitted, beats.index))
    if (ratio := beats["damping_ratio"].median()) > _MAX_DAMPING_RATIO:
        warnings.append(
            f"The beats are strongly overdamped (median damping ratio {ratio:.1f}), so they fix "
            "little but c / Ek, and the index mostly reflects the model's equation."
        )
    return line, warnings


def _fit_dependence(beats: pd.DataFrame, method: str) -> tuple[Regression, list[str]]:
    axes = (COLUMNS["esp_mmhg"], METHODS[method].tau)
    points = pd.DataFrame({axes[0].name: beats["esp_mmhg"], axes[1].name: beats["tau_ms"]})
    line = _regress(points, axes, f"{len(beats)} accepted beats have a {method} tau", robust=True)
    warnings = list(_warn_of_steady_load(beats, beats.index))
    shares = beats["p_min_mmhg"] / beats["esp_mmhg"]
    if METHODS[method].asymptote == "zero" and _spread(shares) > _MAX_FLOOR_CHANGE_SHARE:
        low, high = beats["p_min_mmhg"].quantile([0.05, 0.95])
        warnings.append(
            f"{_describe_span(beats)}, the minimum pressure varies between {low:.1f} and "
            f"{high:.1f} mmHg, out of proportion to the end-systolic pressure. Tau by {method} "
            "assumes a zero asymptote and moves with the minimum pressure, so it has a slope even "
            "if relaxation does not change. Use method='logistic'."
        )
    return line, warnings


def _warn_of_steady_load(beats: pd.DataFrame, used: pd.Index) -> Iterator[str]:
    """Yield a warning if the load hardly changes over the `used` beats.

    Breathing and drift move the whole pressure, so the peak and the EDP are measured from each
    beat's minimum pressure.
    """
    heights, fillings = (beats[name] - beats["p_min_mmhg"] for name in ("p_max_mmhg", "edp_mmhg"))
    run = min(_SMOOTHING_BEATS, len(beats) // 3)
    change, filling_change = (
        _spread(values.rolling(run, center=True).median()[used]) / heights.median()
        for values in (heights, fillings)
    )
    if not (change >= _MIN_LOAD_CHANGE_SHARE or filling_change >= _MIN_FILLING_CHANGE_SHARE):
        yield (
            f"{_describe_span(beats)}, the load hardly changes: apart from breathing, the height "
            f"of the beats varies by {change:.0%}. The slope is then mostly breathing and noise, "
            "however high its r². Use beats in which the load does change, such as an occlusion."
        )


def _spread(values: "pd.Series[float]") -> float:
    return float(values.quantile(0.95) - values.quantile(0.05))


def _describe_span(beats: pd.DataFrame) -> str:
    return f"From {beats['time_s'].min():.1f} to {beats['time_s'].max():.1f} s"


def _regress(
    points: pd.DataFrame, axes: tuple[Column, Column], beat_counts: str, *, robust: bool
) -> Regression:
    if len(points) < _MIN_BEATS:
        raise LusitropyError(
            f"too few beats: {beat_counts}, and a line needs at least {_MIN_BEATS}"
        )
    x, y = (points[axis.name].to_numpy(float, copy=True) for axis in axes)
    slope, intercept, r_squared, margin = _core.regress(x, y, robust)
    interval = (slope - margin, slope + margin)
    return Regression(slope, interval, intercept, r_squared, len(points), points, axes)
