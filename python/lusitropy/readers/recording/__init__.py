"""From a block to a `Recording`, in the same way for every format."""

from .assemble import as_recording, name_channels
from .other_channels import find_channel, resampled_channel, warn_of_channel, with_channel
from .units import in_mmhg

__all__ = [
    "as_recording", "find_channel", "in_mmhg", "name_channels", "resampled_channel",
    "warn_of_channel", "with_channel",
]  # fmt: skip
