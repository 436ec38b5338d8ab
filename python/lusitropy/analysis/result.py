"""What `Analysis`, `SavedAnalysis` and `Study` have in common: a table, its logs and its spans."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from ..arrays import Trace
from ..base import Settings
from ..errors import LusitropyError, warn
from .chosen_runs import as_run_table, check_runs, warn_of_mixed_directions
from .comments import Names, as_condition_names, is_about_comments
from .conditions import (
    Spans,
    as_span_table,
    check_spans_fit,
    chosen_order,
    label_beats,
    span_labels,
    span_rows_by_recording,
    trim_spans,
)
from .found_spans import find_named_spans, find_spans
from .occlusions import Direction, occlusion_table
from .owners import rows_by_owner
from .recording_result import ChosenRuns, RecordingResult
from .recording_warnings import (
    EDITED_TIMES,
    Warnings,
    decision_warnings,
    has_edited_times,
    new_warnings,
)
from .verdicts import EditedTable, VerdictLog, as_decisions, as_entries, decisions_table, pack_log

if TYPE_CHECKING:
    from typing_extensions import Self

_VERDICT_COLUMNS = ["accepted", "reason", "loop_accepted", "loop_reason"]


class Result(ABC):
    """The beats of one recording or of many, with the decisions and conditions that go with them.

    Users edit `beats` freely. So the code reads that table only through an `EditedTable`, which
    turns the edits into decisions. In a copy, such as `with_decisions` gives, the logs and the
    table agree about every edit.
    """

    beats: pd.DataFrame
    methods: tuple[str, ...]
    # Whether `beats` and the tables that users get have a column ``recording``.
    _is_study: ClassVar[bool] = False
    # The columns that can identify a row's beat, best first. ``peak_index`` still does so after the
    # user has reset the index.
    _row_keys: ClassVar[tuple[str, ...]] = ("peak_index", "beat", "ed_index", "time_s")
    # Each recording's log, by the recording's name. The field keeps the name that it has in
    # released dataclasses.
    _noted: dict[str, VerdictLog]
    # The spans of all recordings, as `trim_spans` gives them.
    _spans: pd.DataFrame
    # The occlusions of the recordings for which a person has chosen them.
    _chosen_runs: dict[str, ChosenRuns]
    # The `skip_s` and the `last_s` that made the spans, for the methods paragraph.
    _trimmed_s: tuple[float, float | None] = (0, None)

    if TYPE_CHECKING:

        @property
        def volume_unit(self) -> str | None:
            """The unit of every volume, or None without one."""

        @property
        def settings(self) -> Settings | dict[str, Settings]:
            """The settings, which in a study are by recording."""

    @property
    def conditions(self) -> pd.DataFrame:
        """The time span of each condition, as a DataFrame with one row per span.

        The columns are ``condition``, ``start_s`` and ``stop_s``. A study also has the column
        ``recording``. The table is empty if no conditions have been given.
        """
        spans = self._spans if "condition" in self.beats else self._spans[:0]
        spans = spans.dropna(subset="start_s", ignore_index=True)
        return spans if self._is_study else spans.drop(columns="recording")

    @property
    def decisions(self) -> pd.DataFrame:
        """The beats that you excluded or restored, as a DataFrame with one row per decision.

        ``decision`` is ``excluded`` or ``restored``. A decision on the loop alone is
        ``loop_excluded`` or ``loop_restored``. ``reason`` holds your own words for an exclusion, or
        the automatic reason that a restoration overruled.

        Give this table to `with_decisions` to repeat the decisions on another result. The columns
        ``time_s`` and ``peak_after_ms`` identify the beat. The columns ``recording``, ``file`` and
        ``checksum`` identify the recording.
        """
        return self._decisions_in([recording.log for recording in recordings_of(self)])

    def with_decisions(self, table: pd.DataFrame) -> "Self":
        """Return a copy that also has the exclusions and restorations of another result.

        Use this to keep your review when you analyse a recording again. Each beat is found by the
        time of its peak, so the two results may have different settings.

        Parameters
        ----------
        table : DataFrame
            The `decisions` of an analysis, a study or a loaded result. A table of your own needs
            the columns ``time_s`` and ``decision``. For a study it also needs ``recording``.

        Returns
        -------
        Analysis, SavedAnalysis or Study
            A copy with the earlier decisions and the new ones. If a beat has both, the decision in
            `table` wins. A decision that matches no beat gives a warning, and stays listed in
            `decisions`.

        Examples
        --------
        >>> import lusitropy as lu
        >>> dog = lu.simulate("dog")
        >>> reviewed = lu.analyze(dog).exclude(3)
        >>> again = lu.analyze(dog, settings=lu.Settings(end_diastole="gopinath"))
        >>> again.with_decisions(reviewed.decisions).beats["reason"][3]
        'excluded'
        """
        decisions, edited = as_decisions(table), self._edited_table()
        edited.check_traced()
        owners, warnings = self._owners_of(decisions, "decisions")
        entries, logs = as_entries(decisions), dict(edited.logs)
        for name, rows in rows_by_owner(owners).items():
            logs[name] = logs[name].inherit(entries[rows])
            warnings[name] += decision_warnings(logs[name], len(rows), edited.rows[name].places)
        other = self._copy(edited.with_verdicts(logs), logs, self._spans, warnings)
        other._keep_strays(decisions.loc[[owner is None for owner in owners]])
        return other

    def with_conditions(
        self,
        spans: Spans,
        *,
        names: Names | None = None,
        skip_s: float = 0,
        last_s: float | None = None,
    ) -> "Self":
        """Return a copy in which each beat has a condition, such as "baseline" or "dobutamine".

        A beat belongs to the span of time in which its ``time_s`` lies, including both ends. If two
        spans share an end, a beat at that time belongs to the later span.

        Parameters
        ----------
        spans : dict, DataFrame, "events" or "occlusions"
            The time span of each condition, in seconds from the first sample. Give one of these:

            - A dict such as ``{"baseline": (0, 60), "drug": (120, None)}``. None stands for the
              start or the end of the recording.
            - A table with the columns ``condition``, ``start_s`` and ``stop_s``.
            - ``"events"``: each comment in the recording starts a condition, which lasts until the
              next comment.
            - ``"occlusions"``: each occlusion is a condition, named ``occlusion 0``,
              ``occlusion 1`` and so on.

            In a study, a dict or a table applies to every recording, unless the table has a column
            ``recording``. Further columns of the table, such as ``dose``, are copied to the study's
            beats in each span.
        names : list of str or dict, optional
            With ``"events"``, the comments that start a condition. Letter case is ignored. All
            other comments are then treated as notes. By default every comment starts a condition.

            A dict maps each comment to its condition, as in
            ``{"baseline": "baseline", "basline": "baseline", "stop": None}``. A comment that maps
            to None ends the current condition. A comment that repeats the current condition starts
            no new span. Tables list the conditions in the order of `names`.
        skip_s : float
            The number of seconds to leave out at the start of each span, while the heart settles.
            By default nothing is left out.
        last_s : float, optional
            Keep only this many seconds at the end of each span. By default each span is kept whole.

        Returns
        -------
        Analysis, SavedAnalysis or Study
            A copy whose `beats` has the column ``condition``. The condition is missing for a beat
            outside every span. The new spans replace all earlier spans. Columns that came with the
            earlier spans, such as ``dose``, are removed.

        See Also
        --------
        - `aggregate`: Summarise the beats of each condition.
        - `conditions`: The spans as a table.
        """
        given, edited = as_span_table(spans), self._edited_table()
        recordings = self._recordings(edited)
        durations_s = {recording.name: recording.duration_s for recording in recordings}
        order = chosen_order(self.beats, self._spans)
        if names is not None:
            if not (isinstance(given, str) and given == "events"):
                raise LusitropyError('names chooses among the comments, so give it with "events"')
            conditions = as_condition_names(names)
            table, warnings = find_named_spans(conditions, self._comments(), list(self._noted))
            order = [name for name in conditions.values() if name]
        elif isinstance(given, str):
            table, warnings = find_spans(given, recordings, self._comments(), self._is_study)
        else:
            table, warnings = self._assign_spans(given)
            for name, own in span_rows_by_recording(table).items():
                warnings[name] += self._check_spans(name, own, durations_s[name])
            for recording in filter(has_edited_times, recordings):
                warnings[recording.name].append(EDITED_TIMES)
        table = trim_spans(table, durations_s, skip_s, last_s)
        beats = edited.with_verdicts().drop(columns=span_labels(self._spans), errors="ignore")
        beats = label_beats(beats, recordings, table, order)
        other = self._with_spans(beats, edited.logs, table, warnings)
        if isinstance(given, str):  # Warnings about earlier `names` no longer apply.
            other._withdraw_warnings(is_about_comments, warnings)
        other._trimmed_s = float(skip_s), None if last_s is None else float(last_s)
        return other

    def with_occlusions(self, spans: Any) -> "Self":
        """Return a copy with occlusions that you choose, in place of those found automatically.

        Parameters
        ----------
        spans : list of pairs of float, DataFrame or None
            The start and the end of each occlusion, in seconds from the first sample, as in
            ``[(8, 20), (65, 78)]``. Both ends are included. A time of None stands for the start or
            the end of the recording. An empty list says that there is no occlusion.

            A table needs the columns ``start_s`` and ``stop_s``. In a study, the spans apply to
            every recording unless the table has a column ``recording``. A recording that this
            column does not name keeps its occlusions. A row without times says that its recording
            has no occlusion, and a table without rows says that no recording has one.

            None in place of all the spans goes back to the occlusions that are found automatically.

        Returns
        -------
        Analysis, SavedAnalysis or Study
            A copy that uses your occlusions in `occlusions`, `pressure_volume`, `load_dependence`,
            `load_independent_index` and the reports. They are saved with the copy.
        """
        edited = self._edited_table()
        if spans is None:
            other = self._copy(edited.with_verdicts(), edited.logs, self._spans, new_warnings())
            other._chosen_runs = {}
            return other
        table = as_run_table(spans)
        recordings = {recording.name: recording for recording in self._recordings(edited)}
        pairs = list(zip(table["start_s"], table["stop_s"], strict=True))
        rows, warnings = {name: list(range(len(pairs))) for name in recordings}, new_warnings()
        if "recording" in table:
            owners, warnings = self._owners_of(table[["recording"]], "occlusions")
            rows = rows_by_owner(owners)
        chosen = {
            name: check_runs([pairs[row] for row in own], recordings[name])
            for name, own in rows.items()
        }
        warn_of_mixed_directions(
            [replace(recordings[name], chosen_runs=runs) for name, runs in chosen.items()],
            [recording for name, recording in recordings.items() if name not in chosen],
        )
        other = self._copy(edited.with_verdicts(), edited.logs, self._spans, warnings)
        other._chosen_runs = self._chosen_runs | chosen
        return other

    def occlusions(self, *, direction: Direction = "falling") -> pd.DataFrame:
        """List the occlusions: the runs of beats over which the load changes steadily.

        Parameters
        ----------
        direction : {"falling", "rising", "both"}
            Which runs to find. The default is falling load, as in a vena caval occlusion. The load
            rises in an aortic occlusion, or when a caval occlusion is released. Runs that you chose
            by `with_occlusions` are always listed, whatever their direction.

        Returns
        -------
        DataFrame
            One row per run. ``first_beat`` and ``last_beat`` are beat numbers, and ``start_s`` and
            ``stop_s`` are the times of those two beats. There is also a column ``direction`` if you
            ask for ``"rising"`` or ``"both"``, or if a run that you chose rises.

            The runs of each recording are numbered from 0. For one recording, that number is the
            index. A study has the columns ``recording`` and ``occlusion`` instead.

        See Also
        --------
        - `with_occlusions`: Choose the runs yourself.
        - `pressure_volume`: Contractility and stiffness from each run.
        - `load_dependence`: How tau changes with the load.
        """
        table = occlusion_table(recordings_of(self), direction)
        if self._is_study:
            return table
        return table.drop(columns=["recording", "occlusion"]).rename_axis("occlusion")

    @abstractmethod
    def _duration_s(self, name: str) -> float:
        """Return a recording's length."""

    @abstractmethod
    def _signal(self, name: str) -> Trace:
        """Return a recording's signals, or raise an error that says how to get them."""

    @abstractmethod
    def _other_units(self) -> dict[str, str]:
        """Return the unit of each of `other_channels`, by the user's name for it."""

    @abstractmethod
    def _comments(self) -> pd.DataFrame:
        """Return the recordings' comments: ``recording``, ``time_s`` and ``text``."""

    @abstractmethod
    def _owners_of(self, table: pd.DataFrame, what: str) -> tuple[list[str | None], Warnings]:
        """Return the recording that each row is for, or None, and any warnings about that."""

    @abstractmethod
    def _assign_spans(self, spans: pd.DataFrame) -> tuple[pd.DataFrame, Warnings]:
        """Return the user's spans under the names of the recordings that they are for."""

    @abstractmethod
    def _copy(
        self,
        beats: pd.DataFrame,
        logs: dict[str, VerdictLog],
        spans: pd.DataFrame,
        warnings: Warnings,
    ) -> "Self":
        """Return a copy with these parts, which shares nothing editable, and issue the warnings."""

    @abstractmethod
    def _withdraw_warnings(self, is_outdated: Callable[[str], bool], renewed: Warnings) -> None:
        """Drop outdated warnings from a new copy, but keep any that `renewed` has raised again."""

    def _with_spans(
        self,
        beats: pd.DataFrame,
        logs: dict[str, VerdictLog],
        spans: pd.DataFrame,
        warnings: Warnings,
    ) -> "Self":
        """Return `_copy` with new spans. A study also warns if the old spans' labels are lost."""
        return self._copy(beats, logs, spans, warnings)

    def _trace_in_memory(self) -> Trace | None:
        return None

    def _labels(self) -> pd.DataFrame:
        """Return a row per recording with its name and labels. One analysis has no columns."""
        return pd.DataFrame(index=range(len(self._noted)))

    def _keep_strays(self, decisions: pd.DataFrame) -> None:  # noqa: B027
        """Keep decisions that are for recordings this result lacks. Only a study keeps them."""

    def _decisions_in(self, logs: Sequence[VerdictLog]) -> pd.DataFrame:
        return decisions_table(logs)

    def _edited_table(self) -> EditedTable:
        return EditedTable(self.beats, self._noted, self._is_study, self._row_keys)

    def _recordings(self, edited: EditedTable) -> list[RecordingResult]:
        edited.check_traced()
        if edited.foreign_names:
            warn(
                f"beats has rows of {edited.foreign_names[0]!r}, which is not among the study's "
                "recordings, so they get no decisions, conditions, occlusions or relations. Leave "
                "the column recording as it is, and put other names in a column of your own."
            )
        trace = self._trace_in_memory()
        return [
            RecordingResult(
                name=name,
                log=log,
                duration_s=self._duration_s(name),
                chosen_runs=self._chosen_runs.get(name),
                signal=partial(self._signal, name),
                _table=edited,
                _all_spans=self._spans,
                _trace=trace,
            )
            for name, log in edited.logs.items()
        ]

    def _check_spans(self, name: str, spans: list[Any], duration_s: float) -> list[str]:
        try:
            return check_spans_fit(spans, duration_s)
        except LusitropyError as error:
            raise LusitropyError(f"{name}: {error}" if self._is_study else str(error)) from None


