"""The rules' verdicts as a few bytes per beat in the header of a saved file.

They are kept apart from the table of beats, so that an edit of the file is seen as a decision.
"""

import base64
import zlib
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...base import Identity
from .automatic import AutomaticVerdicts, Integers, Texts
from .log import VerdictLog

_INTEGER_COLUMNS = ("beat", "ed_index", "peak_index", "dpdt_min_index")


def pack_log(log: VerdictLog) -> dict[str, Any]:
    """Return a log's identity and automatic verdicts, for JSON. Its decisions are a table."""
    automatic, loop_reasons = log.automatic, log.automatic.loop_reason
    return {
        "file": log.identity.file,
        "checksum": log.identity.checksum,
        "block": log.identity.block,
        "fs_hz": automatic.fs,
        **{name: _pack_integers(getattr(automatic, name)) for name in _INTEGER_COLUMNS},
        "time_s": _pack_integers(automatic.time_s.astype("<f8").view("<i8")),
        "reason": _pack_reasons(automatic.reason),
        "loop_reason": None if loop_reasons is None else _pack_reasons(loop_reasons),
    }


def unpack_log(name: str, packed: dict[str, Any]) -> VerdictLog:
    """Return the log that `pack_log` took, without its decisions."""
    columns = {column: _unpack_integers(packed[column]) for column in _INTEGER_COLUMNS}
    count, loop_reasons = len(columns["beat"]), packed["loop_reason"]
    automatic = AutomaticVerdicts(
        fs=packed["fs_hz"],
        time_s=_unpack_integers(packed["time_s"]).view("<f8"),
        reason=_unpack_reasons(packed["reason"], count),
        loop_reason=None if loop_reasons is None else _unpack_reasons(loop_reasons, count),
        **columns,
    )
    return VerdictLog(
        Identity(name, packed["file"], packed["checksum"], packed["block"]), automatic
    )


def _pack_integers(values: NDArray[Any]) -> str:
    """Pack the steps from value to value, which are much alike and so compress well."""
    steps = np.diff(values.astype("<i8"), prepend=np.zeros(1, "<i8"))
    return base64.b64encode(zlib.compress(steps.tobytes())).decode()


def _unpack_integers(text: str) -> Integers:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i8").cumsum()


def _pack_reasons(reasons: Texts) -> dict[str, str]:
    """Return the places of the beats that have each fault."""
    codes, names = pd.factorize(reasons)
    return {
        name: _pack_integers(np.flatnonzero(codes == code))
        for code, name in enumerate(names)
        if name
    }


def _unpack_reasons(packed: dict[str, str], count: int) -> Texts:
    reasons = np.full(count, "", object)
    for name, places in packed.items():
        reasons[_unpack_integers(places)] = name
    return reasons
