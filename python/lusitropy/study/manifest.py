"""What a study's manifest says about each file."""

import os
import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis import SPAN_COLUMNS, as_span_table, check_spans_fit, span_rows
from ..base import Settings, as_count, as_rate, as_spans, as_unit
from ..errors import LusitropyError
from ..readers import as_encoding, as_stored_samples, as_text, read_manifest, settle_decimal_mark

Manifest = str | os.PathLike[str] | pd.DataFrame

# More than a day of a mouse's beats.
_MAX_BEATS = 2_000_000
_TO = r"\s*(?:[-\N{EN DASH}]|to)\s*"
_SECONDS = r"([0-9]+(?:[.,][0-9]+)?)"
# pandas writes 3 as 3.0 if its column has an empty cell.
_BEATS = re.compile(rf"([0-9]{{1,9}})(?:\.0(?![0-9])|{_TO}([0-9]{{1,9}}))?")
_SPAN = re.compile(_SECONDS + _TO + _SECONDS)
# A number as a program would write it. "007" is a name.
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]+)?")
# A number such as 1,234, whose comma could be a decimal mark or a thousands separator.
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}")
# A time such as 1,234 or 1.234, whose mark could be a decimal mark or a thousands separator.
_UNCLEAR_TIME = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
# Two beats such as 1,020 or 1 020 that could be one number, and are not part of a longer list.
_UNCLEAR_BEATS = re.compile(
    r"(?<![0-9])(?<![0-9][, ])([1-9][0-9]{0,2})[, ]([0-9]{3})(?![, ]?[0-9])"
)
# A rate such as 1.000. No pressure is sampled below 20 Hz, so its point separates the thousands.
_RATE_IN_THOUSANDS = re.compile(r"(?:1[0-9]|[1-9])\.[0-9]{3}")
# Spreadsheets write TRUE and FALSE in the user's language.
_YES = frozenset({"true", "yes", "1", "1.0", "wahr", "vrai", "verdadero", "vero"})
_NO = frozenset({"false", "no", "0", "0.0", "falsch", "faux", "falso"})


def _items(text: str, item: re.Pattern[str], example: str) -> list[tuple[str, str]]:
    if item.sub("", text).strip(",; []"):
        raise LusitropyError(f"write it like {example!r}, in a cell that is formatted as text")
    return item.findall(text)


def _beats(cell: Any) -> tuple[int, ...]:
    text = " ".join(map(as_text, cell)) if pd.api.types.is_list_like(cell) else as_text(cell)
    beats: list[int] = []
    for first, last in _items(text, _BEATS, "3; 7; 10-12"):
        stop = as_count(int(last or first), "a range's end", least=int(first), most=_MAX_BEATS)
        beats += range(int(first), stop + 1)
    return tuple(beats)


def _spans(cell: Any) -> tuple[tuple[float, float], ...]:
    if not pd.api.types.is_list_like(cell):
        pairs = _items(as_text(cell), _SPAN, "10-12.5; 30-40")
        cell = [[float(time.replace(",", ".")) for time in pair] for pair in pairs]
    return tuple((start, stop) for start, stop in as_spans(cell).tolist())


def _rate(cell: Any) -> float:
    if isinstance(cell, str) and _RATE_IN_THOUSANDS.fullmatch(cell):
        raise LusitropyError("write the rate in Hz with no mark between thousands, as in 1000")
    return as_rate(_number(cell))


def _number(cell: Any) -> Any:
    """Return text that is clearly a number as one, and anything else as it is."""
    is_clear = isinstance(cell, str) and not _THOUSANDS.fullmatch(cell)
    return float(cell.replace(",", ".")) if is_clear and _PLAIN_NUMBER.fullmatch(cell) else cell


