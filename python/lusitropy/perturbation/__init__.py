"""Muscle parameters from small volume perturbations of an isovolumic ventricle (Wandler 2011).

Examples
--------
>>> from lusitropy import perturbation as pt
>>> runs = [pt.simulate(frequency_hz=f, amplitude_ml=0.2, k=2e-4, inertance=5e-4) for f in (10, 50)]
>>> round(pt.identify(runs).compliance_max, 3)
10.0
"""

from ._identify import Fit, identify
from ._run import Run
from ._simulate import Ventricle, simulate
from ._sweep import plot_sweep, sweep

__all__ = ["Fit", "Run", "Ventricle", "identify", "plot_sweep", "simulate", "sweep"]
