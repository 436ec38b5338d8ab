"""The recordings under review: which one is open, and the changes to them all."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from ...analysis import Analysis, RecordingResult, only_recording, recordings_of, span_labels
from ...errors import LusitropyError
from ...study import Study
from .calls import Original, apply_changes, code_with_numbers, code_with_tables
from .caught import catching_warnings
from .changes import Changes, Step
from .editor import Editor

# More of the code than this cannot be checked by eye, and `Review.code` has it all.
_MAX_CODE_CHARACTERS = 2000
# In a study's code, no decision or span takes fewer characters than this.
_MIN_ROW_CHARACTERS = 20


def apply_decisions_file(original: Analysis | Study, path: object) -> Any:
    """Return an analysis or a study with what a file of decisions has for it."""
    before, changes = _start_review(original, recordings_of(original), path)
    return apply_changes(before, changes.by_recording)


class Recordings:
    """One analysis, or a study's recordings, of which only the open one is in memory.

    `variable` is the name by which the user's code knows the original.
    """

    def __init__(self, original: Analysis | Study, variable: str, path: object) -> None:
        self._original, self._variable = original, variable
        self.titles = _most_in_need_first(original) if isinstance(original, Study) else {}
        self._names = [*self.titles] if isinstance(original, Study) else [original.recording.name]
        self.place = 0
        self.warnings: list[str] = []
        self._editor: Editor | None = None
        # The steps that this viewer can undo, by recording.
        self._steps: dict[str, list[Step]] = defaultdict(list)
        recordings = recordings_of(original)
        self._before, self._changes = _start_review(original, recordings, path)
        # Tracing a long table to its beats is slow, so an analysis keeps what was traced here.
        self._traced = recordings[0] if isinstance(original, Analysis) else None
        self._first_span_count = len(original.conditions)
        file = self._changes.file
        if file and not file.path.exists():
            file.create()  # A folder that cannot be written to shows now.
        # The changes are applied now, so that a warning about a decision without a beat appears in
        # the user's own cell.
        self._applied_rows = self._changes.by_recording
        self._result = apply_changes(self._before, self._applied_rows)

    @property
    def is_open(self) -> bool:
        """Whether a recording has been opened yet."""
        return self._editor is not None

    @property
    def has_empty_file(self) -> bool:
        """Whether the review has a file of decisions, without a row for any recording."""
        return self._changes.file is not None and not self._changes.has_rows

    @property
    def is_saved(self) -> bool:
        """Whether the file of decisions, if there is one, has every edit."""
        return self._changes.is_saved

    @property
    def whereabouts(self) -> str:
        """What the viewer says of where the edits are."""
        if (file := self._changes.file) is None:
            return "Not kept in a file"
        return f"Kept in {file.path.name}" if self.is_saved else "NOT SAVED"

    @property
    def can_undo(self) -> bool:
        """Whether this viewer has changed the open recording."""
        return bool(self._steps[self._names[self.place]])

    def result(self) -> Any:
        """Return the original with every change, also those of other viewers on the file."""
        self._changes.refresh()
        if (rows := self._changes.by_recording) != self._applied_rows:
            self._result, self._applied_rows = apply_changes(self._before, rows), rows
        return self._result

    def code(self) -> str:
        """Return the expression that gives `result` again."""
        self._changes.refresh()
        rows, is_alone = self._changes.by_recording, isinstance(self._original, Analysis)
        if rows and is_alone and (beats := self.editor().decided_beats()):
            return self._variable + code_with_numbers(self._before, rows, beats)
        return self._variable + code_with_tables(self._before, rows)

    def short_code(self) -> str | None:
        """Return `code` if it is short, or else None. A large study's code is not even built."""
        if isinstance(self._original, Study):
            rows = self._changes.by_recording.values()
            count, most = sum(map(len, rows)), _MAX_CODE_CHARACTERS // _MIN_ROW_CHARACTERS
            if count <= most and any(row.subject == "condition" for own in rows for row in own):
                count += self._first_span_count
            if count > most:
                return None
        code = self.code()
        return code if len(code) <= _MAX_CODE_CHARACTERS else None

    def flush(self) -> None:
        """Make sure that the file has every edit, or raise the error that keeps one out."""
        self._changes.flush()

    def write_copy(self, path: Path) -> None:
        """Write the whole review, with the edits that its own file lacks, to another file."""
        self._changes.write_copy(path)

    def refresh(self) -> str | None:
        """Bring the review and its file into step. Return any warning about the file."""
        with catching_warnings() as warnings:
            self._changes.refresh()
        return " ".join(warnings) or None

    def editor(self) -> Editor:
        """Return the editor of the open recording, with the review's rows as they are now."""
        name = self._names[self.place]
        if self._editor is None:
            self._editor = self._open(name)
        self._editor.show(self._changes.rows_of(name))
        return self._editor

    def turn(self, place: int, by: int) -> str | None:
        """Open the recording at `place` or, if that fails, the next one in the direction `by`.

        Return a message if a recording could not be opened.
        """
        if not 0 <= place < len(self._names):
            raise LusitropyError(f"This is the {'first' if place < 0 else 'last'} recording.")
        try:
            self._editor, self.place = self._open(self._names[place]), place
        except (LusitropyError, OSError) as error:
            problem = f"{self._names[place]} cannot be shown: {error}"
            if not by or not 0 <= place + by < len(self._names):
                raise LusitropyError(problem) from None
            self.turn(place + by, by)
            return problem
        return None

    def check_nameable(self) -> None:
        """Raise an error if a study cannot take other conditions, or only by losing labels."""
        if not isinstance(study := self._original, Study):
            return
        if labels := span_labels(study.conditions):
            raise LusitropyError(
                f"The manifest gives each span a {labels[0]}, so change the spans in the manifest."
            )
        if "condition" in study.recordings:
            raise LusitropyError(
                "The study has a column named condition already; rename the one in the pattern or "
                "the manifest."
            )

    def decide(self, beats: slice, decision: str) -> str | None:
        """Decide on these beats of the open recording, and return as `make` does."""
        return self.make(self.editor().decide(beats, decision, self._changes.own_rows))

    def make(self, step: Step) -> str | None:
        """Make an edit of the open recording, and write it. Return what went wrong, if anything."""
        if not (step.added or step.removed):
            return None
        self._steps[self._names[self.place]].append(step)
        return self._write(step)

    def undo(self) -> str | None:
        """Take back this viewer's latest edit of the open recording, and return as `make` does."""
        steps = self._steps[self._names[self.place]]
        return self._write(steps.pop().reverse()) if steps else None

    def _write(self, step: Step) -> str | None:
        try:
            self._changes.make(step)
        except (LusitropyError, OSError) as error:
            return f"The change was made, but not saved: {error}. The viewer will try again."
        return None

    def _open(self, name: str) -> Editor:
        original = self._original
        with catching_warnings() as new:
            analysis = original[name] if isinstance(original, Study) else original
            recording = self._traced or only_recording(analysis)
            editor = Editor(analysis, recording, self._changes.rows_of(name))
        failures = original.failures["error"].tolist() if isinstance(original, Study) else []
        left_out = [f"Not in the study: {error}" for error in failures]
        self.warnings = list(dict.fromkeys([*new, *analysis.warnings, *left_out]))
        return editor


def _start_review(
    original: Analysis | Study, recordings: list[RecordingResult], path: object
) -> tuple[Original, Changes]:
    runs = {each.name: each.chosen_runs for each in recordings if each.chosen_runs is not None}
    return Original(original, runs), Changes([each.log.identity for each in recordings], path)


def _most_in_need_first(study: Study) -> dict[str, str]:
    """Return each recording's title: those with warnings first, then by the share rejected."""
    by_recording = study.beats.groupby("recording", observed=True, sort=False)
    rejected = 1 - by_recording["accepted"].mean()
    warned = [bool(study.warnings.get(str(name))) for name in rejected.index]
    table = pd.DataFrame({"warned": warned, "rejected": rejected})
    table = table.sort_values(["warned", "rejected"], ascending=False, kind="stable")
    return {
        name: f"{name} ({share:.0%} rejected{', with warnings' if has_warnings else ''})"
        for name, has_warnings, share in table.itertuples()
    }
