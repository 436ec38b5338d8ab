"""A table as every format hands it over: columns of equal length under a header."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...base import seconds_per, split_unit
from ..channel_names import name_rank
from .column import Column
from .header import Header

Mask = NDArray[np.bool_]


@dataclass
class Table:
    """Columns of equal length under a header.

    `where` names a row as the user would find it. An empty row may be mere layout in a
    `spreadsheet`; in an array it is a missing sample.
    """

    columns: list[Column]
    header: Header
    where: Callable[[int], str]
    warnings: tuple[str, ...] = ()
    spreadsheet: bool = True

    def title(self, i: int) -> str:
        """Return what the file calls a column, if anything."""
        return self.header.names.get(i, "")

    def name(self, i: int) -> str:
        """Return a column's name, or else its letter as in a spreadsheet."""
        letters, number = "", i + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return self.title(i) or f"column {letters}"

    def unit(self, i: int) -> str:
        """Return a column's unit, from the row of units, its name or its cells."""
        in_name = split_unit(self.title(i))[1]
        if seconds_per(in_name) and name_rank(self.title(i)):  # As in "LVP 30 min".
            in_name = ""
        return self.header.units.get(i) or in_name or self.columns[i].unit
