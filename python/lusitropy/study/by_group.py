"""A study's measures by group: what `Study.aggregate`, `Study.summary` and `Study.plot` do."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from ..analysis import (
    COUNTS,
    STATISTICS,
    By,
    as_names,
    bin_times,
    count_from_origin,
    current_beats,
    describe_measures,
    measure_title,
    measures_in,
    span_labels,
    spans_of,
    spread,
    summarise_groups,
    with_clock_times,
)
from ..base import METHODS, as_choice
from ..errors import LusitropyError, muted, warn
from . import tables
from .labels import in_sheet_order, warn_of_merged_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .study import Study


def aggregate_study(
    study: "Study", by: By, every_s: float | None, origin: str | None, statistic: str
) -> pd.DataFrame:
    """Return the table of `Study.aggregate`."""
    beats, keys = current_beats(study), as_names(by, "by", study.beats.columns)
    statistic = as_choice(statistic, "statistic", STATISTICS)
    tables.warn_of_lookalikes(beats, keys)
    beats = count_from_origin(_in_sheet_order(study, beats, keys), origin, every_s, study.events)
    binned = beats
    if every_s is not None:
        binned, keys = bin_times(beats, every_s), list(dict.fromkeys([*keys, "time_s"]))
        blocks = tables.binned_blocks(study.recordings) if origin is None else []
        days = (
            tables.binned_days(beats, binned[keys], study.recordings)
            if origin in (None, "clock")
            else []
        )
        for warning in blocks or days:
            warn(warning)
    rows = tables.rows_by_recording(binned, spans_of(study), keys, _measures(study, keys))
    if every_s is not None:
        rows = tables.with_empty_bins(rows, keys, spans_of(study), every_s)
    table = tables.per_group(rows, keys, statistic)
    if statistic in ("std", "sem") and (most := table["n_recordings"].max()) > 1:
        warn(
            f"statistic={statistic!r} is the scatter of the beats within a recording, averaged "
            f"over up to {most} recordings, and is not the spread between animals. For that, "
            "use table(by). For each recording's own scatter, add 'recording' to by."
        )
    return with_clock_times(table, beats) if origin == "clock" else table


def mean_of_animals(study: "Study", by: By) -> pd.DataFrame:
    """Return the table of `Study.aggregate`, but with each animal counted once, as in `table`."""
    groups = as_names(by, "by", study.beats.columns)
    per = tables.animal_or_recording(study.beats)
    with muted():  # It stands beside a table that has warned of the labels.
        animals = aggregate_study(study, [*groups, per], None, None, "median").reset_index()
    return summarise_groups(animals.drop(columns=list({per} - set(groups))), groups, "mean")


def summarise_study(study: "Study", by: By, per: str | None) -> pd.DataFrame:
    """Return the table of `Study.summary`."""
    groups = as_names(by, "by", study.beats.columns)
    per = tables.animal_column(study.beats, groups, per)
    warn_of_merged_labels(study.beats, study.recordings, groups, per)
    animals = _per_animal(study, [*groups, per], _taus(study.methods))
    grouped = animals.groupby([*groups, "method"], dropna=False, observed=True)
    counts = grouped[["n_recordings", "n_beats"]].sum()
    table = spread(grouped["_value"]).assign(per=per, **dict(counts))
    return table.rename(index=str, level="method")


def plot_by_group(
    study: "Study",
    by: By,
    method: str | Iterable[str] | None,
    measure: str | None,
    per: str | None,
    ax: "Axes | None",
) -> "Figure":
    """Draw the figure of `Study.plot`."""
    from ..plots import plot_study

    groups = as_names(by, "by", study.beats.columns)
    per = tables.animal_column(study.beats, groups, per)
    if measure is None:
        drawn = _taus(
            as_names(study.methods if method is None else method, "method", study.methods)
        )
    elif method is None:
        counts = ["n_beats", "n_accepted"]
        if "loop_accepted" in study.beats:
            counts.append("n_loops")
        as_choice(measure, "measure", [*counts, *_measures(study, [*groups, per])])
        methods = {tau: name for name, tau in _taus(study.methods).items()}
        title = measure_title(describe_measures(study), measure)
        drawn = {methods.get(measure, title): measure}
    else:
        raise LusitropyError("give method= for a tau or measure= for any column, but not both")
    warn_of_merged_labels(study.beats, study.recordings, groups, per)
    return plot_study(_per_animal(study, [*groups, per], drawn), groups, per, ax)


def _measures(study: "Study", keys: Sequence[str]) -> list[str]:
    labels = [*tables.labels_of(study.recordings), *span_labels(spans_of(study))]
    return measures_in(study.beats, [*keys, *labels])


def _in_sheet_order(study: "Study", beats: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    return in_sheet_order(beats, study.recordings, {"condition"}.intersection(keys))


def _per_animal(study: "Study", keys: list[str], measures: dict[str, str]) -> pd.DataFrame:
    """Return the rows of `per_animal` for all the measures in one table.

    `measures` maps a name to a column of the beats. The name goes into the column ``method``.
    """
    if not measures:
        raise LusitropyError("there is no tau to give: no method was asked for")
    keys = list(dict.fromkeys(keys))
    wanted = [name for name in measures.values() if name not in COUNTS]
    beats = _in_sheet_order(study, current_beats(study), keys)
    rows = tables.rows_by_recording(beats, spans_of(study), keys, wanted)
    each = [tables.per_animal(rows, keys, m).assign(method=n) for n, m in measures.items()]
    order = pd.CategoricalDtype(list(measures))
    return pd.concat(each, ignore_index=True).astype({"method": order})


def _taus(methods: Iterable[str]) -> dict[str, str]:
    return {name: METHODS[name].tau.name for name in methods}