def recordings_of(result: Result) -> list[RecordingResult]:
    """Return a result's one recording, or each of a study's, with the edits of its table."""
    return result._recordings(result._edited_table())


def current_beats(result: Result) -> pd.DataFrame:
    """Return a copy of `beats` in which the verdicts on beats and loops follow every edit."""
    return result._edited_table().with_verdicts()


def recording_labels(result: Result) -> pd.DataFrame:
    """Return each recording's name and labels, in the order of `recordings_of`.

    For one analysis, the table has one row and no columns.
    """
    return result._labels()


def other_units_of(result: Result) -> dict[str, str]:
    """Return the unit of each of a result's `other_channels`, by the user's name for it."""
    return result._other_units()


def spans_of(result: Result) -> pd.DataFrame:
    """Return the spans of all recordings. A span that was trimmed away is a row without times."""
    return result._spans


def trimming_of(result: Result) -> tuple[float, float | None]:
    """Return the `skip_s` and the `last_s` with which a result's spans were made."""
    return result._trimmed_s


def parts_to_save(result: Result) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """Return the entries for a saved file's header, and the beats, conditions and decisions.

    The verdict columns of the beats are brought up to date, so that they agree with the decisions.
    """
    edited = result._edited_table()
    spans = result._spans if result._is_study else result._spans.drop(columns="recording")
    current, beats = edited.with_verdicts(), result.beats.copy()
    # A column that is right already keeps the type that the user gave it.
    for name in beats.columns.intersection(_VERDICT_COLUMNS):
        if (beats[name].to_numpy(object, na_value="") != current[name].to_numpy(object)).any():
            beats[name] = current[name].array
    tables = {
        "beats": beats,
        "conditions": spans,
        "decisions": result._decisions_in(list(edited.logs.values())),
    }
    automatic = {name: pack_log(log) for name, log in edited.logs.items()}
    return {"automatic": automatic, "occlusions": result._chosen_runs}, tables


def copy_history(target: Result, source: RecordingResult) -> Any:
    """Return a copy of the analysis `target` with the decisions, spans and occlusions of `source`.

    `source` is the same recording as a study holds it.
    """
    ((name, log),) = target._noted.items()
    log = replace(log, identity=source.log.identity).inherit(source.log.standing_entries())
    edited = target._edited_table()
    spans = source.spans.drop(columns=span_labels(source.spans))
    order = chosen_order(source._table.beats, source._all_spans)
    beats = label_beats(edited.with_verdicts({name: log}), target._recordings(edited), spans, order)
    other = target._copy(beats, {name: log}, spans, {})
    other._chosen_runs = {} if source.chosen_runs is None else {name: source.chosen_runs}
    return other
