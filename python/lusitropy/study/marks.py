"""Conditions, decisions and occlusions across the recordings of a study."""

from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..analysis import (
    LOOP_VERDICT,
    NOTHING_FOR,
    Verdicts,
    found_spans,
    is_by_hand,
    labelled,
    misfits,
    no_decisions,
    no_spans,
    occlusion_table,
    span_at,
    span_labels,
    trimmed,
)
from ..errors import LusitropyError

Tables = dict[str, pd.DataFrame]
Warnings = dict[str, list[str]]


def split(table: pd.DataFrame) -> Tables:
    """Return each recording's rows, without the column that names it."""
    groups = table.groupby("recording", sort=False, observed=True, dropna=False)
    return {str(name): rows.drop(columns="recording") for name, rows in groups}


def joined(tables: Mapping[str, pd.DataFrame], blank: pd.DataFrame) -> pd.DataFrame:
    """Return the recordings' rows in one table, behind the column that names them."""
    filled = [rows.assign(recording=name) for name, rows in tables.items() if len(rows)]
    table = pd.concat(filled or [blank.assign(recording="")], ignore_index=True)
    table.insert(0, "recording", table.pop("recording").astype(str))
    return table


def rows_by_recording(beats: pd.DataFrame) -> dict[str, NDArray[np.intp]]:
    """Return the positions of each recording's beats, in order of time."""
    order = np.argsort(beats["time_s"].to_numpy(), kind="stable")
    groups = beats[["recording"]].iloc[order].groupby("recording", observed=True).indices
    return {str(name): order[rows] for name, rows in groups.items()}


def shared_out(table: pd.DataFrame, recordings: pd.DataFrame, what: str) -> tuple[Tables, Tables]:
    """Return a user's rows for each recording, and those for names that the study does not have.

    A recording goes by its name, or by any end of its path, with or without the suffix. A block
    with a title also goes by its ``position``, if the recordings have that column.
    """
    meanings: dict[str, list[str]] = {}
    rows = recordings.reindex(columns=["recording", "file", "position"]).to_numpy(object)
    for name, text, position in rows:
        file = PurePath(text)
        blocks = {
            name.partition(file.name)[2],
            *([f" [block {position}]"] if pd.notna(position) else []),
        }
        for start in range(1, len(file.parts)):
            path = PurePath(*file.parts[start:])
            for form, block in product({path, path.with_name(path.stem)}, blocks):
                meanings.setdefault(form.as_posix() + block, []).append(name)
    meanings[""] = list(recordings["recording"])
    meanings |= {name: [name] for name in recordings["recording"]}
    if unclear := [name for name in table["recording"].unique() if len(meanings.get(name, ())) > 1]:
        first, second, *_ = meanings[unclear[0]]
        raise LusitropyError(
            f"the {what} for {unclear[0] or 'an unnamed recording'} could be for {first} or "
            f"{second}; give their column recording the name that the study has"
        )
    names = table["recording"].map(lambda name: next(iter(meanings.get(name, ())), None))
    return split(table.assign(recording=names)[names.notna()]), split(table[names.isna()])


def spans_for(
    given: pd.DataFrame | str,
    beats: pd.DataFrame,
    recordings: pd.DataFrame,
    events: pd.DataFrame,
    durations_s: Mapping[str, float],
) -> tuple[Tables, Warnings]:
    """Return each recording's checked spans, and the warnings about them."""
    names = list(recordings["recording"])
    if isinstance(given, str):
        comments, rows = split(events), rows_by_recording(beats)
        spans = {
            name: found_spans(
                given,
                comments.get(name, events[:0]),
                lambda: occlusion_table(beats.iloc[rows.get(name, [])]),  # noqa: B023
            )
            for name in names
        }
        if not any(map(len, spans.values())):
            raise LusitropyError(f"the recordings have {NOTHING_FOR[given]}")
        lacking = (name for name in names if spans[name].empty)
        return spans, {name: [f"it has {NOTHING_FOR[given]}"] for name in lacking}
    if taken := [name for name in span_labels(given) if name in (*beats, *recordings)]:
        raise LusitropyError(
            f"the spans have a column {taken[0]!r}, and so has the study; drop it or rename it. "
            "Only a column named recording says which recording a span is for"
        )
    if "recording" in given:
        owners = given["recording"].astype(str).where(given["recording"].notna(), "")
        spans, strays = shared_out(given.assign(recording=owners), recordings, "spans")
        if strays:
            raise LusitropyError(
                f"there are spans for {next(iter(strays))!r}, which is not among the study's "
                "recordings; see .recordings and .failures"
            )
    else:
        spans = dict.fromkeys(names, given)
    warnings = {}
    for name, own in spans.items():
        try:
            warnings[name] = misfits(own, durations_s[name])
        except LusitropyError as error:
            raise LusitropyError(f"{name}: {error}") from None
    return {name: spans[name] for name in names if name in spans}, warnings


