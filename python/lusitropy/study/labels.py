"""The order of a study's groups, and warnings where a grouping merges different labels."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..errors import warn
from .tables import labels_of


def in_sheet_order(
    beats: pd.DataFrame, recordings: pd.DataFrame, columns: Iterable[str]
) -> pd.DataFrame:
    """Return the beats with labels that came from sheet names ordered as the sheets are.

    Each of the `columns` that has several values within one workbook becomes a categorical.
    """
    ordered = {}
    for name in set(columns).intersection(labels_of(recordings), beats.columns):
        if beats[name].dtype.kind != "O" or isinstance(beats[name].dtype, pd.CategoricalDtype):
            continue
        labels = beats[["recording", name]].drop_duplicates("recording").dropna()
        sheets = recordings[["recording", "file"]].merge(labels, on="recording")
        books = [list(own.unique()) for file, own in sheets.groupby("file")[name] if file]
        if any(len(book) > 1 for book in books):
            order = _merge_orders([*books, *([label] for label in beats[name].dropna().unique())])
            ordered[name] = beats[name].astype(pd.CategoricalDtype(order))
    return beats.assign(**ordered) if ordered else beats


def _merge_orders(books: list[list[Any]]) -> list[Any]:
    """Return one order of all the workbooks' sheets.

    A sheet that only some workbooks have stays before the sheet that follows it there.
    """
    order: list[Any] = []
    for book in sorted(books, key=len, reverse=True):
        place = len(order)
        for name in reversed(book):
            if name in order:
                place = order.index(name)
            else:
                order.insert(place, name)
    return order


def merged_labels(
    beats: pd.DataFrame, recordings: pd.DataFrame, groups: Sequence[str], per: str
) -> dict[str, str]:
    """Return a warning for each label of which one animal has two values within a group."""
    keys = list(dict.fromkeys([*groups, per]))
    labels = [name for name in labels_of(recordings) if name in beats and name not in keys]
    if not labels or "recording" in keys:
        return {}
    rows, warnings = beats[[*keys, *labels]].drop_duplicates(), {}
    for label in labels:
        distinct = rows[[*keys, label]].dropna(subset=label).drop_duplicates()
        if len(twice := distinct[distinct.duplicated(keys)]):
            (animal,) = twice[per][:1].tolist()
            first, second = distinct[label][distinct[per] == animal].drop_duplicates()[:2].tolist()
            warnings[label] = (
                f"The {per} {animal!r} has the {label} {first!r} and also {second!r}, and counts "
                f"once, as the mean of both. If those are two animals or two treatments, add "
                f"{label!r} to by. If they are repeats, drop the column {label!r} from beats."
            )
    return warnings


def warn_of_merged_labels(
    beats: pd.DataFrame, recordings: pd.DataFrame, groups: Sequence[str], per: str
) -> list[str]:
    """Warn of the first of `merged_labels`, and return that warning if there is one."""
    warnings = list(merged_labels(beats, recordings, groups, per).values())[:1]
    for warning in warnings:
        warn(warning)
    return warnings
