"""What a review has changed in a recording, and the result and the code that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...analysis import Analysis, conditions_of
from ...study import Study

DECISION_COLUMNS = ["time_s", "decision", "peak_after_ms"]
# From this many beats in a row, a range is shorter to read than their numbers.
_MIN_RANGE_BEATS = 5


class NamedSpan(NamedTuple):
    """A span of a condition. Without a name, it is a span that was taken out of any condition."""

    condition: str
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class Changes:
    """Decisions as `with_decisions` takes them, and spans that lie over the earlier conditions."""

    decisions: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=DECISION_COLUMNS))
    spans: tuple[NamedSpan, ...] = ()

    def deciding(self, new: pd.DataFrame, first_s: float, last_s: float) -> "Changes":
        """Return the changes with new decisions in place of those whose beats peak in a span."""
        peaks_s = self.decisions["time_s"] + self.decisions["peak_after_ms"] / 1000
        kept = self.decisions[~peaks_s.between(first_s, last_s)]
        table = pd.concat([part for part in (kept, new) if len(part)] or [new])
        return replace(self, decisions=table.sort_values("time_s", ignore_index=True))

    def naming(self, span: NamedSpan) -> "Changes":
        """Return the changes with one more span, which takes over from those that it overlaps."""
        return replace(self, spans=tuple(_overlaid(list(self.spans), span)))

    def conditions(self, earlier: list[NamedSpan]) -> list[NamedSpan]:
        """Return the conditions that these changes make of the earlier ones, in order of time."""
        spans = earlier
        for span in self.spans:
            spans = _overlaid(spans, span)
        return [span for span in spans if span.condition]


def named_spans(table: pd.DataFrame) -> list[NamedSpan]:
    """Return the rows of a table of conditions."""
    return [NamedSpan(*row) for row in table[list(NamedSpan._fields)].to_numpy().tolist()]


def _overlaid(spans: list[NamedSpan], new: NamedSpan) -> list[NamedSpan]:
    before = [
        s._replace(stop_s=min(s.stop_s, new.start_s)) for s in spans if s.start_s < new.start_s
    ]
    after = [s._replace(start_s=max(s.start_s, new.stop_s)) for s in spans if s.stop_s > new.stop_s]
    return [*before, new, *after]


def applied(original: Any, changes: Mapping[str, Changes]) -> Any:
    """Return an analysis or a study with the changes to each of its recordings."""
    for method, table in _calls(original, changes).items():
        original = getattr(original, method)(table)
    return original


def code_for(
    original: Analysis | Study,
    changes: Mapping[str, Changes],
    beats: Mapping[str, NDArray[np.intp]] | None = None,
) -> str:
    """Return the calls that do as `applied` does. `beats` has those to "exclude" and "restore"."""
    calls = _calls(original, changes)
    if beats is None:
        tables = {method: table.to_dict("list") for method, table in calls.items()}
        return "".join(f".{method}(pd.DataFrame({table}))" for method, table in tables.items())
    code = "".join(f".{verb}(beats={_listed(some)})" for verb, some in beats.items() if len(some))
    if "with_conditions" not in calls:
        return code
    spans: dict[str, list[tuple[float, float]]] = {}
    for name, start_s, stop_s in calls["with_conditions"].to_numpy().tolist():
        spans.setdefault(name, []).append((start_s, stop_s))
    short = {name: pairs if len(pairs) > 1 else pairs[0] for name, pairs in spans.items()}
    return f"{code}.with_conditions({short})"


def _calls(original: Analysis | Study, changes: Mapping[str, Changes]) -> dict[str, pd.DataFrame]:
    """Return the table for `with_decisions` and that for `with_conditions`, if they are needed."""
    calls = {}
    if decided := [c.decisions.assign(recording=n) for n, c in changes.items() if len(c.decisions)]:
        calls["with_decisions"] = pd.concat(decided, ignore_index=True)
    if named := {name: change for name, change in changes.items() if change.spans}:
        if isinstance(original, Study):
            earlier = original.conditions
        else:
            earlier = conditions_of(original).assign(recording=original.recording.name)
        rows = [
            (*span, name)
            for name in dict.fromkeys([*earlier["recording"], *named])
            for span in named.get(name, Changes()).conditions(
                named_spans(earlier[earlier["recording"] == name])
            )
        ]
        calls["with_conditions"] = pd.DataFrame(rows, columns=[*NamedSpan._fields, "recording"])
    if isinstance(original, Study):
        return calls
    return {method: table.drop(columns="recording") for method, table in calls.items()}


def _listed(numbers: NDArray[np.intp]) -> str:
    parts: list[str] = []
    for run in np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1):
        is_long = len(run) >= _MIN_RANGE_BEATS
        parts += [f"*range({run[0]}, {run[-1] + 1})"] if is_long else map(str, run)
    return f"[{', '.join(parts)}]"
