"""Excluding, restoring, naming and undoing in one recording."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analysis import Analysis, beats_of, conditions_of
from ...errors import LusitropyError
from .changes import Changes, NamedSpan, applied, named_spans
from .scene import Mask, Scene


class Step(NamedTuple):
    """The changes so far, and the beats that they leave accepted."""

    changes: Changes
    accepted: Mask


class Editor:
    """The steps taken in a recording. None builds a new `Analysis`, which is slow for a day."""

    def __init__(self, analysis: Analysis, changes: Changes) -> None:
        self.scene = Scene(analysis)
        if not len(self.scene.numbers):
            raise LusitropyError("there is nothing to review: no beats were found")
        self.at_first = accepted = self.scene.beats["accepted"].to_numpy()
        if len(changes.decisions):
            decided = applied(analysis, {analysis.recording.name: changes})
            accepted = beats_of(decided)["accepted"].to_numpy()
        self.steps = [Step(changes, accepted)]
        self._conditions = named_spans(conditions_of(analysis))

    @property
    def now(self) -> Step:
        """The latest step."""
        return self.steps[-1]

    def conditions(self) -> list[NamedSpan]:
        """Return the conditions as they are now."""
        return self.now.changes.conditions(self._conditions)

    def decide(self, rows: slice, accepted: bool) -> None:
        """Exclude or restore these beats."""
        scene, (changes, verdicts) = self.scene, self.now
        if not len(beats := scene.beats.iloc[rows]):
            raise LusitropyError("No beat starts in that span.")
        if (verdicts[rows] == accepted).all():
            return
        after_ms = 1000 * (beats["peak_index"] - beats["ed_index"]) / scene.recording.fs
        decision = "restored" if accepted else "excluded"
        table = pd.DataFrame(
            {"time_s": scene.starts_s[rows], "decision": decision, "peak_after_ms": after_ms}
        )
        # An excluded span also holds for the beats that only these settings happen to reject.
        if accepted or len(beats) == 1:
            table = table[self.at_first[rows] != accepted]
        verdicts = verdicts.copy()
        verdicts[rows] = accepted
        changes = changes.deciding(table, scene.starts_s[rows][0], scene.falls_s[rows][-1])
        self.steps.append(Step(changes, verdicts))

    def name(self, span: NamedSpan) -> None:
        """Give a span to a condition, or take it out of any."""
        if span.start_s >= span.stop_s:
            raise LusitropyError("That span has no length.")
        self.steps.append(Step(self.now.changes.naming(span), self.now.accepted))

    def undo(self) -> None:
        """Take back the latest step."""
        if len(self.steps) > 1:
            self.steps.pop()

    def decided_beats(self) -> dict[str, NDArray[np.intp]]:
        """Return the numbers of the beats to "exclude" and to "restore"."""
        (changes, accepted), numbers = self.now, self.scene.numbers
        decided = (accepted != self.at_first) | np.isin(
            self.scene.starts_s, changes.decisions["time_s"].to_numpy(float)
        )
        return {"exclude": numbers[decided & ~accepted], "restore": numbers[decided & accepted]}
