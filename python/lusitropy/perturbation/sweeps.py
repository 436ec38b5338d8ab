"""How well a method recovers the truth, over a grid of simulated experiments."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _core
from ..base import as_choice, as_count, as_number, as_rate, as_threads, progress_bar
from ..errors import LusitropyError
from .identification import METHODS, PARAMETERS
from .simulation import THESIS_DOG, Ventricle, as_constants, as_frequency, as_length

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ERRORS = tuple(f"{name}_error_pct" for name in PARAMETERS)

# The table then takes about 1 GB while it is built.
_MAX_CELLS = 4_000_000


def sweep(
    *,
    k: ArrayLike = 2e-4,
    inertance: ArrayLike = 5e-4,
    low_hz: ArrayLike = 10.0,
    high_hz: ArrayLike = 50.0,
    amplitude_ml: ArrayLike = 0.2,
    noise_mmhg: ArrayLike = 0.0,
    noise_ml_s: ArrayLike = 0.0,
    seed: ArrayLike = 0,
    method: str = "model_fit",
    ventricle: Ventricle = THESIS_DOG,
    duration_s: float = 10.0,
    fs: float = 10_000.0,
    threads: int | None = None,
) -> pd.DataFrame:
    """Test how well a method recovers the true parameters, over a grid of simulated experiments.

    Each experiment simulates one run at a low frequency and one at a high frequency, and gives both
    to `identify`. Each argument from `k` to `seed` may be one value or a list. There is one
    experiment for every combination of the values.

    Parameters
    ----------
    k : float or list of float
        The true resistance coefficient, in s/mL.
    inertance : float or list of float
        The true inertance, in mmHg s²/mL.
    low_hz : float or list of float
        The frequency of the slower run, in Hz.
    high_hz : float or list of float
        The frequency of the faster run, in Hz.
    amplitude_ml : float or list of float
        The amplitude of the injected volume, in mL.
    noise_mmhg : float or list of float
        The limit of the uniform noise on the pressure of both runs, in mmHg. By default there is no
        noise.
    noise_ml_s : float or list of float
        The limit of the uniform noise on the flow of both runs, in mL/s. By default there is no
        noise.
    seed : int or list of int
        The seed of the noise. The two runs use the seeds ``2 * seed`` and ``2 * seed + 1``.
    method : {"model_fit", "two_frequency", "high_frequency"}
        The method of `identify` to test. The default is ``"model_fit"``.
    ventricle : Ventricle
        The other constants of the heart. The default is ``Ventricle()``.
    duration_s : float
        The length of each run, in seconds.
    fs : float
        The sample rate in Hz.
    threads : int, optional
        The largest number of threads to use. The default is one thread per processor core. The
        results do not depend on the number of threads.

    Returns
    -------
    DataFrame
        One row per experiment, with a column for each argument from `k` to `seed`. The columns
        ``k_error_pct``, ``inertance_error_pct`` and ``compliance_max_error_pct`` hold the estimate
        minus the true value, in per cent of the true value. ``status`` is ``"ok"``, or says why an
        error is NaN.

    See Also
    --------
    - `plot_sweep`: Draw this table.
    """
    fs = as_rate(fs)
    constants, length = as_constants(ventricle), as_length(duration_s, fs)
    method, threads = as_choice(method, "method", METHODS), as_threads(threads)
    seeds = [as_count(value, "seed", most=2**62) for value in _listed(seed, "seed")]
    protocols: dict[str, Sequence[float]] = {
        "low_hz": [as_frequency(value, "low_hz", fs) for value in _listed(low_hz, "low_hz")],
        "high_hz": [as_frequency(value, "high_hz", fs) for value in _listed(high_hz, "high_hz")],
        "amplitude_ml": _axis(amplitude_ml, "amplitude_ml", above=0),
        "noise_mmhg": _axis(noise_mmhg, "noise_mmhg"),
        "noise_ml_s": _axis(noise_ml_s, "noise_ml_s"),
        "seed": seeds,
    }
    muscles = {"k": _axis(k, "k", above=0), "inertance": _axis(inertance, "inertance", above=0)}
    axes = {**protocols, **muscles}
    cells = math.prod(map(len, axes.values()))
    if cells > _MAX_CELLS:
        raise LusitropyError(f"a sweep may have {_MAX_CELLS:,} combinations, got {cells:,}")

    with progress_bar("Sweeping") as progress:
        found, failures = _core.perturbation_sweep(
            (constants, length, fs),
            list(itertools.product(*protocols.values())),
            (muscles["k"], muscles["inertance"]),
            method,
            threads,
            progress,
        )
    table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    truth = np.c_[table["k"], table["inertance"], np.full(cells, 1 / ventricle.elastance_min)]
    table[list(ERRORS)] = 100 * (found.reshape(truth.shape) / truth - 1)
    known = table[list(ERRORS)].notna().all(axis="columns")
    table["status"] = [
        failure or ("ok" if is_known else "a parameter cannot be told from these runs")
        for failure, is_known in zip(failures, known, strict=True)
    ]
    return table


def _listed(values: ArrayLike, name: str) -> list[object]:
    array = np.asarray(values, dtype=object)
    if array.ndim > 1 or array.size == 0:
        raise LusitropyError(
            f"{name} must be a number or a list of numbers, got shape {array.shape}"
        )
    return list(array.ravel())


def _axis(values: ArrayLike, name: str, *, above: float | None = None) -> list[float]:
    return [as_number(value, name, above=above, least=0) for value in _listed(values, name)]


def plot_sweep(errors: pd.DataFrame, *, x: str = "k", y: str = "inertance") -> "Figure":
    """Draw the errors of a `sweep` as colour maps over two of its arguments.

    Parameters
    ----------
    errors : DataFrame
        The table that `sweep` returned, or some of its rows.
    x : str
        The argument of `sweep` on the horizontal axis, such as ``"k"`` or ``"noise_mmhg"``.
    y : str
        The argument of `sweep` on the vertical axis.

    Returns
    -------
    Figure
        A Matplotlib figure with one panel each for k, the inertance and the compliance. The colour
        of a cell is the size of the error in per cent. If other arguments vary too, such as the
        seed, it is the root mean square of their errors. A cell is grey if any of its estimates
        failed.
    """
    from ..plots import plot_errors

    return plot_errors(errors, ERRORS, x, y)
