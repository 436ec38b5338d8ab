"""Works out what each kind of edit does to one recording's rows of the review."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...analysis import Analysis, ChosenRuns, RecordingResult, Verdicts, as_entries, span_rows
from ...errors import LusitropyError, muted
from ...readers import as_text
from ...results import ReviewRow
from .calls import NamedSpan, conditions_after, decisions_in, occlusions_after, overlay_span
from .changes import Step
from .scene import BeatVerdicts, Mask, Scene, Span

# Times are written to a microsecond, so that a spreadsheet saves them again as they were.
_TIME_DECIMALS = 6
# The earlier decisions on a beat that each new one takes out of the file.
_OVERRULED = {
    "excluded": ("restored", "loop_restored"),
    "restored": ("excluded",),
    "loop_excluded": ("loop_restored",),
    "loop_restored": ("loop_excluded",),
}


class Editor:
    """A recording with the review's rows applied to its log.

    Attributes
    ----------
    at_first, verdicts : BeatVerdicts
        The verdicts on each beat of the scene before the review, and now.
    """

    def __init__(
        self, analysis: Analysis, recording: RecordingResult, rows: Sequence[ReviewRow]
    ) -> None:
        self.scene = Scene(analysis, recording)
        if not len(self.scene.numbers):
            raise LusitropyError("there is nothing to review: no beats were found")
        self._first_log, self._places = recording.log, recording.rows.places
        self._first_spans = span_rows(analysis.conditions)
        self._first_analysis, self._first_runs = analysis, recording.chosen_runs
        self._analysis: Analysis | None = None
        self.at_first = BeatVerdicts.at(self._first_log.verdicts, self._places)
        self._apply(rows)

    def show(self, rows: Sequence[ReviewRow]) -> None:
        """Take these as the recording's rows of the review."""
        if rows is not self._rows and rows != self._rows:
            self._apply(rows)

    def conditions(self) -> list[NamedSpan]:
        """Return the conditions as they are now."""
        return conditions_after(self._first_spans, self._rows)

    def occlusions(self) -> tuple[ChosenRuns, bool]:
        """Return the occlusions, and whether a person chose them."""
        chosen = occlusions_after(self._first_runs, self._rows)
        return (self._found_runs, False) if chosen is None else (chosen, True)

    def analysis(self) -> Analysis:
        """Return the analysis with the decisions on its beats. It is built only when asked for."""
        if self._analysis is None:
            with muted():  # A decision that finds no beat was warned of when the review began.
                self._analysis = self._first_analysis.with_decisions(decisions_in(self._rows))
        return self._analysis

    def possible_decisions(self, row: int) -> list[str]:
        """Return the decisions that would change something about a beat of the scene."""
        place = self._places[[row]]
        return [word for word in _OVERRULED if not _holds(word, self._log.verdicts, place).all()]

    def decide(self, beats: slice, decision: str, own_rows: Sequence[ReviewRow]) -> Step:
        """Return the step that makes one of `DECISIONS` on these beats of the scene.

        `own_rows` are the rows that this viewer has made.
        """
        if not len(places := self._places[beats]):
            raise LusitropyError("No beat starts in that span.")
        places = places[~_holds(decision, self._log.verdicts, places)]
        entries, own = self._entries, set(own_rows)
        is_touched = np.isin(entries["place"], places)
        is_overruled = is_touched & np.isin(entries["decision"], _OVERRULED[decision])
        # To overrule a row that this viewer made, removing the row may be enough. A row from
        # another viewer needs a new row that overrules it, or that viewer would put it back.
        is_foreign = np.array([row not in own for row in self._decisions], bool)
        without = (
            self._first_log.inherit(entries[~is_overruled]) if is_overruled.any() else self._log
        )
        needs_row = ~_holds(decision, without.verdicts, places)
        if decision == "loop_excluded":  # It must still hold if the beat is restored later.
            needs_row |= ~_holds(decision, self._first_log.verdicts, places)
        needs_row |= np.isin(places, entries["place"][is_overruled & is_foreign])
        # A beat's other rows go out and in again, so that an undo brings back their order too.
        touched = [self._decisions[at] for at in np.flatnonzero(is_touched)]
        staying = [row for row in touched if row.decision not in _OVERRULED[decision]]
        return Step(tuple(touched), (*staying, *self._new_rows(places[needs_row], decision)))

    def mark_occlusion(self, is_one: bool, start_s: float, stop_s: float) -> Step:
        """Return the step that makes a span an occlusion, or says that it holds none."""
        rows = self.scene.rows_within(start_s, stop_s)
        if start_s >= stop_s or (is_one and rows.start == rows.stop):
            raise LusitropyError("No beat starts in that span.")
        new = self._blank_row()._replace(
            decision="occlusion" if is_one else "no_occlusion", start_s=start_s, stop_s=stop_s
        )
        before = occlusions_after(self._first_runs, self._rows)
        if occlusions_after(before, [new]) == before:
            return Step((), ())
        marks = [row for row in self._rows if row.subject == "occlusion"]
        overlapped = [row for row in marks if row.overlaps(start_s, stop_s)]
        # Without its row, an occlusion that was chosen before the review would come back.
        first_runs = self._first_runs or ()
        staying = [row for row in overlapped if any(row.overlaps(*run) for run in first_runs)]
        return Step(tuple(overlapped), (*(row for row in staying if row != new), new))

    def name(self, condition: str, start_s: float, stop_s: float, old_span: Span | None) -> Step:
        """Return the step that gives a span to a condition. An empty name clears the span.

        If the user has dragged the ends of a condition, `old_span` is where it was, and is cleared
        first.
        """
        if start_s >= stop_s:
            raise LusitropyError("That span has no length.")
        new = self._blank_row()._replace(
            condition=as_text(condition), start_s=start_s, stop_s=stop_s
        )
        spans = before = [row for row in self._rows if row.decision == "named"]
        if old_span:
            unnamed = new._replace(condition="", start_s=old_span[0], stop_s=old_span[1])
            spans = overlay_span(spans, unnamed)
        return Step.between(before, overlay_span(spans, new))

    def decided_beats(self) -> dict[str, NDArray[np.int64]] | None:
        """Return the beat numbers to "exclude" and to "restore", or None if they are not enough."""
        entries = self._entries
        is_plain = np.isin(entries["decision"], ["excluded", "restored"]) & (
            entries["reason"] == ""
        )
        if not (is_plain & np.isin(entries["place"], self._places)).all():
            return None
        places = np.unique(entries["place"])
        numbers, is_excluded = (
            self._log.automatic.beat[places],
            self._log.verdicts.is_excluded[places],
        )
        return {"exclude": numbers[is_excluded], "restore": numbers[~is_excluded]}

    @cached_property
    def _found_runs(self) -> ChosenRuns:
        """The occlusions that the rules find, with the decisions at the time of opening."""
        analysis = self.analysis() if self._decisions else self._first_analysis
        times_ms = 1000 * analysis.occlusions()[["start_s", "stop_s"]].to_numpy(float)
        # Rounded outwards, the span still holds its first and last beat.
        return tuple(map(tuple, ((times_ms.round() + np.array([-1, 1])) / 1000).tolist()))

    def _apply(self, rows: Sequence[ReviewRow]) -> None:
        self._rows = rows
        self._decisions = [row for row in rows if row.subject == "beat"]
        self._log = self._first_log.inherit(as_entries(decisions_in(rows)))
        # The log's entries for `_decisions`, which say what beat each row is on.
        self._entries = self._log.entries[len(self._first_log.entries) :]
        self._analysis = None
        self.verdicts = BeatVerdicts.at(self._log.verdicts, self._places)

    def _blank_row(self) -> ReviewRow:
        identity = self._log.identity
        return ReviewRow(identity.name, file=identity.file, checksum=identity.checksum)

    def _new_rows(self, places: NDArray[np.int64], decision: str) -> list[ReviewRow]:
        automatic, blank = self._log.automatic, self._blank_row()
        times_s = automatic.time_s[places].round(_TIME_DECIMALS).tolist()
        peaks_ms = automatic.peak_after_ms(places).round(_TIME_DECIMALS - 3).tolist()
        return [
            blank._replace(time_s=time_s, decision=decision, peak_after_ms=peak_ms)
            for time_s, peak_ms in zip(times_s, peaks_ms, strict=True)
        ]


def _holds(decision: str, verdicts: Verdicts, places: NDArray[np.int64]) -> Mask:
    """Tell for the beats at these places whether the decision would leave them as they are."""
    if decision == "restored":
        return np.asarray(verdicts.reason[places] == "")
    if verdicts.loop_reason is None:
        return verdicts.is_excluded[places] | (decision != "excluded")
    loop_counts = np.asarray(verdicts.loop_reason[places] == "")
    if decision == "excluded":
        return np.asarray(verdicts.is_excluded[places] & ~loop_counts)
    return loop_counts if decision == "loop_restored" else ~loop_counts
