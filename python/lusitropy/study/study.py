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
    """The beats of many recordings, as `analyze_study` and `load` give them.

    ``study[name]`` reads one recording again, and gives its `Analysis` with its conditions and
    decisions.

    Attributes
    ----------
    beats : DataFrame
        A row per beat: ``recording``, the columns from the pattern and the manifest, ``beat``, and
        the columns of `Analysis.beats`. You may edit it as you may that table, and correct labels.
    fits : DataFrame or None
        ``recording``, and the columns of `Analysis.fits`. A CSV file has no room for them.
    recordings : DataFrame
        A row per recording: its source, its counts, and the median taus, asymptotes and main
        measures of its accepted beats. After an edit of `beats` it is renewed only in the next
        copy, such as `with_decisions` gives; ``aggregate("recording")`` follows at once.
    failures : DataFrame
        A row per recording that gave no beats: ``recording``, ``file`` and ``error``.
    methods : tuple of str
        The estimators that were run.
    settings : dict of str to Settings
        Each recording's settings, with every ``"auto"`` resolved.
    warnings : dict of str to tuple of str
        The warnings about each recording that raised any.
    version : str
        The version of lusitropy that measured the beats.
    events : DataFrame
        The files' comments: ``recording``, ``time_s`` and ``text``.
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

    @property
    def volume_unit(self) -> str | None:
        """The unit of every volume in `beats`, as for an `Analysis`. mL and µL are converted."""
        return common_unit(self._sources.values())

    def table(
        self,
        by: By = None,
        *,
        measures: Iterable[str] | str | None = None,
        per: str | None = None,
        baseline: str | float | None = None,
    ) -> StudyTable:
        """Return the table of a paper: each measure by group, as mean ± SEM between animals.

        Parameters
        ----------
        by, per : optional
            The columns that make the groups, such as ``["genotype", "condition"]``, and the one
            that tells the animals apart, as in `summary`. Without `by` there is one group, with a
            warning if that mixes conditions.
        measures : list of str, optional
            Columns of `aggregate`, or of the `relations` of `pressure_volume`, of which only the
            values with the status ``ok`` count. By default they are the heart rate, the main
            pressures, dP/dt, tau, the other channels and, with a volume, the usual measures of
            the loops, Ees, PRSW and β.
        baseline : str, optional
            The condition from which each animal's change is taken. The conditions are then groups,
            whether or not `by` has them. It may also be a value of another column in `by`.

        Returns
        -------
        StudyTable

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
        """Return every measure and tau, with a row per group or time bin.

        The arguments are those of `Analysis.aggregate`. The statistic is taken in each recording,
        and a group has the mean of its ``n_recordings``. So ``"std"`` and ``"sem"`` are the scatter
        of beats, and give a warning if a group has several recordings: `table` has the SD and the
        SEM between animals.

        Examples
        --------
        >>> table = study.aggregate(["animal", "condition"])  # doctest: +SKIP
        >>> table["tau_weiss_ms"].unstack()  # animals by conditions, for Prism  # doctest: +SKIP
        """
        return aggregate_study(self, by, every_s, origin, statistic)

    def summary(self, by: By = None, *, per: str | None = None) -> pd.DataFrame:
        """Return the spread of each method's tau between animals, for each group.

        A recording counts as the median of its accepted beats, and an animal as the mean of its
        recordings in the group.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that make the groups.
        per : str, optional
            The column that tells the animals apart. By default it is the one named ``animal``,
            ``subject``, ``id`` or after a species, and if there is none, ``recording``.

        Returns
        -------
        DataFrame
            A row per group and method, with the columns of `Analysis.summary`. ``n`` counts what
            ``per`` names, and ``n_recordings`` and ``n_beats`` what lies behind them.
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
        """Draw tau by group: a point per animal, beside the mean and SD that `summary` gives.

        `method` is one or several of the study's methods, and by default all of them. `measure`
        draws any column of `aggregate` instead. With only one, lines join each animal's points.
        """
        return plot_by_group(self, by, method, measure, per, ax)

    def plot_average(self, by: By = None) -> "Figure":
        """Draw the mean beat of each condition, and its mean loop if there is a volume.

        The recordings are read again, and each is averaged as in `Analysis.plot_average`. A thin
        line is an animal, and a thick one the mean of the animals. No cycle is stretched, so
        animals with different heart rates blur the thick line's fall.

        Parameters
        ----------
        by : str or list of str, optional
            The columns of `beats` that make the groups. By default they are the conditions.

        Returns
        -------
        Figure
        """
        from ..plots import plot_average

        groups = groups_or_conditions(self.beats, by)
        per = tables.animal_or_recording(self.beats)
        warn_of_merged_labels(self.beats, self.recordings, groups, per)
        return plot_average(self, groups, per)

    def review(self, path: str | os.PathLike[str] | None = None) -> "Review":
        """Return the viewer of `Analysis.review`, which turns from recording to recording.

        Those with warnings come first, and then those with the largest share of rejected beats.
        """
        from ..display import Review

        return Review(self, path)

    def report(self, path: str | os.PathLike[str], *, by: By = None) -> Path:
        """Write one HTML file with `table` and its figure, the decisions and the methods used.

        Parameters
        ----------
        path : path
            A name that ends in ``.html``.
        by : str or list of str, optional
            The columns that make the groups. By default they are the conditions, within any label
            of which one animal has several values.

        Returns
        -------
        Path
        """
        from ..display import write_study_report

        return write_study_report(self, path, by)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the tables and settings to a file, which `load` reads.

        Parameters
        ----------
        path : path
            A name that ends in ``.csv``, ``.xlsx`` or ``.parquet``. A workbook opens on `table`,
            with the groups of `report`.

        Returns
        -------
        Path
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
        return (
            f"<Study: {len(self.recordings)} recordings, {len(self.failures)} failed; "
            f"{self.beats['accepted'].sum()} of {len(self.beats)} beats accepted>"
        )

    def _repr_html_(self) -> str:
        from ..display import study_html

        return study_html(self)

    def _recording(self, name: str) -> RecordingResult:
        """Return one recording's result, without tracing the rows of all the others."""
        rows = self.beats["recording"] == name if "recording" in self.beats else slice(None)
        one = replace(self, beats=self.beats[rows], _noted={name: self._noted[name]})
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
    """Return each recording's length and units, and how it is read."""
    return study._sources  # noqa: SLF001


def warn_of(warnings: dict[str, Any], total: int) -> None:
    """Issue one warning that counts those about the recordings."""
    if firsts := [f"{name}: {texts[0]}" for name, texts in warnings.items()]:
        count = len(firsts)
        warn(f"{count} of {total} recordings gave warnings; see .warnings. The first: {firsts[0]}")
