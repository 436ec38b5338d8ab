"""A study's measures by recording, by animal and by group. Beats are never pooled."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..analysis import (
    COUNTS,
    MAIN_MEASURES,
    list_bins,
    rows_for_grouping,
    summarise_groups,
    with_empty_groups,
)
from ..arrays import asymptote_of
from ..base import METHODS, as_choice
from ..errors import LusitropyError, muted, warn

# What labs call the column that tells one animal from another.
_ANIMAL = re.compile(
    r"(?:id[\W_]*)?(?:animal|subject|patient|participant|mouse|rat|rabbit|dog|pig|swine|sheep)"
    r"[\W_]*(?:id|n[or°º]|num(?:ber)?|name|code|tag|label)?\W*|id",
    re.IGNORECASE,
)


def animal_column(beats: pd.DataFrame, groups: Sequence[str], per: str | None) -> str:
    """Return the column that tells the animals apart, and warn of labels that look alike."""
    columns = [str(name) for name in beats.columns]
    if per is None:
        named = [name for name in columns if _ANIMAL.fullmatch(name)]
        if len(named) > 1 and "animal" not in named:
            raise LusitropyError(f"give per= to say which of {named} tells the animals apart")
        per = "animal" if "animal" in named else next(iter(named), "recording")
    names = beats[as_choice(per, "per", columns)]
    if (unknown := names.isna() | names.isin([""])).any():
        raise LusitropyError(
            f"{beats['recording'][unknown].iloc[0]} has no {per}, so it cannot be "
            "counted; fill that in, or give per='recording'"
        )
    warn_of_lookalikes(beats, [*groups, per])
    return per


def animal_or_recording(beats: pd.DataFrame) -> str:
    """Return `animal_column`, or ``recording`` if that column is ambiguous or has empty cells."""
    try:
        with muted():
            return animal_column(beats, [], None)
    except LusitropyError:
        return "recording"


def warn_of_lookalikes(beats: pd.DataFrame, columns: Sequence[str]) -> None:
    """Warn once for each of these columns that has labels which look alike."""
    for column in dict.fromkeys(columns):
        if column != "recording" and (warnings := lookalikes(beats[column])):
            warn(next(iter(warnings.values())))


def lookalikes(labels: "pd.Series[Any]") -> dict[str, str]:
    """Return a warning for each label that differs from an earlier one only in case or spaces.

    They are not merged, since genotypes such as Aa and aa differ in just that way.
    """
    firsts: dict[str, str] = {}
    return {
        label: f"{labels.name} {first!r} and {label!r} differ only in case or spaces, but count "
        "as two; spell them alike if they are one"
        for label in labels.unique()
        if isinstance(label, str)
        and (first := firsts.setdefault("".join(label.casefold().split()), label)) != label
    }


def rows_by_recording(
    beats: pd.DataFrame, spans: pd.DataFrame, keys: Sequence[str], measures: Sequence[str]
) -> pd.DataFrame:
    """Return `rows_for_grouping` by these keys and by recording.

    If the keys name conditions, beats outside the spans are left out, and a span without beats gets
    a row with zero counts.
    """
    within = list(dict.fromkeys([*keys, "recording"]))
    of_spans = [name for name in within if name in spans and name != "recording"]
    if spans.empty or "condition" not in beats or not of_spans:
        return rows_for_grouping(beats, within, measures)
    rows = rows_for_grouping(beats[beats["condition"].notna()], within, measures)
    labels = beats[[name for name in within if name not in of_spans]].drop_duplicates()
    labels = labels.drop_duplicates("recording", keep=False)
    spans = spans[spans["condition"].isin(beats["condition"].astype("category").cat.categories)]
    return with_empty_groups(rows, spans[["recording", *of_spans]].merge(labels, on="recording"))


def with_empty_bins(
    rows: pd.DataFrame, keys: Sequence[str], spans: pd.DataFrame, every_s: float
) -> pd.DataFrame:
    """Add the bins without beats to `rows_by_recording`, if each group is of whole recordings."""
    labels = [name for name in keys if name != "time_s"]
    groups = rows[list(dict.fromkeys([*labels, "recording"]))].drop_duplicates()
    is_by_span = len(spans) and any(name in spans and name != "recording" for name in labels)
    if rows.empty or is_by_span or groups["recording"].duplicated().any():
        return rows
    bins = list_bins(rows, labels, every_s)
    if "recording" not in labels:  # An empty bin adds no beats, so any recording may own it.
        bins["recording"] = rows["recording"].iloc[0]
    return with_empty_groups(rows, bins)


def per_group(rows: pd.DataFrame, keys: Sequence[str], statistic: str) -> pd.DataFrame:
    """Take the statistic in each recording, and return its mean over each group's recordings."""
    recordings = summarise_groups(
        rows, list(dict.fromkeys([*keys, "recording"])), statistic
    ).reset_index()
    recordings["n_recordings"] = (recordings["n_accepted"] > 0).astype(np.int64)
    return summarise_groups(recordings.drop(columns=list({"recording"} - set(keys))), keys, "mean")


