"""PhysioNet's WFDB records, through the library wfdb."""

import re
from pathlib import Path

from ..model import MAX_VALUES, Block, Blocks, Channel, check_size, single_block
from .libraries import UNCALIBRATED, ignore_deprecation

# The bytes of a sample in WFDB's formats, where they are not 2.
_WFDB_BYTES = {"8": 1, "80": 1, "212": 1.5, "310": 4 / 3, "311": 4 / 3, "24": 3, "32": 4}


def _read_header_lines(header: Path) -> list[list[str]]:
    """Return the fields of a header's lines: the record's, then one per signal or segment."""
    if not header.is_file():
        return []
    lines = map(str.split, header.read_text("latin-1").splitlines())
    return [fields for fields in lines if fields and not fields[0].startswith("#")]


def _read_signal_lines(header: Path) -> list[list[str]]:
    """Return the fields of each signal's line. A header that lists segments has none."""
    record, *lines = _read_header_lines(header) or [[""]]
    return [] if "/" in record[0] else [fields for fields in lines if len(fields) > 1]


def _count_values(header: Path) -> float:
    """Count a record's values by its header or, if that states no length, by its files."""
    if not (signals := _read_signal_lines(header)):
        return 0
    forms = [re.findall(r"^(\d+)(?:x(\d+))?", fields[1])[0] for fields in signals]
    if frames := int("".join(_read_header_lines(header)[0][3:4]) or 0):
        return frames * sum(int(per_frame or 1) for _, per_frame in forms)
    files = {header.parent / x[0]: form for x, (form, _) in zip(signals, forms, strict=True)}
    return sum(x.stat().st_size / _WFDB_BYTES.get(files[x], 2) for x in files if x.name != "~")


def wfdb_parts(header: Path) -> list[Path]:
    """Return the files that a header names: signal files, or segments and theirs."""
    named = [fields[0] for fields in _read_header_lines(header)[1:]]
    segments = (
        [] if _read_signal_lines(header) else [header.parent / f"{name}.hea" for name in named]
    )
    return segments + [
        x.parent / line[0] for x in (header, *segments) for line in _read_signal_lines(x)
    ]


def read_wfdb(path: Path) -> Blocks:
    """Return a WFDB record, from its header or its signal file, with its ``.atr`` annotations."""
    import wfdb

    ignore_deprecation("The inplace keyword in DataFrame", "wfdb")
    name = str(path.resolve().with_suffix(""))
    headers = [Path(f"{name}.hea")]
    headers += [part for part in wfdb_parts(headers[0]) if part.suffix == ".hea"]
    check_size(sum(map(_count_values, headers)), "values", MAX_VALUES)
    record = wfdb.rdrecord(name, smooth_frames=False)
    signals = record.sig_name, record.e_p_signal, record.samps_per_frame, record.units
    # A gain of 0 means that none is known, and the library then assumes that of an ECG.
    lines = [fields for header in headers for fields in _read_signal_lines(header)]
    raw = {" ".join(x[8:]) for x in lines if re.fullmatch(r"[0.]*([(/].*)?", "".join(x[2:3]))}
    block = Block([], start=record.base_datetime)
    for title, values, per_frame, unit in zip(*signals, strict=True):
        block.channels.append(Channel(title or "", values, float(record.fs * per_frame), unit))
        if (title or "") in raw:
            block.channels[-1].warnings.append(UNCALIBRATED.format(title or "the signal"))
    if path.with_suffix(".atr").is_file():
        notes = wfdb.rdann(name, "atr")
        for sample, symbol, text in zip(notes.sample, notes.symbol, notes.aux_note, strict=True):
            block.events.append((sample / (notes.fs or record.fs), text.strip("\0") or symbol))
    return single_block(block)
