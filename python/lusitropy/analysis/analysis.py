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
    """The beats of one recording, as `analyze` returns them.

    Methods such as `exclude` and `with_conditions` return a changed copy. The analysis itself stays
    as it was.

    Attributes
    ----------
    beats : DataFrame
        One row per beat, indexed by the beat's number. ``time_s`` is the time of the beat's
        end-diastole, in seconds from the first sample. The other columns hold the landmarks, the
        pressures and each method's tau. ``accepted`` says whether the beat counts in summaries, and
        ``reason`` says why it does not.

        You may sort the table, filter it and add columns. An edit of ``accepted``, ``reason`` or
        ``loop_accepted`` is recorded in `decisions`. Removing a row excludes that beat.
    settings : Settings
        The settings that were used, with each ``"auto"`` replaced by the value that was found. Give
        them to `analyze` to get the same results again.
    methods : tuple of str
        The methods by which tau was estimated.
    recording : Recording
        The signals that were analysed.
    volume_unit : str or None
        The unit of every volume: ``"mL"``, ``"µL"``, or another unit as the file spells it. It is
        ``""`` if the unit is unknown, and None if no volume was analysed.
    warnings : tuple of str
        The warnings that arose while the recording was read and measured.

    See Also
    --------
    - `Study`: The beats of many recordings.
    - `SavedAnalysis`: An analysis that was loaded from a file.
    """

    # Fewer keys than a loaded result has: if the table has lost both of these columns, the user can
    # analyse the recording again.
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
        """The details of every fit, as a DataFrame with one row per beat and method.

        ``start`` is the first sample of the fitted window, and ``stop`` is the sample after its
        last. ``tau_ms`` is the time constant, ``p_inf_mmhg`` is the asymptote, and ``rmse_mmhg`` is
        the root mean square error. ``status`` is ``"ok"``, or says why there is no tau.
        ``end_rule`` says what ended the window.
        """
        return self._trace.fits_table()

    def uncertainty(self, *, seed: int = 0, threads: int | None = None) -> pd.DataFrame:
        """Estimate how far noise, and an error in the catheter's zero, move each tau.

        Each beat is measured again 48 times, including its landmarks and windows. Each repeat adds
        white noise at the level found around the beat, and shifts the moments at which the beat is
        sampled. The estimate does not cover a model that fits the beat poorly.

        Parameters
        ----------
        seed : int
            The seed of the random noise. The same seed gives the same table.
        threads : int, optional
            The largest number of threads to use. The default is one thread per processor core. The
            results do not depend on the number of threads.

        Returns
        -------
        DataFrame
            One row per ``beat`` and ``method``. ``tau_se_ms`` is the standard error of tau.
            ``offset_sensitivity_ms_per_mmhg`` is the change in tau when 1 mmHg is added to the
            pressure.
        """
        return self._trace.uncertainty(as_count(seed, "seed"), as_threads(threads))

    def plot(
        self,
        *,
        between_s: tuple[float, float] | None = None,
        methods: Iterable[str] | str | None = None,
    ) -> "Figure":
        """Draw the pressure of the recording, with each beat's tau below it.

        Parameters
        ----------
        between_s : pair of float, optional
            The start and the end of the time to draw, in seconds from the first sample. The default
            is all that was analysed.
        methods : list of str, optional
            The methods whose taus are drawn. The default is every method that was run.

        Returns
        -------
        Figure
            A Matplotlib figure with two panels. Rejected beats are shaded grey. The landmarks are
            marked if at most 120 beats are in view.

        See Also
        --------
        - `Analysis.plot_beat`: One beat with its fitted curves.
        - `Analysis.review`: Scroll through the beats in a notebook.
        """
        from ..plots import plot_recording

        return plot_recording(self, between_s, methods)

    def plot_filter(
        self, *, between_s: tuple[float, float] | None = None, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw the pressure before and after filtering, to check the filter.

        Parameters
        ----------
        between_s : pair of float, optional
            The start and the end of the time to draw, in seconds from the first sample. The default
            is three beats, from the first accepted beat on.
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        Figure
            A Matplotlib figure with the filtered pressure drawn over the recorded pressure.
        """
        from ..plots import plot_filter

        return plot_filter(self, between_s, ax)

    def plot_beat(self, beat: int) -> "Figure":
        """Draw one beat, and show how each method fits its pressure fall.

        Parameters
        ----------
        beat : int
            The number of the beat, which is the index of `beats`. The first beat is 0.

        Returns
        -------
        Figure
            A Matplotlib figure. On the left are the beat's pressure and dP/dt. On the right are the
            fitted curves, their residuals, and each method's window with its tau.
        """
        from ..plots import plot_beat

        return plot_beat(self, self._number(beat))

    def plot_average(self, by: By = None) -> "Figure":
        """Draw the average beat of each condition, and the average loop if there is a volume.

        The accepted beats are aligned at the point where the upstroke reaches half its height. They
        are never stretched in time. A beat is used only if its own cycle and the cycle before it
        last within 10% of the group's median cycle. The average is only a picture: no measure is
        taken from it.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups. By default the groups are the conditions.
            Without conditions, all beats form one group.

        Returns
        -------
        Figure
            A Matplotlib figure with one curve per group.
        """
        from ..plots import plot_average

        return plot_average(self, groups_or_conditions(self.beats, by), None)

    def plot_phase_plane(self, beat: int | None = None) -> "Figure":
        """Draw dP/dt against pressure, to show which model describes the pressure fall best.

        An exponential fall is a straight line in this plane, and a logistic fall is a curve.

        Parameters
        ----------
        beat : int, optional
            The number of the beat to draw. By default a typical beat is chosen.

        Returns
        -------
        Figure
            A Matplotlib figure. The left panel shows the beat with the Glantz, logistic and
            kinematic fits. The right panel shows each model's root mean square error in the
            accepted beats, with all models fitted to the same window. If more than 200 beats are
            accepted, it shows 200 that are evenly spread.
        """
        from ..plots import plot_phase_plane

        return plot_phase_plane(self, None if beat is None else self._number(beat))

    def profile(self, beat: int) -> pd.DataFrame:
        """Return how the tau of the method ``chun`` and its error grow along one pressure fall.

        That method extends its fit sample by sample, and ends the window where the error starts to
        climb. The analysis must have been made with ``"chun"`` among its methods.

        Parameters
        ----------
        beat : int
            The number of the beat, which is the index of `beats`. The first beat is 0.

        Returns
        -------
        DataFrame
            One row per sample from dP/dt min on. The columns are those of `Stream.profile`.

        See Also
        --------
        - `Analysis.plot_profile`: Draw this table.

        References
        ----------
        - Chun H, Kim HC, Sohn D. Real-time estimation of the ventricular relaxation time constant.
          J Biomed Eng Res 2005;26:87-93.
        """
        return self._trace.profile(self._number(beat))

    def plot_profile(self, beat: int) -> "Figure":
        """Draw how the method ``chun`` chose the end of its window in one beat.

        The analysis must have been made with ``"chun"`` among its methods.

        Parameters
        ----------
        beat : int
            The number of the beat, which is the index of `beats`. The first beat is 0.

        Returns
        -------
        Figure
            A Matplotlib figure with three panels: the pressure fall, tau, and the error of the fit.
            A vertical line marks the end of the window.

        See Also
        --------
        - `Analysis.profile`: The values that are drawn.
        """
        from ..plots import plot_profile

        return plot_profile(self, self._number(beat))

    def review(self, path: str | os.PathLike[str] | None = None) -> "Review":
        """Open a viewer in a notebook, to check the beats, exclude some, and name conditions.

        Parameters
        ----------
        path : str or Path, optional
            A CSV file in which the viewer keeps your changes. If the file exists, the viewer starts
            with the changes in it. The file is written after every change. By default the changes
            are kept in memory only.

        Returns
        -------
        Review
            The viewer. It appears when it is the last value of a notebook cell. Its ``result`` is a
            copy of the analysis with your changes.
        """
        from ..display import Review

        return Review(self, path)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Save the beats, conditions, decisions and settings in one file.

        The recording's samples are not saved. A CSV file also leaves out `fits`.

        Parameters
        ----------
        path : str or Path
            The file to write. Its name must end in ``.csv``, ``.xlsx`` or ``.parquet``. Earlier
            results in that file are replaced, but a recording is never overwritten.

        Returns
        -------
        Path
            The file that was written.

        See Also
        --------
        - `load`: Read the file back.
        - `Analysis.report`: Write a page for people to read.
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
        """Return the user's beat number as an int, or raise an error if the table lacks it."""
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
