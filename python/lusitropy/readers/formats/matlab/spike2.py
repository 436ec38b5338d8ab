"""Spike2's export to MATLAB."""

from contextlib import suppress
from datetime import datetime

import numpy as np

from ...model import Block, Channel
from ...table import Stretches, describe_jumps, fit_grid, nominal_rate, open_gaps
from .variables import Variables, as_floats, string_at


def read_spike2(structs: dict[str, Variables]) -> Block:
    """Read Spike2's export, which has a struct for each waveform and each kind of marker."""
    block, stretches, cause = Block([]), [], ""
    for name, struct in structs.items():
        title = string_at(struct.get("title")) or name
        times = None if struct.get("times") is None else as_floats(struct["times"])
        if times is not None and "interval" not in struct:
            codes = struct.get("codes") if title.casefold() == "keyboard" else None
            keys = [] if codes is None else [chr(int(key)) for key in codes.reshape(-1, 4)[:, 0]]
            for i, time in enumerate(times):
                key = string_at(keys, i).strip() if string_at(keys, i).isprintable() else ""
                block.events.append((time, string_at(struct.get("text"), i) or key or title))
        elif struct.get("values") is not None and min(struct["values"].shape) == 1:
            values = as_floats(struct["values"])
            if struct["values"].dtype.kind == "i" and "scale" in struct:
                values = values * struct["scale"].item() + struct["offset"].item()
            fs = nominal_rate(struct["interval"].item(), 0)
            start_s = np.ravel(struct.get("start", 0.0 if times is None else times))[0]
            block.channels.append(
                Channel(title, values, fs, string_at(struct.get("units")), start_s)
            )
            stretches.append(Stretches(np.zeros(1, np.intp), np.array([start_s])))
            grid = fit_grid(times) if times is not None and len(times) == len(values) else None
            if grid and len(grid.gap_rows):
                stretches[-1] = Stretches.of(grid, fs, start_s)
                cause = describe_jumps(
                    grid, fs, f"sample {grid.gap_rows[grid.gap_lengths.argmax()]}"
                )
        elif np.size(struct.get("start", 0)) == 6:
            with suppress(ValueError):  # The file's own struct, with the date and time.
                year, month, day, hour, minute, second = np.ravel(struct["start"]).astype(int)
                block.start = datetime(year, month, day, hour, minute, second)
    if cause:
        open_gaps(block, stretches, cause)
    return block
