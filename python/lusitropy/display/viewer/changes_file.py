"""The CSV file in which a review keeps its changes: a row per decided beat or named span."""

import codecs
import math
from pathlib import Path

import pandas as pd

from ...base import as_path, replacing
from ...errors import LusitropyError
from .changes import DECISION_COLUMNS, Changes, NamedSpan, named_spans

_COLUMNS = ["recording", *DECISION_COLUMNS, *NamedSpan._fields]
_TEXTS = ["recording", "condition"]
# The numbers that each kind of row must have.
_NUMBERS = {
    "excluded": ["time_s", "peak_after_ms"],
    "restored": ["time_s", "peak_after_ms"],
    "named": ["start_s", "stop_s"],
}


class ChangesFile:
    """Holds the changes to any number of recordings. A file of another kind is never replaced."""

    def __init__(self, path: object) -> None:
        # The notebook may move to another folder while the viewer is open.
        self.path: Path = as_path(path).absolute()
        if not self.path.exists():
            self._write(self._read())  # A folder that cannot be written to shows now.

    def load(self) -> dict[str, Changes]:
        """Return the changes to each recording."""
        found = {}
        for name, rows in self._read().groupby("recording", sort=False):
            is_named = rows["decision"] == "named"
            changes = Changes(rows.loc[~is_named, DECISION_COLUMNS])
            for span in named_spans(rows[is_named]):
                changes = changes.naming(span)
            found[str(name)] = changes
        return found

    def save(self, name: str, changes: Changes) -> None:
        """Write one recording's changes, and keep the others' as they are now in the file."""
        table = self._read()
        spans = pd.DataFrame(changes.spans, columns=list(NamedSpan._fields))
        own = [changes.decisions.assign(condition=""), spans.assign(decision="named")]
        parts = [table[table["recording"] != name], *(rows.assign(recording=name) for rows in own)]
        self._write(pd.concat([rows for rows in parts if len(rows)] or [table[:0]]))

    def _write(self, table: pd.DataFrame) -> None:
        table = table.reindex(columns=_COLUMNS)
        # After an apostrophe, a spreadsheet does not run text as a formula.
        table[_TEXTS] = table[_TEXTS].replace(r"^(\s*[-=+@'])", r"'\1", regex=True)
        with replacing(self.path) as file:
            file.write(codecs.BOM_UTF8 + table.to_csv(index=False).encode(errors="surrogateescape"))

    def _read(self) -> pd.DataFrame:
        if not self.path.exists() or not self.path.stat().st_size:
            return pd.DataFrame(columns=_COLUMNS)
        refusal = (
            f"{self.path} is not a file of decisions as review writes them, and was left alone"
        )
        with self.path.open("rb") as file:
            heading = file.readline(1000).removeprefix(codecs.BOM_UTF8).strip()
        if heading != ",".join(_COLUMNS).encode():
            raise LusitropyError(f"{refusal}; give a new name, such as path='decisions.csv'")
        try:
            table = pd.read_csv(
                self.path, dtype=object, na_filter=False, encoding_errors="surrogateescape"
            )
            for column in table.columns.difference([*_TEXTS, "decision"]):
                table[column] = [float(cell) if cell else math.nan for cell in table[column]]
        except ValueError as error:
            raise LusitropyError(f"{refusal}: {error}") from None
        is_whole = pd.Series(False, table.index)
        for decision, numbers in _NUMBERS.items():
            is_whole |= (table["decision"] == decision) & table[numbers].notna().all(axis="columns")
        if not is_whole.all():
            raise LusitropyError(
                f"{refusal}: row {is_whole.argmin() + 2} lacks a time or a decision"
            )
        table[_TEXTS] = table[_TEXTS].replace("^'", "", regex=True)
        return table
