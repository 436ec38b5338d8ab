"""The result of `analyze_study`."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from .._core import __version__
from ..analysis import (
    Analysis,
    By,
    ChosenRuns,
    RecordingResult,
    Result,
    VerdictLog,
    Warnings,
    groups_or_conditions,
    guess_duration_s,
    new_warnings,
    no_decisions,
    no_spans,
    recordings_of,
    span_labels,
    trace_of,
)
from ..arrays import Trace
from ..base import Identity, Settings
from ..errors import LusitropyError, muted, warn
from . import conditions, tables
from .by_group import aggregate_study, plot_by_group, summarise_study
from .guessed_logs import missing_logs
from .labels import warn_of_merged_labels
from .names import find_recordings, match_recordings, unknown_recording
from .other_units import common_units
from .rereading import read_again, with_history
from .study_table import StudyTable
from .tabulate import tabulate
from .volumes import common_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..display import Review


def no_events() -> pd.DataFrame:
    """Return a table of comments without rows."""
    types = {"recording": str, "time_s": float, "text": str}
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})


@dataclass(eq=False, repr=False)
class Study(Result):
    """The beats of many recordings, as `analyze_study` and `load` return them.

    A study keeps no samples. ``study[name]`` reads one recording from its file again, and returns
    its `Analysis` with the study's conditions and decisions. Iterating over a study gives the names
    of its recordings.

    Methods such as `with_conditions` return a changed copy. The study itself stays as it was.

    Attributes
    ----------
    beats : DataFrame
        One row per beat. The first columns are ``recording``, the labels from the pattern and the
        manifest, and the number of the ``beat``. The other columns are those of `Analysis.beats`.
        You may edit this table as you may edit that one. You may also correct a label, in all the
        rows of its recording.
    fits : DataFrame or None
        One row per beat and method, with ``recording`` and the columns of `Analysis.fits`. It is
        None if the study was loaded from a CSV file.
    recordings : DataFrame
        One row per recording, with its labels, its file and its numbers of beats. It also has the
        medians of the taus, the asymptotes and the main measures over the accepted beats.

        This table does not follow your edits of `beats` until a method such as `with_decisions`
        makes a copy. ``aggregate("recording")`` is always up to date.
    failures : DataFrame
        One row per recording that gave no beats, with the columns ``recording``, ``file`` and
        ``error``.
    methods : tuple of str
        The methods by which tau was estimated.
    settings : dict of str to Settings
        The settings of each recording, with each ``"auto"`` replaced by the value that was found.
    warnings : dict of str to tuple of str
        The warnings about each recording. A recording without warnings has no entry.
    version : str
        The version of lusitropy that measured the beats.
    events : DataFrame
        The comments in the files, with the columns ``recording``, ``time_s`` and ``text``.
    """

    beats: pd.DataFrame
    fits: pd.DataFrame | None
    recordings: pd.DataFrame
    failures: pd.DataFrame
    methods: tuple[str, ...]
    settings: dict[str, Settings]
    warnings: dict[str, tuple[str, ...]]
    version: str = __version__
    events: pd.DataFrame = field(default_factory=no_events)
    # By recording: its ``duration_s``, its units, and its options for ``reading``.
    _sources: dict[str, dict[str, Any]] = field(default_factory=dict)
    _spans: pd.DataFrame = field(default_factory=no_spans)
    _noted: dict[str, VerdictLog] = field(default_factory=dict)
    # Decisions on recordings that the study lacks, perhaps only because their files failed today.
    _stray_decisions: pd.DataFrame = field(default_factory=no_decisions)
    _chosen_runs: dict[str, ChosenRuns] = field(default_factory=dict)
    _trimmed_s: tuple[float, float | None] = (0, None)
    _is_study: ClassVar[bool] = True

    def __post_init__(self) -> None:
        """Complete a study that was built from tables, such as those of two studies joined."""
        if logs := missing_logs(self.beats, self.recordings, self._noted, self._row_keys):
            spans = no_spans()
            lengths = {n: {"duration_s": guess_duration_s(log, spans)} for n, log in logs.items()}
            self._noted, self._sources = self._noted | logs, lengths | self._sources

    @property
    def volume_unit(self) -> str | None:
        """The unit of every volume in `beats`, or None if no volume was analysed.

        If some recordings are in mL and others in µL, all are converted to the commoner of the two
        units.
        """
        return common_unit(self._sources.values())

    def table(
        self,
        by: By = None,
        *,
        measures: Iterable[str] | str | None = None,
        per: str | None = None,
        baseline: str | float | None = None,
    ) -> StudyTable:
        """Make the table for a paper: each measure by group, as mean ± SEM between animals.

        First the median of each recording's accepted beats is taken, within each group. The value
        of an animal is the mean of its recordings. So n counts animals, not beats.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups, such as ``["genotype", "condition"]``. By
            default all animals form one group. There is a warning if a group mixes conditions.
        measures : list of str, optional
            The measures to list. Each is a column of `beats`, such as ``"edp_mmhg"``, or a measure
            of `pressure_volume`, such as ``"ees"``. A value from an occlusion counts only if its
            status is ``ok``, or ``extrapolated`` for a measure such as V0 that always is. The
            table's caption counts the values that were left out.

            The default is the heart rate, the peak and end-diastolic pressures, dP/dt max and min,
            tau, and any other channels. Tau is given by ``weiss`` and ``logistic``, unless you
            chose the study's methods yourself. With a volume, the main measures of the loop are
            added. With occlusions, Ees, PRSW and β are added too.
        per : str, optional
            The column of `beats` that identifies the animal. The default is the column that is
            named ``animal``, ``subject``, ``id`` or after a species, such as ``rat``. Without such
            a column, each recording counts as one animal.
        baseline : str or float, optional
            The condition from which each animal's change is computed, such as ``"baseline"``. The
            table is then grouped by condition, even if `by` does not name that column. You may also
            give a value of another column in `by`, such as a dose of 0. By default no changes are
            computed.

        Returns
        -------
        StudyTable
            The table, which you can print, plot and save. Its ``animals`` holds the value of each
            animal, for a statistical test.

        Warns
        -----
        LusitropyWarning
            If many of a group's beats lie in occlusions, and so are not at a steady load. The
            warnings of `pressure_volume` about the occlusions that you chose are given too.

        See Also
        --------
        - `Study.aggregate`: The measures by recording or by time bin.
        - `Study.report`: This table in an HTML report.

        Examples
        --------
        >>> table = study.table("condition", baseline="baseline")  # doctest: +SKIP
        >>> table.save("table.xlsx")  # doctest: +SKIP
        """
        return tabulate(self, by, measures, per, baseline)

    def aggregate(
        self,
        by: By = None,
        *,
        every_s: float | None = None,
        origin: str | None = None,
        statistic: str = "median",
    ) -> pd.DataFrame:
        """Summarise every measure of the accepted beats, by group or by time bin.

        The statistic is first taken over the beats of each recording. If a group has several
        recordings, their statistics are then averaged. So each recording has the same weight,
        however many beats it has. To give each animal the same weight, use `table`.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups, such as ``["animal", "condition"]``. By
            default all recordings form one group. If you group by condition, beats that have no
            condition are left out.
        every_s : float, optional
            The length of the time bins in seconds, such as 3600 for one row per hour. By default
            the beats are not divided by time.
        origin : str, optional
            The moment from which the time bins count. It needs `every_s`. The default is the first
            sample of the recording. With ``"clock"`` it is the midnight before the first sample, so
            that hourly bins start on the hour. Any other text names a comment, such as ``"dose"``.
            The bins before that comment have negative times. A recording that lacks the clock time
            or the comment is left out, with a warning.
        statistic : {"median", "mean", "std", "sem", "min", "max"}
            The statistic that is taken over the beats of each recording. The default is the median.

            ``"std"`` and ``"sem"`` describe the scatter from beat to beat, not the scatter between
            animals. They give a warning if a group has several recordings. `table` gives the SD and
            the SEM between animals.

        Returns
        -------
        DataFrame
            One row per group or time bin, and one column per measure. ``n_recordings`` counts the
            recordings that have an accepted beat in the group. ``n_beats`` counts all beats, and
            ``n_accepted`` counts the accepted beats. With a volume, ``n_loops`` counts the accepted
            loops. With time bins, the index ``time_s`` gives the start of each bin.

        See Also
        --------
        - `Study.table`: Each measure as mean ± SEM between animals.

        Examples
        --------
        >>> table = study.aggregate(["animal", "condition"])  # doctest: +SKIP
        >>> table["tau_weiss_ms"].unstack()  # animals by conditions, for Prism  # doctest: +SKIP
        """
        return aggregate_study(self, by, every_s, origin, statistic)

    def summary(self, by: By = None, *, per: str | None = None) -> pd.DataFrame:
        """Summarise each method's tau between animals, for each group.

        First the median of each recording's accepted beats is taken, within each group. The value
        of an animal is the mean of its recordings.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups. By default all animals form one group.
        per : str, optional
            The column of `beats` that identifies the animal. The default is the column that is
            named ``animal``, ``subject``, ``id`` or after a species, such as ``rat``. Without such
            a column, each recording counts as one animal.

        Returns
        -------
        DataFrame
            One row per group and method. ``n`` is the number of animals, and ``per`` names the
            column that identified them. ``median_ms``, ``q1_ms``, ``q3_ms``, ``mean_ms`` and
            ``sd_ms`` are taken between the animals. ``n_recordings`` and ``n_beats`` count the
            recordings and the accepted beats that gave a tau.

        See Also
        --------
        - `Study.table`: The same kind of summary for any measure.
        - `Study.plot`: Draw this summary.
        """
        return summarise_study(self, by, per)

    def plot(
        self,
        by: By = None,
        *,
        method: str | Iterable[str] | None = None,
        measure: str | None = None,
        per: str | None = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw tau or another measure by group, with one point per animal.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups. By default all animals form one group,
            and the methods are drawn side by side.
        method : str or list of str, optional
            The methods whose taus are drawn. The default is every method that was run.
        measure : str, optional
            A measure to draw in place of tau, such as ``"edp_mmhg"``. It cannot be given together
            with `method`.
        per : str, optional
            The column of `beats` that identifies the animal. The default is the column that is
            named ``animal``, ``subject``, ``id`` or after a species, such as ``rat``. Without such
            a column, each recording counts as one animal.
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        Figure
            A Matplotlib figure. The mean and the SD of the animals stand beside each group's
            points. If a single method or measure is drawn, lines join the points of each animal.

        See Also
        --------
        - `Study.summary`: The means and SDs of tau as a table.
        - `StudyTable.plot`: A figure with one panel per measure.
        """
        return plot_by_group(self, by, method, measure, per, ax)

    def plot_average(self, by: By = None) -> "Figure":
        """Draw the average beat of each condition, and the average loop if there is a volume.

        The recordings are read from their files again. Each recording is averaged as in
        `Analysis.plot_average`. Beats are never stretched in time. So if the animals have different
        heart rates, the pressure fall of their mean is blurred.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that define the groups. By default the groups are the conditions.
            Without conditions, all beats form one group.

        Returns
        -------
        Figure
            A Matplotlib figure. Each thin line is one animal, and each thick line is the mean of a
            group's animals.
        """
        from ..plots import plot_average

        groups = groups_or_conditions(self.beats, by)
        per = tables.animal_or_recording(self.beats)
        warn_of_merged_labels(self.beats, self.recordings, groups, per)
        return plot_average(self, groups, per)

    def review(self, path: str | os.PathLike[str] | None = None) -> "Review":
        """Open a viewer in a notebook, to check the recordings one after another.

        Recordings with warnings come first. After that, recordings with a larger share of rejected
        beats come before those with a smaller share.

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
            copy of the study with your changes.
        """
        from ..display import Review

        return Review(self, path)

    def report(self, path: str | os.PathLike[str], *, by: By = None) -> Path:
        """Write an HTML report with the study's table, its figure and a methods paragraph.

        The report is a single file that opens in any browser. It also lists the failures, the
        warnings, the rejected beats and your decisions.

        Parameters
        ----------
        path : str or Path
            The file to write. Its name must end in ``.html``.
        by : str or list of str, optional
            The columns of `beats` that define the groups. By default the groups are the conditions.
            If an animal has several values of a label, such as two pacing sites, the default groups
            are divided by that label too.

        Returns
        -------
        Path
            The file that was written.
        """
        from ..display import write_study_report

        return write_study_report(self, path, by)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Save the study's beats, conditions, decisions and settings in one file.

        The recordings' samples are not saved, only the paths of their files. A CSV file also leaves
        out `fits`. An Excel workbook opens on the study's `table`, with the default groups of
        `report`.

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
        - `StudyTable.save`: Save only a table of groups.
        """
        from .saved import save_study

        return save_study(self, path)

    def __getitem__(self, name: str) -> Analysis:
        own = self._full_name(str(name))
        if own is None:
            raise unknown_recording(name, self.recordings, self.failures)
        fresh = read_again(self, own, self._sources[own])
        fresh.warnings = self.warnings.get(own, ())
        return with_history(fresh, self._recording(own))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._full_name(name) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self.recordings["recording"])

    def __repr__(self) -> str:
        count = len(self.recordings)
        return (
            f"<Study: {count} recording{'' if count == 1 else 's'}, {len(self.failures)} failed; "
            f"{self.beats['accepted'].sum()} of {len(self.beats)} beats accepted>"
        )

    def _repr_html_(self) -> str:
        from ..display import study_html

        return study_html(self)

    def _recording(self, name: str) -> RecordingResult:
        """Return one recording's result, without tracing the rows of all the others."""
        rows = self.beats["recording"] == name if "recording" in self.beats else slice(None)
        one = copy(self)
        one.beats, one._noted = self.beats[rows], {name: self._noted[name]}  # noqa: SLF001
        with muted():
            return next(iter(recordings_of(one)))

    def _full_name(self, name: str) -> str | None:
        """Return the study's name for the recording that the user's name means, or None."""
        return find_recordings(self._noted, [Identity(name)], "name")[0]

    def _duration_s(self, name: str) -> float:
        return float(self._sources[name]["duration_s"])

    def _signal(self, name: str) -> Trace:
        return trace_of(read_again(self, name, self._sources[name]))

    def _other_units(self) -> dict[str, str]:
        return common_units(self._sources.values())

    def _comments(self) -> pd.DataFrame:
        return self.events

    def _labels(self) -> pd.DataFrame:
        return tables.labels_by_recording(self.recordings, self.beats, list(self._noted))

    def _owners_of(self, table: pd.DataFrame, what: str) -> tuple[list[str | None], Warnings]:
        return match_recordings(self._noted, table, what)

    def _assign_spans(self, spans: pd.DataFrame) -> tuple[pd.DataFrame, Warnings]:
        taken = {*self.beats.columns, *self.recordings.columns} - {*span_labels(self._spans)}
        conditions.refuse_taken_labels(spans, taken)
        if "recording" not in spans:
            return conditions.spans_for_all(spans, list(self._noted)), new_warnings()
        owners, _ = self._owners_of(spans[["recording"]], "spans")
        table = conditions.spans_for_owners(spans, owners)
        return table, conditions.recordings_without_spans(table, self._noted)

    def _with_spans(
        self,
        beats: pd.DataFrame,
        logs: dict[str, VerdictLog],
        spans: pd.DataFrame,
        warnings: Warnings,
    ) -> "Study":
        if "condition" in self.recordings:
            raise LusitropyError(
                "the study has a column named condition already; rename the one in the pattern or "
                "the manifest"
            )
        for name, lost in conditions.lost_labels(self._spans, spans).items():
            warnings[name] += lost
        other = self._copy(beats, logs, spans, warnings)
        other._withdraw_warnings(lambda text: text == conditions.NO_SPAN, warnings)  # noqa: SLF001
        return other

    def _withdraw_warnings(self, is_outdated: Callable[[str], bool], renewed: Warnings) -> None:
        for name, texts in list(self.warnings.items()):
            new = renewed.get(name, [])
            self.warnings[name] = tuple(t for t in texts if t in new or not is_outdated(t))
            if not self.warnings[name]:
                del self.warnings[name]

    def _keep_strays(self, decisions: pd.DataFrame) -> None:
        if len(decisions):
            both = [table for table in (self._stray_decisions, decisions) if len(table)]
            self._stray_decisions = pd.concat(both).drop_duplicates(keep="last", ignore_index=True)

    def _decisions_in(self, logs: Sequence[VerdictLog]) -> pd.DataFrame:
        own = super()._decisions_in(logs)
        if self._stray_decisions.empty:
            return own
        return pd.concat([t for t in (own, self._stray_decisions) if len(t)], ignore_index=True)

    def _copy(
        self,
        beats: pd.DataFrame,
        logs: dict[str, VerdictLog],
        spans: pd.DataFrame,
        warnings: Warnings,
    ) -> "Study":
        editable = ("fits", "failures", "settings", "warnings", "events")
        other = replace(
            self,
            beats=beats,
            recordings=tables.renew_recordings(self.recordings, beats, self.methods),
            _noted=logs,
            _spans=spans,
            **{name: copy(getattr(self, name)) for name in editable},
        )
        new = {name: texts for name, texts in warnings.items() if texts}
        for name, texts in new.items():
            other.warnings[name] = tuple(dict.fromkeys([*self.warnings.get(name, ()), *texts]))
        warn_of(new, len(self.recordings))
        return other


def sources_of(study: Study) -> dict[str, dict[str, Any]]:
    """Return each recording's duration, its units, and the options for reading it again."""
    return study._sources  # noqa: SLF001


def warn_of(warnings: dict[str, Any], total: int) -> None:
    """Issue one warning that says how many recordings have warnings, and quotes the first."""
    if firsts := [f"{name}: {texts[0]}" for name, texts in warnings.items()]:
        count = len(firsts)
        warn(f"{count} of {total} recordings gave warnings; see .warnings. The first: {firsts[0]}")
