"""Which kind of file a name asks for, and whether results can go there."""

import errno
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Protocol

import pandas as pd

from ..base import as_path
from ..errors import LusitropyError
from ..readers import is_recording, read_manifest
from . import csv_file, excel_file, parquet_file
from .decisions_file import has_headings, is_decisions_file


class Container(Protocol):
    """A kind of file. The small tables that are not among its `TABLES` go into the header."""

    TABLES: tuple[str, ...]

    def write(self, file: BinaryIO, header: str, tables: dict[str, pd.DataFrame]) -> None:
        """Write the header and the plain tables."""

    def read(self, path: Path) -> tuple[str, dict[str, pd.DataFrame]]:
        """Return the header and the tables' cells."""

    def is_marked(self, path: Path) -> bool:
        """Tell quickly whether the file has a header."""


_CONTAINERS: dict[str, Container] = {
    ".csv": csv_file,
    ".xlsx": excel_file,
    ".parquet": parquet_file,
}


def container_of(path: Path) -> Container:
    """Return the kind of file that the suffix names."""
    if path.suffix.lower() not in _CONTAINERS:
        raise LusitropyError(f"{path}: results are in a file that ends in .csv, .xlsx or .parquet")
    return _CONTAINERS[path.suffix.lower()]


def is_saved(path: Path) -> bool:
    """Tell whether a file holds saved results."""
    try:
        return path.is_file() and container_of(path).is_marked(path)
    except Exception:  # Whatever is wrong with it is for a reader to say.
        return False


def is_annotation(path: Path) -> bool:
    """Tell quickly whether a text file is a table of decisions or of conditions."""
    return is_decisions_file(path) or has_headings(path, "condition", "start_s", "stop_s")


def as_target(path: object, sources: Collection[str]) -> Path:
    """Return where results can go. `sources` are the names of the recordings behind them."""
    target = as_path(path)
    if container_of(target) is parquet_file:
        parquet_file.libraries()
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "No such folder", str(target.parent))
    if target.exists() and not target.is_file():
        raise LusitropyError(f"{target} is a folder or a device; give the name of a file")
    if target.exists() and not is_saved(target) and (kind := _kind_of_data(target, sources)):
        raise LusitropyError(f"{target} is {kind}; save the results to another file")
    return target


def _kind_of_data(file: Path, sources: Collection[str]) -> str:
    """Return what a file holds, such as "a recording", if overwriting it would lose the data."""
    own = file.resolve().name.casefold()
    if any(f"{name} [".casefold().startswith(f"{own} [") for name in sources):
        return "the recording itself"
    with suppress(LusitropyError):
        headings = set(map(str.casefold, read_manifest(file).columns))
        if headings >= {"time_s", "decision"} or headings >= {"condition", "start_s", "stop_s"}:
            return "a table of decisions or conditions"
        if "file" in headings:
            return "a study's manifest"
    return "a recording" if is_recording(file) else ""
