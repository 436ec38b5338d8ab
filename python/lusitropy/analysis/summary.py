"""The spread of tau over beats, or over animals."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..base import METHODS
from .aggregate import By, as_names, keep_rows_in_conditions, rows_for_grouping


def summary_table(beats: pd.DataFrame, methods: Iterable[str], by: By = None) -> pd.DataFrame:
    """Return the spread of each method's tau over the accepted beats that have one."""
    keys = as_names(by, "by", beats.columns)
    taus = {METHODS[name].tau.name: name for name in methods}
    rows = rows_for_grouping(beats, keys, [name for name in taus if name in beats])
    rows = keep_rows_in_conditions(rows, keys).reindex(columns=[*keys, *taus])
    if not keys:
        return spread(rows.rename(columns=taus)).rename_axis("method")
    long = rows.melt(keys, var_name="method", value_name="tau_ms")
    long["method"] = pd.Categorical(long["method"], list(taus))
    groups = long.groupby([*keys, "method"], dropna=False, observed=True)
    return spread(groups["tau_ms"]).rename(index=taus, level="method")


def spread(taus: Any) -> pd.DataFrame:
    """Return the count, median, quartiles, mean and SD of each column, or of each group."""
    quartiles = {"median_ms": 0.5, "q1_ms": 0.25, "q3_ms": 0.75}
    table = {"n": taus.count()} | {name: taus.quantile(q) for name, q in quartiles.items()}
    return pd.DataFrame(table | {"mean_ms": taus.mean(), "sd_ms": taus.std()})
