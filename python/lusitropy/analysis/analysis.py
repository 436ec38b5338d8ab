"""The result of `analyze`."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .._core import __version__
from ..arrays import Trace
from ..base import as_count, as_threads, decode_names, identity_of
from ..errors import warn
from .aggregate import By, clock_times, groups_or_conditions
from .conditions import no_spans
from .one_recording import OneRecording, Provenance, chosen_places, only_recording
from .other_channels import OtherChannel, measure_other_channels
from .saved import SavedAnalysis
from .verdicts import AutomaticVerdicts, VerdictLog

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..display import Review

_NO_SPANS = no_spans()


class Analysis(OneRecording):
    """The beats of one recording, as `analyze` gives them.

    Attributes
    ----------
    beats : DataFrame
        A row per beat: landmarks, pressures, each method's tau, ``accepted`` and ``reason``.
        You may sort it, filter it and add columns. An edit of ``accepted``, ``reason`` or
        ``loop_accepted`` is a decision, and to take a row out excludes its beat.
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

    # With the samples at hand, a table that has lost both can simply be made again.
    _row_keys = ("peak_index", "beat")

    def __init__(self, trace: Trace, others: Mapping[str, OtherChannel] | None = None) -> None:
        measured, self.recording, self._trace = trace.measured, trace.recording, trace
        numbers = pd.RangeIndex(len(measured.beats["reason"]), name="beat")
        self.beats = pd.DataFrame(measured.columns(decode_names), index=numbers)
        if self.recording.start is not None:
            clock = clock_times(self.recording.start, self.beats["time_s"])
            self.beats.insert(1, "clock_time", clock)
        self.settings = measured.settings
        self.methods = tuple(measured.fits)
        self.volume_unit = None if trace.volume is None else trace.volume.unit
        self.warnings = (*self.recording.warnings, *measured.warnings)
        log = VerdictLog(identity_of(self.recording), AutomaticVerdicts.of_trace(trace))
        self._noted, self._spans = {self.recording.name: log}, _NO_SPANS
        self._chosen_runs, self._channel_units = {}, {}
        if others:
            self._add_other_channels(others)

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row per beat and method: the window, the fit, its ``status`` and its ``end_rule``."""
        return self._trace.fits_table()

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

    def plot_average(self, by: By = None) -> "Figure":
        """Draw the mean beat of each condition, and its mean loop if there is a volume.

        Accepted beats are aligned where the upstroke crosses half its height, and are never
        stretched. Only those count whose cycle and the one before are within 10% of the group's
        median. No measure comes from this picture.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that make the groups. By default they are the conditions.

        Returns
        -------
        Figure
        """
        from ..plots import plot_average

        return plot_average(self, groups_or_conditions(self.beats, by), None)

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

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the tables and settings to a file, which `load` reads.

        Parameters
        ----------
        path : path
            A name that ends in ``.csv``, ``.xlsx`` or ``.parquet``.

        Returns
        -------
        Path
        """
        recording = self.recording
        saved = SavedAnalysis(
            beats=self.beats,
            fits=self.fits,
            methods=self.methods,
            settings=self.settings,
            warnings=self.warnings,
            name=recording.name,
            channel=recording.channel,
            fs=recording.fs,
            duration_s=self._duration_s(recording.name),
            events=recording.events[["time_s", "text"]],
            between_s=self._trace.between_s,
            volume_unit=self.volume_unit,
            _noted=self._noted,
            _spans=self._spans,
            _chosen_runs=self._chosen_runs,
            _channel_units=self._channel_units,
        )
        return saved.save(path)

    def _add_other_channels(self, others: Mapping[str, OtherChannel]) -> None:
        columns, warnings = measure_other_channels(self._trace, others)
        for name, values in columns.items():
            self.beats.insert(list(self.beats).index("accepted"), name, values)
        self._channel_units = {name: channel.unit for name, channel in others.items()}
        self.warnings += tuple(warnings)
        for warning in warnings:
            warn(warning)

    def _number(self, beat: int) -> int:
        """Return the number of a beat, if the table has it."""
        number = as_count(beat, "beat", least=-(2**63))
        chosen_places(self.beats, only_recording(self), number)
        return number

    def _provenance(self) -> Provenance:
        return Provenance(self.recording.channel, self._trace.between_s, __version__)

    def _duration_s(self, name: str) -> float:
        return float(self.recording.time_of(len(self.recording.pressure)))

    def _comments(self) -> pd.DataFrame:
        return self.recording.events.assign(recording=self.recording.name)

    def _signal(self, name: str) -> Trace:
        return self._trace

    def _trace_in_memory(self) -> Trace:
        return self._trace


def trace_of(analysis: Analysis) -> Trace:
    """Return the signals and the fits behind an analysis."""
    return analysis._trace


def beats_of(analysis: OneRecording) -> pd.DataFrame:
    """Return `RecordingResult.beats`. With samples, they have the columns of `Trace.landmarks`."""
    beats = only_recording(analysis).beats
    if not isinstance(analysis, Analysis):
        return beats
    landmarks = trace_of(analysis).landmarks().loc[beats.index]
    return beats.assign(**{str(name): column.to_numpy() for name, column in landmarks.items()})
