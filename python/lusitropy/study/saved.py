"""A study to a file."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis import measures_in, parts_to_save, span_labels
from ..errors import LusitropyError, muted
from ..results import as_target, write_results
from .locations import location_of
from .study import Study
from .tables import animal_column, labels_of, with_corrected_labels


def save_study(
    study: Study, path: str | os.PathLike[str], sources: dict[str, dict[str, Any]]
) -> Path:
    """Write what `Study.save` does. `sources` say how each recording is read."""
    files = dict(zip(study.recordings["recording"], study.recordings["file"], strict=True))
    target = as_target(
        path, [Path(file).name for file in (*files.values(), *study.failures["file"])]
    )
    verdicts_and_runs, tables = parts_to_save(study)
    header = {
        "lusitropy_version": study.version,
        "methods": study.methods,
        "kind": "study",
        "settings": study.settings,
        "warnings": study.warnings,
        "sources": {
            name: source | location_of(files.get(name, ""), target.parent)
            for name, source in sources.items()
        },
        **verdicts_and_runs,
    }
    always = {
        "beats": tables.pop("beats"),
        "fits": study.fits,
        "recordings": with_corrected_labels(study.recordings, study.beats),
        "failures": study.failures,
    }
    if_any = {name: t for name, t in (tables | {"events": study.events}).items() if len(t)}
    spans = tables["conditions"]
    return write_results(target, header, always | if_any, lambda: _overviews(study, spans))


def _overviews(study: Study, spans: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return a row per recording and condition, and each measure as animals by conditions."""
    beats = study.beats
    if "recording" not in beats:
        return {}
    within = ["condition", *span_labels(spans)] if len(spans) else []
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
