"""Named spans of time, such as "baseline" and "dobutamine", and the beats that lie in them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..base import as_choice, as_number
from ..errors import LusitropyError

Spans = str | Mapping[Any, Any] | pd.DataFrame

SPAN_COLUMNS = {"condition": str, "start_s": float, "stop_s": float}
# A span may pass an end of the recording by this without a warning, as times are typed rounded.
_MAX_OVERHANG_S = 1.0
NOTHING_FOR = {
    "events": 'no comments, so "events" gives no conditions; give the spans, as in '
    '{"baseline": (0, 60)}',
    "occlusions": 'no run of falling load, so "occlusions" gives no conditions',
}


def no_spans() -> pd.DataFrame:
    """Return a table of spans without rows."""
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in SPAN_COLUMNS.items()})


def as_span_table(spans: object) -> pd.DataFrame | str:
    """Return the user's spans with their other columns, or the word for where to find them."""
    if isinstance(spans, str):
        return as_choice(spans, "spans", NOTHING_FOR)
    if isinstance(spans, Mapping):
        rows = [(name, *pair) for name, given in spans.items() for pair in _pairs(name, given)]
        spans = pd.DataFrame(rows, columns=list(SPAN_COLUMNS), dtype=object)
    if not isinstance(spans, pd.DataFrame):
        raise LusitropyError(
            'spans must be like {"baseline": (0, 60)}, a table, "events" or "occlusions"; '
            f"got a {type(spans).__name__}"
        )
    table = spans.reset_index(drop=not {"condition", "recording"} & set(spans.index.names))
    table = table.rename(columns=str)
    if table.columns.has_duplicates:
        raise LusitropyError("the table of spans has two columns of one name")
    if missing := [name for name in SPAN_COLUMNS if name not in table]:
        raise LusitropyError(
            f"the table of spans has no column {missing[0]}; it needs condition, start_s and stop_s"
        )
    rows = [_checked(*row) for row in table[list(SPAN_COLUMNS)].itertuples(index=False)]
    checked = pd.DataFrame(rows, columns=list(SPAN_COLUMNS)).astype(SPAN_COLUMNS)
    return checked.join(table.drop(columns=list(SPAN_COLUMNS)))


def span_labels(spans: pd.DataFrame) -> list[str]:
    """Return the columns that say more about each span, such as its dose."""
    return [name for name in spans.columns if name not in ("recording", *SPAN_COLUMNS)]


def _pairs(name: object, given: object) -> list[Any]:
    pairs = np.array(given, object, ndmin=2)
    if pairs.shape[1:] != (2,):
        raise LusitropyError(f"the span of {name!r} must be (start_s, stop_s), got {given!r}")
    return list(pairs)


def _checked(name: Any, start: Any, stop: Any) -> tuple[str, float, float]:
    """Return a span, in which an open end is infinite."""
    if pd.isna(name) is True or not str(name).strip():
        raise LusitropyError(f"the span from {start} to {stop} s has no condition; give it a name")
    first = 0.0 if pd.isna(start) is True else as_number(start, f"the start of {name!r}")
    is_open = pd.isna(stop) is True or (isinstance(stop, float) and stop == np.inf)
    last = np.inf if is_open else as_number(stop, f"the stop of {name!r}")
    if last < first:
        raise LusitropyError(
            f"the span of {name!r} is reversed: it starts at {first:g} s and stops at {last:g} s"
        )
    return str(name), first, last


def found_spans(
    source: str, events: pd.DataFrame, occlusions: Callable[[], pd.DataFrame]
) -> pd.DataFrame:
    """Return a span for each occlusion, or from each comment until the next."""
    if source == "occlusions":
        runs = occlusions()
        names = [f"occlusion {number}" for number in runs.index]
        return runs.assign(condition=names)[list(SPAN_COLUMNS)].astype(SPAN_COLUMNS)
    comments = events[events["text"].fillna("").astype(str).str.strip() != ""]
    comments = comments.sort_values("time_s", kind="stable")
    starts = comments["time_s"].clip(lower=0)
    spans = {"condition": comments["text"], "start_s": starts}
    return pd.DataFrame(spans | {"stop_s": starts.shift(-1, fill_value=np.inf)}).astype(
        SPAN_COLUMNS
    )


def misfits(spans: pd.DataFrame, duration_s: float) -> list[str]:
    """Refuse spans that overlap or miss the recording. Return warnings of those that overhang."""
    ordered = list(spans[list(SPAN_COLUMNS)].sort_values(["start_s", "stop_s"]).to_numpy())
    named = [f"{name!r} ({start:g} to {stop:g} s)" for name, start, stop in ordered]
    whole = f"the recording, which runs from 0 to {duration_s:g} s"
    warnings = []
    for i, (_, start, stop) in enumerate(ordered):
        if start > duration_s or stop < 0:
            raise LusitropyError(
                f"the span {named[i]} is outside {whole}; times are seconds from its first sample"
            )
        if i and start < ordered[i - 1][2]:
            raise LusitropyError(
                f"the spans {named[i - 1]} and {named[i]} overlap, but a beat has one condition"
            )
        if start < -_MAX_OVERHANG_S or duration_s + _MAX_OVERHANG_S < stop < np.inf:
            warnings.append(f"The span {named[i]} reaches outside {whole}, and was cut to it.")
    return warnings


def trimmed(spans: pd.DataFrame, duration_s: float, skip_s: object, last_s: object) -> pd.DataFrame:
    """Return the spans in order of time, shortened. One of which nothing is left has no times."""
    skip = as_number(skip_s, "skip_s", least=0)
    last = np.inf if last_s is None else as_number(last_s, "last_s", above=0)
    spans = spans.drop(columns="recording", errors="ignore")
    spans = spans.sort_values(["start_s", "stop_s"], ignore_index=True)
    stop = spans["stop_s"].clip(upper=duration_s)
    start = (spans["start_s"] + skip).clip(lower=stop - last).clip(lower=0)
    return spans.assign(start_s=start.where(start <= stop), stop_s=stop.where(start <= stop))


def span_at(times_s: Any, spans: pd.DataFrame) -> Any:
    """Return the row of `trimmed` spans that holds each time, or -1. Of two, it is the later."""
    rows = np.flatnonzero(spans["start_s"].notna())
    before = spans["start_s"].to_numpy()[rows].searchsorted(times_s, "right") - 1
    found = np.append(rows, -1)[before]
    return np.where(times_s <= np.append(spans["stop_s"], -np.inf)[found], found, -1)


def labelled(beats: pd.DataFrame, spans: pd.DataFrame, rows: Any) -> pd.DataFrame:
    """Return the beats with the condition of these rows of the spans. No spans, no column."""
    beats = beats.drop(columns="condition", errors="ignore")
    if len(spans):
        codes, names = pd.factorize(spans["condition"])
        column: Any = pd.Categorical.from_codes(np.append(codes, -1)[rows], categories=names)
        after_time = beats.columns.get_indexer(pd.Index(["time_s"]))[0] + 1
        beats.insert(int(after_time), "condition", column)
    return beats
