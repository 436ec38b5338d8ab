"""BIOPAC's AcqKnowledge files, through the library bioread."""

from pathlib import Path

import numpy as np

from ..model import MAX_VALUES, Block, Blocks, Channel, check_size, single_block
from .libraries import ignore_deprecation


def read_biopac(path: Path) -> Blocks:
    """Return the channels and markers of an AcqKnowledge file."""
    import bioread

    ignore_deprecation("Setting the dtype on a NumPy array", "bioread")
    with path.open("rb") as file:
        headers = bioread.read_headers(file)
        if headers is None or not headers.channels:
            raise ValueError("it has no channel headers")
        check_size(sum(channel.point_count for channel in headers.channels), "values", MAX_VALUES)
        file.seek(0)
        data = bioread.read(file)
    # The library logs a failure and goes on. The markers follow the samples, so they tell.
    if data.event_markers is None or any(channel.data is None for channel in data.channels):
        raise ValueError("it ends before its samples do")
    channels = [
        Channel(c.name, np.asarray(c.data, float), float(c.samples_per_second), c.units)
        for c in data.channels
    ]
    events = [(m.sample_index / data.samples_per_second, m.text) for m in data.event_markers]
    # Each segment begins with a marker of the type "apnd", which has the time in UTC.
    begun = (m for m in data.event_markers if m.sample_index == 0 and m.type_code == "apnd")
    return single_block(
        Block(channels, events, start=next((m.date_created_utc for m in begun), None))
    )
