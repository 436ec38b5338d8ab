"""The calls that turn the original into the reviewed result, and the code that spells them out."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analysis import (
    ChosenRuns,
    Result,
    span_labels,
    span_rows,
    span_rows_by_recording,
    trimming_of,
)
from ...errors import muted, warn
from ...results import ReviewRow
from ...study import Study

RowsByRecording = Mapping[str, Sequence[ReviewRow]]

_DECISION_COLUMNS = ["time_s", "decision", "peak_after_ms", "reason"]
# From this many beats in a row, a range is shorter to read than their numbers.
_MIN_RANGE_BEATS = 5


class Original(NamedTuple):
    """What is under review, and the occlusions that were chosen in its recordings before."""

    result: Result
    chosen_runs: Mapping[str, ChosenRuns]


class NamedSpan(NamedTuple):
    """A span of a condition. Without a name, it is a span that was taken out of any condition."""

    condition: str
    start_s: float
    stop_s: float


def decisions_in(rows: Iterable[ReviewRow]) -> pd.DataFrame:
    """Return the rows that decide on beats, as `with_decisions` takes them."""
    decisions = [
        (row.time_s, row.decision, row.peak_after_ms, row.reason)
        for row in rows
        if row.subject == "beat"
    ]
    return pd.DataFrame(decisions, columns=_DECISION_COLUMNS).astype({"peak_after_ms": float})


def overlay_span(spans: Iterable[Any], new: Any) -> list[Any]:
    """Return the spans with a new one, which takes over from the parts that it overlaps."""
    before, after = [], []
    for span in spans:
        if span.start_s < new.start_s:
            before.append(span._replace(stop_s=min(span.stop_s, new.start_s)))
        if span.stop_s > new.stop_s:
            after.append(span._replace(start_s=max(span.start_s, new.stop_s)))
    return [*before, new, *after]


def conditions_after(earlier: Iterable[Any], rows: Iterable[ReviewRow]) -> list[NamedSpan]:
    """Return what the named rows make of a recording's earlier spans, in order of time."""
    spans = [NamedSpan(*span) for span in earlier]
    for row in rows:
        if row.decision == "named" and row.start_s is not None and row.stop_s is not None:
            spans = overlay_span(spans, NamedSpan(row.condition, row.start_s, row.stop_s))
    return [span for span in spans if span.condition]


def occlusions_after(earlier: ChosenRuns | None, rows: Iterable[ReviewRow]) -> ChosenRuns | None:
    """Return a recording's chosen occlusions, or None if nobody has chosen any.

    Each row takes out the earlier ones that it overlaps, and ``occlusion`` puts in its own span.
    """
    runs = earlier
    for row in rows:
        if row.subject == "occlusion":
            left = [run for run in runs or () if not row.overlaps(*run)]
            own = [(row.start_s or 0.0, row.stop_s or 0.0)] if row.decision == "occlusion" else []
            runs = tuple(sorted([*left, *own]))
    return runs


def apply_changes(original: Original, rows: RowsByRecording) -> Any:
    """Return an analysis or a study with the changes to each of its recordings."""
    result = original.result
    if (decisions := _decisions_table(original.result, rows)) is not None:
        result = result.with_decisions(decisions)
    if (spans := _conditions_table(original.result, rows)) is not None:
        # Recordings that are not yet reviewed have no spans, which the study's warnings still say.
        with muted():
            result = result.with_conditions(spans)
        # The earlier spans are still shortened, which the methods paragraph must go on saying.
        result._trimmed_s = trimming_of(original.result)  # noqa: SLF001
        _warn_of_missing_labels(spans, original.result.conditions)
    if (runs := _occlusions_table(original, rows)) is not None:
        result = result.with_occlusions(runs)
    return result


def code_with_tables(original: Original, rows: RowsByRecording) -> str:
    """Return the calls that do as `apply_changes` does."""
    code = ""
    if (decisions := _decisions_table(original.result, rows)) is not None:
        if not any(decisions["reason"]):
            decisions = decisions.drop(columns="reason")
        code += f".with_decisions({_table_code(decisions)})"
    return code + _conditions_code(original.result, rows) + _occlusions_code(original, rows)


def code_with_numbers(
    original: Original, rows: RowsByRecording, beats: Mapping[str, NDArray[np.int64]]
) -> str:
    """Return shorter calls for one recording. `beats` has the numbers to exclude and restore."""
    calls = [f".{verb}(beats={_list_numbers(some)})" for verb, some in beats.items() if len(some)]
    calls += [_conditions_code(original.result, rows), _occlusions_code(original, rows)]
    return "".join(calls)