def _with_clear_decimals(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the cells with ``1,234`` rewritten as ``1.234``, if others use a decimal comma."""
    texts = [cell for cell in cells.to_numpy().ravel() if isinstance(cell, str)]
    if settle_decimal_mark(texts) != ",":
        return cells
    return cells.replace({x: x.replace(",", ".") for x in texts if _THOUSANDS.fullmatch(x)})


def _stored_samples(cell: Any) -> bool:
    word = as_text(cell).casefold()
    return as_stored_samples(True if word in _YES else False if word in _NO else cell)


def _channel(cell: Any) -> str | int:
    is_position = isinstance(cell, str) and re.fullmatch(r"[0-9]+\.0", cell)
    return _name_or_position(float(cell) if is_position else cell)


def _name_or_position(cell: Any) -> str | int:
    if isinstance(cell, str):
        return cell
    whole = isinstance(cell, float) and cell.is_integer()  # As in a column with empty cells.
    return as_count(int(cell) if whole else cell, "a block or channel, if not a name,")


def channel_name(cell: Any, option: str = "ecg") -> str:
    """Return the name of a channel, since a study takes no samples."""
    if not isinstance(cell, str):
        raise LusitropyError(f"{option} must be the name of a channel, got a {type(cell).__name__}")
    return cell


# The columns that say how to analyse a file, each with its check.
OPTIONS: dict[str, Callable[[Any], Any]] = {
    "block": _name_or_position,
    "channel": _channel,
    "fs": _rate,
    "unit": as_unit,
    "encoding": as_encoding,
    "stored_samples": _stored_samples,
    "ecg": channel_name,
    "restore_beats": _beats,
    "exclude_beats": _beats,
    "exclude_between_s": _spans,
}
# Older manifests may use these names for labels. So such a column stays a label. It also acts as an
# option if every cell is a valid value of that option.
_ALSO_LABELS = ("encoding", "stored_samples")
_ONLY_OPTIONS = tuple(name for name in OPTIONS if name not in _ALSO_LABELS)
# Headings that seem meant for an option, once their brackets and punctuation are gone.
_NEARLY = {
    "block": r"(?:block|(?:work)?sheet)s?(?:name|no|nr|number|index)?",
    "channel": r"(?:pressure|lvp?)?chan(?:n?els?)?(?:name|no|nr|number|index)?",
    "fs": r"(?:fs|sampl(?:e|ing)(?:rate|freq(?:uency)?))(?:in)?(?:k?hz)?",
    "unit": r"(?:pressure|lvp?)?units?",
    "ecg": r"e[ck]g(?:chan(?:nel)?|name)?",
}
# Headings that seem meant for one of the newer options. Older manifests may use them for labels, so
# they give a warning and not an error.
_SECONDS_WORD = r"(?:time)?(?:in)?(?:s|secs?|seconds)?"
_NEARLY_NEWER = {
    "start_s": rf"t?(?:start|begin|from){_SECONDS_WORD}",
    "stop_s": rf"t?(?:stop|end|to|until){_SECONDS_WORD}",
    "start_s and stop_s": rf"(?:between|span){_SECONDS_WORD}",
    "restore_beats": r"(?:restored?|included?|accept(?:ed)?|keep)beats?|restored?",
}
# Arguments that apply to a whole study, each with the call that takes it. A manifest's column of
# such a name is only a label.
_ELSEWHERE = {field.name: "Settings" for field in fields(Settings) if "_" in field.name} | {
    "methods": "analyze_study",
    "skip_s": "with_conditions",
    "last_s": "with_conditions",
}
_DECISIONS = ("exclude_beats", "exclude_between_s", "restore_beats")


class Listing(NamedTuple):
    """Each recording's file with its options, the table of its labels, and any warnings."""

    rows: list[tuple[str, dict[str, Any]]]
    labels: pd.DataFrame
    warnings: list[str]


def read_listing(manifest: Manifest, encoding: str | None = None) -> Listing:
    """Return what a manifest says. With spans, a recording's labels are in each of its rows."""
    if not isinstance(manifest, str | os.PathLike | pd.DataFrame):
        raise LusitropyError(
            f"manifest must be a DataFrame or a file's name, got a {type(manifest).__name__}"
        )
    given = isinstance(manifest, pd.DataFrame)
    table = (
        manifest
        if isinstance(manifest, pd.DataFrame)
        else read_manifest(manifest, encoding=encoding)
    )
    table = table.reset_index(drop=_heading(table.index.name) != "file").rename(columns=_heading)
    if "file" not in table or table.columns.has_duplicates:
        raise LusitropyError(
            "the manifest needs a column named file, and no two columns of one name; "
            f"it has {', '.join(map(repr, table.columns))}"
        )
    spelled = {name: _plain(name) for name in table.columns if _plain(name) in SPAN_COLUMNS}
    has_spans = {"start_s", "stop_s"} <= set(spelled.values())
    table = table.rename(columns=spelled) if has_spans else table
    if table.columns.has_duplicates:
        raise LusitropyError("the manifest has two columns for condition, start_s or stop_s")
    if has_spans:
        table[["start_s", "stop_s"]] = _with_clear_decimals(table[["start_s", "stop_s"]])
    headings, warnings = _find_option_headings(table)
    not_labels = [*_ONLY_OPTIONS, *SPAN_COLUMNS] if has_spans else [*_ONLY_OPTIONS]
    for name in table.columns.difference(not_labels):
        if name.casefold().startswith("exclu"):  # As a label, it would exclude nothing.
            raise LusitropyError(
                f"the manifest has a column {name!r}; name it exclude_beats or exclude_between_s, "
                "and take out the row of a file that is to be left out"
            )
        letters = re.sub(r"[(\[].*?[)\]]|[\W_]", "", name.casefold())
        if meant := [option for option, like in _NEARLY.items() if re.fullmatch(like, letters)]:
            raise LusitropyError(
                f"the manifest has a column {name!r}; name it {meant[0]} if it says how to read "
                "the files, or give it a name unlike that if it is a label"
            )
        warnings += [
            f"The manifest's column {name!r} is only a label, and chooses no beats. "
            + (f"For that, name it {option}" if name != option else "It needs its partner")
            + ("." if option in OPTIONS else ": a span takes both start_s and stop_s.")
            for option, like in _NEARLY_NEWER.items()
            if re.fullmatch(like, letters)
        ]
        if place := _ELSEWHERE.get(_plain(name)):
            warnings.append(
                f"The manifest's column {name!r} is only a label, and changes no number. To apply "
                f"it, give {_plain(name)}= to {place}."
            )
    warnings.sort(key=lambda text: "partner" in text)
    records = table.to_dict("records")
    rows = [_row(row, headings) for row in records]
    warnings += [*_unclear_times(table)[:1], *_unclear_beats(table)[:1]]
    labels = table.drop(columns=["file", *not_labels], errors="ignore")
    labels = labels if given else labels.apply(_typed)
    for (file, options), row in zip(rows, records, strict=True):
        if both := {*options.get("exclude_beats", ())} & {*options.get("restore_beats", ())}:
            raise LusitropyError(f"the manifest excludes and restores beat {min(both)} of {file}")
        if has_spans:
            options["spans"] = _span(row)
    return Listing(rows, labels, warnings)


def _texts_in(table: pd.DataFrame, column: str) -> list[tuple[str, str]]:
    """Return the file and the cell of each row that has text in a column."""
    cells = zip(table["file"], table.get(column, ()), strict=False)
    return [(file, cell) for file, cell in cells if isinstance(cell, str)]


def _unclear_times(table: pd.DataFrame) -> list[str]:
    """Return a warning for each time to exclude, such as 1,200, that may be in the thousands.

    The decimal mark is taken to be a point, unless all the column's clear times have a comma.
    """
    cells = _texts_in(table, "exclude_between_s")
    times = [(file, time) for file, cell in cells for time in re.findall(_SECONDS, cell)]
    clear = "".join(time for _, time in times if not _UNCLEAR_TIME.fullmatch(time))
    other_mark = "." if "," in clear and "." not in clear else ","
    return [
        f"The manifest's exclude_between_s for {file} has {time}, which was read as "
        f"{float(time.replace(',', '.')):g} s. If it is {time.replace(other_mark, '')} s, write it "
        "with no mark between thousands. Otherwise write it with one more decimal, as in "
        f"{time}0."
        for file, time in times
        if other_mark in time and _UNCLEAR_TIME.fullmatch(time)
    ]


def _unclear_beats(table: pd.DataFrame) -> list[str]:
    """Return a warning for each pair of beats, such as 1,020, that may be one number."""
    return [
        f"The manifest's {column} for {file} has {found[0]}, which was read as the two numbers "
        f"{found[1]} and {int(found[2])}. If it is beat {found[1]}{found[2]}, write it with no "
        "mark between thousands. Otherwise put a semicolon between the numbers."
        for column in ("exclude_beats", "restore_beats")
        for file, cell in _texts_in(table, column)
        for found in _UNCLEAR_BEATS.finditer(cell)
    ]


def _find_option_headings(table: pd.DataFrame) -> tuple[dict[str, str], list[str]]:
    """Return the heading of each option's column, and a warning for each that is only a label."""
    headings, warnings = {name: name for name in _ONLY_OPTIONS}, []
    for heading in table.columns:
        if (option := _plain(heading)) in _ALSO_LABELS:
            try:
                for cell in table[heading]:
                    if not _is_empty(cell):
                        OPTIONS[option](cell)
            except LusitropyError as error:
                warnings.append(
                    f"The manifest's column {heading!r} is only a label, and changes no reading. "
                    f"For that, {error}."
                )
            else:
                headings[option] = heading
    return headings, warnings


def read_spans(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Return the spans in a file with the columns that `with_conditions` takes."""
    table = read_manifest(path, "condition")
    known = ("recording", *SPAN_COLUMNS)
    times = [name for name in table.columns if _plain(name) in ("start_s", "stop_s")]
    table[times] = _with_clear_decimals(table[times])
    for name in table.columns:
        if name in times:
            table[name] = [_number(cell) if cell else None for cell in table[name]]
        elif _plain(name) not in known:
            table[name] = _typed(table[name])
    spans = as_span_table(table.rename(columns=lambda x: _plain(x) if _plain(x) in known else x))
    assert isinstance(spans, pd.DataFrame)
    return spans


def _span(row: dict[Any, Any]) -> tuple[Any, ...]:
    """Return a row's condition, start and stop. What is empty reaches to the recording's end."""
    name, start, stop = (None if _is_empty(row.get(key)) else row[key] for key in SPAN_COLUMNS)
    if name is None and start is None and stop is None:
        return ()
    named = f"{as_text(start or 0)} to {'the end' if stop is None else f'{as_text(stop)} s'}"
    return as_text(named if name is None else name), _number(start or 0), _number(stop)


def span_labels_in(labels: pd.DataFrame, groups: list[list[int]]) -> list[str]:
    """Return the labels that differ between the rows of a recording, and so belong to its spans.

    A cell that is filled only in a recording's first row holds for all of it.
    """
    return [
        name
        for name in labels.columns
        for cells in [["" if _is_empty(cell) else str(cell) for cell in labels[name]]]
        if any({cells[row] for row in rows[1:]} - {cells[rows[0]], ""} for rows in groups)
    ]


def merge_span_rows(file: str, rows: list[dict[str, Any]], labels: pd.DataFrame) -> dict[str, Any]:
    """Merge the manifest's rows for one recording, one per span, into that recording's options.

    `labels` has a row for each of `rows`, with the labels that belong to the spans.
    """
    options: dict[str, Any] = {}
    for row in rows:
        for name, value in row.items():
            if name in _DECISIONS:
                options[name] = options.get(name, ()) + value
            elif name != "spans" and options.setdefault(name, value) != value:
                raise LusitropyError(
                    f"the manifest gives {file} both {options[name]!r} and {value!r} as its {name}"
                )
    if len(rows) == 1 and not rows[0]["spans"] and len(labels.columns):
        rows = [{"spans": ("0 to the end", 0, None)}]  # These labels reach beats only by a span.
    spans = [row["spans"] for row in rows if row["spans"]]
    try:
        table = as_span_table(pd.DataFrame(spans, columns=list(SPAN_COLUMNS), dtype=object))
        assert isinstance(table, pd.DataFrame)
        check_spans_fit(span_rows(table), np.inf)
    except LusitropyError as error:
        raise LusitropyError(f"the manifest's rows for {file}: {error}") from None
    own = labels[[bool(row["spans"]) for row in rows]].reset_index(drop=True)
    return options | {"spans": table.join(own) if spans else None}


def _plain(name: object) -> str:
    return re.sub("[ -]", "_", as_text(name).casefold())


def _heading(name: object) -> str:
    key = _plain(name)
    key = "block" if key == "sheet" else key
    return key if key in ("file", *_ONLY_OPTIONS) else as_text(name)


def _is_empty(cell: Any) -> bool:
    return not pd.api.types.is_list_like(cell) and (pd.isna(cell) or not str(cell).strip())


def _row(row: dict[Any, Any], headings: dict[str, str]) -> tuple[str, dict[str, Any]]:
    if _is_empty(row["file"]):
        raise LusitropyError(f"a row of the manifest names no file: {row}")
    file, options = str(row["file"]).strip(), {}
    for name, heading in headings.items():
        if not _is_empty(cell := row.get(heading)):
            try:
                options[name] = OPTIONS[name](cell)
            except LusitropyError as error:
                raise LusitropyError(
                    f"the manifest's {name} for {file} is {cell!r}: {error}"
                ) from None
    return file, options


def _typed(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return a column of text as numbers, unless that would merge labels such as 1.1 and 1.10."""
    filled = cells[cells != ""]
    if len(filled) and filled.map(_PLAIN_NUMBER.fullmatch).notna().all():
        numbers = filled.map(lambda text: _number(text) if {*".,"} & {*text} else int(text))
        if pd.api.types.is_numeric_dtype(numbers) and numbers.nunique() == filled.nunique():
            return numbers.reindex(cells.index, fill_value=np.nan)
    return cells
