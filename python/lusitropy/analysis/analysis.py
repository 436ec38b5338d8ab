"""The result of `analyze`."""

import os
from collections.abc import Iterable
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..arrays import Trace
from ..base import (
    MEASURES,
    METHODS,
    REASON_NAMES,
    TIME,
    Settings,
    as_count,
    as_spans,
    as_threads,
    decode_names,
)
from ..errors import LusitropyError, muted, warn
from .aggregate import By, aggregate_table, clock_times
from .conditions import (
    NOTHING_FOR,
    Spans,
    as_span_table,
    found_spans,
    labelled,
    misfits,
    no_spans,
    span_at,
    span_labels,
    trimmed,
)
from .decisions import Verdicts, as_decisions, no_decisions
from .loops import LOOP_VERDICT, with_loop_decisions
from .occlusions import occlusion_table
from .rows import chosen_rows, numbers_of, own_rows, reasons_of
from .saved import SavedAnalysis
from .summary import summary_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..display import Review

_NO_SPANS, _NO_DECISIONS = no_spans(), no_decisions()


class Analysis:
    """The beats of one recording, as `analyze` gives them.

    Attributes
    ----------
    beats : DataFrame
        A row per beat: landmarks, pressures, each method's tau, ``accepted`` and ``reason``.
        You may sort it, filter it, add columns and edit ``accepted``: summaries, plots and
        regressions go by what it then holds.
    settings : Settings
        The settings with every ``"auto"`` resolved. They give the same numbers again.
    methods : tuple of str
        The estimators that were run.
    recording : Recording
        What was analysed.
    volume_unit : str or None
        The unit of every volume: ``"mL"``, ``"µL"``, another as it was written, or ``""`` if it is
        not known. It is None without a volume.
    warnings : tuple of str
        The warnings that arose in reading and measuring it.
    """

    def __init__(self, trace: Trace) -> None:
        measured, self.recording, self._trace = trace.measured, trace.recording, trace
        numbers = pd.RangeIndex(len(measured.beats["reason"]), name="beat")
        self.beats = pd.DataFrame(measured.columns(decode_names), index=numbers, copy=False)
        if self.recording.start is not None:
            clock = clock_times(self.recording.start, self.beats["time_s"])
            self.beats.insert(1, "clock_time", clock)
        self.settings: Settings = measured.settings
        self.methods = tuple(measured.fits)
        self.volume_unit = None if trace.volume is None else trace.volume.unit
        self.warnings = (*self.recording.warnings, *measured.warnings)
        self._spans, self._noted = _NO_SPANS, _NO_DECISIONS

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row per beat and method: the window, the fit, its ``status`` and its ``end_rule``."""
        return self._trace.fits_table()

    @property
    def conditions(self) -> pd.DataFrame:
        """The spans behind ``condition``, in order: ``condition``, ``start_s`` and ``stop_s``."""
        return conditions_of(self)

    @property
    def decisions(self) -> pd.DataFrame:
        """A row per beat that was excluded or restored by hand, for `with_decisions`.

        The columns are ``recording``, ``time_s``, ``decision``, ``reason`` (your words, or the
        fault that you overruled) and ``peak_after_ms``, by which the beat is found again.
        """
        return self._verdicts().decisions()

    def summary(self, by: By = None) -> pd.DataFrame:
        """Return each method's n, median, quartiles, mean and SD over the accepted beats.

        `by` names columns of `beats`, such as ``"condition"``, and gives those rows for each group.
        """
        return summary_table(self.beats, self.methods, by)

    def aggregate(
        self, by: By = None, *, every_s: float | None = None, statistic: str = "median"
    ) -> pd.DataFrame:
        """Return every measure and tau of the accepted beats, with a row per group or time bin.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that make the groups, such as ``"condition"``.
        every_s : float, optional
            The length of the time bins. The index ``time_s`` gives the start of each.
        statistic : {"median", "mean", "std", "sem", "min", "max"}
            What to give of each measure.

        Returns
        -------
        DataFrame
            ``n_beats``, ``n_accepted``, and each column of `beats` that holds a measure.

        Examples
        --------
        >>> import lusitropy as lu
        >>> result = lu.analyze(lu.simulate("dog")).with_conditions({"a": (0, 9), "b": (9, 20)})
        >>> result.aggregate("condition")["tau_logistic_ms"].round().to_dict()
        {'a': 18.0, 'b': 18.0}
        """
        return aggregate_table(self._timed(), by, every_s, statistic)

    def with_conditions(
        self, spans: Spans, *, skip_s: float = 0, last_s: float | None = None
    ) -> "Analysis":
        """Return a copy whose beats have a ``condition``, which is missing outside the spans.

        Parameters
        ----------
        spans : dict, DataFrame, "events" or "occlusions"
            ``{name: (start_s, stop_s)}``, or a table with ``condition``, ``start_s`` and
            ``stop_s``. Both ends count, and None is the recording's start or end. With
            ``"events"`` each comment starts a condition that lasts until the next.
        skip_s : float
            Leave out so many seconds at the start of each span, while the heart settles.
        last_s : float, optional
            Keep only so many seconds at the end of each span.
        """
        table, recording = as_span_table(spans), self.recording
        duration_s = float(recording.time_of(len(recording.pressure)))
        warnings: list[str] = []
        if isinstance(table, str):
            source = table
            if (table := found_spans(source, recording.events, self.occlusions)).empty:
                raise LusitropyError(f"the recording has {NOTHING_FOR[source]}")
        else:
            table, warnings = own_rows(table, recording.name, "spans")
            warnings += misfits(table, duration_s)
            if labels := span_labels(table):
                warnings.append(f"The spans' columns {labels} were not used; only a study's are.")
                table = table.drop(columns=labels)
        other = self._copy(warnings)
        other._spans = table = trimmed(table, duration_s, skip_s, last_s)
        other.beats = labelled(other.beats, table, span_at(self._starts_s(), table))
        return other

    def with_decisions(self, table: pd.DataFrame) -> "Analysis":
        """Return a copy with the `decisions` of another result too, whatever its settings were.

        One that finds no beat gives a warning, and is kept.

        Examples
        --------
        >>> import lusitropy as lu
        >>> dog = lu.simulate("dog")
        >>> reviewed = lu.analyze(dog).exclude(3)
        >>> again = lu.analyze(dog, settings=lu.Settings(end_diastole="gopinath"))
        >>> again.with_decisions(reviewed.decisions).beats["reason"][3]
        'excluded'
        """
        own, strays = own_rows(as_decisions(table), self.recording.name, "decisions")
        verdicts, lost = self._verdicts().adding(own)
        other = self._copy([*strays, *lost])
        rows = verdicts.beats[~verdicts.beats.index.duplicated()]
        rows = rows.loc[numbers_of(self.beats, self._trace)]
        other.beats["accepted"] = rows["accepted"].to_numpy()
        other.beats["reason"] = rows["reason"].astype(str).array
        for name in LOOP_VERDICT:
            if name in rows:
                other.beats[name] = rows[name].array
        other._noted = verdicts.noted
        return other

    def occlusions(self) -> pd.DataFrame:
        """Return a row per run of falling load, with its first and last beat and their times."""
        return occlusion_table(beats_of(self))

    def exclude(
        self, beats: ArrayLike | None = None, between_s: ArrayLike | None = None
    ) -> "Analysis":
        """Return a copy in which these beats are rejected. One that was already keeps its reason.

        Parameters
        ----------
        beats : int or list of int, optional
            Numbers of beats. A mask also works, and one that is a Series goes by its index.
        between_s : pair of float, or list of pairs, optional
            The beats whose ``time_s`` lies in these spans, ends included. Time counts from the
            first sample, whatever a file's own clock says.

        Examples
        --------
        >>> import lusitropy as lu
        >>> result = lu.analyze(lu.simulate("dog")).exclude(beats=[3], between_s=(20, 30))
        >>> result.beats["reason"][3]
        'excluded'
        """
        if beats is None and between_s is None:
            raise LusitropyError("say what to exclude, as in beats=[3, 4] or between_s=(10, 12)")
        chosen = chosen_rows(self.beats, self._trace, [] if beats is None else beats)
        starts, warnings = self._starts_s(), []
        for start, stop in as_spans([] if between_s is None else between_s):
            within = (starts >= start) & (starts <= stop)
            chosen = chosen | within
            if not within.any():
                warnings.append(
                    f"No beat begins from {start:g} to {stop:g} s, so that exclusion does nothing. "
                    "Times are seconds from the first sample."
                )
        return self._with_verdict(chosen, warnings, accepted=False)

    def restore(self, beats: ArrayLike) -> "Analysis":
        """Return a copy in which these beats are accepted, whatever they were rejected for."""
        return self._with_verdict(chosen_rows(self.beats, self._trace, beats), accepted=True)

    def uncertainty(self, *, seed: int = 0, threads: int | None = None) -> pd.DataFrame:
        """Return how far noise and a catheter's offset move each tau.

        Each beat is measured again many times, landmarks and windows included, with seeded white
        noise of the level found around it, and with the samples falling elsewhere on it. The
        model's own error is not part of this.

        Returns
        -------
        DataFrame
            A row per beat and method, as in `fits`: ``beat``, ``method``, ``tau_se_ms`` and
            ``offset_sensitivity_ms_per_mmhg``, the change in tau per mmHg of zero error.
        """
        return self._trace.uncertainty(as_count(seed, "seed"), as_threads(threads))

    def plot(
        self,
        *,
        between_s: tuple[float, float] | None = None,
        methods: Iterable[str] | str | None = None,
    ) -> "Figure":
        """Draw the recording with its landmarks and rejected beats, above each beat's tau.

        `between_s` limits it to a span of time, and `methods` to some of those that were run.
        """
        from ..plots import plot_recording

        return plot_recording(self, between_s, methods)

    def plot_filter(
        self, *, between_s: tuple[float, float] | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw the raw against the filtered pressure, over a few beats or over `between_s`."""
        from ..plots import plot_filter

        return plot_filter(self, between_s, ax)

    def plot_beat(self, beat: int) -> "Figure":
        """Draw one beat with each method's window, fitted curve and residuals."""
        from ..plots import plot_beat

        return plot_beat(self, self._number(beat))

    def plot_phase_plane(self, beat: int | None = None) -> "Figure":
        """Draw dP/dt against P with the models' curves, and their residuals on a common window.

        The curves are those of `beat`, by default a typical one. The residuals are of the
        accepted beats, or of an even sample if they are many.
        """
        from ..plots import plot_phase_plane

        return plot_phase_plane(self, None if beat is None else self._number(beat))

    def profile(self, beat: int) -> pd.DataFrame:
        """Return tau and its error at each sample of a fall, from which ``chun`` finds its end."""
        return self._trace.profile(self._number(beat))

    def plot_profile(self, beat: int) -> "Figure":
        """Draw that profile below the fall, with the end of the window."""
        from ..plots import plot_profile

        return plot_profile(self, self._number(beat))

    def review(self, path: str | os.PathLike[str] | None = None) -> "Review":
        """Return a notebook's viewer, to scroll through the beats, exclude them and name spans.

        `path` is a CSV file that keeps the changes. It is read now, and written after each one.
        """
        from ..display import Review

        return Review(self, path)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML file with the plots, the summary, the rejections and the methods used."""
        from ..display import write_report

        return write_report(self, path)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the tables and settings to a .csv, .xlsx or .parquet file, which `load` reads."""
        results = self.beats, self.fits, self.methods, self.settings, self.warnings
        source = self.recording
        saved = SavedAnalysis(*results, source.name, source.channel, source.fs)
        saved.between_s, saved._spans = self._trace.between_s, self._spans
        saved.volume_unit = self.volume_unit
        with suppress(LusitropyError):  # A table whose rows cannot be traced is saved as it is.
            saved._noted = self.decisions
        return saved.save(path)

    def __repr__(self) -> str:
        name = f" {self.recording.name!r}" if self.recording.name else ""
        return (
            f"<Analysis{name}: {self.beats['accepted'].sum()} of {len(self.beats)} beats accepted>"
        )

    def _repr_html_(self) -> str:
        from ..display import analysis_html

        return analysis_html(self)

    def _number(self, beat: int) -> int:
        number = as_count(beat, "beat", least=-(2**63))
        chosen_rows(self.beats, self._trace, number)
        return number

    def _starts_s(self) -> NDArray[np.float64]:
        return self._trace.measured.beats["time_s"][numbers_of(self.beats, self._trace)]

    def _timed(self) -> pd.DataFrame:
        return self.beats if "time_s" in self.beats else self.beats.assign(time_s=self._starts_s())

    def _verdicts(self) -> Verdicts:
        beats, found = beats_of(self), self._trace.measured.beats
        beats["time_s"] = found["time_s"][beats.index]
        automatic = REASON_NAMES.astype(object)[found["reason"][beats.index]]
        return Verdicts(self.recording.name, beats, self.recording.fs, self._noted, automatic)

    def _with_verdict(
        self, chosen: NDArray[np.bool_], warnings: Iterable[str] = (), *, accepted: bool
    ) -> "Analysis":
        other = self._copy(warnings)
        other.beats = beats = self.beats.assign(reason=reasons_of(self.beats, self._trace))
        was_accepted = (beats["reason"] == "").to_numpy()
        if not accepted and (already := chosen & ~was_accepted).any():
            other._noted = self._verdicts().noting(numbers_of(beats, self._trace)[already])
        beats["accepted"] = np.where(chosen, accepted, was_accepted)
        beats["reason"] = reasons_of(beats, self._trace).array
        other.beats = with_loop_decisions(beats, chosen, accepted)
        return other

    def _copy(self, warnings: Iterable[str] = ()) -> "Analysis":
        """Return a copy that shares nothing which can be edited, with these warnings too."""
        other = copy(self)
        other.beats = self.beats.copy()
        other.warnings = tuple(dict.fromkeys([*self.warnings, *warnings]))
        for warning in warnings:
            warn(warning)
        if "fits" in vars(self):
            other.fits = self.fits.copy()
        # The first table shares its taus' memory with the fits, and may yet be edited.
        measured = replace(self._trace.measured, fits=deepcopy(self._trace.measured.fits))
        other._trace = replace(self._trace, measured=measured)
        return other


