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
from ..occlusions import occlusions_in
from ..recording_result import RecordingResult
from ..result import Result, recording_labels, recordings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# What the core takes of each loop.
_LOOP = ["edv", "edp_mmhg", "esv", "pv_esp_mmhg", "stroke_work", "dpdt_max_mmhg_s", "loop_width"]
_NEEDED = [*_LOOP, "time_s", "heart_rate_bpm", "cycle_duration_ms", "ed_index", "dpdt_min_index"]
_POINTS = ["time_s", *_LOOP[:-1], "pva", "efficiency", "used", "reason"]
_RUN = {"first_beat": int, "last_beat": int, "start_s": float, "stop_s": float, "n_beats": int}


class _Source(NamedTuple):
    """A recording, and the labels that lead its rows of the results."""

    recording: RecordingResult
    labels: Mapping[Any, Any]


class _Run(NamedTuple):
    """The beats of an occlusion with a ``reason`` if they are dropped, and the loops before it."""

    beats: pd.DataFrame
    before: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class PressureVolume:
    """What `pressure_volume` gives.

    Attributes
    ----------
    relations : DataFrame
        A row per occlusion. Each figure, such as ``ees``, has ``ees_spread``, its standard
        deviation over the plausible choices of the first and last beat, and ``ees_status``.
    points : DataFrame
        A row per beat of each occlusion, with its corners, whether it was ``used``, and the
        ``reason`` if not. Here ``esv`` and ``pv_esp_mmhg`` are where the ESPVR touches the loop.
    volume_unit : str
        The unit of every volume.
    """

    relations: pd.DataFrame
    points: pd.DataFrame
    volume_unit: str
    # For each row of `relations`: its points, and the volume and pressure of each of its loops.
    _drawn: Sequence[tuple[pd.DataFrame, Mapping[int, tuple[Samples, Samples]]]] = field(default=())

    def summary(self) -> pd.DataFrame:
        """Return a row per occlusion and figure: ``value``, ``spread``, ``unit`` and ``status``."""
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
        """Draw the loops with the relations through them, beside stroke work against EDV.

        `row` is a row of `relations`; all are drawn by default. `ax` takes one row's loops alone.
        """
        from ...plots import plot_loops

        return plot_loops(self, self._drawn, row, ax)

    def __repr__(self) -> str:
        count = len(self.relations)
        return f"<PressureVolume: {count} occlusion{'' if count == 1 else 's'}>"

    def _repr_html_(self) -> str:
        from ...display import relations_html

        return relations_html(self)


