"""The plain vectors and matrices of a MAT file, each with its own rate and unit."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ....base import mmhg_per, pressure_units, seconds_per
from ....errors import LusitropyError
from ...channel_names import is_time_name, name_rank
from ...model import MAX_COLUMNS, Block, Channel
from ...table import Header, StatedRate, Table, nominal_rate, parse_column, settle_rate, table_block
from .variables import Variables

_RATE_NAME = re.compile(
    r"(?:fs|sr|srate|rate|freq|samp(?:le|ling)?_?(?:rate|freq\w*)|samples_?per_?s\w*)(?:_?hz)?"
)
_INTERVAL_NAME = re.compile(r"(?:dt|interval|samp(?:le|ling)?_?(?:interval|period))(?:_s)?")
# A struct of this name describes the recording, and not a signal of its own.
_SETTINGS_NAME = re.compile(r"info|meta|head|hdr|param|sett|conf|cfg|opt|acq", re.IGNORECASE)
# A vector that is this many times shorter than a signal holds marks or a value per beat.
_MIN_SHORTER = 50


class _Vector(NamedTuple):
    name: str
    unit: str
    values: Any


def block_from_vectors(columns: list[Any], header: Header) -> Block:
    """Return the block of vectors of one length."""
    parsed = [parse_column(column) for column in columns]
    return table_block(Table(parsed, header, lambda row: f"sample {row}", spreadsheet=False))


def read_vectors(variables: Variables) -> Block:
    """Read as a table the vectors that have one length and share a rate or a time."""
    found = list(_walk_structs(variables, "", None))
    structs = {path: fields for path, _, fields in found}
    parents = {path: parent for path, parent, _ in found}
    # Cell and struct arrays often hold excerpts. They count if they have the longest vector.
    named = {p: fields for p, fields in structs.items() if "(" not in p and "(1)" not in fields}
    if max(map(_longest_length, named.values())) == max(map(_longest_length, structs.values())):
        structs = named
    shared = [
        rate._replace(vague=rate.vague or not _SETTINGS_NAME.search(path))
        for path, fields in structs.items()
        if _SETTINGS_NAME.search(path) or not _longest_length(fields)
        for rate in _find_rates(path, fields)
    ]
    groups: dict[tuple[str, tuple[StatedRate, ...]], dict[int, list[_Vector]]] = {}
    # A struct without a time or a rate of its own has those of the struct around it.
    inherited: dict[str | None, tuple[str, list[StatedRate]]] = {None: ("", shared)}
    for path, fields in structs.items():
        timed, rates = inherited[parents[path]]
        timed = path if any(map(is_time_name, _select_arrays(fields))) else timed
        rates = _find_rates(path, fields) or rates
        inherited[path] = timed, rates
        signals = [name for name in _select_arrays(fields) if not is_time_name(name)]
        facts = {k: v for k, v in fields.items() if isinstance(v, list) or np.size(v) == 1}
        for name, array in _select_arrays(fields).items():
            own = [rate for rate in _find_rates(path, facts, name.casefold()) if not rate.vague]
            tables = groups.setdefault((timed, tuple(own or rates)), {})
            for vector in _split_into_vectors(path, name, array, facts, is_alone=signals == [name]):
                tables.setdefault(len(vector.values), []).append(vector)
    if not groups:
        raise LusitropyError(
            f"it holds no samples: no vector of numbers, nor a matrix of up to {MAX_COLUMNS:,} "
            "channels. A table needs the package mat-io, or its columns saved as vectors"
        )
    blocks: list[Block] = []
    for (_, stated), tables in sorted(groups.items(), key=lambda group: -max(group[1])):
        if not blocks:
            blocks.append(_build_group_block(list(stated), tables))
            continue
        with suppress(LusitropyError):  # A fault in shorter vectors must not bar the longest.
            blocks.append(_build_group_block(list(stated), tables))
    main = blocks[0]
    for block in blocks[1:]:
        main.channels += block.channels if block.pauses == main.pauses else []
    texts = (x for f in structs.values() for v in f.values() if isinstance(v, list) for x in v)
    known = {1.0, None, *(mmhg_per(channel.unit) for channel in main.channels)}
    stray = (unit for text in texts for unit in pressure_units(text) if mmhg_per(unit) not in known)
    main.stray_unit = next(stray, "")
    return main


def _walk_structs(
    fields: Variables, path: str, parent: str | None
) -> Iterator[tuple[str, str | None, Variables]]:
    """Yield each struct after its path, such as ``rat.lvp.``, and its parent's, outermost first."""
    yield path, parent, fields
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _walk_structs(value, f"{path}{name}.".replace(".(", "("), path)


