"""The variables of a MAT file of any version, in one plain form."""

import warnings
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np
import pandas as pd

from ...model import MAX_BYTES, MAX_VALUES, check_size
from ...table import parse_column

# A variable is an array of numbers, a list of strings, or more variables: the fields of a struct,
# the columns of a table, or the items of a cell or struct array, which are named "(1)" and so on.
Variables = dict[str, Any]

# The codes of a compressed element, and of the classes cell and struct, in level 5 of the format.
_COMPRESSED, _CONTAINERS = 15, (1, 2)
# The first of the numbers that stand for an object which could not be read.
_OBJECT_MARK = 0xDD000000


def load_variables(path: Path) -> Variables:
    """Return the variables. Those of no use, such as function handles, are None."""
    with path.open("rb") as file:
        head = file.read(520)
    is_hdf5 = b"\x89HDF" in (head[:4], head[512:516])
    variables, has_objects = _load_hdf5(path) if is_hdf5 else _load_classic(path)
    if has_objects:  # Tables and strings need mat-io. If it is absent or fails, they are skipped.
        with suppress(Exception):
            from matio import load_from_mat

            loaded = load_from_mat(path, add_table_attrs=True)
            variables = {k: _simplify(v) for k, v in loaded.items() if not k.startswith("__")}
    check_size(_count_values(variables), "values", MAX_VALUES)
    return variables


def _count_values(value: Any) -> int:
    """Count the numbers in a variable, with those in its fields and items."""
    return (
        sum(map(_count_values, value.values()))
        if isinstance(value, dict)
        else getattr(value, "size", 0)
    )


def _collect_items(items: list[Any]) -> Any:
    """Return the items of a cell or struct array. A cell array of strings is a list."""
    if all(isinstance(item, list) for item in items):
        return ["".join(item) for item in items]
    return {f"({i})": item for i, item in enumerate(items, 1)}


def _simplify(value: Any) -> Any:
    """Return what a library loaded in the form of `Variables`, or None if it is of no use."""
    if isinstance(value, pd.DataFrame):
        units = zip(value.columns, value.attrs.get("VariableUnits", ()), strict=False)
        table = value.reset_index(drop=value.index.dtype.kind not in "mM")
        columns = {str(k): parse_column(x) for k, x in table.items() if x.dtype.kind in "fiumM"}
        vectors = {name: column.values[None] for name, column in columns.items()}
        return vectors | {f"{name}_units": [str(unit)] for name, unit in units if unit}
    if not isinstance(value, np.ndarray) or type(value).__name__.startswith("Matlab"):
        return None
    if names := value.dtype.names:
        structs = [{name: _simplify(item[name]) for name in names} for item in value.ravel()]
        return structs[0] if len(structs) == 1 else _collect_items(structs)
    if value.dtype.kind in "UT":
        return [str(text).strip() for text in value.ravel()]
    if value.dtype.kind == "O":
        return _collect_items([_simplify(item) for item in value.ravel()])
    if value.dtype == np.uint32 and value.size and value.flat[0] == _OBJECT_MARK:
        return None
    return value if value.dtype.kind in "fiu" else None


def _load_classic(path: Path) -> tuple[Variables, bool]:
    """Return the variables of a file before version 7.3, and whether it has objects too."""
    from scipy.io import loadmat, whosmat

    # The library calls every object "None".
    warnings.filterwarnings("ignore", 'Duplicate variable name "None"')
    with path.open("rb") as file:
        with suppress(TypeError):  # It cannot list objects.
            sizes = [np.prod(shape, dtype=float) for _, shape, _ in whosmat(file)]
            check_size(sum(sizes), "values", MAX_VALUES)
        check_size(_count_container_bytes(file), "bytes in structs and cells", MAX_BYTES)
        loaded = loadmat(file)
    variables = {
        name: _simplify(value) for name, value in loaded.items() if not name.startswith("__")
    }
    return variables, "__function_workspace__" in loaded


def _count_container_bytes(file: BinaryIO) -> int:
    """Count the bytes in compressed structs and cells, whose values cannot be counted unread."""
    mark = file.read(128 + file.seek(0))[126:]
    order: Literal["little", "big"] = "little" if mark == b"IM" else "big"
    total = 0
    while mark in (b"IM", b"MI") and len(tag := file.read(8)) == 8:
        end = file.tell() + int.from_bytes(tag[4:], order)
        if int.from_bytes(tag[:4], order) == _COMPRESSED:
            inner = zlib.decompressobj().decompress(file.read(4096), 20)
            if int.from_bytes(inner[16:20], order) & 0xFF in _CONTAINERS:
                total += int.from_bytes(inner[4:8], order)
        file.seek(end)
    return total


def _load_hdf5(path: Path) -> tuple[Variables, bool]:
    """Return the variables of a file of version 7.3, and whether it has objects too."""
    import h5py

    def convert(node: Any) -> Any:
        if node.attrs.get("MATLAB_empty") or "MATLAB_object_decode" in node.attrs:
            return None
        if isinstance(node, h5py.Group):
            fields = {name: convert(node[name]) for name in node if not name.startswith("#")}
            # A struct array is stored as an array without a class for each field.
            if fields and all(is_array(node[name]) for name in fields):
                rows = zip(*(field.values() for field in fields.values()), strict=True)
                return _collect_items([dict(zip(fields, row, strict=True)) for row in rows])
            return fields
        if node.dtype.kind == "O" and h5py.check_ref_dtype(node.dtype):
            items = [convert(file[reference]) for reference in node[()].ravel()]
            return dict(enumerate(items)) if is_array(node) else _collect_items(items)
        if node.dtype.kind not in "fiu":
            return None
        value = np.atleast_2d(node[()]).T  # MATLAB stores by column.
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            return ["".join(map(chr, row)).strip(" \0") for row in value]
        return value

    def is_array(node: Any) -> bool:
        is_references = isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype)
        return bool(is_references) and "MATLAB_class" not in node.attrs

    with h5py.File(path, "r") as file:
        sizes: list[int] = []
        file.visititems(lambda _, node: sizes.append(getattr(node, "size", 0) or 0))
        check_size(sum(sizes), "values", MAX_VALUES)
        return dict(convert(file)), "#subsystem#" in file


def as_floats(value: Any) -> Any:
    """Return a variable of any shape as a vector of floats."""
    return parse_column(np.ravel(value)).values


def string_at(value: Any, index: int = 0) -> str:
    """Return one string of a variable, or "" if it has none at that index."""
    return value[index] if isinstance(value, list) and 0 <= index < len(value) else ""
