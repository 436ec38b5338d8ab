"""One table of beats, each with the list of its fits. The header is in the file's metadata."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import LusitropyError
from .header import MARK, NOT_SAVED

TABLES: tuple[str, ...] = ("beats", "fits")

# The highest limit that pyarrow takes for a text or a list in the metadata. By default it refuses
# to read a text of 100 MB, though it writes one.
_MAX_THRIFT_SIZE = 2**31 - 1
# The metadata must stay below 2 GB, and holds the header twice: as it is, and in base 64.
_MAX_HEADER_BYTES = 2**29


def libraries() -> tuple[Any, Any]:
    """Return pyarrow and its module for Parquet."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise LusitropyError(
            'Parquet needs pyarrow; install it with pip install "lusitropy[parquet]", or use .csv '
            "or .xlsx"
        ) from None
    return pyarrow, pyarrow.parquet


def write(file: BinaryIO, header: str, tables: dict[str, pd.DataFrame]) -> None:
    """Write the beats, with the fits in a last column."""
    arrow, parquet = libraries()
    if len(header) > _MAX_HEADER_BYTES:
        raise LusitropyError(
            f"the settings, warnings and small tables take {len(header):,} bytes, and Parquet has "
            f"room for {_MAX_HEADER_BYTES:,}; save to .csv, or save fewer recordings to a file"
        )

    def arrays(table: pd.DataFrame) -> dict[Any, Any]:
        # A column of the ordinary type of string holds no more than 2 GB.
        return {
            name: arrow.array(column, arrow.large_string() if column.dtype == object else None)
            for name, column in table.items()
        }

    columns = arrays(tables["beats"])
    if "fits" in tables:
        fields = arrays(tables["fits"])
        fits = arrow.StructArray.from_arrays(list(fields.values()), list(fields))
        columns[MARK] = arrow.LargeListArray.from_arrays(_bounds(**tables), fits)
    parquet.write_table(arrow.table(columns, metadata={MARK: header}), file)


def _bounds(beats: pd.DataFrame, fits: pd.DataFrame) -> NDArray[np.int64]:
    """Return where each beat's fits begin, and where the last ones end."""
    places = np.arange(len(beats) + 1, dtype=np.int64)
    each = len(fits) // max(len(beats), 1)
    if "beat" in beats and np.array_equal(np.repeat(beats["beat"].to_numpy(), each), fits["beat"]):
        return places * each
    # The user has dropped or sorted beats, so the fits no longer line up with the rows. All fits
    # are then stored in the first row, which loses nothing, since each fit names its beat.
    return np.minimum(places, 1) * len(fits)


def read(path: Path) -> tuple[str, dict[str, pd.DataFrame]]:
    """Return the header and the tables."""
    arrow, _ = libraries()
    with path.open("rb") as file:
        beats = _open_parquet(file).read()
    if not (header := (beats.schema.metadata or {}).get(MARK.encode())):
        raise LusitropyError(NOT_SAVED)
    tables = {"beats": beats}
    if MARK in beats.column_names:
        fits = beats[MARK].combine_chunks().flatten()
        tables = {"beats": beats.drop_columns(MARK), "fits": arrow.Table.from_struct_array(fits)}
    frames = {name: table.to_pandas(integer_object_nulls=True) for name, table in tables.items()}
    return header.decode(), frames


def is_marked(path: Path) -> bool:
    """Tell whether the file's metadata has the header."""
    with path.open("rb") as file:
        return MARK.encode() in (_open_parquet(file).schema_arrow.metadata or {})


def _open_parquet(file: BinaryIO) -> Any:
    """Open a file, however large its metadata is."""
    _, parquet = libraries()
    return parquet.ParquetFile(
        file,
        thrift_string_size_limit=_MAX_THRIFT_SIZE,
        thrift_container_size_limit=_MAX_THRIFT_SIZE,
    )
