"""From a document's records to blocks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta, timezone
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .... import _core
from ....base import Samples
from ....errors import LusitropyError
from ...deferred import Deferred
from ...model import MAX_VALUES, Block, Blocks, Channel, check_size
from .calculations import find_calculations
from .conversion import Scale, find_scale
from .inputs import Input, parse_input

HOW_TO_EXPORT = "export it from LabChart as text (.txt) or for MATLAB (.mat)"
_OR_STORED = "or give stored_samples=True to take the samples as they were recorded"
_EPOCH = datetime(1970, 1, 1)


def read_adicht(path: Path, *, stored_samples: bool = False) -> Blocks:
    """Return the blocks of a document. With `stored_samples`, its calculations are ignored."""
    with _advising_export():
        document = _Document(_core.AdichtFile(str(path)), stored_samples)
    return [("", partial(document.read_block, i)) for i in range(len(document.starts))]


class _Document:
    """What the blocks of a document share."""

    def __init__(self, file: _core.AdichtFile, stored_samples: bool) -> None:
        self.file, self.titles, self.starts = file, file.titles(), file.starts()
        self.scales = [find_scale(units) for units in file.units()]
        self.inputs = [parse_input(xml) for xml in file.setups()]
        self.calculated, self.unknown = find_calculations([] if stored_samples else file.add_ons())

    def read_block(self, number: int) -> Block:
        """Return a block. Its channels hold their pages, and no longer need the file."""
        stored = self.file.channels(number)
        check_size(sum(channel.samples for channel in stored), "values", MAX_VALUES)
        with _advising_export():
            channels = list(map(self._build_channel, stored, self.file.pack(number)))
        block = Block(channels, self.file.comments(number), start=_as_start(*self.starts[number]))
        recorded = {channel.position for channel in stored}
        block.absent = {
            title: (
                f"is calculated by LabChart's {self.calculated[i]}, and has no stored samples; "
                f"{HOW_TO_EXPORT}"
                if i in self.calculated
                else "has no stored samples, since its input was off or LabChart calculates it"
            )
            for i, title in enumerate(self.titles)
            if i not in recorded
        }
        if self.unknown:
            block.warnings.append(
                f"it has settings for LabChart's {' and '.join(self.unknown)}, so LabChart may "
                "show other values than the stored samples that were read. Compare it with an "
                "export, and if they agree, give stored_samples=True"
            )
        return block

    def _build_channel(self, stored: _core.AdichtChannel, pages: NDArray[np.uint8]) -> Channel:
        title, scale = self.titles[stored.position], self.scales[stored.units]
        setup = Input() if stored.setup is None else self.inputs[stored.setup]
        name = title.strip() or f"Channel {stored.position + 1}"
        decode = partial(_decode, name, pages, stored.is_float, stored.samples, scale)
        channel = Channel(name, Deferred(decode, stored.samples), stored.fs, scale.unit)
        channel.filters_hz, channel.is_ac_coupled = setup.filters_hz, setup.is_ac_coupled
        channel.warnings = [f"{name!r} {scale.warning}"] if scale.warning else []
        if cause := scale.refusal or setup.refusal:
            channel.refusal = f"{name!r} {cause}; {HOW_TO_EXPORT}"
        elif add_on := self.calculated.get(stored.position):
            channel.refusal = (
                f"{name!r} is calculated by LabChart's {add_on}, so LabChart shows other values "
                f"than the file stores; {HOW_TO_EXPORT}, {_OR_STORED}"
            )
        return channel


def _decode(
    name: str, pages: NDArray[np.uint8], is_float: bool, count: int, scale: Scale
) -> Samples:
    values = np.empty(count)
    with _advising_export(f"{name!r} cannot be read: "):
        _core.decode_adicht(pages, is_float, (scale.gain, scale.offset), values)
    return values


@contextmanager
def _advising_export(before: str = "") -> Iterator[None]:
    """Add to the core's refusals what the user can do."""
    try:
        yield
    except LusitropyError as error:
        raise LusitropyError(f"{before}{error}; {HOW_TO_EXPORT}") from None


def _as_start(utc_s: float, utc_minus_local_s: float) -> datetime | None:
    """Return the time on the laboratory's clock, as an export has it, or UTC if that is unknown."""
    if utc_s > 0:  # Imported data have no start.
        with suppress(OverflowError):
            if np.isnan(utc_minus_local_s):
                return (_EPOCH + timedelta(seconds=utc_s)).replace(tzinfo=timezone.utc)
            return _EPOCH + timedelta(seconds=utc_s - utc_minus_local_s)
    return None
