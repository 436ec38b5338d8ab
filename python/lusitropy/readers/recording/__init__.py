"""From a block to a `Recording`, in the same way for every format."""

from .assemble import as_recording, name_channels
from .other_channels import resampled_channel, with_channel
from .units import in_mmhg

__all__ = ["as_recording", "in_mmhg", "name_channels", "resampled_channel", "with_channel"]
