"""Pressure for tests, built apart from the package's simulator."""

import warnings

import numpy as np

import lusitropy as lu


def train(fs=1000, period=0.5, count=30, *, starts=None, heights=100, tau=None, floor=2, noise=0):
    """Return beats that are a rising logistic times a falling one, and the time of each fall."""
    starts = period * (0.3 + np.arange(count)) if starts is None else np.asarray(starts)
    tau = 0.025 * period if tau is None else tau
    t = np.arange(round((starts[-1] + period) * fs)) / fs
    falls = starts + 0.45 * period
    pressure = np.interp(t, starts, np.broadcast_to(floor, starts.shape))
    for start, fall, height in zip(
        starts, falls, np.broadcast_to(heights, starts.shape), strict=True
    ):
        near = slice(max(0, int((start - period) * fs)), int((fall + period) * fs))
        rise = 1 + np.tanh((t[near] - start - 0.08 * period) / (0.035 * period))
        pressure[near] += height / 4 * rise * (1 - np.tanh((t[near] - fall) / (2 * tau)))
    return pressure + noise * np.random.default_rng(7).normal(size=len(t)), falls


def quietly(*args, **options):
    """Return the analysis, for a test that is not about its warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lu.LusitropyWarning)
        return lu.analyze(*args, **options)


def rejected(result):
    return result.beats.loc[~result.beats["accepted"], "reason"].to_dict()


def recording(data, name):
    with np.load(data / "recordings" / f"{name}.npz") as arrays:
        return {**arrays, "pressure": arrays["pressure"].astype(float), "fs": float(arrays["fs"])}
