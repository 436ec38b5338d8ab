"""MATLAB files: the exports of LabChart and Spike2, or else plain vectors."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ....errors import LusitropyError
from ...model import Block, Blocks, Channel, ready
from ...table import Header, Stretches, describe, fit_grid, nominal_rate, open_gaps, parse_column
from .variables import Variables, load_variables
from .vectors import as_block, read_vectors

# MATLAB's day number of 1 January 1970.
_DAY_OF_1970 = 719_529


def read_matlab(path: Path) -> Blocks:
    """Return the blocks of a MAT file of any version."""
    variables = load_variables(path)
    if "datastart" in variables:
        count = np.shape(variables["datastart"])[1]
        return [("", partial(_labchart, variables, block)) for block in range(count)]
    if simple := sorted(int(n[10:]) for n in variables if re.fullmatch(r"data_block\d+", n)):
        return [("", partial(_labchart_simple, variables, block)) for block in simple]
    structs = {name: value for name, value in variables.items() if isinstance(value, dict)}
    if any({"values", "interval"} <= set(struct) for struct in structs.values()):
        return ready(_spike2(structs))
    return ready(read_vectors(variables))


def _floats(value: Any) -> Any:
    return parse_column(np.ravel(value)).values


def _string(value: Any, index: int = 0) -> str:
    return value[index] if isinstance(value, list) and 0 <= index < len(value) else ""


def _labchart(mat: Variables, block: int) -> Block:
    """Read a block. Positions count from 1, ends are inclusive, and -1 marks an empty channel."""
    data, channels = np.ravel(mat["data"]), []
    for i, start in enumerate(mat["datastart"][:, block].astype(int)):
        stop = int(mat["dataend"][i, block])
        if start < 1:
            continue
        if stop > len(data):
            raise LusitropyError("its data end before its last channel does; export it again")
        values = _floats(data[start - 1 : stop])
        if "scaleunits" in mat:  # A 16-bit export.
            values = (values + mat["scaleoffset"][i, block]) * mat["scaleunits"][i, block]
        unit = _string(mat.get("unittext"), int(mat["unittextmap"][i, block]) - 1)
        fs = float(mat["samplerate"][i, block])
        channels.append(Channel(_string(mat["titles"], i), values, fs, unit))
    comments = mat.get("com")
    events = [
        (tick / np.ravel(mat["tickrate"])[block], _string(mat["comtext"], int(text) - 1))
        for _, number, tick, _, text in (() if comments is None else comments.reshape(-1, 5))
        if number == block + 1
    ]
    days = float(np.ravel(mat["blocktimes"])[block]) - _DAY_OF_1970 if "blocktimes" in mat else 0
    start = datetime(1970, 1, 1) + timedelta(seconds=round(days * 86_400, 3)) if days > 0 else None
    return Block(channels, events, start=start)


def _labchart_simple(mat: Variables, number: int) -> Block:
    own = {k.rpartition("_")[0]: v for k, v in mat.items() if k.endswith(f"_block{number}")}
    header = Header(names={0: "Time"}, units={0: "s"})
    header.names.update(enumerate(own.get("titles") or [], 1))
    header.units.update(enumerate(own.get("units") or [], 1))
    times = _floats(own["ticktimes"])
    block = as_block([times, *own["data"]], header)
    if own.get("comtick") is not None:
        for i, tick in enumerate(_floats(own["comtick"])):
            block.events.append((tick * (times[1] - times[0]), _string(own.get("comtext"), i)))
    return block


def _spike2(structs: dict[str, Variables]) -> Block:
    block, stretches, cause = Block([]), [], ""
    for name, struct in structs.items():
        title = _string(struct.get("title")) or name
        times = None if struct.get("times") is None else _floats(struct["times"])
        if times is not None and "interval" not in struct:
            codes = struct.get("codes") if title.casefold() == "keyboard" else None
            keys = [] if codes is None else [chr(int(key)) for key in codes.reshape(-1, 4)[:, 0]]
            for i, time in enumerate(times):
                key = _string(keys, i).strip() if _string(keys, i).isprintable() else ""
                block.events.append((time, _string(struct.get("text"), i) or key or title))
        elif struct.get("values") is not None and min(struct["values"].shape) == 1:
            values = _floats(struct["values"])
            if struct["values"].dtype.kind == "i" and "scale" in struct:
                values = values * struct["scale"].item() + struct["offset"].item()
            fs = nominal_rate(struct["interval"].item(), 0)
            start_s = np.ravel(struct.get("start", 0.0 if times is None else times))[0]
            block.channels.append(Channel(title, values, fs, _string(struct.get("units")), start_s))
            stretches.append(Stretches(np.zeros(1, np.intp), np.array([start_s])))
            grid = fit_grid(times) if times is not None and len(times) == len(values) else None
            if grid and len(grid.gap_rows):
                stretches[-1] = Stretches.of(grid, fs, start_s)
                cause = describe(grid, fs, f"sample {grid.gap_rows[grid.gap_lengths.argmax()]}")
        elif np.size(struct.get("start", 0)) == 6:
            with suppress(ValueError):  # The file's own struct, with the date and time.
                year, month, day, hour, minute, second = np.ravel(struct["start"]).astype(int)
                block.start = datetime(year, month, day, hour, minute, second)
    if cause:
        open_gaps(block, stretches, cause)
    return block
