"""What a saved analysis or study consists of."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .._analysis import Analysis
from .._atomic import replacing
from .._core import __version__
from .._errors import LusitropyError, warn
from .._settings import Settings
from .._tables import summary_table
from ..readers._formats import as_path
from ..study._study import Study
from ._columns import changes, restore, store
from ._files import as_target, container_of

FORMAT_VERSION = 1


@dataclass(eq=False, repr=False)
class SavedAnalysis:
    """What `load` gives for an `Analysis`: its attributes, without the pressure behind them.

    `fits` is None after a CSV file, and `version` is that of the lusitropy that measured the beats.
    """

    beats: pd.DataFrame
    fits: pd.DataFrame | None
    methods: tuple[str, ...]
    settings: Settings
    warnings: tuple[str, ...]
    name: str
    channel: str
    fs: float
    version: str = __version__

    def summary(self) -> pd.DataFrame:
        """Return each method's n, median, quartiles, mean and SD over the accepted beats."""
        return summary_table(self.beats, self.methods)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the results again, for example to another kind of file."""
        header = {
            "kind": "analysis",
            "name": self.name,
            "channel": self.channel,
            "fs_hz": self.fs,
            "settings": json.loads(self.settings.to_json()),
            "warnings": self.warnings,
        }
        return _save(self, as_target(path, [self.name.partition(" [")[0]]), header, {})

    def __repr__(self) -> str:
        accepted = f"{self.beats['accepted'].sum()} of {len(self.beats)} beats accepted"
        return f"<SavedAnalysis {self.name!r}: {accepted}>"


def save_analysis(analysis: Analysis, path: str | os.PathLike[str]) -> Path:
    """Write an analysis to the kind of file that the suffix names."""
    results = analysis.beats, analysis.fits, analysis.methods, analysis.settings, analysis.warnings
    source = analysis.recording
    return SavedAnalysis(*results, source.name, source.channel, source.fs).save(path)


def save_study(study: Study, path: str | os.PathLike[str]) -> Path:
    """Write a study to the kind of file that the suffix names."""
    header = {
        "kind": "study",
        "settings": {name: json.loads(one.to_json()) for name, one in study.settings.items()},
        "warnings": study.warnings,
    }
    tables = {"recordings": study.recordings, "failures": study.failures}
    sources = [Path(file).name for table in tables.values() for file in table["file"]]
    return _save(study, as_target(path, sources), header, tables)


def _save(
    result: SavedAnalysis | Study,
    target: Path,
    particulars: dict[str, Any],
    more: dict[str, pd.DataFrame],
) -> Path:
    container = container_of(target)
    tables = {"beats": result.beats}
    if result.fits is not None and "fits" in container.TABLES:
        tables["fits"] = result.fits
    stored, layouts = {}, {}
    for name, table in (tables | more).items():
        inline = name not in container.TABLES
        plain, layouts[name] = store(table, inline)
        if not inline:
            stored[name] = plain
    header = {
        "format_version": FORMAT_VERSION,
        "lusitropy_version": result.version,
        "methods": result.methods,
        **particulars,
        "tables": layouts,
    }
    with replacing(target) as file:
        container.write(file, json.dumps(header), stored)
    return target


def load(path: str | os.PathLike[str]) -> Study | SavedAnalysis:
    """Read the results that ``save`` wrote to a .csv, .xlsx or .parquet file.

    Returns
    -------
    Study or SavedAnalysis
        A study comes back whole. An analysis comes back without its pressure, with ``beats``,
        ``fits``, ``settings``, ``methods``, ``warnings``, ``summary()`` and ``save()``. After a CSV
        file ``fits`` is None.

    Warns
    -----
    LusitropyWarning
        If a table is no longer as it was saved, as when a spreadsheet has rounded it.

    Examples
    --------
    >>> import lusitropy as lu, tempfile
    >>> result = lu.analyze(lu.simulate("dog"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lu.load(result.save(f"{folder}/tau.csv")).beats.equals(result.beats)
    True
    """
    file = as_path(path)
    container = container_of(file)
    file.stat()  # A missing file stays a FileNotFoundError.
    try:
        text, stored = container.read(file)
        result, changed = _result(json.loads(text), stored)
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


def _result(
    header: Any, stored: dict[str, pd.DataFrame]
) -> tuple[Study | SavedAnalysis, list[str]]:
    if header["format_version"] > FORMAT_VERSION:
        raise LusitropyError(
            f"its format version is {header['format_version']}, and this lusitropy reads up to "
            f"{FORMAT_VERSION}; upgrade lusitropy"
        )
    layouts = header["tables"]
    tables = {name: restore(name, stored.get(name), layout) for name, layout in layouts.items()}
    changed = [text for name in tables for text in changes(name, tables[name], layouts[name])]
    shared = {
        "fits": None,
        **tables,
        "methods": tuple(header["methods"]),
        "version": header["lusitropy_version"],
    }
    if header["kind"] == "study":
        settings = {name: _settings(one) for name, one in header["settings"].items()}
        doubts = {name: tuple(texts) for name, texts in header["warnings"].items()}
        return Study(settings=settings, warnings=doubts, **shared), changed
    source = {"name": header["name"], "channel": header["channel"], "fs": header["fs_hz"]}
    shared |= {"settings": _settings(header["settings"]), "warnings": tuple(header["warnings"])}
    return SavedAnalysis(**source, **shared), changed


def _settings(fields: object) -> Settings:
    return Settings.from_json(json.dumps(fields))
