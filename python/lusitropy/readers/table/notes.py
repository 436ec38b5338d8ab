"""The comments in a table."""

import re

import numpy as np
import pandas as pd

from ..channel_names import is_time_name, may_be_notes, name_rank, names_notes
from .column import Column
from .table import Mask, Table

# Notes are few, or repeat: they fill or change in at most this share of the rows.
_MAX_NOTES_SHARE = 0.05
# LabChart begins a comment with "#*", or with the number of its channel.
_FOR_ALL, _FOR_ANY = re.compile(r"(?:^|\s)#\*\s"), re.compile(r"(?:^|\s)#(?:\*|\d+)\s")


def holds_notes(column: Column, title: str) -> bool:
    """Tell whether a column holds notes, though some of them, like "5 min", read as numbers."""
    typed, few = column.typed, _MAX_NOTES_SHARE * len(column.values)
    if column.is_blank() or (typed.empty and not names_notes(title)):
        return False
    plain = ~np.isnan(column.values)
    plain[typed.index] = False
    if names_notes(title):
        return bool(plain.sum() <= max(few, len(typed)))
    if name_rank(title) or is_time_name(title) or plain.sum() > len(typed):
        return False
    if not column.words().empty:
        return bool((typed != typed.shift()).sum() <= few)
    return len(typed) <= few and (may_be_notes(title) or not column.clock)


def notes_in(column: Column, title: str) -> "pd.Series[str]":
    """Return the text of a column of notes. A label repeated down the rows counts once."""
    is_sparse = len(column.text) <= _MAX_NOTES_SHARE * len(column.values)
    words = column.text if is_sparse and may_be_notes(title) else column.words()
    return words[(np.diff(words.index, prepend=-2) > 1) | (words != words.shift())]


def split_comments(notes: "pd.Series[str]", *, labchart: bool) -> list[tuple[int, str]]:
    """Return each comment with its row, without the sign that marks it as one."""
    # "#2" within a comment begins another only where comments are given to single channels.
    by_channel = labchart and any(re.match(r"#\d+\s", text) for text in notes)
    sign = _FOR_ANY if by_channel else _FOR_ALL
    parts = (
        (row, part.strip())
        for row, text in zip(notes.index, notes, strict=True)
        for part in sign.split(re.sub(r"^#+\s", "", text))
    )
    return [(row, part) for row, part in parts if part]


def collect_notes(table: Table, numeric: list[int], keep: Mask) -> list[tuple[int, str]]:
    """Return the comments, the remarks between rows, and marks such as the E of ``15.93(E)``."""
    notes: list[tuple[int, str]] = []
    last = len(keep) - 1 - keep[::-1].argmax()
    for i, column in enumerate(table.columns):
        if column.text.empty:
            continue
        if i in numeric:
            marks = column.text[~np.isnan(column.values[column.text.index])]
            named = (f"{table.name(i)}: {mark}" for mark in marks)
            notes += zip(np.minimum(marks.index, last).tolist(), named, strict=True)
            words = column.words()
            words = words[~keep[words.index] & (i == numeric[0])]
        else:
            words = notes_in(column, table.title(i))
        notes += split_comments(
            words[words.index <= last], labchart=table.header.has_labchart_comments
        )
    return notes
