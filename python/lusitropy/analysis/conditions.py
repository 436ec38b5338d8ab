"""Named spans of time, such as "baseline" and "dobutamine", and the beats that lie in them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base import as_choice, as_number
from ..errors import LusitropyError
from .recording_result import RecordingResult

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
    columns = {"recording": str} | SPAN_COLUMNS
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in columns.items()})


def as_span_table(spans: object) -> pd.DataFrame | str:
    """Return the user's spans as a checked table, or the text "events" or "occlusions" as it is."""
    if isinstance(spans, str):
        return as_choice(spans, "spans", NOTHING_FOR)
    if isinstance(spans, Mapping):
        rows = [(name, *pair) for name, given in spans.items() for pair in _as_pairs(name, given)]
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
    rows = [_check_span(*row) for row in table[list(SPAN_COLUMNS)].itertuples(index=False)]
    checked = pd.DataFrame(rows, columns=list(SPAN_COLUMNS)).astype(SPAN_COLUMNS)
    return checked.join(table.drop(columns=list(SPAN_COLUMNS)))


def span_labels(spans: pd.DataFrame) -> list[str]:
    """Return the columns that say more about each span, such as its dose."""
    return [name for name in spans.columns if name not in ("recording", *SPAN_COLUMNS)]


def _as_pairs(name: object, given: object) -> list[Any]:
    pairs = np.array(given, object, ndmin=2)
    if pairs.shape[1:] != (2,):
        raise LusitropyError(f"the span of {name!r} must be (start_s, stop_s), got {given!r}")
    return list(pairs)


def _check_span(name: Any, start: Any, stop: Any) -> tuple[str, float, float]:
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


def spans_of_occlusions(occlusions: pd.DataFrame) -> pd.DataFrame:
    """Return a span for each row of `occlusion_table`."""
    names = [f"occlusion {number}" for number in occlusions["occlusion"]]
    return occlusions.assign(condition=names)[["recording", *SPAN_COLUMNS]].astype(SPAN_COLUMNS)


def spans_of_comments(events: pd.DataFrame) -> pd.DataFrame:
    """Return a span from each comment until the next one of its recording."""
    comments = events[events["text"].fillna("").astype(str).str.strip() != ""]
    comments = comments.sort_values("time_s", kind="stable", ignore_index=True)
    starts_s = comments["time_s"].astype(float).clip(lower=0)
    stops_s = starts_s.groupby(comments["recording"], observed=True).shift(-1, fill_value=np.inf)
    spans = comments[["recording"]].assign(condition=comments["text"])
    return spans.assign(start_s=starts_s, stop_s=stops_s).astype(SPAN_COLUMNS)


def span_rows(spans: pd.DataFrame) -> list[tuple[str, float, float]]:
    """Return each span's condition, start and stop."""
    return list(zip(spans["condition"], spans["start_s"], spans["stop_s"], strict=True))


def span_rows_by_recording(spans: pd.DataFrame) -> dict[str, list[tuple[str, float, float]]]:
    """Return the `span_rows` of each recording that has any."""
    found: dict[str, list[tuple[str, float, float]]] = {}
    for name, span in zip(spans["recording"], span_rows(spans), strict=True):
        found.setdefault(name, []).append(span)
    return found


def check_spans_fit(spans: Iterable[tuple[str, float, float]], duration_s: float) -> list[str]:
    """Refuse spans that overlap, or that lie wholly outside the recording.

    Return a warning for each span that reaches past an end of the recording.
    """
    whole = f"the recording, which runs from 0 to {duration_s:g} s"
    warnings = []
    previous, previous_stop = "", -np.inf
    for name, start, stop in sorted(spans, key=lambda span: span[1:]):
        span = f"{name!r} ({start:g} to {stop:g} s)"
        if start > duration_s or stop < 0:
            raise LusitropyError(
                f"the span {span} is outside {whole}; times are seconds from its first sample"
            )
        if start < previous_stop:
            raise LusitropyError(
                f"the spans {previous} and {span} overlap, but a beat has one condition"
            )
        if start < -_MAX_OVERHANG_S or duration_s + _MAX_OVERHANG_S < stop < np.inf:
            warnings.append(f"The span {span} reaches outside {whole}, and was cut to it.")
        previous, previous_stop = span, stop
    return warnings


