"""A study to a file, and saved results back as the objects that were saved."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis import SavedAnalysis, measures_in, span_labels
from ..base import Settings
from ..errors import LusitropyError, muted
from ..results import as_target, read_results, write_results
from .marks import split
from .study import Study
from .tables import animal_column, labels_of


def save_study(
    study: Study, path: str | os.PathLike[str], sources: object, spans: pd.DataFrame
) -> Path:
    """Write what `Study.save` does."""
    files = [*study.recordings["file"], *study.failures["file"]]
    target = as_target(path, [Path(file).name for file in files])
    header: dict[str, Any] = {
        "lusitropy_version": study.version,
        "methods": study.methods,
        "kind": "study",
    }
    header |= {"settings": study.settings, "warnings": study.warnings, "sources": sources}
    tables = {name: getattr(study, name) for name in ("beats", "fits", "recordings", "failures")}
    small = {"conditions": spans, "decisions": study.decisions, "events": study.events}
    tables |= {name: table for name, table in small.items() if len(table)}
    return write_results(target, header, tables, lambda: _overviews(study, spans))


def _overviews(study: Study, spans: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return a row per recording and condition, and each measure as animals by conditions."""
    beats = study.beats
    if "recording" not in beats:
        return {}
    within = [name for name in ("condition", *span_labels(spans)) if len(spans)]
    keys = [name for name in ("recording", *labels_of(study.recordings), *within) if name in beats]
    with muted():
        sheets = {"summary": study.aggregate(keys).drop(columns="n_recordings").reset_index()}
        if "condition" in keys:
            animal = "recording"
            with suppress(LusitropyError):
                animal = animal_column(beats, [], None)
            # Labels that stay with an animal, such as its group, stand beside it.
            varies = sheets["summary"].groupby(animal, observed=True)[keys].nunique().max() > 1
            rows = [
                name for name in keys if name not in ("recording", *within) and not varies[name]
            ]
            rows = list(dict.fromkeys([*(name for name in rows if name != "condition"), animal]))
            table = study.aggregate([*rows, "condition"])
            wide = {name: table[name].unstack().rename(columns=str) for name in measures_in(table)}
            both = pd.concat(wide, names=["measure"])
            sheets["by condition"] = both.reset_index(allow_duplicates=True)
    return sheets


def load(path: str | os.PathLike[str]) -> Study | SavedAnalysis:
    """Read the results that ``save`` wrote to a .csv, .xlsx or .parquet file.

    Returns
    -------
    Study or SavedAnalysis
        A study comes back whole. An analysis comes back without its pressure, with ``beats``,
        ``fits``, ``settings``, ``methods``, ``warnings``, ``conditions``, ``decisions``,
        ``summary()``, ``aggregate()`` and ``save()``. After a CSV file ``fits`` is None.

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
    return read_results(path, _result)


def _result(header: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Study | SavedAnalysis:
    shared: dict[str, Any] = {"fits": None, **tables}
    shared |= {"methods": tuple(header["methods"]), "version": header["lusitropy_version"]}
    if "conditions" in tables:
        shared["_spans"] = shared.pop("conditions")
    if "decisions" in tables:
        noted = shared.pop("decisions")
        shared["_noted"] = split(noted) if header["kind"] == "study" else noted
    if header["kind"] == "study":
        shared["_sources"] = header.get("sources", {})
        settings = {name: _settings(one) for name, one in header["settings"].items()}
        warnings = {name: tuple(texts) for name, texts in header["warnings"].items()}
        return Study(settings=settings, warnings=warnings, **shared)
    source = {"name": header["name"], "channel": header["channel"], "fs": header["fs_hz"]}
    shared |= {"settings": _settings(header["settings"]), "warnings": tuple(header["warnings"])}
    shared["between_s"] = tuple(header.get("between_s") or ()) or None
    shared["volume_unit"] = header.get("volume_unit")
    return SavedAnalysis(**source, **shared)


def _settings(fields: object) -> Settings:
    return Settings.from_json(json.dumps(fields))
