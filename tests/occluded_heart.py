"""A ventricle whose load is changed, and the faults that spoil a run, with the right answers.

It shares nothing with the package's simulator, and does not obey the fitted model: its ESPVR is
curved, ejection lowers its pressure, and its atrium contracts. It is worked out in mmHg, mL and
beats at the size of a pig, and then scaled to its species.
"""

from dataclasses import dataclass, replace
from math import exp
from typing import NamedTuple

import numpy as np

FAULTS = ("wall_contact", "held_too_long", "reflex", "entrapment", "volume_step")
STEPS_PER_BEAT, WARM_UP_BEATS, BASELINE_BEATS, RECOVERY_BEATS = 400, 8, 14, 12


class Species(NamedTuple):
    rate_bpm: float
    samples_per_beat: int
    size: float  # Its volumes, in µL or mL, over a pig's in mL.
    fall_beats: tuple[int, int]
    breath_beats: tuple[float, float]


SPECIES = {
    "mouse": Species(550, 100, 0.35, (14, 32), (3.5, 5.5)),
    "rat": Species(350, 200, 3.5, (14, 28), (4, 6.5)),
    "pig": Species(90, 200, 1.0, (12, 22), (5, 9)),
}


@dataclass(frozen=True)
class Heart:
    species: str = "pig"
    elastance: float = 2.4  # The slope of the ESPVR at V0.
    bend: float = 0.15  # The share by which it has fallen below its tangent at 110 mmHg.
    beta: float = 0.026
    manoeuvre: str = "caval"  # Or "aortic", or "compression" of the abdomen.
    depth: float = 0.7  # The share of the filling pressure that a caval occlusion would take.
    fall_beats: int = 16
    breathing_mmhg: float = 0.0
    breath_beats: float = 6.3
    noise_ml: float = 0.5
    fault: str | None = None
    onset: float = 0.6  # The share of the fall that has passed when the fault begins.
    severity: float = 0.7  # From 0, a slight fault, to 1, a gross one.
    seed: int = 0

    @property
    def fs(self):
        return SPECIES[self.species].rate_bpm / 60 * SPECIES[self.species].samples_per_beat

    @property
    def onset_beat(self):
        return BASELINE_BEATS + round(self.onset * self.fall_beats)

    @property
    def release_beat(self):
        is_held = self.fault in ("held_too_long", "reflex")
        return BASELINE_BEATS + round(self.fall_beats * (1 + is_held * (0.4 + self.severity)))


def random_heart(seed, species, fault=None, ventilated=False):
    rng, kind = np.random.default_rng(seed), SPECIES[species]
    return Heart(
        species=species,
        elastance=rng.uniform(1.7, 3.6),
        bend=rng.uniform(0.05, 0.22),
        beta=rng.uniform(0.02, 0.035),
        depth=rng.uniform(0.6, 0.85),
        fall_beats=int(rng.integers(*kind.fall_beats)),
        breathing_mmhg=rng.uniform(0.5, 3) * ventilated,
        breath_beats=rng.uniform(*kind.breath_beats),
        noise_ml=rng.uniform(0.3, 1.5),
        fault=fault,
        onset=rng.uniform(0.4, 0.9),
        severity=rng.uniform(0, 1),
        seed=seed,
    )


