"""Works out what excluding, restoring and naming do to one recording's rows of the review."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...analysis import Analysis, as_decisions, as_entries, only_recording, span_rows
from ...errors import LusitropyError
from ...readers import as_text
from ...results import ReviewRow
from .calls import NamedSpan, conditions_after, decisions_in, overlay_span
from .changes import Step
from .scene import Scene

# Times are written to a microsecond, so that a spreadsheet saves them again as they were.
_TIME_DECIMALS = 6


class Editor:
    """A recording with the review's rows applied to its log. No new `Analysis` is built.

    Attributes
    ----------
    at_first, accepted : ndarray of bool
        Whether each beat of the scene was accepted before the review, and is now.
    """

    def __init__(self, analysis: Analysis, rows: Sequence[ReviewRow]) -> None:
        self.scene = Scene(analysis)
        if not len(self.scene.numbers):
            raise LusitropyError("there is nothing to review: no beats were found")
        recording = only_recording(analysis)
        self._first_log, self._places = recording.log, recording.rows.places
        self._first_spans = span_rows(analysis.conditions)
        self.at_first = self.scene.beats["accepted"].to_numpy()
        self._apply(rows)

    def show(self, rows: Sequence[ReviewRow]) -> None:
        """Take these as the recording's rows of the review."""
        if rows is not self._rows and rows != self._rows:
            self._apply(rows)

    def conditions(self) -> list[NamedSpan]:
        """Return the conditions as they are now."""
        return conditions_after(self._first_spans, self._rows)

    def decide(self, beats: slice, accepted: bool, own_rows: Sequence[ReviewRow]) -> Step:
        """Return the step that excludes or restores these beats of the scene.

        `own_rows` are the rows that this viewer has made.
        """
        if not len(places := self._places[beats]):
            raise LusitropyError("No beat starts in that span.")
        verdicts, at_first = self._log.verdicts, self._first_log.verdicts
        if accepted:
            places = places[verdicts.reason[places] != ""]
            # To undo this viewer's own exclusion, taking its row out says it all. Another
            # viewer would put its row back, unless a later row overrules it.
            own = set(own_rows)
            by_others = self._entries["place"][[row not in own for row in self._decisions]]
            to_write = places[(at_first.reason[places] != "") | np.isin(places, by_others)]
        else:
            places = places[~verdicts.is_excluded[places]]
            to_write = places[~at_first.is_excluded[places]]
        is_overruled = np.isin(self._entries["place"], places)
        removed = [
            row
            for row, overruled in zip(self._decisions, is_overruled, strict=True)
            if overruled and row.decision in ("excluded", "restored")
        ]
        added = self._new_rows(to_write, "restored" if accepted else "excluded")
        return Step(tuple(removed), tuple(added))

    def name(self, condition: str, start_s: float, stop_s: float) -> Step:
        """Return the step that gives a span to a condition, or without a name, to none."""
        if start_s >= stop_s:
            raise LusitropyError("That span has no length.")
        new = self._blank_row()._replace(
            condition=as_text(condition), start_s=start_s, stop_s=stop_s
        )
        spans = [row for row in self._rows if row.decision == "named"]
        return Step.between(spans, overlay_span(spans, new))

    def decided_beats(self) -> dict[str, NDArray[np.int64]] | None:
        """Return the numbers to "exclude" and to "restore", or None if those cannot say it all."""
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

    def _apply(self, rows: Sequence[ReviewRow]) -> None:
        self._rows = rows
        self._decisions = [row for row in rows if row.decision != "named"]
        self._log = self._first_log.inherit(as_entries(as_decisions(decisions_in(rows))))
        # The log's entries for `_decisions`, which say what beat each row is on.
        self._entries = self._log.entries[len(self._first_log.entries) :]
        self.accepted: NDArray[np.bool_] = self._log.verdicts.reason[self._places] == ""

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
