"""``lusitropy demo``: a simulated occlusion with a known tau."""

import argparse
from typing import Any

import pandas as pd

from ..analysis import analyze
from ..analysis.pressure_volume import pressure_volume
from ..arrays import simulate
from ..base import METHODS
from .output import show_table
from .places import picture_place, save_figure

_DEMO_METHODS = ("weiss", "glantz", "exponential", "logistic")


def add_parser(commands: Any) -> None:
    """Add this subcommand to the program's."""
    command = commands.add_parser("demo", help="analyse a simulated occlusion with a known tau")
    command.set_defaults(run=_demo)
    command.add_argument("--plot", metavar="FILE", help="save a figure: .png, .pdf or .svg")


def _demo(arguments: argparse.Namespace) -> int:
    recording = simulate("dog", occlusion=0.5, tau_ms_per_mmhg=0.03, volume=True)
    result = analyze(recording, volume="volume", methods=_DEMO_METHODS)
    assert recording.truth is not None
    truth = recording.truth[["time_s", "tau_ms"]].rename(columns={"tau_ms": "true_logistic_ms"})
    beats = pd.merge_asof(result.beats.reset_index(), truth, on="time_s", direction="nearest")
    taus = [METHODS[name].tau.name for name in _DEMO_METHODS]
    print("A simulated dog during a vena caval occlusion. Every fall of pressure is logistic.\n")
    show_table(beats[["beat", "time_s", "p_max_mmhg", "edp_mmhg", *taus, "true_logistic_ms"]])
    errors = (beats["tau_logistic_ms"] / beats["true_logistic_ms"] - 1).abs()
    print(
        f"\nThe logistic tau is off by {errors.median():.1%} in the median beat, and by "
        f"{errors.max():.1%} at most.\nThe other methods fit other curves, so their taus differ."
    )
    found, planted = pressure_volume(result).relations.iloc[0], recording.truth.iloc[0]
    print(f"Its loops give an Ees of {found['ees']:.2f} mmHg/mL, for a true {planted['ees']:.2f}.")
    if arguments.plot is not None:
        picture = picture_place(arguments.plot)
        save_figure(result.plot(), picture)
    return 0
