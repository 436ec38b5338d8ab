"""The pressure-volume relations of each occlusion, as tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import _core
from ...arrays import Trace
from ...base import (
    FIGURE_FITS,
    FIGURE_STATUSES,
    FIGURES,
    Samples,
    as_number,
    as_spans,
    in_unit,
    volume_factor,
)
from ...errors import LusitropyError, muted, warn
from ..occlusions import Direction, as_direction, condition_of_run, occlusions_in
from ..recording_result import RecordingResult
from ..result import Result, recording_labels, recordings_of
from .runs import LOOP_COLUMNS, Run, as_records, runs_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS = [*LOOP_COLUMNS[:-1], "pva", "efficiency", "used", "reason", "edp_correction_mmhg"]
_RUN = {"first_beat": int, "last_beat": int, "start_s": float, "stop_s": float, "n_beats": int}


class _Source(NamedTuple):
    """A recording, and the labels that lead its rows of the results."""

    recording: RecordingResult
    labels: Mapping[Any, Any]


@dataclass(frozen=True, eq=False, repr=False)
class PressureVolume:
    """The pressure-volume relations of each occlusion, as `pressure_volume` returns them.

    Attributes
    ----------
    relations : DataFrame
        One row per occlusion. Each measure, such as ``ees``, comes with two more columns.
        ``ees_spread`` is the standard deviation of Ees over other plausible choices of the first
        and the last beat. It is not a standard error. ``ees_status`` is ``"ok"``, or says why the
        value is doubtful or missing.

        The measures ``ea``, ``pva`` and ``efficiency`` describe one beat, whose number is in
        ``baseline_beat``.
    points : DataFrame
        One row per beat of each occlusion, with the beat's end-diastolic and end-systolic points.
        ``used`` says whether the beat went into the relations, and ``reason`` says why it did not.
        For a used beat, ``esv`` and ``pv_esp_mmhg`` give the point where the ESPVR touches the
        loop. So they can differ from the same columns of ``beats``.
    volume_unit : str
        The unit of every volume.
    """

    relations: pd.DataFrame
    points: pd.DataFrame
    volume_unit: str
    # For each row of `relations`: its points, and the volume and pressure of each of its loops.
    _drawn: Sequence[tuple[pd.DataFrame, Mapping[int, tuple[Samples, Samples]]]] = field(default=())
    # Without any run: why there is none, and the result whose steady loops are drawn instead.
    _why_no_run: str = ""
    _steady: Result | None = None

    def summary(self) -> pd.DataFrame:
        """List every measure of each occlusion, with its unit and its status.

        Returns
        -------
        DataFrame
            One row per occlusion and measure, with the columns ``value``, ``spread``, ``unit`` and
            ``status``. The index level ``figure`` holds the name of the measure, such as ``ees``.
        """
        keys = [name for name in ("recording", "occlusion") if name in self.relations]
        rows = [
            {key: row[key] for key in keys}
            | {"figure": name, "value": row[name], "spread": row[f"{name}_spread"]}
            | {"unit": in_unit(column, self.volume_unit).unit, "status": row[f"{name}_status"]}
            for row in self.relations.to_dict("records")
            for name, column in FIGURES.items()
            if name in row
        ]
        columns = [*keys, "figure", "value", "spread", "unit", "status"]
        return pd.DataFrame(rows, columns=columns).set_index([*keys, "figure"])

    def plot(self, row: int | None = None, *, ax: "Axes | None" = None) -> "Figure":
        """Draw the loops of each occlusion, with the ESPVR and the EDPVR through them.

        If there is no occlusion, a sample of the accepted loops is drawn instead.

        Parameters
        ----------
        row : int, optional
            The row of `relations` to draw, counted from 0. By default all rows are drawn. With more
            than six occlusions, you must choose a row.
        ax : matplotlib Axes, optional
            The axes on which to draw the loops of one occlusion, without the panel of stroke work.
            By default a new figure is made.

        Returns
        -------
        Figure
            A Matplotlib figure with two panels per occlusion: the loops, and stroke work against
            end-diastolic volume.
        """
        from ...plots import plot_loops, plot_steady_loops

        if self._steady is not None and row is None:
            return plot_steady_loops(self._steady, ax)
        return plot_loops(self, self._drawn, row, ax)

    def __repr__(self) -> str:
        count = len(self.relations)
        return f"<PressureVolume: {count} occlusion{'' if count == 1 else 's'}>"

    def _repr_html_(self) -> str:
        from ...display import relations_html

        return relations_html(self, self._why_no_run)


def pressure_volume(
    analysis_or_study: Result,
    *,
    between_s: ArrayLike | None = None,
    direction: Direction = "falling",
    esp_mmhg: float | None = None,
    edp_mmhg: float | None = None,
    quadratic: bool = False,
) -> PressureVolume:
    """Measure contractility and stiffness from the pressure-volume loops of each occlusion.

    Three main relations are fitted. The end-systolic pressure-volume relation (ESPVR) gives Ees.
    The end-diastolic relation (EDPVR) gives the stiffness constant β. Stroke work against
    end-diastolic volume gives the preload recruitable stroke work (PRSW).

    Each measure has a status. A measure that the beats do not determine is NaN, and its status says
    why.

    Parameters
    ----------
    analysis_or_study : Analysis, SavedAnalysis or Study
        A result that was analysed with ``volume=``.

        End-systole is placed where the ESPVR touches each loop, which needs the samples. So a study
        reads the files that hold an occlusion again. A saved analysis has no samples, and uses the
        top left corner of each loop instead.
    between_s : pair of float, or list of pairs, optional
        The start and the end of each occlusion, in seconds from the first sample. Every accepted
        loop in such a span is used, including both ends.

        By default the occlusions are those that ``occlusions()`` lists. An occlusion that was found
        automatically is cut short where the heart rate changes by 10%, or where the beats depart
        from the relation of the earlier beats. An occlusion that you chose by ``with_occlusions``
        is never cut short.
    direction : {"falling", "rising", "both"}
        Which occlusions to find. The default is falling load, as in a vena caval occlusion. The
        load rises in an aortic occlusion, in an abdominal compression, or when a caval occlusion is
        released. Occlusions that you chose are used whatever their direction.
    esp_mmhg : float, optional
        The pressure in mmHg at which the volume ``esv_at_esp`` is read from the ESPVR. The default
        is a round number in the middle of the end-systolic pressures. It is the same for all
        occlusions.
    edp_mmhg : float, optional
        The pressure in mmHg at which the volume ``edv_at_edp`` is read from the EDPVR. The default
        is a round number in the middle of the end-diastolic pressures. It is the same for all
        occlusions.
    quadratic : bool
        If True, a quadratic ESPVR is fitted too. By default the ESPVR is fitted only as a straight
        line.

    Returns
    -------
    PressureVolume
        Its table ``relations`` has one row per occlusion. Its table ``points`` has the beats behind
        those rows.

    See Also
    --------
    - `Analysis.with_occlusions`: Choose the occlusions, and keep that choice with the result.
    - `Study.table`: Ees, PRSW and β by group of animals.
    - `calibrate_volume`: Turn a catheter's signal into a true volume.

    Examples
    --------
    >>> import lusitropy as lu
    >>> dog = lu.simulate("dog", occlusion=0.4, volume=True)
    >>> relations = lu.pressure_volume(lu.analyze(dog, volume="volume")).relations
    >>> print(round(relations["ees"][0], 1), round(dog.truth["ees"][0], 1))
    6.8 6.8
    """
    result = analysis_or_study
    if not isinstance(result, Result):
        raise LusitropyError(
            f"give what analyze, analyze_study or load returns; got a {type(result).__name__}"
        )
    if (unit := result.volume_unit) is None:
        raise LusitropyError("there is no volume; analyse again with one, such as volume='LVV'")
    spans = None if between_s is None else as_spans(between_s)
    direction = as_direction(direction)
    labels = recording_labels(result)
    sources = [
        _Source(recording, {name: labels[name].iloc[row] for name in labels})
        for row, recording in enumerate(recordings_of(result))
        if recording.log.automatic.loop_reason is not None and len(recording.rows.places)
    ]
    found = [
        (source, runs_in(source.recording, spans, direction, _name_recordings([source])))
        for source in sources
    ]
    used = [run.used for _, runs in found for run in runs]
    stated = [
        _stated_pressure(esp_mmhg, "esp_mmhg", [beats["pv_esp_mmhg"] for beats in used]),
        _stated_pressure(edp_mmhg, "edp_mmhg", [beats["edp_mmhg"] for beats in used]),
    ]
    own = ["occlusion", *_RUN, "end_systole", "stated_esp_mmhg", "stated_edp_mmhg"]
    own += [f"{name}{part}" for name in FIGURES for part in ("", "_spread", "_status")]
    own += [*FIGURE_FITS, "direction", "baseline_beat", "breathing_swing_mmhg"]
    # A label must not take the name of one of the relations' own columns.
    keys = {name: f"{name}_label" if name in own else name for name in map(str, labels)}
    rows, drawn = [], []
    for source, runs in found:
        row_labels = {keys[name]: label for name, label in source.labels.items()}
        trace = _signals_of(source, unit) if runs else None
        for number, run in enumerate(runs):
            row, points, curves = _fit_run(run, trace, unit, stated)
            rows.append({**row_labels, "occlusion": number} | row)
            points = points.assign(recording=source.labels.get("recording"), occlusion=number)
            drawn.append((points, curves))
    names = [*keys.values(), "occlusion"]
    if "condition" in result.beats:
        names.append("condition")
    names += [name for name in own if quadratic or "quadratic_" not in name]
    table = pd.DataFrame(rows, columns=list(dict.fromkeys(names))).astype(_RUN)
    # A person who has said that a recording has no run needs no warning of that.
    lacking = [one for one, runs in found if not runs and one.recording.chosen_runs is None]
    why_no_run = _explain_no_run(lacking, direction) if lacking and spans is None else ""
    if why_no_run:
        warn(why_no_run)
    order = ["occlusion", "beat", *_POINTS]
    if "recording" in keys:
        order.insert(0, "recording")
    parts = [points[order] for points, _ in drawn if len(points)] or [pd.DataFrame(columns=order)]
    all_points = pd.concat(parts, ignore_index=True)
    return PressureVolume(table, all_points, unit, drawn, why_no_run, None if rows else result)


def _stated_pressure(given: float | None, name: str, used: Sequence["pd.Series[float]"]) -> float:
    return _round_inside(used) if given is None else as_number(given, name)


def _signals_of(source: _Source, unit: str) -> Trace | None:
    """Return a recording's signals, if they are at hand and still give the table's loops."""
    recording, is_in_study = source.recording, bool(source.labels)
    try:
        with muted():
            trace = recording.signal()
        if is_in_study and not _gives_same_loops(trace, recording, unit):
            raise LusitropyError("it no longer gives the study's loops")
    except (LusitropyError, OSError) as error:
        if is_in_study:
            warn(
                f"The end-systoles of {recording.name!r} stay at the corners, and its loops cannot "
                f"be drawn: {error}"
            )
        return None
    return trace


def _gives_same_loops(trace: Trace, recording: RecordingResult, unit: str) -> bool:
    if trace.volume is None:
        return False
    scale = volume_factor(trace.volume.unit, unit) or np.nan
    found, places = trace.measured.beats, recording.rows.places
    again = pd.Series(scale * found["edv"], found["ed_index"])
    edv = again.reindex(recording.log.automatic.ed_index[places])
    return np.allclose(edv, recording.measure("edv")[places], rtol=1e-6, atol=0, equal_nan=True)


def _fit_run(
    run: Run, trace: Trace | None, unit: str, stated: list[float]
) -> tuple[dict[str, Any], pd.DataFrame, dict[int, tuple[Samples, Samples]]]:
    """Return an occlusion's row, its points, and the samples of its loops, the baseline's first."""
    used, loops, first = run.used, run.loops, len(run.baseline)
    signals, systoles, curves = [np.zeros(0), np.zeros(0)], [], {}
    if trace is not None and trace.volume is not None and len(used):
        scale = volume_factor(trace.volume.unit, unit) or np.nan
        lengths = np.rint(loops["cycle_duration_ms"] * trace.recording.fs / 1000)
        marks = [loops["ed_index"], loops["dpdt_min_index"], loops["ed_index"] + lengths]
        indices = np.column_stack(marks).astype(int)
        start, stop = int(indices.min()), int(indices.max())
        signals = [scale * trace.filtered_volume(start, stop), trace.filtered(start, stop)]
        systoles = (indices - start).tolist()
        for beat, (a, _, b) in zip(used.index, systoles[first:], strict=True):
            curves[beat] = signals[0][a : b + 1], signals[1][a : b + 1]
    figures, fits, corners, swings_mmhg = _core.relations(
        as_records(loops), systoles, signals, first, run.n_on_line, stated
    )
    row = _describe_run(run) | {"end_systole": "corner" if trace is None else "tangent"}
    row |= {"stated_esp_mmhg": stated[0], "stated_edp_mmhg": stated[1]}
    row |= {"breathing_swing_mmhg": np.ptp(swings_mmhg or [0.0])}
    row |= dict(zip(FIGURE_FITS, fits, strict=True))
    is_cut_short, is_ended_early = run.is_cut_short, run.is_ended_early
    for name, (value, spread, code) in zip(FIGURES, figures, strict=True):
        status = "uncertain" if is_cut_short and np.isfinite(value) else [*FIGURE_STATUSES][code]
        if status == "steady_load" and is_ended_early:
            status = "ended_early"
        row |= {name: value, f"{name}_spread": spread, f"{name}_status": status}
    is_used = run.beats["reason"] == ""
    points = run.beats.assign(used=is_used, pva=np.nan, edp_correction_mmhg=np.nan)
    points.loc[is_used, ["esv", "pv_esp_mmhg", "pva"]] = np.reshape(corners, (-1, 3))
    points.loc[is_used, "edp_correction_mmhg"] = np.array(swings_mmhg, float)
    points["efficiency"] = points["stroke_work"] / points["pva"]
    return row, points[_POINTS].sort_index().reset_index(names="beat"), curves


def _describe_run(run: Run) -> dict[str, Any]:
    """Return the columns that say where a run lies."""
    beats = run.used if len(run.used) else run.beats
    in_order = beats.sort_index()
    ends = [*in_order.index[[0, -1]], *in_order["time_s"].iloc[[0, -1]], len(run.used)]
    row = dict(zip(_RUN, ends, strict=True))
    row |= {"direction": run.direction, "baseline_beat": beats.index[0]}
    if "condition" in beats:
        row["condition"] = condition_of_run(in_order["condition"])
    return row


def _round_inside(pressures: Sequence["pd.Series[float]"]) -> float:
    """Return a round pressure near the middle of what a typical occlusion covers."""
    ranges = [(values.min(), values.max()) for values in pressures if len(values)]
    low, high = np.median(ranges, axis=0) if ranges else (math.nan, math.nan)
    step = next((step for step in (10, 5, 1, 0.5) if step <= (high - low) / 2), 0.1)
    return float(np.round(step * np.round((low + high) / 2 / step), 1)) + 0.0


def _name_recordings(sources: Sequence[_Source]) -> str:
    """Return " in 'a', 'b'" for a study's recordings, and nothing for a single analysis."""
    names = [repr(source.recording.name) for source in sources if source.labels]
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f" in {', '.join(names[:3])}{more}" if names else ""


