"""The recordings under review: which one is open, and the changes to them all."""

import warnings
from typing import Any

import pandas as pd

from ...analysis import Analysis, same_recording
from ...errors import LusitropyError, LusitropyWarning, warn
from ...study import Study
from .changes import Changes, NamedSpan, applied, code_for
from .changes_file import ChangesFile
from .editor import Editor, Step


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
        self._histories: dict[str, list[Step]] = {}
        self._unsaved: set[str] = set()
        self._file = None if path is None else ChangesFile(path)
        self.whereabouts = f"Kept in {self._file.path.name}" if self._file else "Not kept in a file"
        saved = self._file.load() if self._file else {}
        self._changes = {name: saved.pop(name) for name in self._names if name in saved}
        # Other recordings may share the file, but these look meant for the ones under review.
        if unused := [it for it in saved if not self._changes or same_recording(it, self._names)]:
            warn(
                f"{path} has decisions for other recordings, such as {unused[0]!r}. "
                "They stay in the file. If the recording was renamed, rename it there too."
            )
        # Applied at once, a decision that finds no beat is a warning in the user's own cell.
        self._result = applied(original, self._changes)

    @property
    def is_open(self) -> bool:
        """Whether a recording has been opened yet."""
        return self._editor is not None

    def result(self) -> Any:
        """Return the original with every change."""
        if self._result is None:
            self._result = applied(self._original, self._changes)
        return self._result

    def code(self) -> str:
        """Return the expression that gives `result` again."""
        by_number = self._changes and isinstance(self._original, Analysis)
        beats = self.editor().decided_beats() if by_number else None
        return self._variable + code_for(self._original, self._changes, beats)

    def editor(self) -> Editor:
        """Return the editor of the open recording."""
        if self._editor is None:
            self._editor = self._open(self._names[self.place])
        return self._editor

    def turn(self, place: int, by: int) -> str | None:
        """Open a recording, or the next one this way that opens. Return why any was passed over."""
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
        if labels := list(study.conditions.columns.difference(["recording", *NamedSpan._fields])):
            raise LusitropyError(
                f"The manifest gives each span a {labels[0]}, so change the spans in the manifest."
            )
        study.with_conditions({})

    def keep(self) -> str | None:
        """Take over the editor's changes and write them. Return what went wrong, if anything."""
        name, changes = self._names[self.place], self.editor().now.changes
        self._changes[name], self._result = changes, None
        if self._file is None:
            return None
        self._unsaved.add(name)
        try:
            for name in sorted(self._unsaved):
                self._file.save(name, self._changes[name])
        except (LusitropyError, OSError) as error:
            self.whereabouts = "NOT SAVED"
            return f"The change was made, but not saved: {error}. The next change will try again."
        self._unsaved.clear()
        self.whereabouts = f"Kept in {self._file.path.name}"
        return None

    def _open(self, name: str) -> Editor:
        original = self._original
        # No cell is running that could show a warning, so the viewer lists them.
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", LusitropyWarning)
            analysis = original[name] if isinstance(original, Study) else original
            editor = Editor(analysis, self._changes.get(name, Changes()))
        new = [str(each.message) for each in raised if each.category is LusitropyWarning]
        self.warnings = list(dict.fromkeys([*new, *analysis.warnings]))
        editor.steps = self._histories.setdefault(name, editor.steps)
        return editor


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
