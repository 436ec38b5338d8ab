"""Which recording a name means, whichever system wrote the name."""

import os
import unicodedata
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .recording import Recording

# A checksum takes about this many samples, spread over the recording, so a day costs no time.
_CHECKSUM_SAMPLES = 4096


class Identity(NamedTuple):
    """The facts that tell one recording from another. A fact that is unknown is empty.

    Two animals' files can have the same name. So `file` is the whole path, and `checksum` is
    computed from the samples. `block` is the position of a block that is named by its title.
    """

    name: str
    file: str = ""
    checksum: str = ""
    block: int | None = None


def identity_of(recording: Recording) -> Identity:
    """Return a recording's identity. One that came from no file has only its name."""
    if not recording.file:
        return Identity(recording.name)
    pressure = recording.pressure
    samples = pressure[:: max(1, len(pressure) // _CHECKSUM_SAMPLES)]
    crc = zlib.crc32(np.nan_to_num(samples + 0.0).astype("<f8").tobytes())
    # The letters keep a spreadsheet from taking the checksum for a number.
    return Identity(recording.name, printable(recording.file), f"crc_{crc:08x}")


def printable(text: object) -> str:
    """Return text that can be saved, though it holds a file's name in another encoding."""
    return str(text).encode(errors="backslashreplace").decode()


def comparable_name(name: object) -> str:
    """Return a name with forward slashes, composed accents, single spaces and no capitals.

    Windows writes backslashes and ignores letter case, and macOS writes an accent after its letter.
    """
    composed = unicodedata.normalize("NFC", printable(name))
    return " ".join(composed.replace("\\", "/").casefold().split())


def share_path_ending(first: str, second: str) -> bool:
    """Tell whether two names differ at most in how many folders they give."""
    parts = [comparable_name(name).split("/")[::-1] for name in (first, second)]
    return bool(first and second) and all(a == b for a, b in zip(*parts, strict=False))


class RecordingNames:
    """Finds which of some recordings a row of decisions or spans is for."""

    def __init__(self, recordings: Iterable[Identity]) -> None:
        self._recordings = {recording.name: recording for recording in recordings}

    def find(self, given: Identity) -> list[str]:
        """Return the names of the recordings that `given` can mean.

        The same samples in the same file match first, since deleting a block renames later ones.
        Next, a recording matches by its name, or by the last parts of its path, with or without the
        suffix. It does not match if both its path and its samples differ from those of `given`. If
        no name matches, a recording with the same samples does, provided that it was renamed or
        moved.
        """
        if comparable_name(given.file).rpartition("/")[2] not in comparable_name(given.name):
            given = Identity(given.name)  # The user edited the name, so only the name counts.
        if given.name in self._recordings:
            namesakes = [self._recordings[given.name]]
        else:
            name = comparable_name(given.name)
            namesakes = self._by_name.get(name) or self._by_path_ending.get(name, [])
        named = [each.name for each in namesakes if not _are_different(each, given)]
        copies = self._by_checksum.get(given.checksum, [])
        if same := [each.name for each in copies if _have_one_path(each, given)]:
            return [name for name in same if name in named] or same
        return named or [each.name for each in copies if not os.path.exists(given.file)]

    def describe_other_samples(self, name: str, given: Identity, what: str) -> list[str]:
        """Return a warning if the file of the recording `name` has changed since `given` was noted.

        `what` names the rows in the warning, as in "decisions".
        """
        own = self._recordings[name]
        if not (_have_one_path(own, given) and _have_other_samples(own, given)):
            return []
        return [
            f"The {what} for {name} were made on other samples, as when a file is exported again, "
            "a block is deleted or another channel is chosen. They were applied at the same times, "
            "which may now be other beats. Check them in the viewer."
        ]

    @cached_property
    def _by_name(self) -> dict[str, list[Identity]]:
        found = defaultdict(list)
        for recording in self._recordings.values():
            found[comparable_name(recording.name)].append(recording)
        return found

    @cached_property
    def _by_path_ending(self) -> dict[str, list[Identity]]:
        found = defaultdict(list)
        for recording in self._recordings.values():
            for ending in set(_path_endings(recording)):
                found[ending].append(recording)
        return found

    @cached_property
    def _by_checksum(self) -> dict[str, list[Identity]]:
        found = defaultdict(list)
        for recording in self._recordings.values():
            if recording.checksum:
                found[recording.checksum].append(recording)
        return found


def _are_different(first: Identity, second: Identity) -> bool:
    """Tell whether two recordings differ in both samples and path.

    A recording that was exported again may have other samples, but it keeps its path.
    """
    return _have_other_samples(first, second) and not _have_one_path(first, second)


def _have_other_samples(first: Identity, second: Identity) -> bool:
    return bool(first.checksum and second.checksum) and first.checksum != second.checksum


def _have_one_path(first: Identity, second: Identity) -> bool:
    return comparable_name(first.file) == comparable_name(second.file)


def _path_endings(recording: Identity) -> Iterator[str]:
    """Yield "rat1/lvp.csv [rest]", "lvp [rest]", "lvp.csv [block 2]" and the like."""
    if not recording.file:
        return
    *folders, file_name = comparable_name(recording.file).split("/")
    blocks = [comparable_name(recording.name).partition(file_name)[2]]
    if recording.block is not None:
        blocks.append(f" [block {recording.block}]")
    for start in range(len(folders) + 1):
        for last in (file_name, os.path.splitext(file_name)[0]):
            for block in blocks:
                yield "/".join([*folders[start:], last]) + block
