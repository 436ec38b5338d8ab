"""Pressure-volume loops in NumPy and SciPy. Only the landmarks and cut-offs come from lusitropy."""

import numpy as np
import pandas as pd
from scipy import optimize, signal, stats


def loops(result, volume, beats, ees=None):
    """A row per beat. End-systole is the corner, or where a line of slope `ees` touches."""
    fs, settings = result.recording.fs, result.settings
    found = {name: column.to_numpy() for name, column in result.beats.items()}
    times = np.arange(len(volume)) * 1000 / fs
    volume = np.interp(times + settings.volume_lag_ms, times, volume)
    pressure, volume = (
        signal.sosfiltfilt(signal.butter(4, hz, fs=fs, output="sos"), samples)
        for samples, hz in (
            (result.recording.pressure, settings.cutoff_hz),
            (volume, settings.volume_cutoff_hz),
        )
    )
    rows = {}
    for beat in beats:
        start, stop = found["ed_index"][beat : beat + 2]
        p, v, fall = pressure[start:stop], volume[start:stop], found["dpdt_min_index"][beat] - start
        high = np.flatnonzero(p[: fall + 1] >= p.min() + np.ptp(p) / 2)
        end = high[np.argmax((p - (ees or np.ptp(p) / np.ptp(v)) * v)[high])]
        flow, stroke = np.gradient(v) * fs, v[0] - v[end]
        rows[beat] = {
            "edv": v[0],
            "edp_mmhg": p[0],
            "esv": v[end],
            "pv_esp_mmhg": p[end],
            "v_max": v.max(),
            "v_min": v.min(),
            "loop_width": np.ptp(v),
            "stroke_volume": stroke,
            "ejection_fraction": stroke / v[0],
            "cardiac_output_per_min": stroke * found["heart_rate_bpm"][beat],
            "stroke_work": (v @ np.roll(p, -1) - p @ np.roll(v, -1)) / 2,  # The shoelace formula.
            "ea": p[end] / stroke,
            "peak_ejection_per_s": -flow[:fall].min(),
            "peak_filling_per_s": flow[fall:].max(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def relations(result, volume, beats, esp_mmhg, edp_mmhg):
    """The figures of these beats, whatever they are worth."""
    table = loops(result, volume, beats)
    ea = table["ea"].iloc[0]  # At the corner, as in the table of beats.
    for _ in range(6):
        ees = stats.linregress(table["esv"], table["pv_esp_mmhg"]).slope
        table = loops(result, volume, beats, ees)
    edv, edp, first = table["edv"], table["edp_mmhg"], table.iloc[0]
    espvr = stats.linregress(table["esv"], table["pv_esp_mmhg"])
    prsw = stats.linregress(edv, table["stroke_work"])
    dpdt = stats.linregress(edv, result.beats["dpdt_max_mmhg_s"][beats])
    line = stats.linregress(edv, edp)
    parabola = np.polynomial.Polynomial.fit(table["esv"], table["pv_esp_mmhg"], 2).convert()
    root = max(parabola.roots().real, key=parabola.deriv())
    v0 = -espvr.intercept / espvr.slope
    pva = first["stroke_work"] + first["pv_esp_mmhg"] * (first["esv"] - v0) / 2
    c, a, beta = optimize.least_squares(
        lambda q: q[0] + q[1] * np.exp(q[2] * (edv - edv.max())) - edp,
        [edp.min(), np.ptp(edp), 2 / np.ptp(edv)],
    ).x
    return {
        "ees": espvr.slope,
        "v0": v0,
        "esv_at_esp": v0 + esp_mmhg / espvr.slope,
        "ea": ea,
        "ees_over_ea": espvr.slope / ea,
        "pva": pva,
        "efficiency": first["stroke_work"] / pva,
        "prsw_mmhg": prsw.slope,
        "prsw_v0": -prsw.intercept / prsw.slope,
        "dpdt_edv_slope": dpdt.slope,
        "dpdt_edv_v0": -dpdt.intercept / dpdt.slope,
        "edpvr_slope": line.slope,
        "edpvr_beta": beta,
        "edpvr_scale_mmhg": a * np.exp(-beta * edv.max()),
        "edpvr_offset_mmhg": c,
        "edv_at_edp": edv.max() + np.log((edp_mmhg - c) / a) / beta,
        "quadratic_ees": parabola.deriv()(root),
        "quadratic_v0": root,
        "quadratic_curvature": parabola.coef[2],
        "espvr_r_squared": espvr.rvalue**2,
        "prsw_r_squared": prsw.rvalue**2,
    }
