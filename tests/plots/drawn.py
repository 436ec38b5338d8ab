"""Recordings for the figures, and ways to read a figure back."""

import warnings

import numpy as np

import lusitropy as lu


def analyze_quietly(*source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lu.LusitropyWarning)
        return lu.analyze(*source, **options)


def dog(**options):
    """Twelve beats, all accepted."""
    return lu.analyze(lu.simulate("dog", duration_s=6.8), **options)


def no_beats():
    return analyze_quietly(np.zeros(2000), 1000)


def exact_exponential(**options):
    """Falls with a tau of 30 ms, neither noisy nor filtered."""
    recording = lu.simulate("dog", duration_s=6.8, fall="exponential", tau_ms=30, noise_mmhg=0)
    return lu.analyze(recording, settings=lu.Settings(cutoff_hz=None), **options)


def line(ax, label):
    """Return the points of the one line whose label starts so."""
    (found,) = [line for line in ax.lines if line.get_label().startswith(label)]
    return found.get_xydata().T


def words(ax):
    key = ax.get_legend()
    return [text.get_text() for text in (*ax.texts, *(key.get_texts() if key else ()))]
