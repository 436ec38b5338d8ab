"""The file of a study's table. It is for people and other programs, and is never loaded."""

import zipfile
from contextlib import suppress
from pathlib import Path

from ..base import as_path
from ..errors import LusitropyError
from .decisions_file import has_headings
from .files import as_target, is_saved

TABLE_SHEETS = ("table", "groups", "animals")
# A workbook lists its sheets well within this.
_MAX_LIST_BYTES = 2**20


def is_table_file(path: Path) -> bool:
    """Tell quickly whether a workbook or a text file holds a study's table."""
    if path.suffix.lower() != ".xlsx":
        return has_headings(path, "measure", "mean", "sd", "sem", "median")
    with (
        suppress(OSError, KeyError, zipfile.BadZipFile),
        zipfile.ZipFile(path) as archive,
        archive.open("xl/workbook.xml") as contents,
    ):
        listed = contents.read(_MAX_LIST_BYTES)
        return all(f'name="{name}"'.encode() in listed for name in TABLE_SHEETS)
    return False


def as_table_target(path: object) -> Path:
    """Return where a study's table can go, without the loss of a recording or of results."""
    target = as_path(path)
    if target.suffix.lower() in (".html", ".htm"):
        return target
    if target.suffix.lower() not in (".xlsx", ".csv"):
        raise LusitropyError(f"{target}: a table goes in a file that ends in .xlsx, .csv or .html")
    if is_saved(target):
        raise LusitropyError(
            f"{target} holds saved results, with their beats and decisions; save the table to "
            "another file"
        )
    return target if is_table_file(target) else as_target(target, ())
