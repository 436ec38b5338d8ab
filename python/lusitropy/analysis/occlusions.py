"""The runs of falling load in a table of beats."""

import numpy as np
import pandas as pd

from .. import _core
from ..base import REASONS
from ..errors import LusitropyError

# These beats say nothing about the load. Those with other faults have no tau, but a usable peak.
_NO_LOAD = {"premature", "not_ventricular", "excluded"}
_PRESSURES = ["time_s", "p_max_mmhg", "edp_mmhg"]


def occlusion_table(beats: pd.DataFrame) -> pd.DataFrame:
    """Return a row per run of steadily falling load in the beats of one recording.

    The beats' numbers are the column ``beat``, or else the index. Volumes count if they are there.
    """
    if missing := [name for name in (*_PRESSURES, "accepted") if name not in beats]:
        raise LusitropyError(f"beats has lost its column {missing[0]!r}, which occlusions need")
    beats = (beats.set_index("beat") if "beat" in beats else beats).sort_values("time_s")
    reasons = beats.get("reason", pd.Series("excluded", beats.index))
    counts = beats["accepted"].isin([True]) | reasons.isin(set(REASONS) - _NO_LOAD - {""})
    # The beat after a premature one has had longer to fill, and is stronger.
    counts &= ~beats.index.isin(beats.index[reasons.isin(["premature"])] + 1)
    loops = beats.reindex(columns=["edv", "v_max", "v_min", "loop_accepted"])
    edv = loops["edv"].where(loops["loop_accepted"].isin([True]))
    rows = beats[_PRESSURES].assign(edv=edv, loop_width=loops["v_max"] - loops["v_min"])[counts]
    runs = _core.occlusions({n: rows[n].to_numpy(float, na_value=np.nan) for n in rows})
    first, last = rows.take([run[0] for run in runs]), rows.take([run[1] for run in runs])
    table = {
        "first_beat": first.index.to_numpy(int),
        "last_beat": last.index.to_numpy(int),
        "start_s": first["time_s"].to_numpy(float),
        "stop_s": last["time_s"].to_numpy(float),
    }
    return pd.DataFrame(table).rename_axis("occlusion")
