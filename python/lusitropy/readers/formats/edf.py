"""EDF and EDF+ files, through the library edfio."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ..model import MAX_VALUES, Block, Blocks, Channel, check_size, single_block
from ..table import Stretches, decode_text, nominal_rate, open_gaps
from .libraries import UNCALIBRATED

# An annotation of EDF+: its onset, perhaps a duration, and its texts.
_EDF_NOTE = re.compile(rb"([-+][\d.]+)(?:\x15[\d.]*)?\x14([^\0]*)")


def read_edf(path: Path) -> Blocks:
    """Return the signals and annotations of an EDF or EDF+ file."""
    import edfio

    content, widths = _read_and_mend(path)
    edf = edfio.read_edf(content, lazy_load_data=False, header_encoding="latin-1")
    block = Block([])
    for s in edf.signals:
        fs = nominal_rate(1 / s.sampling_frequency, 0)
        is_raw = s.physical_min == s.physical_max or s.digital_min == s.digital_max
        values = np.array(s.digital if is_raw else s.data, float)
        block.channels.append(Channel(s.label, values, fs, s.physical_dimension))
        if is_raw:
            block.channels[-1].warnings.append(UNCALIBRATED.format(s.label))
    # The library takes annotations only in UTF-8. The first of each record is its time.
    records = np.frombuffer(content, np.uint8, offset=256 * (len(widths) + 1))
    labels = [content[256 + 16 * i : 256 + 16 * (i + 1)].strip() for i in range(len(widths))]
    is_note = np.repeat([label == b"EDF Annotations" for label in labels], widths)
    notes = [_EDF_NOTE.findall(x.tobytes()) for x in records.reshape(-1, sum(widths))[:, is_note]]
    onsets_s = np.array([float(record[0][0]) for record in notes if record] or [0.0])
    for onset, texts in (note for record in notes for note in record):
        time_s = round(float(onset) - onsets_s[0], 12)
        block.events += [(time_s, decode_text(text)) for text in texts.split(b"\x14") if text]
    with suppress(ValueError):
        if not content[88:168].startswith(b"Startdate X"):  # The date has been made anonymous.
            start = datetime.strptime(content[168:184].decode(), "%d.%m.%y%H.%M.%S")
            block.start = start + timedelta(seconds=onsets_s[0])
    jumps = np.diff(onsets_s).round(6) > round(edf.data_record_duration, 6)
    if edf.reserved.startswith("EDF+D") and jumps.any() and len(onsets_s) == len(notes):
        firsts = np.flatnonzero(np.append(True, jumps))
        starts_s = onsets_s[firsts] - onsets_s[0]
        stretches = [Stretches(firsts * s.samples_per_data_record, starts_s) for s in edf.signals]
        open_gaps(block, stretches, f"the recording stops, and first resumes at {starts_s[1]:g} s")
    return single_block(block)


def _read_and_mend(path: Path) -> tuple[bytes, list[int]]:
    """Return the file's content, and the bytes that each signal has in a data record.

    The header gets a true count of records and decimal points, as the library needs them.
    """
    with path.open("rb") as file:
        head = bytearray(file.read(256))
        records, signals = int(head[236:244]), int(head[252:256])
        head += file.read(256 * signals)
        widths = [2 * int(head[256 + 216 * signals + 8 * i :][:8]) for i in range(signals)]
        size = path.stat().st_size - len(head)
        records = size // sum(widths) if records < 0 else records  # -1 while it is being written.
        if size < (expected := records * sum(widths)):
            raise ValueError(f"it has {size:,} of the {expected:,} bytes that its header promises")
        check_size(expected / 2, "values", MAX_VALUES)
        head[236:244] = b"%-8d" % records
        for numbers in slice(244, 252), slice(256 + 104 * signals, 256 + 136 * signals):
            head[numbers] = head[numbers].replace(b",", b".")
        return bytes(head) + file.read(expected), widths
