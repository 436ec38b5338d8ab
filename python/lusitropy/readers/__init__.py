"""From a lab's files to a `Recording`.

Each format turns a file into blocks of channels (`_formats`). `_read` then picks the block and
the pressure, and settles its rate and unit in the same way for all of them.
"""

from ._formats import SUFFIXES
from ._manifest import read_manifest
from ._read import companion, from_table, list_channels, read

__all__ = ["SUFFIXES", "companion", "from_table", "list_channels", "read", "read_manifest"]