def per_animal(rows: pd.DataFrame, keys: Sequence[str], measure: str) -> pd.DataFrame:
    """Return a row per group and animal: the measure as ``_value``, and its recordings and beats.

    ``_value`` is the mean over the animal's recordings of each recording's median. For a count,
    each recording's sum takes the place of its median.
    """
    beats = rows.groupby(list(dict.fromkeys([*keys, "recording"])), dropna=False, observed=True)
    statistic = "sum" if measure in COUNTS else "median"
    recordings = beats[measure].agg(_value=statistic, n_beats="count").reset_index()
    animals = recordings.groupby(list(keys), dropna=False, observed=True).agg(
        _value=("_value", "mean"), n_recordings=("_value", "count"), n_beats=("n_beats", "sum")
    )
    return animals.reset_index()


def renew_recordings(
    recordings: pd.DataFrame, beats: pd.DataFrame, methods: Sequence[str]
) -> pd.DataFrame:
    """Return the recordings with the labels, the counts and the medians of these beats."""
    recordings = with_corrected_labels(recordings, beats)
    wanted = [*(METHODS[name].tau.name for name in methods), *map(asymptote_of, methods)]
    measures = [name for name in (*wanted, *MAIN_MEASURES) if name in beats]
    table = summarise_groups(
        rows_for_grouping(beats, ["recording"], measures), ["recording"], "median"
    )
    table = table.reindex(recordings["recording"]).set_axis(recordings.index)
    counts = {name: table[name].fillna(0).astype(np.int64) for name in COUNTS if name in table}
    return recordings.assign(**dict(table.assign(**counts).items()))  # type: ignore[arg-type]


def with_corrected_labels(recordings: pd.DataFrame, beats: pd.DataFrame) -> pd.DataFrame:
    """Return the recordings with their labels as the user has them in `beats`."""
    with muted():
        labels = labels_by_recording(recordings, beats, list(recordings["recording"]))
    return recordings.assign(**{str(name): labels[name].array for name in labels})


def labels_by_recording(
    recordings: pd.DataFrame, beats: pd.DataFrame, names: list[str]
) -> pd.DataFrame:
    """Return a row for each name, with its labels as the user has them in `beats`.

    A label or a recording that was taken out of `beats` comes from `recordings`.
    """
    labels = labels_of(recordings)
    table = recordings.set_index("recording")[labels].reindex(names)
    in_beats = [label for label in labels if label in beats]
    if in_beats and "recording" in beats:
        values = beats[["recording", *in_beats]].drop_duplicates()
        if len(mixed := values["recording"][values["recording"].duplicated()]):
            warn(
                f"The rows of {mixed.iloc[0]!r} in beats differ in one of {in_beats}, which label "
                "whole recordings, so its first row's were used. Correct a label in all its rows."
            )
        edited = values.drop_duplicates("recording").set_index("recording")
        others = table.loc[~table.index.isin(edited.index), in_beats]
        edited = pd.concat([edited, others]) if len(others) else edited
        table = table.assign(**{label: edited[label].reindex(names).array for label in in_beats})
    return table.rename_axis("recording").reset_index().astype({"recording": str})


def labels_of(recordings: pd.DataFrame) -> list[str]:
    """Return the columns that came from the pattern and the manifest."""
    return list(recordings.loc[:, "recording":"file"].columns[1:-1])


def binned_blocks(recordings: pd.DataFrame) -> list[str]:
    """Return a warning if time bins would put the blocks of one file on top of one another."""
    blocks = recordings[recordings.duplicated(["file", "channel"], keep=False)]
    return [
        f"{name} and the other blocks of its file each count their time from 0, so their bins do "
        "not follow one another. For blocks on a schedule, analyse the study with "
        "join_blocks=True."
        for name in blocks["recording"][:1]
    ]


def binned_days(beats: pd.DataFrame, bins: pd.DataFrame, recordings: pd.DataFrame) -> list[str]:
    """Return a warning if a time bin holds an animal's recordings that began on different days.

    `bins` has each beat's group and bin. The ``time_s`` of `beats` counts from the first sample or
    from the midnight before it. Without a column of animals, a file's blocks count as one animal.
    """
    if "clock_time" not in beats or beats["clock_time"].dtype.kind != "M" or "recording" in bins:
        return []
    firsts = beats.drop_duplicates("recording").set_index("recording", drop=False)
    starts = firsts["clock_time"] - pd.to_timedelta(firsts["time_s"], "s")
    if (per := animal_or_recording(beats)) == "recording":
        files = recordings.set_index("recording")
        animals = files["file"] + files["channel"]
    else:
        animals = firsts[per]
    days = pd.DataFrame({"_animal": animals, "_day": starts.dt.round("s").dt.normalize()}).dropna()
    if not days.drop_duplicates()["_animal"].duplicated().any():
        return []
    rows = bins.assign(_name=beats["recording"].array).drop_duplicates()
    rows = rows.join(days, "_name", "inner").drop_duplicates([*bins, "_animal", "_day"])
    return [
        f"{name} and another recording of that animal began on different days, and the bins "
        "average the same hours of those days. To keep the days apart, add 'recording' to by."
        for name in rows["_name"][rows.duplicated([*bins, "_animal"])][:1]
    ]
