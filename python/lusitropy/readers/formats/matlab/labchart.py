"""LabChart's two exports to MATLAB."""

from datetime import datetime, timedelta

import numpy as np

from ....errors import LusitropyError
from ...model import Block, Channel
from ...table import Header
from .variables import Variables, as_floats, string_at
from .vectors import block_from_vectors

# MATLAB's day number of 1 January 1970.
_DAY_OF_1970 = 719_529


def read_labchart(mat: Variables, block: int) -> Block:
    """Read a block. Positions count from 1, ends are inclusive, and -1 marks an empty channel."""
    data, channels = np.ravel(mat["data"]), []
    for i, start in enumerate(mat["datastart"][:, block].astype(int)):
        stop = int(mat["dataend"][i, block])
        if start < 1:
            continue
        if stop > len(data):
            raise LusitropyError("its data end before its last channel does; export it again")
        values = as_floats(data[start - 1 : stop])
        if "scaleunits" in mat:  # A 16-bit export.
            values = (values + mat["scaleoffset"][i, block]) * mat["scaleunits"][i, block]
        # Users often save an export again with only the variables that they need.
        unit_number = int(mat["unittextmap"][i, block]) if "unittextmap" in mat else 0
        unit = string_at(mat.get("unittext"), unit_number - 1)
        fs = float(mat["samplerate"][i, block])
        channels.append(Channel(string_at(mat.get("titles"), i), values, fs, unit))
    comments = mat.get("com")
    if comments is not None and comments.size and not {"tickrate", "comtext"} <= set(mat):
        raise LusitropyError("its comments (com) lack tickrate or comtext; export it again")
    events = [
        (tick / np.ravel(mat["tickrate"])[block], string_at(mat["comtext"], int(text) - 1))
        for _, number, tick, _, text in (() if comments is None else comments.reshape(-1, 5))
        if number == block + 1
    ]
    days = float(np.ravel(mat["blocktimes"])[block]) - _DAY_OF_1970 if "blocktimes" in mat else 0
    start = datetime(1970, 1, 1) + timedelta(seconds=round(days * 86_400, 3)) if days > 0 else None
    return Block(channels, events, start=start)


def read_labchart_simple(mat: Variables, number: int) -> Block:
    """Read a block of the "simple" export, whose variables end in ``_block1`` and so on."""
    own = {k.rpartition("_")[0]: v for k, v in mat.items() if k.endswith(f"_block{number}")}
    header = Header(names={0: "Time"}, units={0: "s"})
    header.names.update(enumerate(own.get("titles") or [], 1))
    header.units.update(enumerate(own.get("units") or [], 1))
    times = as_floats(own["ticktimes"])
    block = block_from_vectors([times, *own["data"]], header)
    if own.get("comtick") is not None:
        for i, tick in enumerate(as_floats(own["comtick"])):
            block.events.append((tick * (times[1] - times[0]), string_at(own.get("comtext"), i)))
    return block