def trace_of(analysis: Analysis) -> Trace:
    """Return the signals and the fits behind an analysis."""
    return analysis._trace


def with_history(
    analysis: Analysis, spans: pd.DataFrame, decisions: pd.DataFrame, warnings: tuple[str, ...]
) -> Analysis:
    """Return an analysis with the spans, the decisions and the warnings that a study has for it."""
    other = analysis._copy()
    other.warnings = warnings
    other._spans = spans = spans[list(_NO_SPANS.columns)].reset_index(drop=True)
    other.beats = labelled(other.beats, spans, span_at(other._starts_s(), spans))
    with muted():  # The study has given any warning, and the result keeps it.
        return other.with_decisions(decisions) if len(decisions) else other


def conditions_of(analysis: Analysis) -> pd.DataFrame:
    """Return the spans behind ``condition`` in order of time: condition, start_s and stop_s."""
    spans = analysis._spans if "condition" in analysis.beats else _NO_SPANS
    return spans.dropna(ignore_index=True)


def beats_of(analysis: Analysis) -> pd.DataFrame:
    """Return the rows of `Analysis.beats` in order of time, each under its beat's number.

    They have the columns of `Trace.landmarks` too, and a ``reason`` that fits ``accepted``.
    """
    beats, trace = analysis.beats, trace_of(analysis)
    numbers, reasons = numbers_of(beats, trace), reasons_of(beats, trace).array
    found = trace.measured.beats
    dropped = {c.name: found[c.name][numbers] for c in (TIME, *MEASURES) if c.name not in beats}
    table = beats.set_axis(pd.Index(numbers, name="beat")).assign(
        **dropped,
        **{str(name): column.to_numpy()[numbers] for name, column in trace.landmarks().items()},
        accepted=np.asarray(reasons) == "",
        reason=reasons,
    )
    return table.drop(columns="beat", errors="ignore").sort_index(kind="stable")


def fits_of(analysis: Analysis, method: str) -> pd.DataFrame:
    """Return `beats_of` with the columns of a method's fit. A tau in the table goes first."""
    beats, fits = beats_of(analysis), trace_of(analysis).fits(method)
    table = beats.drop(columns=fits.columns, errors="ignore").join(fits)
    return table.assign(tau_ms=table.get(METHODS[method].tau.name, table["tau_ms"]))
