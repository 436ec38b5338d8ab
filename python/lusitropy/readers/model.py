"""What every format gives: blocks of channels, before a pressure is chosen among them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from ..base import Samples
from ..errors import LusitropyError
from .deferred import Deferred, decoded

# A block is read whole. These limits keep it within the memory of an ordinary computer.
MAX_BYTES = 2**31
MAX_VALUES = 500_000_000
# A table that is wider than this has its samples along the rows.
MAX_COLUMNS = 1000
# The height of a ventricular pulse in mmHg, from a mouse's right ventricle to a stenotic left one.
LOWEST_MMHG, HIGHEST_MMHG = 8.0, 350.0


@dataclass
class Channel:
    """One signal as the file has it.

    Attributes
    ----------
    fs : float or None
        The sample rate in Hz, or None if the file gives no rate.
    start_s : float
        The time of the first sample. It counts rows if there is no rate.
    rate_warning : str
        Why the rate is missing, or what was assumed to get it.
    every : int
        A slow channel of a table has one sample in this many rows.
    refusal : str
        The error to raise if the channel is used, or "" if it may be used.
    filters_hz : tuple
        The kind and the frequency of each hardware filter.
    is_ac_coupled : bool
        Whether the amplifier took the signal's steady part away.
    """

    name: str
    samples: Samples | Deferred
    fs: float | None = None
    unit: str = ""
    start_s: float = 0.0
    warnings: list[str] = field(default_factory=list)
    rate_warning: str = ""
    every: int = 1
    is_name_made_up: bool = False
    refusal: str = ""
    filters_hz: tuple[tuple[str, float], ...] = ()
    is_ac_coupled: bool = False

    @property
    def values(self) -> Samples:
        """The samples as an array, for which they may have to be decoded."""
        return decoded(self.samples)

    @values.setter
    def values(self, values: Samples) -> None:
        self.samples = values

    @property
    def title(self) -> str:
        """The file's own name for the channel, or "" if its name was made up."""
        return "" if self.is_name_made_up else self.name


@dataclass
class Block:
    """Channels that were recorded together: a file, a sheet or a LabChart block.

    Attributes
    ----------
    events : list
        The time and the text of each comment. Times are seconds, or rows if there is no rate.
    clock_s : float
        What the file's own time column reads at the block's time 0.
    start : datetime or None
        The date and the time of day at time 0.
    pauses : list
        For each pause, its time in the arrays and the seconds that are left out there.
    stray_unit : str
        As in `Header`.
    absent : dict of str to str
        The titles of channels without samples. Each has the reason, as the rest of a sentence that
        starts with the title.
    """

    channels: list[Channel]
    events: list[tuple[float, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    clock_s: float = 0.0
    start: datetime | None = None
    pauses: list[tuple[float, float]] = field(default_factory=list)
    stray_unit: str = ""
    heading: str = ""
    absent: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """The line above its table, or else its first comment."""
        return self.heading or min(self.events, key=lambda event: event[0], default=(0, ""))[1]


# A file's blocks in order, each with its name (or "") and the call that reads it. Only a block
# that is wanted has to be parsed, and a faulty one does not bar the others.
Blocks = list[tuple[str, Callable[[], Block]]]


def as_loader(block: Block) -> Callable[[], Block]:
    """Return the call for a block that has been read already."""
    return lambda: block


def single_block(block: Block) -> Blocks:
    """Return the blocks of a file that has only this one."""
    return [("", as_loader(block))]


def check_size(count: float, what: str, limit: int) -> None:
    """Refuse input that is past a stated limit."""
    if count > limit:
        raise LusitropyError(
            f"it has {count:,.0f} {what}, and the limit is {limit:,}; "
            "export a shorter stretch or fewer channels"
        )
