"""Finds a saved study's recordings after it has moved to another folder or computer."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import takewhile
from pathlib import Path

from ..base import comparable_name, printable
from ..errors import LusitropyError


class MissingRecordingError(LusitropyError, FileNotFoundError):
    """A study needs a recording's samples, and its file is not where the study has it."""

    def __init__(self, name: str, file: str) -> None:
        super().__init__(
            f"the file of {name!r} is missing: {file}. Put the recordings where they were, "
            "relative to the saved study, or name their folder: lusitropy.load(path, root=folder)"
        )


def _relative_path(file: str, folder: Path) -> str | None:
    """Return the way from a folder to a file with forward slashes, or None if there is none."""
    if not os.path.isabs(file):  # It may be another system's path, of a file that was not found.
        return None
    try:
        return Path(os.path.relpath(file, os.path.abspath(folder))).as_posix()
    except ValueError:  # On Windows, they are on two drives.
        return None


def location_of(file: str, folder: Path) -> dict[str, str | int | None]:
    """Return what a study that is saved in `folder` keeps, to find this file again."""
    size = os.path.getsize(file) if os.path.isfile(file) else None
    return {"relative_file": _relative_path(file, folder), "file_bytes": size}


class RecordingFinder:
    """Looks for recordings under `root`, or else relative to the saved study in `folder`."""

    def __init__(self, folder: Path, root: Path | None, files: list[str]) -> None:
        self._folder, self._root = folder, root
        self._shared_depth = shared_depth([_parts(file)[:-1] for file in files])
        self._listing = cache(_listing)

    def find(self, file: str, relative: str | None, size: int | None) -> str | None:
        """Return where a file is now, or None. The arguments are what was saved about it.

        Another experiment may have a file of the same name, so one of the right size comes first.
        """
        found = [path for path in self._candidates(file, relative) if path and path.is_file()]
        if not found:
            return None
        best = next((path for path in found if path.stat().st_size == size), found[0])
        is_unmoved = os.path.isfile(file) and best.samefile(file)
        return file if is_unmoved else printable(os.path.abspath(best))

    def _candidates(self, file: str, relative: str | None) -> Iterator[Path | None]:
        if self._root is not None:
            yield from self._endings_under(self._root, file)
        if relative is not None:
            yield self._follow(self._folder, _parts(relative))
        yield Path(file) if os.path.isfile(file) else None
        yield from self._endings_under(self._folder, file)

    def _endings_under(self, folder: Path, file: str) -> Iterator[Path | None]:
        """Look for the file under `folder`, dropping more and more of its leading folders.

        Only folders that all recordings share are dropped, since the others tell recordings apart.
        """
        parts = _parts(file)
        for start in range(min(self._shared_depth, len(parts) - 1) + 1):
            yield self._follow(folder, parts[start:])

    def _follow(self, folder: Path, parts: list[str]) -> Path | None:
        """Walk down a path, in which another system may have spelled the names otherwise."""
        for part in parts:
            if part == "..":
                folder = Path(os.path.abspath(folder)).parent
                continue
            names = self._listing(folder).get(comparable_name(part), [])
            if part not in names and len(names) != 1:
                return None
            folder = folder / (part if part in names else names[0])
        return folder


def _parts(path: str) -> list[str]:
    return [part for part in path.replace("\\", "/").split("/") if part not in ("", ".")]


def shared_depth(folders: Iterable[Sequence[str]]) -> int:
    """Return how many folders, counted from the top, all of these paths share."""
    levels = zip(*folders, strict=False)
    return len(list(takewhile(lambda names: len(set(names)) == 1, levels)))


def _listing(folder: Path) -> dict[str, list[str]]:
    """Return the names in a folder, under their `comparable_name`."""
    names: dict[str, list[str]] = {}
    try:
        for name in os.listdir(folder):
            names.setdefault(comparable_name(name), []).append(name)
    except OSError:  # What cannot be listed holds no recording that could be read.
        return {}
    return names
