"""Every measure of the accepted beats, by group or by time bin."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import asymptote_of
from ..base import LOOP_MEASURES, METHODS, as_choice
from ..errors import LusitropyError
from .conditions import span_labels
from .result import Result, spans_of
from .time_bins import bin_times, list_bins

By = str | Iterable[str] | None

STATISTICS = ("median", "mean", "std", "sem", "min", "max")
COUNTS = ("n_recordings", "n_beats", "n_accepted", "n_loops")
# The measures that a table shows if it has no room for all of them.
MAIN_MEASURES = ("heart_rate_bpm", "p_max_mmhg", "edp_mmhg", "dpdt_max_mmhg_s", "dpdt_min_mmhg_s")


def as_names(names: object, what: str, choices: Iterable[Any]) -> list[str]:
    """Return one name or several, each of which is among the choices."""
    if names is None:
        return []
    known = [str(choice) for choice in choices]
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if what == "by" and "condition" in listed and "condition" not in known:
        raise LusitropyError("the beats have no condition yet; call with_conditions first")
    return list(dict.fromkeys(as_choice(name, what, known) for name in listed))


def groups_or_conditions(beats: pd.DataFrame, by: By) -> list[str]:
    """Return the columns that `by` names, or without it the conditions, if there are any."""
    if by is None:
        return ["condition"] if "condition" in beats else []
    return as_names(by, "by", beats.columns)


def measures_in(beats: pd.DataFrame, labels: Collection[str] = ()) -> list[str]:
    """Return the columns that hold measures, with each asymptote beside its tau."""
    names = [
        name
        for name, kind in beats.dtypes.items()
        if isinstance(name, str)
        and kind.kind in "fiu"
        and name not in ("beat", "time_s", *COUNTS, *labels)
        and not (name.endswith("_index") and kind.kind != "f")
    ]
    places = {name: float(i) for i, name in enumerate(names)}
    for name, method in METHODS.items():
        if method.tau.name in places:
            places[asymptote_of(name)] = places[method.tau.name] + 0.5
    return sorted(names, key=places.__getitem__)


def rows_for_grouping(
    beats: pd.DataFrame, keys: Sequence[str], measures: Sequence[str]
) -> pd.DataFrame:
    """Return a row per beat: the group columns, 0/1 columns to sum into counts, and the measures.

    A measure is NaN where its beat is rejected, or for a measure of the loop, where the loop is.
    """
    accepted = loops = beats["accepted"].isin([True]).to_numpy()
    counts = {"n_beats": np.ones(len(beats), np.int64), "n_accepted": accepted.astype(np.int64)}
    if "loop_accepted" in beats:
        loops = beats["loop_accepted"].isin([True]).to_numpy()
        counts["n_loops"] = loops.astype(np.int64)
    values = {
        name: np.where(
            loops if name in LOOP_MEASURES else accepted,
            beats[name].to_numpy(float, na_value=np.nan),
            np.nan,
        )
        for name in measures
    }
    return pd.DataFrame({key: beats[key].array for key in keys} | counts | values)


def has_spans(result: Result) -> bool:
    """Tell whether ``condition`` stands for spans of time, and is not a label of whole files."""
    return "condition" in result.beats and not spans_of(result).empty


def groups_by_span(result: Result, keys: Iterable[str]) -> bool:
    """Tell whether the keys name the spans' condition, or a label of the spans such as a dose.

    Beats outside the spans then belong to no group.
    """
    return has_spans(result) and bool({*keys} & {"condition", *span_labels(spans_of(result))})


def with_empty_groups(rows: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """Add a row with zero counts to each of these groups, so that an empty group is listed."""
    zeros = {name: 0 for name in COUNTS if name in rows}
    extra = groups.astype(rows.dtypes[groups.columns].to_dict()).assign(**zeros)
    return pd.concat([rows, extra], ignore_index=True) if len(extra) else rows


def keep_rows_in_conditions(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Keep one recording's rows that lie in a condition. A condition without beats is listed."""
    if "condition" not in rows or not isinstance(rows["condition"].dtype, pd.CategoricalDtype):
        return rows
    names = list(rows["condition"].cat.categories) if len(keys) == 1 else []
    return with_empty_groups(rows[rows["condition"].notna()], pd.DataFrame({"condition": names}))


def summarise_groups(rows: pd.DataFrame, keys: Sequence[str], statistic: str) -> pd.DataFrame:
    """Return the sum of the counts and the statistic of the measures, in each group."""
    # As a category, the one group "all" is listed even if there are no rows.
    codes: Any = np.zeros(len(rows), np.int8)
    one_group: Any = pd.Categorical.from_codes(codes, categories=pd.Index(["all"]))
    groups = rows.groupby(list(keys) or one_group, dropna=False, observed=bool(keys))
    counts = [name for name in COUNTS if name in rows]
    measures = [name for name in rows.columns if name not in (*keys, *counts)]
    table = groups[counts].sum()
    if measures:
        values = groups[measures].agg(statistic).set_axis(table.index)
        table = pd.concat([table, values], axis="columns")
    return table if keys else table.set_axis(["all"])


def aggregate_table(
    beats: pd.DataFrame, by: By, every_s: float | None, statistic: str
) -> pd.DataFrame:
    """Return the table of `Analysis.aggregate`, from `current_beats`."""
    keys = as_names(by, "by", beats.columns)
    statistic = as_choice(statistic, "statistic", STATISTICS)
    if every_s is None:
        rows = rows_for_grouping(beats, keys, measures_in(beats, keys))
        return summarise_groups(keep_rows_in_conditions(rows, keys), keys, statistic)
    bins, keys = bin_times(beats, every_s), list(dict.fromkeys([*keys, "time_s"]))
    rows = keep_rows_in_conditions(rows_for_grouping(bins, keys, measures_in(beats, keys)), keys)
    if keys == ["time_s"] and len(rows):  # An hour without beats keeps its row.
        rows = with_empty_groups(rows, list_bins(rows, [], every_s))
    table = summarise_groups(rows, keys, statistic)
    if "clock_time" in beats and len(beats):
        start = beats["clock_time"].iloc[0]
        elapsed_s = table.index.get_level_values("time_s") - beats["time_s"].iloc[0]
        table.insert(0, "clock_time", clock_times(start, elapsed_s))
    return table


def main_columns(table: pd.DataFrame) -> list[str]:
    """Return the main measures of a table, and its taus, each with its asymptote."""
    taus = {name for key, m in METHODS.items() for name in (m.tau.name, asymptote_of(key))}
    return [name for name in measures_in(table) if name in taus or name in MAIN_MEASURES]


def clock_times(start: pd.Timestamp, elapsed_s: Any) -> pd.DatetimeIndex:
    """Return the clock times that are `elapsed_s` seconds after `start`, to the microsecond."""
    steps = np.rint(np.asarray(elapsed_s) * 1e6).astype("timedelta64[us]")
    return pd.DatetimeIndex(pd.TimedeltaIndex(steps) + start.round("us").as_unit("us"))