def _select_arrays(fields: Variables) -> Variables:
    """Return the vectors and matrices, without those that are too wide, as an image is."""
    matrices = {k: v for k, v in fields.items() if isinstance(v, np.ndarray) and v.ndim == 2}
    return {k: v for k, v in matrices.items() if v.size > 1 and min(v.shape) <= MAX_COLUMNS}


def _longest_length(fields: Variables) -> int:
    """Return the length of a struct's longest vector, or 0 if it has none."""
    return max((max(array.shape) for array in _select_arrays(fields).values()), default=0)


def _find_rates(path: str, fields: Variables, owner: str = "") -> list[StatedRate]:
    """Return the rates that a struct's scalars state: for all, or as ``fs_LVP`` for its `owner`."""
    rates = []
    for name, value in fields.items():
        if (
            owner in name.casefold()
            and getattr(value, "size", 0) == 1
            and 0 < value.item() < np.inf
        ):
            short, number = name.casefold().replace(owner, "", 1).strip("_"), float(value.item())
            source = f"{path}{name} = {number:g}"
            if _RATE_NAME.fullmatch(short):
                rates.append(StatedRate(number, source, vague=short in ("rate", "freq")))
            elif _INTERVAL_NAME.fullmatch(short):
                rates.append(StatedRate(nominal_rate(number, 0), source))
            elif short == "isi" and (
                unit := seconds_per("".join(_find_texts(fields, "isi_units")))
            ):
                rates.append(StatedRate(nominal_rate(number * unit, 0), source))
    return rates


def _find_texts(fields: Variables, pattern: str) -> list[str]:
    """Return the strings of the first field whose name, in lower case, matches `pattern`."""
    found = (
        v for k, v in fields.items() if isinstance(v, list) and re.fullmatch(pattern, k.lower())
    )
    return next(found, [])


def _split_into_vectors(
    path: str, name: str, array: Any, fields: Variables, *, is_alone: bool
) -> Iterator[_Vector]:
    """Yield the channels of a vector or a matrix, with what the fields beside it say of them."""
    full = name if name.lower() == "t" else f"{path}{name}".replace(".(", "(")
    rows = array if array.shape[0] < array.shape[1] else array.T
    own = re.escape(name.lower())
    units = _find_texts(fields, rf"{own}_?units?|units?_?{own}")
    if not units and (is_alone or name_rank(name) or name == "data"):
        units = _find_texts(fields, "(?:y_?)?units?")
    if not units and full == "val" and array.dtype.kind == "i":  # WFDB's, without its header.
        units = ["counts"] * len(rows)
    # AcqKnowledge labels the columns of its matrix, and the items of an array have only numbers.
    is_labelled = (name == "data" and "isi" in fields) or (is_alone and "(" in path)
    labels = _find_texts(fields, "labels?|names?|titles?") if is_labelled else []
    # A matrix that is named for its pressure may have the time in its first row.
    is_timed = len(rows) > 1 and name_rank(name) and _looks_like_time(rows[0])
    for i, row in enumerate(rows):
        label = labels[i] if len(labels) == len(rows) else ""
        if is_timed and (i == 0 or len(rows) == 2):
            label = label or (full if i else f"time of {full}")
        label = label or (full if len(rows) == 1 else f"{full}(:,{i + 1})")
        yield _Vector(label, units[i] if len(units) == len(rows) else "", row)


def _looks_like_time(values: Any) -> bool:
    """Tell whether a vector rises all along, as no pressure does, and is not a count of rows."""
    steps = np.diff(values.astype(float))
    return bool(np.all(steps > 0) and np.any(steps != 1))


def _build_group_block(rates: list[StatedRate], tables: dict[int, list[_Vector]]) -> Block:
    """Return a block of vectors. `tables` holds the vectors by their length.

    Only the longest vectors get the time or the rate, since nothing says that it fits shorter ones.
    """
    names, units, columns = zip(*tables.pop(count := max(tables)), strict=True)
    rivals = [table[0].name for length, table in tables.items() if length * _MIN_SHORTER > count]
    rates = [rate._replace(vague=True) for rate in rates] if rivals and len(rates) == 1 else rates
    header = Header(0, dict(enumerate(names)), dict(enumerate(units)), settle_rate(rates)[0], rates)
    block = block_from_vectors(list(columns), header)
    for channel in block.channels:
        channel.warnings += block.warnings
    block.warnings = []
    for name, unit, values in (vector for table in tables.values() for vector in table):
        block.channels.append(Channel(name, parse_column(values).values, None, unit))
    return block