def _explain_no_run(sources: Sequence[_Source], direction: Direction) -> str:
    """Return the warning that no run was found. It mentions any run in the opposite direction."""
    if names := _name_recordings(sources):
        subject = "that recording has" if len(sources) == 1 else "those recordings have"
        start = f"No occlusion was found{names}, so {subject} no relations."
        how_to_choose = "with_occlusions a table with the columns recording, start_s and stop_s"
    else:
        start = "No occlusion was found, so there are no relations."
        how_to_choose = "between_s=(start, stop)"
    other: Direction = "rising" if direction == "falling" else "falling"
    opposite = [
        (source, runs[0]) for source in sources if (runs := occlusions_in(source.recording, other))
    ]
    if not opposite:
        change = {"falling": "falls", "rising": "rises", "both": "changes"}[direction]
        return (
            f"{start} One needs six beats over which the volume {change} steadily by a quarter of "
            "a loop's width, and the peak pressure by 5%. To choose the beats yourself, give "
            f"{how_to_choose}."
        )
    (source, run), *others = opposite
    also = f", and also{_name_recordings([source for source, _ in others])}" if others else ""
    return (
        f"{start} There is a run of {other} load from {run.start_s:.1f} to {run.stop_s:.1f} s"
        f"{_name_recordings([source])}{also}. To use it, give direction={other!r}."
    )
