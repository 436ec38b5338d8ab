"""A header and its tables, to and from any kind of file."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ..base import Settings, as_path, replacing
from ..errors import LusitropyError, warn
from . import excel_file
from .columns import changes, restore, store
from .files import container_of
from .sheets import Sheet

FORMAT_VERSION = 3

Result = TypeVar("Result")


def write_results(
    target: Path,
    header: dict[str, Any],
    tables: Mapping[str, pd.DataFrame | None],
    overviews: Callable[[], dict[str, Sheet]],
) -> Path:
    """Write the tables and the header. A kind of file without room for the fits leaves them out.

    A workbook also gets the `overviews`, which are for its reader and are never loaded.
    """
    container = container_of(target)
    beats, fits = tables["beats"], tables["fits"]
    if beats is None or list(beats.columns).count("accepted") != 1:
        raise LusitropyError("to be saved, beats needs its column 'accepted', and only one")
    if container is excel_file and len(beats) > excel_file.MAX_ROWS:
        raise LusitropyError(
            f"the beats have {len(beats):,} rows, and a sheet in Excel holds "
            f"{excel_file.MAX_ROWS:,}; save to .parquet or .csv"
        )
    if container is excel_file and fits is not None and len(fits) > excel_file.MAX_ROWS:
        warn(
            f"The fits have {len(fits):,} rows, more than a sheet in Excel holds, "
            f"so {target.name} has every beat and tau but no fits. Save to .parquet to keep them."
        )
        tables = {**tables, "fits": None}
    stored: dict[str, pd.DataFrame] = {}
    layouts = {}
    for name, table in tables.items():
        inline = name not in container.TABLES
        if table is not None and not (inline and name == "fits"):
            plain, layouts[name] = store(table, inline)
            stored |= {} if inline else {name: plain}
    write = container.write
    if container is excel_file:
        write = partial(excel_file.write, shown=overviews())
    whole = {"format_version": FORMAT_VERSION, **header, "tables": layouts}
    with replacing(target) as file:
        write(file, json.dumps(whole, default=_settings_fields), stored)
    return target


def _settings_fields(settings: Settings) -> Any:
    return json.loads(settings.to_json())


def read_results(
    path: object, build: Callable[[dict[str, Any], dict[str, pd.DataFrame]], Result]
) -> Result:
    """Return what `build` makes of a file's header and tables, and warn if those were changed."""
    file = as_path(path)
    container = container_of(file)
    file.stat()  # A missing file stays a FileNotFoundError.
    try:
        text, stored = container.read(file)
        header = json.loads(text)
        if header["format_version"] > FORMAT_VERSION:
            raise LusitropyError(
                f"its format version is {header['format_version']}, and this lusitropy reads up to "
                f"{FORMAT_VERSION}; upgrade lusitropy"
            )
        layouts = header["tables"]
        tables = {name: restore(name, stored.get(name), layouts[name]) for name in layouts}
        changed = [text for name in tables for text in changes(name, tables[name], layouts[name])]
        result = build(header, tables)
    except LusitropyError as error:
        raise LusitropyError(f"{file}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # Each library fails in its own way on a damaged file.
        raise LusitropyError(f"{file}: it is damaged, or holds no results ({error!r})") from error
    if changed:
        warn(
            f"{file} was changed after it was saved: {'; '.join(changed)}. A spreadsheet can "
            "round numbers, and turn text such as 007 into a number."
        )
    return result
