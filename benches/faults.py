"""Scores the default settings on simulated faults, whose truth is known, from human to mouse.

Usage: python benches/faults.py. A cell is the error of the accepted beats' median logistic tau, in
%, or "none" if no beat with a tau is accepted. Then "w" means that a warning names the cause, and
"!" that the error is over 15% without one.

A second table has the faults of random size, each planted with several seeds. A cell is the share
of the bad beats that are accepted, then that of the good beats, and then the number of recordings
with an occlusion, which none has, or with a wrong tau or EDP and no warning.
"""

import re
import runpy
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import lusitropy as lu

faults = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "tests" / "faults.py")))

MAX_ERROR = 0.15
UNWANTED = ("aorta", "calibration", "ectopic")
RANDOM_FAULTS = (
    "ectopy_burst", "ventricular_run", "av_block", "fused_tachycardia", "sinus_arrhythmia",
    "two_lobed_falls", "late_entrapment", "lost_on_upstroke", "shoulder_on_upstroke",
)  # fmt: skip
SEEDS = 5
MAX_EDP_ERROR_MMHG = 2
LINE = "ringing|ripple|damp|low-pass"


def grid(species):
    """Yield each fault's name, the words of a warning that names it, and its recording."""
    rate_bpm = faults.SPECIES[species][0]
    base = faults.steady(species, max(40, rate_bpm // 3))
    middle_s = len(base[0]) / base[1] / 2
    yield "none", "", base
    for hz in (8, 12, 16, 20, 40):
        for damping in (0.1, 0.2, 0.4, 1.0):
            yield f"line at {hz} Hz, damping {damping}", LINE, faults.catheter(base, hz, damping)
    for hz in (10, 20, 40, 100):
        yield f"recorder's low-pass at {hz} Hz", LINE, faults.recorder_lowpass(base, hz)
    for mmhg in (2, 4, 8):
        yield f"whip of {mmhg} mmHg", "ringing|ripple|whip", faults.whip(base, mmhg)
    for mmhg in (1, 3):
        yield f"hum of {mmhg} mmHg", "mains", faults.hum(base, mmhg)
    yield "entrapment", "entrap", faults.entrapment(base)
    yield "drift of 20 mmHg", "drift|far from zero", faults.drift(base, 20)
    yield "ventilation", "breath", faults.ventilation(base)
    yield "pacing spikes", "spike|artefact", faults.pacing_spikes(base)
    spikes = faults.pacing_spikes(base, fixed_bpm=1.13 * rate_bpm)
    yield "spikes that do not capture", "spike|artefact", spikes
    yield "flush", "ventric", faults.flush(base, middle_s)
    yield "calibration", "ventric", faults.calibration(base, 3)
    yield "pull-back", "ventric|arter", faults.pull_back(base, middle_s, diastolic=60)
    yield "alternans", "alternans", faults.alternans(species)
    yield "weak alternans", "alternans", faults.alternans(species, weak=0.25)
    yield "bigeminy", "premature", faults.bigeminy(species)
    yield "late bigeminy", "premature", faults.bigeminy(species, coupling=0.85, weak=0.95)
    yield "right ventricle", "pulse", faults.right_ventricle(species)
    yield "doubled rate", "cut-off", faults.rate_change(species)
    if species == "human":
        yield "fibrillation", "premature", faults.fibrillation()
    if species == "rat":
        yield "Langendorff", "pulse|far from zero", faults.langendorff((10, 40, 10, 40))


def score(recording, cause=""):
    """Return the error of tau, whether a warning names the cause, and the accepted beats' kinds."""
    pressure, fs, truth = recording
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        beats = lu.analyze(pressure, fs).beats
    beats = beats[beats["accepted"]]
    times_s = beats["dpdt_min_index"].to_numpy() / fs
    nearest = np.abs(truth["dpdt_min_s"] - times_s[:, None]).argmin(axis=1)
    ratios = (beats["tau_logistic_ms"] / truth["tau_ms"][nearest]).dropna()
    named = any(re.search(cause, str(warning.message), re.IGNORECASE) for warning in caught)
    return ratios.median() - 1 if len(ratios) else np.nan, named, truth["kind"][nearest]


def scorecard():
    """Return the cells, and the share that is accepted of each kind of beat."""
    cells, planted, accepted = {}, [], []
    for species in faults.SPECIES:
        for name, cause, recording in grid(species):
            error, named, kinds = score(recording, cause)
            mark = " w" if named else "" if abs(error) <= MAX_ERROR else " !"
            figure = "none" if np.isnan(error) else f"{round(100 * error):+d}"
            cells.setdefault(name, {})[species] = figure + mark
            planted.extend(recording[2]["kind"])
            accepted.extend(kinds)
    shares = {kind: accepted.count(kind) / planted.count(kind) for kind in (*UNWANTED, "weak")}
    return pd.DataFrame(cells).T.fillna(""), shares


def score_random(fault, species):
    """Return the cell of a fault of random size."""
    planted, accepted, misleading = [], [], 0
    for seed in range(SEEDS):
        pressure, fs, truth = getattr(faults, fault)(species, seed)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lu.LusitropyWarning)
            result = lu.analyze(pressure, fs, methods=["logistic"])
        beats = result.beats[result.beats["accepted"]]
        times_s = beats["dpdt_min_index"].to_numpy() / fs
        nearest = np.abs(truth["dpdt_min_s"] - times_s[:, None]).argmin(axis=1)
        planted.extend(truth["kind"] == "normal")
        accepted.extend(truth["kind"][nearest] == "normal")
        tau_error = (beats["tau_logistic_ms"] / truth["tau_ms"][nearest]).median() - 1
        edp_error = (beats["edp_mmhg"] - truth["edp_mmhg"][nearest]).abs().quantile(0.9)
        is_right = abs(tau_error) <= MAX_ERROR and edp_error <= MAX_EDP_ERROR_MMHG
        misleading += len(result.occlusions()) > 0 or not (is_right or result.warnings)
    shares = (
        f"{accepted.count(good) / planted.count(good):.0%}" if good in planted else "-"
        for good in (False, True)
    )
    return f"{' '.join(shares)} {misleading}"


if __name__ == "__main__":
    table, shares = scorecard()
    print(table.to_string())
    cells = [cell for cell in table.to_numpy().ravel() if cell]
    print(f"{sum('!' in cell for cell in cells)} of {len(cells)} cells are off without a warning")
    for kind, share in shares.items():
        print(f"{kind} beats accepted: {share:.1%}")
    cells = {
        species: {fault: score_random(fault, species) for fault in RANDOM_FAULTS}
        for species in faults.SPECIES
    }
    print(pd.DataFrame(cells).to_string())
