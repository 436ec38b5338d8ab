"""Reads one recording of a study again, since a study keeps no samples."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis import Analysis, RecordingResult, copy_history, only_recording
from ..errors import warn
from .locations import MissingRecordingError
from .names import UnknownRecordingError
from .one_file import Job, analyze_again

if TYPE_CHECKING:
    from .study import Study


def read_again(study: "Study", name: str, source: dict[str, Any]) -> Analysis:
    """Return a recording's analysis from its file, without decisions or conditions.

    `source` is the recording's entry in `sources_of`.
    """
    rows = study.recordings[study.recordings["recording"] == name]
    if rows.empty:
        raise UnknownRecordingError(f"the row of {name!r} was taken out of recordings")
    row = rows.iloc[0]
    if not os.path.exists(row["file"]):
        raise MissingRecordingError(name, row["file"])
    # Format 1 did not save the options, but its table of recordings has the main ones.
    known = {"block": row["block"] or None, "channel": row["channel"], "fs": row["fs_hz"]}
    reading = source.get("reading", known)
    return analyze_again(
        Job(Path(row["file"]), name, study.methods, study.settings[name], **reading)
    )


def with_history(fresh: Analysis, stored: RecordingResult) -> Analysis:
    """Give a fresh analysis the study's decisions and spans, and warn if its beats differ."""
    analysis: Analysis = copy_history(fresh, stored)
    if not _has_same_beats(stored, only_recording(analysis)):
        warn(f"{stored.name} no longer gives the study's beats; the file or lusitropy has changed.")
    return analysis


def _has_same_beats(stored: RecordingResult, again: RecordingResult) -> bool:
    """Tell whether a study's beats were all found again, with the same verdicts and peaks."""
    rows = stored.rows.places
    places = again.log.automatic.places_of("peak_index", stored.log.automatic.peak_index[rows])
    if (places < 0).any():
        return False
    was_accepted = stored.log.verdicts.reason[rows] == ""
    is_accepted = again.log.verdicts.reason == ""
    if (was_accepted != is_accepted[places]).any() or is_accepted.sum() > was_accepted.sum():
        return False
    if not stored.has_column("p_max_mmhg"):
        return True
    peaks = again.measure("p_max_mmhg")[places], stored.measure("p_max_mmhg")[rows]
    return np.allclose(*peaks, rtol=1e-3, equal_nan=True)