def pressure_volume(
    analysis_or_study: Result,
    *,
    between_s: ArrayLike | None = None,
    esp_mmhg: float | None = None,
    edp_mmhg: float | None = None,
    quadratic: bool = False,
) -> PressureVolume:
    """Return contractility and stiffness from each occlusion: the ESPVR, the EDPVR and PRSW.

    Each figure comes with its spread over the plausible choices of beats. One that the beats do
    not fix is NaN, and its status says why.

    Parameters
    ----------
    analysis_or_study : Analysis, SavedAnalysis or Study
        Made with ``volume=``. A study reads the recordings that hold an occlusion again. A saved
        analysis has no samples, so its end-systoles stay at the loops' corners.
    between_s : pair of float, or list of pairs, optional
        The beats of each occlusion, ends included. By default the occlusions are found, and each
        ends early if the heart rate changes by 10%.
    esp_mmhg, edp_mmhg : float, optional
        The pressures at which ``esv_at_esp`` and ``edv_at_edp`` are read off. By default they are
        round numbers in the middle of the data, and the same in every row.
    quadratic : bool
        Whether to add the quadratic ESPVR.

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
    labels = recording_labels(result)
    sources = [
        _Source(recording, {name: labels[name].iloc[row] for name in labels})
        for row, recording in enumerate(recordings_of(result))
        if recording.log.automatic.loop_reason is not None and len(recording.rows.places)
    ]
    found = [(source, _runs(source, spans)) for source in sources]
    used = [run.beats[run.beats["reason"] == ""] for _, runs in found for run in runs]
    stated = [
        _stated_pressure(esp_mmhg, "esp_mmhg", [beats["pv_esp_mmhg"] for beats in used]),
        _stated_pressure(edp_mmhg, "edp_mmhg", [beats["edp_mmhg"] for beats in used]),
    ]
    own = ["occlusion", *_RUN, "end_systole", "stated_esp_mmhg", "stated_edp_mmhg"]
    own += [f"{name}{part}" for name in FIGURES for part in ("", "_spread", "_status")]
    own += FIGURE_FITS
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
    if lacking := [source for source, runs in found if not runs and spans is None]:
        warn(_no_occlusion(lacking))
    order = ["occlusion", "beat", *_POINTS]
    if "recording" in keys:
        order.insert(0, "recording")
    parts = [points[order] for points, _ in drawn if len(points)] or [pd.DataFrame(columns=order)]
    return PressureVolume(table, pd.concat(parts, ignore_index=True), unit, drawn)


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


def _runs(source: _Source, spans: Samples | None) -> list[_Run]:
    """Return the occlusions that are found, up to any reflex, or else the spans whole."""
    whole = source.recording.all_beats
    if missing := [name for name in _NEEDED if name not in whole]:
        raise LusitropyError(f"beats has lost its column {missing[0]!r}, which the relations need")
    beats = whole.filter([*_NEEDED, "condition"]).assign(reason=whole["loop_reason"])
    # A loop that was accepted by hand may lack its measures.
    beats.loc[beats["reason"].eq("") & beats[_NEEDED].isna().any(axis=1), "reason"] = "incomplete"
    times, runs = beats["time_s"].to_numpy(), []
    found: Any = spans
    if spans is None:
        found = [(run.start_s, run.stop_s) for run in occlusions_in(source.recording)]
    for start, stop in found:
        first, end = int(times.searchsorted(start)), int(times.searchsorted(stop, "right"))
        where = f"from {start:g} to {stop:g} s{_name_recordings([source])}"
        if first == end:
            raise LusitropyError(f"no beat begins {where}; times count from the first sample")
        run = beats.iloc[first:end].copy()
        rates = run["heart_rate_bpm"][run["reason"] == ""]
        late = rates.iloc[_core.steady_rate_beats(rates.tolist()) :]
        if spans is None:
            run.loc[late.index, "reason"] = "rate_changed"
        elif len(late):
            warn(
                f"The heart rate changes by over 10% {where}, from beat {late.index[0]} on. A "
                "reflex changes contractility too, so consider ending the span before that beat."
            )
        before = beats.iloc[max(0, 2 * first - end) : first]
        near = before["time_s"] >= 2 * times[first] - times[end - 1]
        runs.append(_Run(run, before[near & before["reason"].eq("")]))
    return runs


def _fit_run(
    run: _Run, trace: Trace | None, unit: str, stated: list[float]
) -> tuple[dict[str, Any], pd.DataFrame, dict[int, tuple[Samples, Samples]]]:
    """Return an occlusion's row, its points, and the samples of its loops by beat."""
    is_used = run.beats["reason"] == ""
    used = run.beats[is_used]
    loops = pd.concat([run.before, used]) if len(run.before) else used
    signals, systoles, curves = [np.zeros(0), np.zeros(0)], [], {}
    if trace is not None and trace.volume is not None and len(used):
        scale = volume_factor(trace.volume.unit, unit) or np.nan
        lengths = np.rint(loops["cycle_duration_ms"] * trace.recording.fs / 1000)
        marks = [loops["ed_index"], loops["dpdt_min_index"], loops["ed_index"] + lengths]
        indices = np.column_stack(marks).astype(int)
        start, stop = int(indices.min()), int(indices.max())
        signals = [scale * trace.filtered_volume(start, stop), trace.filtered(start, stop)]
        systoles = (indices - start).tolist()
        for beat, (a, _, b) in zip(used.index, systoles[len(run.before) :], strict=True):
            curves[beat] = signals[0][a : b + 1], signals[1][a : b + 1]
    figures, fits, corners = _core.relations(
        loops[_LOOP].astype(float).to_dict("records"), systoles, signals, len(run.before), stated
    )
    ends = used if len(used) else run.beats
    row = dict(
        zip(_RUN, [*ends.index[[0, -1]], *ends["time_s"].iloc[[0, -1]], len(used)], strict=True)
    )
    row |= {"end_systole": "corner" if trace is None else "tangent"}
    row |= {"stated_esp_mmhg": stated[0], "stated_edp_mmhg": stated[1]}
    row |= dict(zip(FIGURE_FITS, fits, strict=True))
    if "condition" in ends:
        row["condition"] = ends["condition"].iloc[0]
    for name, (value, spread, status) in zip(FIGURES, figures, strict=True):
        row |= {name: value, f"{name}_spread": spread, f"{name}_status": [*FIGURE_STATUSES][status]}
    points = run.beats.assign(used=is_used, pva=np.nan)
    points.loc[is_used, ["esv", "pv_esp_mmhg", "pva"]] = np.reshape(corners, (-1, 3))
    points["efficiency"] = points["stroke_work"] / points["pva"]
    return row, points[_POINTS].reset_index(names="beat"), curves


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


def _no_occlusion(sources: Sequence[_Source]) -> str:
    return (
        f"No occlusion was found{_name_recordings(sources)}, so there are no relations. One needs "
        "six beats over which the EDV falls steadily by a quarter of a loop's width, and the peak "
        "pressure by 5%. To choose the beats yourself, give between_s=(start, stop)."
    )