def _table_code(table: pd.DataFrame) -> str:
    cells = table.astype(object).where(table.notna(), None)
    return f"pd.DataFrame({cells.to_dict('list')})"


def _occlusions_code(original: Original, rows: RowsByRecording) -> str:
    if (table := _occlusions_table(original, rows)) is None:
        return ""
    if isinstance(original.result, Study):
        return f".with_occlusions({_table_code(table)})"
    return f".with_occlusions({list(map(tuple, table.dropna().to_numpy().tolist()))})"


def _occlusions_table(original: Original, rows: RowsByRecording) -> pd.DataFrame | None:
    runs = [
        (*run, name)
        for name, own in rows.items()
        if any(row.subject == "occlusion" for row in own)
        # A row without times says that the recording has no occlusion.
        for run in occlusions_after(original.chosen_runs.get(name), own) or [(np.nan, np.nan)]
    ]
    if not runs:
        return None
    table = pd.DataFrame(runs, columns=["start_s", "stop_s", "recording"])
    return table if isinstance(original.result, Study) else table.drop(columns="recording")


def _conditions_code(original: Result, rows: RowsByRecording) -> str:
    if (table := _conditions_table(original, rows)) is None:
        return ""
    if isinstance(original, Study):
        return f".with_conditions({_table_code(table)})"
    spans: dict[str, list[tuple[float, float]]] = {}
    for name, start_s, stop_s in span_rows(table):
        spans.setdefault(name, []).append((start_s, stop_s))
    short = {name: pairs if len(pairs) > 1 else pairs[0] for name, pairs in spans.items()}
    return f".with_conditions({short})"


def _decisions_table(original: Result, rows: RowsByRecording) -> pd.DataFrame | None:
    decided = [(name, row) for name, own in rows.items() for row in own if row.subject == "beat"]
    if not decided:
        return None
    table = decisions_in(row for _, row in decided)
    if isinstance(original, Study):
        table["recording"] = [name for name, _ in decided]
    return table


def _conditions_table(original: Result, rows: RowsByRecording) -> pd.DataFrame | None:
    named = [name for name, own in rows.items() if any(row.decision == "named" for row in own)]
    if not named:
        return None
    table = original.conditions
    if not isinstance(original, Study):
        spans = conditions_after(span_rows(table), rows[named[0]])
        return pd.DataFrame(spans, columns=list(NamedSpan._fields))
    earlier = span_rows_by_recording(table)
    with_names = [
        (*span, name)
        for name in dict.fromkeys([*earlier, *named])
        for span in conditions_after(earlier.get(name, []), rows.get(name, []))
    ]
    return _with_labels(pd.DataFrame(with_names, columns=[*NamedSpan._fields, "recording"]), table)


def _with_labels(spans: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """Return a study's spans with the labels, such as a dose, that its earlier spans had.

    A span takes them from the earlier spans of its recording and its condition: from those that it
    overlaps, or else from all. If these disagree, or there are none, its labels are missing.
    """
    if not (names := span_labels(earlier)):
        return spans
    labels = earlier[names].reset_index(drop=True)
    kinds = labels.groupby(names, dropna=False, observed=True, sort=False).ngroup().to_numpy()
    starts_s, stops_s = earlier["start_s"].to_numpy(), earlier["stop_s"].to_numpy()
    namesakes = earlier.groupby(["recording", "condition"], observed=True).indices
    sources = []
    for condition, start_s, stop_s, recording in spans.itertuples(index=False):
        rows = list(namesakes.get((recording, condition), []))
        rows = [row for row in rows if starts_s[row] < stop_s and stops_s[row] > start_s] or rows
        sources.append(rows[0] if len({kinds[row] for row in rows}) == 1 else -1)
    return spans.join(labels.reindex(sources).reset_index(drop=True))


def _warn_of_missing_labels(spans: pd.DataFrame, earlier: pd.DataFrame) -> None:
    if not (names := span_labels(spans)):
        return
    keys = ["recording", "condition"]
    blank, blank_before = (
        table.loc[table[names].isna().all(axis="columns"), keys].itertuples(index=False)
        for table in (spans, earlier)
    )
    for recording, condition in sorted({*blank} - {*blank_before}):
        warn(
            f"The span {condition!r} that the viewer named in {recording} has no "
            f"{' or '.join(names)}. To give it one, put the span in the table of spans instead."
        )


def _list_numbers(numbers: NDArray[np.int64]) -> str:
    parts: list[str] = []
    for run in np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1):
        is_long = len(run) >= _MIN_RANGE_BEATS
        parts += [f"*range({run[0]}, {run[-1] + 1})"] if is_long else map(str, run)
    return f"[{', '.join(parts)}]"