def shortened(
    spans: Tables, durations_s: Mapping[str, float], skip_s: object, last_s: object
) -> pd.DataFrame:
    """Return the recordings' spans in one table, each `trimmed`."""
    tables = {name: trimmed(own, durations_s[name], skip_s, last_s) for name, own in spans.items()}
    return joined(tables, no_spans())


def lost_labels(old: pd.DataFrame, new: pd.DataFrame) -> Warnings:
    """Return a warning for each recording whose spans had labels that the new ones lack."""
    lost = [name for name in span_labels(old) if name not in new]
    warning = (
        f"the columns {lost} labelled its earlier spans, and are gone with them; to keep them, "
        "give the new spans in a table with those columns, such as a copy of the study's conditions"
    )
    return {name: [warning] for name in old["recording"][old[lost].notna().any(axis="columns")]}


def with_spans(beats: pd.DataFrame, spans: pd.DataFrame) -> pd.DataFrame:
    """Return the beats with the condition and the labels of the spans that they lie in."""
    found, times = np.full(len(beats), -1), beats["time_s"].to_numpy()
    rows, own = rows_by_recording(beats), split(spans)
    for name in rows.keys() & own.keys():
        found[rows[name]] = np.append(own[name].index, -1)[span_at(times[rows[name]], own[name])]
    labels = {name: spans[name].reindex(found).array for name in span_labels(spans)}
    return labelled(beats, spans, found).assign(**labels)


def occlusions_of(beats: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Return each recording's runs of falling load."""
    rows = rows_by_recording(beats)
    runs = {n: occlusion_table(beats.iloc[rows[n]]).reset_index() for n in names if n in rows}
    return joined(runs, occlusion_table(beats[:0]).reset_index())


def _verdicts(
    beats: pd.DataFrame, recordings: pd.DataFrame, noted: Tables, names: Iterable[str]
) -> Iterable[tuple[Verdicts, NDArray[np.intp]]]:
    rows = rows_by_recording(beats)
    rates = dict(zip(recordings["recording"], recordings["fs_hz"], strict=True))
    for name in names:
        own = rows.get(name, np.zeros(0, np.intp))
        known = noted.get(name, no_decisions())
        yield Verdicts(name, beats.iloc[own], rates.get(name, np.nan), known), own


def decisions_of(beats: pd.DataFrame, recordings: pd.DataFrame, noted: Tables) -> pd.DataFrame:
    """Return what was noted, and what the table of beats shows to have been decided since."""
    if not {"recording", "time_s", "accepted", "reason"} <= set(beats.columns):
        return joined(noted, no_decisions())
    names = sorted({*beats["recording"][is_by_hand(beats).to_numpy()], *noted})
    found = _verdicts(beats, recordings, noted, names)
    return joined({verdicts.name: verdicts.decisions() for verdicts, _ in found}, no_decisions())


def decided(
    beats: pd.DataFrame, recordings: pd.DataFrame, noted: Tables, new: pd.DataFrame
) -> tuple[pd.DataFrame, Tables, Warnings]:
    """Return the beats and the noted decisions after more of them, and the warnings."""
    own, strays = shared_out(new, recordings, "decisions")
    verdicts = beats.filter(["accepted", "reason", *LOOP_VERDICT])
    columns: dict[Any, Any] = {
        name: np.array(
            values.isin([True]) if "accepted" in str(name) else values.to_numpy(object, na_value="")
        )
        for name, values in verdicts.items()
    }
    noted, warnings = dict(noted), {}
    for before, rows in _verdicts(beats, recordings, noted, own | strays):
        after, warnings[before.name] = before.adding((own | strays)[before.name])
        for name, values in columns.items():
            values[rows] = after.beats[name]
        noted[after.name] = after.noted
    for name, rows_left in strays.items():
        warnings[name] = [f"it is not in the study, so its {len(rows_left)} decisions did nothing"]
    texts = {name: str for name in columns if "reason" in name}
    return beats.assign(**columns).astype(texts), noted, warnings
