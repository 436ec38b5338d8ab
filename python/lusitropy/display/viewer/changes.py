"""What a review has changed in its recordings, in memory and in the file of decisions."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ...base import Identity, RecordingNames, share_path_ending
from ...errors import LusitropyError, warn
from ...results import DecisionsFile, ReviewRow

# Times that agree to a millisecond are those of one beat.
_SAME_TIME_DECIMALS = 3


class Step(NamedTuple):
    """One edit, as the rows that it takes out and puts in. Any other row is left as it is."""

    removed: tuple[ReviewRow, ...]
    added: tuple[ReviewRow, ...]

    @classmethod
    def between(cls, before: Sequence[ReviewRow], after: Sequence[ReviewRow]) -> "Step":
        """Return the step that makes one list of rows into the other."""
        old, new = set(before), set(after)
        return cls(
            tuple(row for row in before if row not in new),
            tuple(row for row in after if row not in old),
        )

    def reverse(self) -> "Step":
        """Return the step that undoes this one."""
        return Step(self.added, self.removed)

    def apply(self, rows: Iterable[ReviewRow]) -> list[ReviewRow]:
        """Return the rows after this step."""
        replaced = set(map(_essence, (*self.removed, *self.added)))
        names = {row.recording for row in (*self.removed, *self.added)}
        kept = [row for row in rows if row.recording not in names or _essence(row) not in replaced]
        return [*kept, *self.added]


def _essence(row: ReviewRow) -> tuple[object, ...]:
    """Return the fields that identify a row, even after a note is added or a time is rounded."""
    times_s = (
        round(time_s or 0, _SAME_TIME_DECIMALS) for time_s in (row.time_s, row.start_s, row.stop_s)
    )
    return row.recording, row.checksum, row.decision, row.condition, *times_s


class Changes:
    """The rows of a review, of which some may be for recordings that are not under review.

    Parameters
    ----------
    recordings : list of Identity
        The recordings under review.
    path : path or None
        The file of decisions. Another viewer may write to it at any time.

    Attributes
    ----------
    own_rows : list of ReviewRow
        The rows that this viewer has made. If they vanish from the file, as when a spreadsheet
        saves an older copy over it, this viewer's edits are made again.
    """

    def __init__(self, recordings: Sequence[Identity], path: object) -> None:
        self._recordings, self._names = recordings, RecordingNames(recordings)
        # The recording that each name, file and checksum in the rows means, if any.
        self._owners: dict[tuple[str, str, str], str | None] = {}
        self._unsaved: list[Step] = []
        self.own_rows: list[ReviewRow] = []
        # The `_essence` of each row that this viewer has taken out.
        self._removed: set[tuple[object, ...]] = set()
        self._rows: list[ReviewRow] = []
        self.file = None if path is None else DecisionsFile(path)
        self._in_file = self.file.read() if self.file else []
        self._take_over(self._in_file)
        self._warn_of_unused_rows()
        self._warn_of_other_samples()

    @property
    def is_saved(self) -> bool:
        """Whether the file, if there is one, had every row when it was last read or written."""
        return self.file is None or self._rows is self._in_file

    @property
    def has_rows(self) -> bool:
        """Whether there is any row, even for a recording that is not under review."""
        return bool(self._rows)

    def rows_of(self, name: str) -> list[ReviewRow]:
        """Return a recording's rows, in the order in which they were made."""
        return self.by_recording.get(name, [])

    def refresh(self) -> None:
        """Do as `flush` does, without an error. `is_saved` tells whether the file lacks a row."""
        with suppress(LusitropyError, OSError):
            self.flush()

    def make(self, step: Step) -> None:
        """Make an edit and write it. If writing raises an error, `refresh` tries again."""
        self.own_rows = step.apply(self.own_rows)
        self._removed.update(map(_essence, step.removed))
        self._removed.difference_update(map(_essence, step.added))
        self._take_over(step.apply(self._rows))
        if self.file is not None:
            self._unsaved.append(step)
            self._save(self.file)

    def flush(self) -> None:
        """Take in what others have written, and write what the file lacks or raise the error."""
        if self.file is not None:
            # A file that cannot be read matters only once there is something to write.
            with suppress(LusitropyError, OSError):
                self._take_in(self.file.read())
            if not self.is_saved:
                self._save(self.file)

    def write_copy(self, path: object) -> None:
        """Write every row, saved or not, to another file."""
        DecisionsFile(path).update(lambda _: self._rows)

    def _save(self, file: DecisionsFile) -> None:
        self._in_file = file.update(self._take_in)
        self._unsaved.clear()

    def _take_in(self, in_file: list[ReviewRow]) -> list[ReviewRow]:
        """Return the rows that the file should have, given those that it has."""
        if in_file is not self._in_file:
            self._in_file = in_file
            if self.file is not None and self.file.path.exists():  # Or else all rows go back.
                self._take_over(self._merged(in_file))
        return self._rows

    def _merged(self, rows: list[ReviewRow]) -> list[ReviewRow]:
        """Return the rows of a file that someone else has written, with this viewer's edits."""
        for step in self._unsaved:
            rows = step.apply(rows)
        # No viewer takes out another's row without overruling it, so this is an older copy.
        if self._vanished_from(rows):
            rows = [row for row in rows if _essence(row) not in self._removed]
            with_notes = {_essence(row): row for row in self._rows}
            return rows + [with_notes.get(_essence(row), row) for row in self._vanished_from(rows)]
        # Here an older copy looks just like another viewer's later decision.
        if back := [row for row in rows if _essence(row) in self._removed]:
            self._removed.difference_update(map(_essence, back))
            first = back[0]
            warn(
                f"The file of decisions again has {len(back)} of the rows that you took out, first "
                f"{first.decision!r} at {first.time_s or first.start_s or 0:g} s in "
                f"{first.recording}. Another viewer decided so, or an older copy was saved over "
                "the file. These rows count now, so check them."
            )
        return rows

    def _vanished_from(self, rows: list[ReviewRow]) -> list[ReviewRow]:
        """Return this viewer's own rows whose beat or span has no row in `rows`."""

        def beat_of(row: ReviewRow) -> tuple[str | None, float]:
            return self._owner_of(row), round(row.time_s or 0, _SAME_TIME_DECIMALS)

        beats, spans = set(), defaultdict(list)
        for row in rows:
            if row.subject == "beat":
                beats.add(beat_of(row))
            else:
                spans[self._owner_of(row), row.subject].append(row)

        def has_successor(row: ReviewRow) -> bool:
            if row.subject == "beat":
                return beat_of(row) in beats
            rivals = spans[self._owner_of(row), row.subject]
            return any(span.overlaps(row.start_s, row.stop_s) for span in rivals)

        return [row for row in self.own_rows if not has_successor(row)]

    def _take_over(self, rows: list[ReviewRow]) -> None:
        by_recording = defaultdict(list)
        for row in rows:
            if (name := self._owner_of(row)) is not None:
                by_recording[name].append(row)
        self._rows, self.by_recording = rows, dict(by_recording)

    def _owner_of(self, row: ReviewRow) -> str | None:
        given = row.recording, row.file, row.checksum
        if given not in self._owners:
            found = self._names.find(Identity(*given))
            self._owners[given] = found[0] if len(found) == 1 else None
        return self._owners[given]

    def _warn_of_unused_rows(self) -> None:
        """Warn of rows that look meant for the recordings under review, but are for none."""
        unused = [Identity(*given) for given, owner in self._owners.items() if owner is None]
        if self.by_recording:
            unused = [given for given in unused if not self._is_clearly_another(given)]
        if unused and self.file:
            has = "has" if self.by_recording else "has no row for these recordings, but has"
            warn(
                f"{self.file.path} {has} decisions for other recordings, such as "
                f"{unused[0].file or unused[0].name!r}. They were not used, and stay in the file. "
                "If the recording was renamed, rename it there too."
            )

    def _warn_of_other_samples(self) -> None:
        for given, owner in self._owners.items():
            if owner is not None:
                for text in self._names.describe_other_samples(
                    owner, Identity(*given), "decisions"
                ):
                    warn(text)

    def _is_clearly_another(self, given: Identity) -> bool:
        if os.path.exists(given.file):
            return True
        # Recordings that are reviewed one at a time often share a file.
        is_alone = len(self._recordings) == 1
        return is_alone and not share_path_ending(given.name, self._recordings[0].name)
