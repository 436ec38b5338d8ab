"""Which program exported a MAT file, as the names of its variables show."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from ...model import Blocks, single_block
from .labchart import read_labchart, read_labchart_simple
from .spike2 import read_spike2
from .variables import load_variables
from .vectors import read_vectors


def read_matlab(path: Path) -> Blocks:
    """Return the blocks of a MAT file of any version."""
    variables = load_variables(path)
    if "datastart" in variables:
        count = np.shape(variables["datastart"])[1]
        return [("", partial(read_labchart, variables, block)) for block in range(count)]
    if simple := sorted(int(n[10:]) for n in variables if re.fullmatch(r"data_block\d+", n)):
        return [("", partial(read_labchart_simple, variables, block)) for block in simple]
    structs = {name: value for name, value in variables.items() if isinstance(value, dict)}
    if any({"values", "interval"} <= set(struct) for struct in structs.values()):
        return single_block(read_spike2(structs))
    return single_block(read_vectors(variables))
