"""The result of `analyze_study`."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from .._core import __version__
from ..analysis import (
    COUNTS,
    STATISTICS,
    Analysis,
    By,
    ChosenRuns,
    RecordingResult,
    Result,
    VerdictLog,
    Warnings,
    as_names,
    bin_times,
    copy_history,
    count_from_origin,
    current_beats,
    describe_measures,
    groups_or_conditions,
    identities_in,
    measure_title,
    measures_in,
    new_warnings,
    no_decisions,
    no_spans,
    only_recording,
    recordings_of,
    span_labels,
    spread,
    trace_of,
    with_clock_times,
)
from ..arrays import Trace
from ..base import METHODS, Identity, RecordingNames, Settings, as_choice
from ..errors import LusitropyError, muted, warn
from . import conditions, tables
from .labels import in_sheet_order, warn_of_merged_labels
from .locations import MissingRecordingError
from .one_file import Job, analyze_again
from .other_units import common_units
from .study_table import StudyTable
from .tabulate import tabulate
from .volumes import common_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..display import Review


class _UnknownRecordingError(LusitropyError, KeyError):
    __str__ = LusitropyError.__str__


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
        beats, keys = current_beats(self), as_names(by, "by", self.beats.columns)
        statistic = as_choice(statistic, "statistic", STATISTICS)
        tables.warn_of_lookalikes(beats, keys)
        beats = count_from_origin(self._in_sheet_order(beats, keys), origin, every_s, self.events)
        binned = beats
        if every_s is not None:
            for warning in tables.binned_blocks(self.recordings):
                warn(warning)
            binned, keys = bin_times(beats, every_s), list(dict.fromkeys([*keys, "time_s"]))
        rows = tables.rows_by_recording(binned, self._spans, keys, self._measures(keys))
        if every_s is not None:
            rows = tables.with_empty_bins(rows, keys, self._spans, every_s)
        table = tables.per_group(rows, keys, statistic)
        if statistic in ("std", "sem") and (most := table["n_recordings"].max()) > 1:
            warn(
                f"statistic={statistic!r} is the scatter of the beats within a recording, averaged "
                f"over up to {most} recordings, and is not the spread between animals. For that, "
                "use table(by). For each recording's own scatter, add 'recording' to by."
            )
        return with_clock_times(table, beats) if origin == "clock" else table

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
        groups = as_names(by, "by", self.beats.columns)
        per = tables.animal_column(self.beats, groups, per)
        warn_of_merged_labels(self.beats, self.recordings, groups, per)
        animals = self._per_animal([*groups, per], _taus(self.methods))
        grouped = animals.groupby([*groups, "method"], dropna=False, observed=True)
        counts = grouped[["n_recordings", "n_beats"]].sum()
        table = spread(grouped["_value"]).assign(per=per, **dict(counts))
        return table.rename(index=str, level="method")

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
        from ..plots import plot_study

        groups = as_names(by, "by", self.beats.columns)
        per = tables.animal_column(self.beats, groups, per)
        if measure is None:
            drawn = _taus(
                as_names(self.methods if method is None else method, "method", self.methods)
            )
        elif method is None:
            counts = ["n_beats", "n_accepted"]
            if "loop_accepted" in self.beats:
                counts.append("n_loops")
            as_choice(measure, "measure", [*counts, *self._measures([*groups, per])])
            methods = {tau: name for name, tau in _taus(self.methods).items()}
            title = measure_title(describe_measures(self), measure)
            drawn = {methods.get(measure, title): measure}
        else:
            raise LusitropyError("give method= for a tau or measure= for any column, but not both")
        warn_of_merged_labels(self.beats, self.recordings, groups, per)
        return plot_study(self._per_animal([*groups, per], drawn), groups, per, ax)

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
        (own,) = self._find_recordings([Identity(str(name))], "name")
        if own is None:
            causes = self.failures["error"][self.failures["recording"] == name]
            first = ", ".join(map(repr, self.recordings["recording"][:3]))
            raise _UnknownRecordingError(
                next(iter(causes), f"the study has no recording {name!r}; its first are {first}")
            )
        fresh = self._read_again(own)
        fresh.warnings = self.warnings.get(own, ())
        recording = self._recording(own)
        analysis: Analysis = copy_history(fresh, recording)
        if not _has_same_beats(recording, only_recording(analysis)):
            warn(f"{own} no longer gives the study's beats; the file or lusitropy has changed.")
        return analysis

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._find_recordings([Identity(name)], "name") != [None]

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

    def _read_again(self, name: str) -> Analysis:
        """Return a recording's analysis from its file, without decisions or conditions."""
        rows = self.recordings[self.recordings["recording"] == name]
        if rows.empty:
            raise _UnknownRecordingError(f"the row of {name!r} was taken out of recordings")
        row = rows.iloc[0]
        if not os.path.exists(row["file"]):
            raise MissingRecordingError(name, row["file"])
        # Format 1 did not save the options, but its table of recordings has the main ones.
        known = {"block": row["block"] or None, "channel": row["channel"], "fs": row["fs_hz"]}
        reading = self._sources[name].get("reading", known)
        return analyze_again(
            Job(Path(row["file"]), name, self.methods, self.settings[name], **reading)
        )

    def _find_recordings(self, given: list[Identity], what: str) -> list[str | None]:
        """Return the name of the recording that each identity means, or None."""
        names = RecordingNames(log.identity for log in self._noted.values())
        found: dict[Identity, str | None] = {}
        for identity in dict.fromkeys(given):
            meant = names.find(identity) if identity.name else list(self._noted)
            if len(meant) > 1:
                raise LusitropyError(
                    f"the {what} for {identity.name or 'an unnamed recording'} could be for "
                    f"{meant[0]} or {meant[1]}; give their column recording the name that the "
                    "study has"
                )
            found[identity] = meant[0] if meant else None
        return [found[identity] for identity in given]

    def _duration_s(self, name: str) -> float:
        return float(self._sources[name]["duration_s"])

    def _signal(self, name: str) -> Trace:
        return trace_of(self._read_again(name))

    def _other_units(self) -> dict[str, str]:
        return common_units(self._sources.values())

    def _comments(self) -> pd.DataFrame:
        return self.events

    def _labels(self) -> pd.DataFrame:
        return tables.labels_by_recording(self.recordings, self.beats, list(self._noted))

    def _owners_of(self, table: pd.DataFrame, what: str) -> tuple[list[str | None], Warnings]:
        given = identities_in(table)
        owners, warnings = self._find_recordings(given, what), new_warnings()
        strays = Counter(each for each, owner in zip(given, owners, strict=True) if owner is None)
        for stray, count in strays.items():
            subject = f"the file {stray.file}" if stray.name in self._noted else "it"
            warnings[stray.name].append(
                f"{subject} is not in the study, so its {count} {what} did nothing"
            )
        return owners, warnings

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

    def _measures(self, keys: Sequence[str]) -> list[str]:
        labels = [*tables.labels_of(self.recordings), *span_labels(self._spans)]
        return measures_in(self.beats, [*keys, *labels])

    def _in_sheet_order(self, beats: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
        return in_sheet_order(beats, self.recordings, {"condition"}.intersection(keys))

    def _per_animal(self, keys: list[str], measures: dict[str, str]) -> pd.DataFrame:
        """Return `per_animal` for each of these measures, whose names become ``method``."""
        if not measures:
            raise LusitropyError("there is no tau to give: no method was asked for")
        keys = list(dict.fromkeys(keys))
        wanted = [name for name in measures.values() if name not in COUNTS]
        beats = self._in_sheet_order(current_beats(self), keys)
        rows = tables.rows_by_recording(beats, self._spans, keys, wanted)
        each = [tables.per_animal(rows, keys, m).assign(method=n) for n, m in measures.items()]
        order = pd.CategoricalDtype(list(measures))
        return pd.concat(each, ignore_index=True).astype({"method": order})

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


def _taus(methods: Iterable[str]) -> dict[str, str]:
    return {name: METHODS[name].tau.name for name in methods}


def _has_same_beats(stored: RecordingResult, again: RecordingResult) -> bool:
    """Tell whether a study's beats were all found again, with the same verdicts and peaks."""
    rows = stored.rows.places
    places = again.log.automatic.places_of("peak_index", stored.log.automatic.peak_index[rows])
    if (places < 0).any():
        return False
    was_accepted = stored.log.verdicts.reason[rows] == ""
    is_accepted = again.log.verdicts.reason == ""
    if (was_accepted != is_accepted[places]).any() or is_accepted.sum() > was_accepted.sum():
        return False
    if not stored.has_column("p_max_mmhg"):
        return True
    peaks = again.measure("p_max_mmhg")[places], stored.measure("p_max_mmhg")[rows]
    return np.allclose(*peaks, rtol=1e-3, equal_nan=True)
