"""One recording's verdicts: those of the rules, overruled by a log of people's decisions."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base import Identity
from .automatic import AutomaticVerdicts, Integers, Texts

Mask = NDArray[np.bool_]
# A structured array of `ENTRY`.
Entries = NDArray[np.void]

ENTRY = np.dtype(
    [
        ("time_s", float),
        ("decision", object),  # One of `DECISIONS`.
        ("reason", object),  # The person's own words, if any.
        ("peak_after_ms", float),
        ("place", np.int64),  # The beat's place, or -1 if the decision found no beat.
        ("is_inherited", bool),  # Whether it came from another result, a manifest or a file.
    ]
)


class Verdicts(NamedTuple):
    """Why each beat and each loop is rejected, by place. An empty reason means accepted."""

    reason: Texts
    loop_reason: Texts | None
    is_excluded: Mask


class WrittenVerdicts(NamedTuple):
    """What the rows of a table say. A column that the table lacks is None."""

    accepted: Mask
    reason: Texts | None
    loop_accepted: Mask | None
    loop_reason: Texts | None

    def take(self, rows: Integers | Mask) -> "WrittenVerdicts":
        """Return what these rows say."""
        columns: list[Any] = [None if column is None else column[rows] for column in self]
        return WrittenVerdicts(*columns)


class _Standing(NamedTuple):
    """The decisions that hold for each beat, or for each loop."""

    is_excluded: Mask
    is_restored: Mask
    words: Texts


@dataclass(frozen=True)
class VerdictLog:
    """The rules' verdicts, and the decisions in the order in which they were made.

    Decisions are only appended, which gives a new log. Of two on one beat, the later holds:

    - ``excluded`` rejects a beat and its loop.
    - ``restored`` accepts a beat, and leaves its loop to the rules.
    - ``loop_excluded`` and ``loop_restored`` decide on the loop alone.
    """

    identity: Identity
    automatic: AutomaticVerdicts
    entries: Entries = field(default_factory=lambda: np.zeros(0, ENTRY))

    @cached_property
    def verdicts(self) -> Verdicts:
        """The verdicts after every decision."""
        automatic = self.automatic
        if not len(self.entries):
            return Verdicts(automatic.reason, automatic.loop_reason, np.zeros(len(automatic), bool))
        beats, loops = self._standing_on_beats, self._standing_on_loops
        reason = _overrule(automatic.reason, beats)
        if automatic.loop_reason is None:
            return Verdicts(reason, None, beats.is_excluded)
        goes_with_beat = beats.is_excluded & ~loops.is_restored
        loops = loops._replace(is_excluded=loops.is_excluded | goes_with_beat)
        return Verdicts(reason, _overrule(automatic.loop_reason, loops), beats.is_excluded)

    def decide(self, places: Integers, decision: str, words: Texts | str = "") -> "VerdictLog":
        """Return the log with this decision on the beats at these places."""
        return self._append(self._new_entries(places, decision, words))

    def inherit(self, entries: Entries) -> "VerdictLog":
        """Return the log with decisions that were made elsewhere, each on the beat at its time."""
        entries = entries.copy()
        entries["place"] = self.automatic.places_at(entries["time_s"], entries["peak_after_ms"])
        entries["is_inherited"] = True
        return self._append(entries)

    def absorb(self, places: Integers, written: WrittenVerdicts) -> "VerdictLog":
        """Return the log with a decision wherever a table's rows differ from `verdicts`."""
        # Nearly all beats are accepted in both the log and the table. They are skipped, since
        # comparing their reasons would be most of the work.
        may_differ = self._is_any_rejected[places] | ~written.accepted
        if written.loop_accepted is not None:
            may_differ |= ~written.loop_accepted
        places, written, before = places[may_differ], written.take(may_differ), self.verdicts
        restored, excluded, words = _edits(before.reason[places], written.accepted, written.reason)
        log = self.decide(places[restored], "restored")
        log = log.decide(places[excluded], "excluded", words[excluded])
        loops_now = log.verdicts.loop_reason
        if before.loop_reason is None or loops_now is None or written.loop_accepted is None:
            return log
        restored, excluded, words = _edits(
            before.loop_reason[places], written.loop_accepted, written.loop_reason
        )
        # A loop that has followed the edit of its beat needs no decision of its own.
        counts_now = loops_now[places] == ""
        excluded &= counts_now | (words != "")
        log = log.decide(places[restored & ~counts_now], "loop_restored")
        return log.decide(places[excluded], "loop_excluded", words[excluded])

    def keep_only(self, places: Integers) -> "VerdictLog":
        """Return the log with every beat excluded that is not in `places`: its row was removed."""
        is_gone = np.ones(len(self.automatic), bool)
        is_gone[places] = False
        if not is_gone.any():
            return self
        is_out = self.verdicts.is_excluded & ~self._standing_on_loops.is_restored
        return self.decide(np.flatnonzero(is_gone & ~is_out), "excluded")

    def standing_entries(self) -> Entries:
        """Return the fewest decisions that give the same verdicts as the log, in order of time.

        If a beat that the rules accept was excluded and then restored, neither decision is listed.
        The exception is a beat with an inherited decision. That decision still stands in the
        manifest or file that it came from, so the restoration must be listed to overrule it.
        """
        if not len(self.entries):
            return self.entries
        automatic, beats, loops = self.automatic, self._standing_on_beats, self._standing_on_loops
        has_inherited = self._latest(self.entries["is_inherited"]) >= 0
        loop_faults = automatic.loop_reason
        if loop_faults is None:
            loop_faults = np.full(len(automatic), "", object)
        overrules_beat = has_inherited | (automatic.reason != "")
        overrules_loop = has_inherited | beats.is_excluded | (loop_faults != "")
        listed = [
            ("excluded", beats.is_excluded, beats.words),
            ("restored", beats.is_restored & overrules_beat, automatic.reason),
            ("loop_excluded", loops.is_excluded, loops.words),
            ("loop_restored", loops.is_restored & overrules_loop, loop_faults),
        ]
        parts = [
            self._new_entries(np.flatnonzero(chosen), decision, reasons[chosen])
            for decision, chosen, reasons in listed
            if chosen.any()
        ]
        entries = np.concatenate([*parts, self._lost_entries()])
        return entries[np.argsort(entries["time_s"], kind="stable")]

    @cached_property
    def _is_any_rejected(self) -> Mask:
        """Whether each beat, or its loop, is rejected."""
        reason, loop_reason, _ = self.verdicts
        return np.asarray((reason != "") | (False if loop_reason is None else loop_reason != ""))

    @cached_property
    def _standing_on_beats(self) -> _Standing:
        return self._standing("excluded", "restored")

    @cached_property
    def _standing_on_loops(self) -> _Standing:
        loops, decisions = (
            self._standing("loop_excluded", "loop_restored"),
            self.entries["decision"],
        )
        if not loops.is_restored.any():
            return loops
        is_later = self._latest(decisions == "loop_restored") > self._latest(
            decisions == "excluded"
        )
        return loops._replace(is_restored=loops.is_restored & is_later)

    def _standing(self, exclusion: str, restoration: str) -> _Standing:
        is_exclusion = self.entries["decision"] == exclusion
        excluded_at = self._latest(is_exclusion)
        restored_at = self._latest(self.entries["decision"] == restoration)
        # A second exclusion without a reason keeps the reason that the user gave for the first.
        worded_at = self._latest(is_exclusion & (self.entries["reason"] != ""))
        has_words = worded_at > restored_at
        words = np.full(len(self.automatic), "", object)
        words[has_words] = self.entries["reason"][worded_at[has_words]]
        return _Standing(excluded_at > restored_at, restored_at > excluded_at, words)

    def _latest(self, chosen: Mask) -> Integers:
        """Return for each beat the position in the log of its latest chosen entry, or -1."""
        positions = np.flatnonzero(chosen & (self.entries["place"] >= 0))
        latest = np.full(len(self.automatic), -1)
        np.maximum.at(latest, self.entries["place"][positions], positions)
        return latest

    def _lost_entries(self) -> Entries:
        """Return the decisions that found no beat, each once. Other settings may find the beat."""
        lost = self.entries[self.entries["place"] < 0]
        keys = zip(lost["time_s"], lost["decision"], strict=True)
        latest = {(time_s, word.startswith("loop_")): at for at, (time_s, word) in enumerate(keys)}
        return lost[sorted(latest.values())]

    def _new_entries(self, places: Integers, decision: str, reasons: Texts | str) -> Entries:
        entries = np.zeros(len(places), ENTRY)
        if len(places):
            entries["place"], entries["decision"], entries["reason"] = places, decision, reasons
            entries["time_s"] = self.automatic.time_s[places]
            entries["peak_after_ms"] = self.automatic.peak_after_ms(places)
        return entries

    def _append(self, entries: Entries) -> "VerdictLog":
        if not len(entries):
            return self
        return replace(self, entries=np.concatenate([self.entries, entries]))


def _overrule(automatic: Texts, standing: _Standing) -> Texts:
    """Return the reasons after the decisions. An exclusion keeps the fault that the rules found."""
    reasons, excluded = automatic.copy(), standing.is_excluded
    reasons[standing.is_restored] = ""
    faults = np.where(automatic[excluded] == "", "excluded", automatic[excluded])
    reasons[excluded] = np.where(standing.words[excluded] == "", faults, standing.words[excluded])
    return reasons


def _edits(reasons: Texts, accepted: Mask, written: Texts | None) -> tuple[Mask, Mask, Texts]:
    """Return masks of the rows that the user restored and excluded, and any reasons they typed."""
    was_accepted = reasons == ""
    words: Any = np.full(len(reasons), "", object)
    is_reworded = np.zeros(len(reasons), bool)
    if written is not None:
        rejected = np.flatnonzero(~accepted)
        usual = np.where(was_accepted[rejected], "excluded", reasons[rejected])
        is_reworded[rejected] = (written[rejected] != "") & (written[rejected] != usual)
        words[is_reworded] = [str(text) for text in written[is_reworded]]
    return accepted & ~was_accepted, (~accepted & was_accepted) | is_reworded, words
