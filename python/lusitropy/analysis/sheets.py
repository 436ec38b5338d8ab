"""Tables of measures as the sheets of a workbook, with the decimals that suit each measure."""

import pandas as pd

from ..base import Column
from ..results import Sheet
from .aggregate import measures_in
from .titles import decimals_for


def sheet_of_columns(table: pd.DataFrame, known: dict[str, Column], labels: list[str]) -> Sheet:
    """Return the sheet of a table that has a column for each measure, beside these labels."""
    measures = set(measures_in(table, labels))
    decimals = [
        decimals_for(known.get(str(name)), column) if name in measures else None
        for name, column in table.items()
    ]
    return Sheet(table, [decimals] * len(table))
