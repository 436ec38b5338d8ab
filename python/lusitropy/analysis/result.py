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
from .chosen_runs import as_run_table, check_runs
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

    Users edit `beats` freely. Each reading of it goes through an `EditedTable`, which logs the
    edits. A copy, such as `with_decisions` gives, has them in its logs and its table alike.
    """

    beats: pd.DataFrame
    methods: tuple[str, ...]
    # Whether `beats` and the tables that users get have a column ``recording``.
    _is_study: ClassVar[bool] = False
    # The columns that tell which beat a row is. The peak does so even after the index was reset.
    _row_keys: ClassVar[tuple[str, ...]] = ("peak_index", "beat", "ed_index", "time_s")
    # Each recording's log, by its name. Released dataclasses had a field of this name.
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
        """The spans behind ``condition``: its name, ``start_s`` and ``stop_s``.

        In a study, the first column is ``recording``.
        """
        spans = self._spans if "condition" in self.beats else self._spans[:0]
        spans = spans.dropna(subset="start_s", ignore_index=True)
        return spans if self._is_study else spans.drop(columns="recording")

    @property
    def decisions(self) -> pd.DataFrame:
        """A row per beat that a person excluded or restored, for `with_decisions`.

        ``decision`` is ``excluded`` or ``restored``, or for the loop alone ``loop_excluded`` or
        ``loop_restored``. ``reason`` has your words, or the fault that you overruled. The beat is
        found again by ``time_s`` and ``peak_after_ms``, and its recording by ``recording``,
        ``file`` and ``checksum``.
        """
        return self._decisions_in([recording.log for recording in recordings_of(self)])

    def with_decisions(self, table: pd.DataFrame) -> "Self":
        """Return a copy with the decisions of another result too, whatever its settings were.

        Parameters
        ----------
        table : DataFrame
            The `decisions` of an analysis, a study or a loaded result. A table of your own needs
            the columns ``time_s`` and ``decision``, and for a study ``recording``.

        Returns
        -------
        Analysis, SavedAnalysis or Study
            The copy. Where two decisions are on one beat, the one in `table` holds. A decision
            that finds no beat gives a warning, and is kept.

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
        """Return a copy whose beats have a ``condition``, which is missing outside the spans.

        Parameters
        ----------
        spans : dict, DataFrame, "events" or "occlusions"
            ``{name: (start_s, stop_s)}``, or a table with ``condition``, ``start_s`` and
            ``stop_s``. Both ends count, and None is the recording's start or end. With
            ``"events"`` each comment starts a condition that lasts until the next. In a study,
            spans hold for every recording unless the table has a column ``recording``, and its
            other columns, such as ``dose``, label each span's beats.
        names : list of str or dict, optional
            With ``"events"``, the comments that start a condition, in any letter case. The other
            comments are notes, and change nothing. A dict gives each comment's condition, as in
            ``{"baseline": "baseline", "basline": "baseline", "stop": None}``, where None ends
            one. The conditions come in this order, and adjacent spans of one are one span.
        skip_s : float
            The seconds to leave out at the start of each span, while the heart settles.
        last_s : float, optional
            The seconds to keep at the end of each span.

        Returns
        -------
        Analysis, SavedAnalysis or Study
            The copy. The new spans replace all earlier ones, and their labels.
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
        if isinstance(given, str):  # Unlike a table, these spans owe nothing to the earlier names.
            other._withdraw_warnings(is_about_comments, warnings)
        other._trimmed_s = float(skip_s), None if last_s is None else float(last_s)
        return other

    def with_occlusions(self, spans: Any) -> "Self":
        """Return a copy whose runs of changing load are these, in place of those that are found.

        Parameters
        ----------
        spans : list of (start_s, stop_s), or DataFrame
            The runs, ends included. A table has the columns ``start_s`` and ``stop_s``, and for a
            study perhaps ``recording``. Recordings that it does not name keep their runs. A row
            without times, or an empty list, says that there is no run.

        Returns
        -------
        Analysis, SavedAnalysis or Study
            The copy. Its runs are saved with it, and hold in `occlusions`, `pressure_volume`, the
            regressions and the reports.
        """
        table, edited = as_run_table(spans), self._edited_table()
        recordings = {recording.name: recording for recording in self._recordings(edited)}
        pairs = list(zip(table["start_s"], table["stop_s"], strict=True))
        rows, warnings = (
            {name: list(range(len(pairs))) for name in recordings if pairs},
            new_warnings(),
        )
        if "recording" in table:
            owners, warnings = self._owners_of(table[["recording"]], "occlusions")
            rows = rows_by_owner(owners)
        chosen = {
            name: check_runs([pairs[row] for row in own], recordings[name])
            for name, own in rows.items()
        }
        other = self._copy(edited.with_verdicts(), edited.logs, self._spans, warnings)
        other._chosen_runs = self._chosen_runs | chosen
        return other

    def occlusions(self, *, direction: Direction = "falling") -> pd.DataFrame:
        """Return a row per run of changing load.

        Parameters
        ----------
        direction : {"falling", "rising", "both"}
            Which runs to find. The last two add the column ``direction``. The runs of
            `with_occlusions` are given whichever way they go.

        Returns
        -------
        DataFrame
            ``first_beat``, ``last_beat``, ``start_s`` and ``stop_s``. The runs of a recording are
            numbered from 0: in the index, or in a study in ``occlusion``, beside ``recording``.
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
        """Drop from a new copy the warnings that are outdated, unless they were just `renewed`."""

    def _with_spans(
        self,
        beats: pd.DataFrame,
        logs: dict[str, VerdictLog],
        spans: pd.DataFrame,
        warnings: Warnings,
    ) -> "Self":
        """Return `_copy` with new spans. A study first looks at what they do to its labels."""
        return self._copy(beats, logs, spans, warnings)

    def _trace_in_memory(self) -> Trace | None:
        return None

    def _labels(self) -> pd.DataFrame:
        """Return a row per recording with what names it in a table of results."""
        return pd.DataFrame(index=range(len(self._noted)))

    def _keep_strays(self, decisions: pd.DataFrame) -> None:  # noqa: B027
        """Keep the decisions that were for other recordings, as only a study does."""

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
    """Return a row for each of `recordings_of`: in a study its name and labels, or else nothing."""
    return result._labels()


def other_units_of(result: Result) -> dict[str, str]:
    """Return the unit of each of a result's `other_channels`, by the user's name for it."""
    return result._other_units()


def spans_of(result: Result) -> pd.DataFrame:
    """Return the spans of all recordings, with those that were shortened to nothing."""
    return result._spans


def trimming_of(result: Result) -> tuple[float, float | None]:
    """Return the `skip_s` and the `last_s` with which a result's spans were made."""
    return result._trimmed_s


def parts_to_save(result: Result) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """Return entries for the header, and the beats, conditions and decisions, all in agreement."""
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
    """Return a fresh analysis of a study's recording, with that study's decisions and spans."""
    ((name, log),) = target._noted.items()
    log = replace(log, identity=source.log.identity).inherit(source.log.standing_entries())
    edited = target._edited_table()
    spans = source.spans.drop(columns=span_labels(source.spans))
    order = chosen_order(source._table.beats, source._all_spans)
    beats = label_beats(edited.with_verdicts({name: log}), target._recordings(edited), spans, order)
    other = target._copy(beats, {name: log}, spans, {})
    other._chosen_runs = {} if source.chosen_runs is None else {name: source.chosen_runs}
    return other