def ventricle(heart):
    """The true pressure and volume, with a row per beat."""
    beats = np.arange(-WARM_UP_BEATS * STEPS_PER_BEAT, (heart.release_beat + RECOVERY_BEATS)
                      * STEPS_PER_BEAT) / STEPS_PER_BEAT  # fmt: skip
    phase = (beats - 0.1) % 1
    late = np.hypot(phase - 0.36, 0.03) - 0.03
    active = np.where(
        phase < 0.36,
        np.abs(np.sin(np.pi / 2 * phase / 0.36)) ** 1.5,
        (1 + exp(-2.5)) / (1 + np.exp(late / 0.03 - 2.5)),
    )
    kick = 1 + 0.25 * np.exp(-(((phase - 0.9) / 0.06) ** 2))
    since, until = beats - BASELINE_BEATS, beats - heart.release_beat
    change = 1 - np.exp(-1.8 * np.clip(since, 0, heart.release_beat - BASELINE_BEATS)
                        / heart.fall_beats)  # fmt: skip
    change = np.minimum(change, 0.9) * np.exp(-np.clip(until, 0, None) / 3)
    filling = 10 * kick * (1 + {"caval": -heart.depth, "aortic": 0.2, "compression": 1}[
        heart.manoeuvre] * change)  # fmt: skip
    resistance = 1.55 * (1 + (heart.manoeuvre == "aortic") * 1.2 * change)
    drift = {"reflex": 0.15 + 0.3 * heart.severity, "held_too_long": -0.1 - 0.2 * heart.severity}
    onset = heart.onset_beat + (heart.fault == "held_too_long") * 0.3 * heart.fall_beats
    strength = 1 + drift.get(heart.fault, 0) * np.clip((beats - onset) / heart.fall_beats, 0, 1.3)
    breath = (beats / heart.breath_beats + 0.37 * heart.seed) % 1
    pleural = heart.breathing_mmhg * np.sin(np.pi * np.minimum(breath / 0.5, 1)) ** 2
    curvature = heart.bend * (1 - heart.bend) * heart.elastance**2 / 110
    scale = 11 / (exp(heart.beta * 130) - 1)
    volume, artery, out = 120.0, 80.0, []
    inputs = (active, filling, resistance, strength, pleural)
    for on, inlet, body, gain, chest in zip(*(values.tolist() for values in inputs), strict=True):
        stretch = min(volume - 10, heart.elastance / (2 * curvature))
        systolic = gain * stretch * (heart.elastance - curvature * stretch)
        wall = on * systolic + (1 - on) * scale * (exp(heart.beta * volume) - 1)
        # The wall's own resistance, which grows with its pressure, takes from an ejecting beat.
        outflow = max(wall + chest - artery, 0) / (0.025 + 0.0004 * wall)
        inflow = max(inlet - wall - 0.3 * chest, 0) / 0.012
        out.append((wall + chest - 0.0004 * wall * outflow, volume))
        volume += (inflow - outflow) / STEPS_PER_BEAT
        artery += (outflow - artery / body) / 1.1 / STEPS_PER_BEAT
    return np.array(out).T.reshape(2, -1, STEPS_PER_BEAT)[:, WARM_UP_BEATS:]


def recorded(heart):
    """The pressure and the volume as a catheter gives them, at `heart.fs`."""
    (pressure, volume), rng = ventricle(heart), np.random.default_rng(heart.seed)
    phase = np.arange(STEPS_PER_BEAT) / STEPS_PER_BEAT

    def bump(at, width):
        return np.exp(-(((phase - at) / width) ** 2))

    first, last = heart.onset_beat, heart.release_beat
    if heart.fault == "wall_contact":  # The last beats lose volume, and the catheter whips.
        count = 1 + round(3 * (0.9 - heart.onset) / 0.5)
        growth = np.linspace(0, 1, count + 1)[1:, None] ** 0.5
        volume[last - count : last] -= (6 + 14 * heart.severity) * growth
        pressure[last - count : last] += 4 * heart.severity * growth * bump(0.06, 0.05)
    elif heart.fault == "entrapment":  # Spikes at end-systole grow as the ventricle empties.
        heights = np.linspace(3, 6 + 14 * heart.severity, last + 1 - first)[:, None]
        pressure[first : last + 1] += heights * bump(0.48, 0.035)
    elif heart.fault == "volume_step":
        step = rng.choice([-1, 1]) * (4 + 10 * heart.severity)
        volume.reshape(-1)[round((first - 3 * rng.random()) * STEPS_PER_BEAT) :] += step
    kind = SPECIES[heart.species]
    pressure, volume = (
        x.ravel()[:: STEPS_PER_BEAT // kind.samples_per_beat] for x in (pressure, volume)
    )
    volume = kind.size * (volume + rng.normal(0, heart.noise_ml, len(volume)))
    return pressure + rng.normal(0, 0.2, len(pressure)), volume


def truth(heart):
    """Ees, PRSW and β of the same heart over the whole change, with no fault, breath or noise."""
    clean = replace(heart, fault=None, breathing_mmhg=0)
    pressure, volume = ventricle(clean)[:, BASELINE_BEATS - 1 : clean.release_beat]
    size, rows, ees = SPECIES[heart.species].size, np.arange(len(volume)), heart.elastance
    for _ in range(5):
        ends = np.argmax(pressure - ees * volume, axis=1)
        ees = np.polyfit(volume[rows, ends], pressure[rows, ends], 1)[0]
    start = round(0.1 * STEPS_PER_BEAT)
    p, v = (x.ravel()[start : start - STEPS_PER_BEAT].reshape(-1, STEPS_PER_BEAT)
            for x in (pressure, volume))  # fmt: skip
    work = (v * np.roll(p, -1, 1) - p * np.roll(v, -1, 1)).sum(1) / 2
    prsw = np.polyfit(v[:, 0], work, 1)[0]
    return {"ees": ees / size, "prsw_mmhg": prsw, "edpvr_beta": heart.beta / size}