def trim_spans(
    spans: pd.DataFrame, durations_s: Mapping[str, float], skip_s: object, last_s: object
) -> pd.DataFrame:
    """Return the spans in order of recording and time, shortened as `with_conditions` says.

    A span of which nothing is left keeps its row, without times.
    """
    skip = as_number(skip_s, "skip_s", least=0)
    last = np.inf if last_s is None else as_number(last_s, "last_s", above=0)
    ranks = {name: rank for rank, name in enumerate(durations_s)}
    by_recording = np.array([ranks[name] for name in spans["recording"]])
    order = np.lexsort((spans["stop_s"].to_numpy(), spans["start_s"].to_numpy(), by_recording))
    spans = spans.iloc[order].reset_index(drop=True)
    stop = np.minimum(
        spans["stop_s"].to_numpy(), [durations_s[name] for name in spans["recording"]]
    )
    start = np.maximum(spans["start_s"].to_numpy() + skip, np.maximum(stop - last, 0))
    is_left = start <= stop
    spans["start_s"], spans["stop_s"] = (np.where(is_left, end, np.nan) for end in (start, stop))
    return spans[["recording", *SPAN_COLUMNS, *span_labels(spans)]].astype({"recording": str})


def label_beats(
    beats: pd.DataFrame,
    recordings: Iterable[RecordingResult],
    spans: pd.DataFrame,
    order: Sequence[str] = (),
) -> pd.DataFrame:
    """Return the beats with the condition and the labels of the span that each begins in.

    The spans are those of `trim_spans`. Without any, the beats get no column ``condition``.
    The conditions in `order` come first, and the others follow in the order of the spans.
    """
    beats = beats.drop(columns="condition", errors="ignore")
    if spans.empty:
        return beats
    span_of_row = _span_of_each_row(len(beats), recordings, spans)
    names = pd.Index(spans["condition"].unique())
    ranks = {name: rank for rank, name in enumerate(dict.fromkeys([*order, *names]))}
    names = names[np.argsort([ranks[name] for name in names])]
    codes = names.get_indexer(pd.Index(spans["condition"]))
    row_codes: Any = np.where(span_of_row < 0, -1, codes[span_of_row])
    conditions: Any = pd.Categorical.from_codes(row_codes, categories=names)
    after_time = list(beats.columns).index("time_s") + 1 if "time_s" in beats else 0
    beats.insert(after_time, "condition", conditions)
    labels = {name: spans[name].reindex(span_of_row).array for name in span_labels(spans)}
    return beats.assign(**labels)


def chosen_order(beats: pd.DataFrame, spans: pd.DataFrame) -> list[str]:
    """Return the conditions if the user has put them in an order other than that of the spans."""
    kind = beats["condition"].dtype if "condition" in beats else None
    names = list(kind.categories) if isinstance(kind, pd.CategoricalDtype) else []
    return [] if names == list(spans["condition"].unique()) else names


def _span_of_each_row(
    count: int, recordings: Iterable[RecordingResult], spans: pd.DataFrame
) -> Any:
    """Return for each row of beats the position of its span in `spans`, or -1 if it has none.

    A beat on the boundary between two spans belongs to the later span.
    """
    found = np.full(count, -1)
    starts_s, stops_s = spans["start_s"].to_numpy(), spans["stop_s"].to_numpy()
    spans_by_recording = spans.groupby("recording", sort=False).indices
    for recording in recordings:
        own = np.asarray(spans_by_recording.get(recording.name, []), np.int64)
        own = own[np.isfinite(starts_s[own])]
        if len(own):
            positions, places = recording.rows
            times_s = recording.log.automatic.time_s[places]
            latest = starts_s[own].searchsorted(times_s, "right") - 1
            is_within = (latest >= 0) & (times_s <= stops_s[own[latest]])
            found[positions[is_within]] = own[latest[is_within]]
    return found
