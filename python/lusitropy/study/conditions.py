"""Gives a table of spans to the recordings of a study."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
import pandas as pd

from ..analysis import Warnings, new_warnings, span_labels
from ..errors import LusitropyError

NO_SPAN = (
    "it has no span, while other recordings have, so its beats have no condition and are left out "
    "of every table by condition. If it belongs there, give it a row in the table of spans"
)


def refuse_taken_labels(spans: pd.DataFrame, taken: Collection[str]) -> None:
    """Raise an error if a label of the spans would replace one of the study's columns."""
    if twice := [name for name in span_labels(spans) if name in taken]:
        raise LusitropyError(
            f"the spans have a column {twice[0]!r}, and so has the study; drop it or rename it. "
            "Only a column named recording says which recording a span is for"
        )


def spans_for_all(spans: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Return the same spans for each of these recordings."""
    table = spans.iloc[np.tile(np.arange(len(spans)), len(names))]
    return table.assign(recording=np.array(names, object).repeat(len(spans)))


def spans_for_owners(spans: pd.DataFrame, owners: list[str | None]) -> pd.DataFrame:
    """Return the spans under the names that the study has for their recordings."""
    if None in owners:
        raise LusitropyError(
            f"there are spans for {spans['recording'].iloc[owners.index(None)]!r}, which is not "
            "among the study's recordings; see .recordings and .failures"
        )
    return spans.assign(recording=np.array(owners, object))


def recordings_without_spans(spans: pd.DataFrame, names: Iterable[str]) -> Warnings:
    """Return a warning for each recording that has no span, unless none has."""
    with_spans = set(spans["recording"])
    return new_warnings(
        {name: [NO_SPAN] for name in names if with_spans and name not in with_spans}
    )


def lost_labels(old: pd.DataFrame, new: pd.DataFrame) -> Warnings:
    """Return a warning for each recording whose spans had labels that the new ones lack."""
    lost = [name for name in span_labels(old) if name not in new]
    warning = (
        f"the columns {lost} labelled its earlier spans, and are gone with them; to keep them, "
        "give the new spans in a table with those columns, such as a copy of the study's conditions"
    )
    return {name: [warning] for name in old["recording"][old[lost].notna().any(axis="columns")]}
