"""The spans that `with_conditions` finds by itself, from comments or from occlusions."""

from collections.abc import Sequence

import pandas as pd

from ..errors import LusitropyError, warn
from .comments import (
    NO_NAMED_COMMENT,
    find_missing_conditions,
    find_misspellings,
    list_comments,
    spans_of_named_comments,
)
from .conditions import NOTHING_FOR, spans_of_comments, spans_of_occlusions
from .occlusions import occlusion_table
from .recording_result import RecordingResult
from .recording_warnings import Warnings, new_warnings


def find_spans(
    source: str, recordings: Sequence[RecordingResult], events: pd.DataFrame, is_study: bool
) -> tuple[pd.DataFrame, Warnings]:
    """Return a span for each occlusion or each comment, and a warning for a recording without any.

    `source` is ``"occlusions"`` or ``"events"``.
    """
    if source == "occlusions":
        table = spans_of_occlusions(occlusion_table(recordings))
    else:
        table = spans_of_comments(events)
    recording_names = [recording.name for recording in recordings]
    table = table[table["recording"].isin(recording_names)]
    if table.empty:
        subject = "the recordings have" if is_study else "the recording has"
        raise LusitropyError(f"{subject} {NOTHING_FOR[source]}")
    with_spans = set(table["recording"])
    lacking = [name for name in recording_names if name not in with_spans]
    return table, new_warnings({name: [f"it has {NOTHING_FOR[source]}"] for name in lacking})


def find_named_spans(
    names: dict[str, str | None], events: pd.DataFrame, recording_names: list[str]
) -> tuple[pd.DataFrame, Warnings]:
    """Return the spans that the comments in `names` start, and warnings about the comments."""
    events = events[events["recording"].isin(recording_names)]
    table = spans_of_named_comments(events, names)
    if table.empty:
        raise LusitropyError(f"no comment is among names; the comments are {list_comments(events)}")
    # Where there are both, the warning of a misspelling says more.
    doubts = find_missing_conditions(events, table, names) | find_misspellings(events, names)
    warnings, with_spans = new_warnings(doubts), {*table["recording"]}
    for name in recording_names:
        if name not in with_spans and name not in warnings:
            warnings[name].append(NO_NAMED_COMMENT)
    if absent := sorted({name for name in names.values() if name} - {*table["condition"]}):
        warn(
            f"No comment starts the conditions {absent}, so no table has them. Check names "
            f"against the comments, which are {list_comments(events)}."
        )
    return table, warnings
