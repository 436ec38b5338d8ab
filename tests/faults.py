"""Realistic faults with known truth, built apart from the package's simulator.

Every public function returns ``(pressure, fs, truth)``. ``truth`` is a dict of arrays with one
value per contraction: ``start_s``, ``dpdt_min_s``, ``tau_ms`` (the logistic tau), ``edp_mmhg``,
``pulse_mmhg`` and ``kind`` ("normal", or what is wrong with that beat), plus ``clean``, the
pressure without noise or instrument fault. A fault of the instrument takes such a triple as its
first argument.
"""

import numpy as np
from scipy import signal

# rate (bpm), fs, pulse, EDP, logistic tau (ms)
SPECIES = {
    "human": (70, 500, 120, 11, 22),
    "pig": (90, 500, 100, 9, 18),
    "rat": (350, 2000, 120, 6, 6),
    "mouse": (550, 2000, 100, 5, 3.5),
}


def _step(u):
    u = np.clip(u, 0, 1)
    return u**3 * (10 + u * (6 * u - 15))


def train(
    periods_s,
    fs,
    pulse,
    edp,
    tau_ms,
    systole_s,
    dip=5.0,
    rise=0.4,
    noise=0.1,
    kind="normal",
    seed=0,
):
    """Beats whose falls are exactly logistic. All but fs, rise, noise and seed may be per beat.

    The pressure falls to `dip` below the EDP, and fills late in diastole. Beats add up.
    """
    periods_s = np.asarray(periods_s, float)
    n = len(periods_s)
    pulse, edp, tau, systole, dip = (
        np.broadcast_to(np.asarray(x, float), n) for x in (pulse, edp, tau_ms, systole_s, dip)
    )
    starts = 0.3 * periods_s[0] + np.r_[0, np.cumsum(periods_s)]
    t = np.arange(int(starts[-1] * fs)) / fs
    p = np.interp(t, starts[:-1], edp)
    for i in range(n):
        s = slice(
            int(starts[i] * fs), int((starts[i] + max(periods_s[i], 2.5 * systole[i])) * fs) + 1
        )
        u = t[s] - starts[i]
        up = 0.85 * _step(u / (rise * systole[i])) + 0.15 * _step(u / (0.8 * systole[i]))
        left = 1 / (1 + np.exp(np.clip((u - systole[i]) / (tau[i] / 1000), -50, 50)))
        opens = min(systole[i] + 4 * tau[i] / 1000, 0.9 * periods_s[i])
        emptied = _step(u / (0.5 * systole[i])) - _step(
            (u - opens) / (0.95 * (periods_s[i] - opens))
        )
        p[s] += pulse[i] * up * left - dip[i] * emptied
    truth = {
        "start_s": starts[:-1],
        "dpdt_min_s": starts[:-1] + systole,
        "tau_ms": tau.copy(),
        "edp_mmhg": edp.copy(),
        "pulse_mmhg": pulse.copy(),
        "kind": np.broadcast_to(np.asarray(kind, object), n).copy(),
        "clean": p,
    }
    return p + np.random.default_rng(seed).normal(0, noise, len(p)), fs, truth


def steady(species="human", beats=40, fs=None, seed=0, **changes):
    """A clean recording, with 1% of scatter in the period."""
    rate, own_fs, pulse, edp, tau = SPECIES[species]
    periods = 60 / rate * (1 + 0.01 * np.random.default_rng(seed).normal(size=beats))
    given = {
        "pulse": pulse,
        "edp": edp,
        "tau_ms": tau,
        "systole_s": 0.44 * 60 / rate,
        "seed": seed,
    } | changes
    return train(periods, fs or own_fs, **given)


def _mark(truth, start_s, stop_s, kind):
    hit = (truth["dpdt_min_s"] >= start_s) & (truth["dpdt_min_s"] < stop_s)
    return truth | {"kind": np.where(hit, kind, truth["kind"])}


# ---- The instrument ----


def catheter(base, natural_hz, damping):
    """A fluid-filled line: a second-order system, applied exactly in the frequency domain."""
    p, fs, truth = base
    pad = int(2 * fs)
    x = np.pad(p, pad, "edge")
    r = np.fft.rfftfreq(len(x), 1 / fs) / natural_hz
    return np.fft.irfft(np.fft.rfft(x) / (1 - r**2 + 2j * damping * r), len(x))[pad:-pad], fs, truth


def recorder_lowpass(base, cutoff_hz, order=2):
    """The recorder's own causal Butterworth."""
    p, fs, truth = base
    sos = signal.butter(order, cutoff_hz, fs=fs, output="sos")
    return signal.sosfilt(sos, p, zi=signal.sosfilt_zi(sos) * p[0])[0], fs, truth


def entrapment(base, height=25.0, lead_s=0.07, width_s=0.02):
    """The wall squeezes the sensor late in every systole, `lead_s` before dP/dt min."""
    p, fs, truth = base
    t, p = np.arange(len(p)) / fs, p.copy()
    for at in truth["dpdt_min_s"] - lead_s:
        s = slice(max(0, int((at - 5 * width_s) * fs)), int((at + 5 * width_s) * fs))
        p[s] += height * np.exp(-0.5 * ((t[s] - at) / width_s) ** 2)
    return p, fs, _mark(truth, 0, np.inf, "entrapped")


def whip(base, height=4.0, hz=20.0, decay_s=0.1, seed=0):
    """The valve flicks the catheter as it opens and closes: a damped oscillation twice a beat."""
    p, fs, truth = base
    rng, p, u = np.random.default_rng(seed), p.copy(), np.arange(int(5 * decay_s * fs)) / fs
    ring = np.sin(2 * np.pi * hz * u) * np.exp(-u / decay_s)
    for at in np.r_[truth["start_s"] + 0.08, truth["dpdt_min_s"] - 0.03]:
        s = p[int((at + rng.normal(0, 0.004)) * fs) :][: len(u)]
        s += height * rng.uniform(0.7, 1.3) * ring[: len(s)]
    return p, fs, _mark(truth, 0, np.inf, "whip")


def drift(base, total_mmhg):
    """The zero drifts evenly by this much over the recording."""
    p, fs, truth = base
    return p + np.linspace(0, total_mmhg, len(p)), fs, truth


def ventilation(base, height=6.0, per_minute=15.0):
    """Positive-pressure breaths: a rise over a third of the cycle, then a passive fall."""
    p, fs, truth = base
    u = np.arange(len(p)) / fs * per_minute / 60 % 1
    return p + height * np.where(u < 1 / 3, _step(3 * u), np.exp(-(u - 1 / 3) / 0.08)), fs, truth


def pacing_spikes(base, height=20.0, width_s=0.002, lead_s=0.04, fixed_bpm=None):
    """A stimulus before each beat, or at a fixed rate that does not capture."""
    p, fs, truth = base
    p = p.copy()
    times = np.arange(0.1, len(p) / fs, 60 / fixed_bpm) if fixed_bpm else truth["start_s"] - lead_s
    for i in (times * fs).astype(int):
        p[i : i + max(1, round(width_s * fs))] += height
    return p, fs, truth


def hum(base, height=1.0, hz=50.0):
    """Mains."""
    p, fs, truth = base
    return p + height * np.sin(2 * np.pi * (hz + 0.02) * np.arange(len(p)) / fs), fs, truth


def flush(base, at_s, length_s=1.5, level=300.0, natural_hz=18.0, damping=0.3):
    """A fast flush through a fluid-filled line, which rings when it is let go."""
    p, fs, truth = base
    on = np.zeros(len(p))
    on[int(at_s * fs) : int((at_s + length_s) * fs)] = 1
    added = catheter((on * (level - p), fs, truth), natural_hz, damping)[0]
    return p + added, fs, _mark(truth, at_s, at_s + length_s + 0.1, "flush")


def calibration(base, at_s, pulses=6, period_s=1.0, level=100.0, smoothing_hz=20.0):
    """0/100 mmHg steps in place of the pressure, seen through the amplifier's low-pass."""
    p, fs, truth = base
    u = np.arange(int(pulses * period_s * fs)) / fs / period_s % 1
    square = level * ((u > 0.3) & (u < 0.7))
    p, i = p.copy(), int(at_s * fs)
    p[i : i + len(u)] = recorder_lowpass((square, fs, truth), smoothing_hz)[0]
    p[i : i + len(u)] += np.random.default_rng(1).normal(0, 0.1, len(u))
    return p, fs, _mark(truth, at_s, at_s + pulses * period_s, "calibration")


def pull_back(base, at_s, until_s=np.inf, diastolic=75.0):
    """The sensor is in the aorta: the ventricle while it ejects, then a notch and a run-off."""
    p, fs, truth = base
    t, aorta = np.arange(len(p)) / fs, np.full(len(p), diastolic)
    period = np.median(np.diff(truth["start_s"]))
    for at, tau in zip(truth["dpdt_min_s"], truth["tau_ms"] / 1000, strict=True):
        closes = int((at - 1.3 * tau) * fs)
        u = t[closes : closes + int(1.5 * period * fs)] - t[closes]
        top = truth["clean"][closes]
        run_off = top * np.exp(-u * np.log(max(top / diastolic, 1.1)) / (0.75 * period))
        notch = 4 * np.sin(2 * np.pi * u / (0.12 * period)) * np.exp(-u / (0.06 * period))
        aorta[closes : closes + len(u)] = run_off - notch
    aorta = np.maximum(aorta, truth["clean"]) + p - truth["clean"]
    return np.where((t >= at_s) & (t < until_s), aorta, p), fs, _mark(truth, at_s, until_s, "aorta")


# ---- The heart ----


def alternans(species="human", beats=60, weak=0.7, slower=1.2):
    """Every other beat is weaker and relaxes more slowly. All are on time, and all are good."""
    _, _, pulse, _, tau = SPECIES[species]
    odd = np.arange(beats) % 2 == 1
    return steady(
        species,
        beats,
        pulse=pulse * np.where(odd, weak, 1),
        tau_ms=tau * np.where(odd, slower, 1),
        kind=np.where(odd, "weak", "normal"),
    )


def bigeminy(species="human", beats=60, coupling=0.65, weak=0.8, slower=1.4):
    """Every other beat is ectopic, after `coupling` periods, with a full compensatory pause."""
    rate, fs, pulse, edp, tau = SPECIES[species]
    odd, period = np.arange(beats) % 2 == 1, 60 / rate
    return train(
        period * np.where(odd, 2 - coupling, coupling),
        fs,
        pulse * np.where(odd, weak, 1),
        edp,
        tau * np.where(odd, slower, 1),
        0.42 * period,
        kind=np.where(odd, "ectopic", "normal"),
    )


def fibrillation(rate_bpm=110, beats=300, scatter=0.25, fs=500, seed=0):
    """Random intervals. A beat after a short one is weaker and slower; none is ectopic."""
    mean = 60 / rate_bpm
    periods = np.maximum(
        0.33, mean * np.exp(scatter * np.random.default_rng(seed).normal(size=beats))
    )
    before = np.r_[mean, periods[:-1]] / mean
    return train(
        periods,
        fs,
        110 * np.clip(before, 0, 1.25) ** 0.7,
        12,
        20 / before**0.3,
        0.33 * np.sqrt(mean) * before**0.2,
        dip=4,
    )


def langendorff(seconds=(60, 120, 60, 120), fs=1000, rate_bpm=300, noise=0.1, recovers=0.4):
    """A balloon in a rat heart: baseline, ischaemia, standstill and reperfusion.

    There is no filling. The pulse fades to nothing while the EDP climbs from 8 to 60 mmHg.
    """
    a, b, c, d = np.cumsum(seconds)
    at = np.arange(0, d, 60 / rate_bpm)
    pulse = np.where(
        at < c,
        110 * np.exp(-5 * np.clip(at - a, 0, None) / (b - a)) * (at < b),
        110 * recovers * (1 - np.exp(-3 * np.clip(at - c, 0, None) / (d - c))),
    )
    edp, tau = np.interp(at, [a, c, d], [8, 60, 45]), np.interp(at, [a, b, c, d], [10, 16, 16, 13])
    kind = np.select(
        [at < a, at < b, at < c], ["baseline", "ischaemia", "standstill"], "reperfusion"
    )
    return train(
        np.full(len(at), 60 / rate_bpm),
        fs,
        pulse,
        edp,
        tau,
        0.55 * 60 / rate_bpm,
        dip=0,
        rise=0.6,
        noise=noise,
        kind=kind,
    )


def right_ventricle(species="human", pulse=24.0, edp=4.0, noise=0.2, beats=80):
    """A low pulse, so that EDP + 5 takes much of the fall."""
    return steady(species, beats, pulse=pulse, edp=edp, dip=2, noise=noise)


def rate_change(species="pig", factor=2.0, beats=(60, 60, 60), fs=None):
    """The rate steps up by `factor` and back. Tau and systole shorten with it."""
    rate, own_fs, pulse, edp, tau = SPECIES[species]
    faster = np.repeat([1, factor, 1], beats).astype(float)
    return train(
        60 / rate / faster,
        fs or own_fs,
        pulse,
        edp,
        tau / faster**0.6,
        0.4 * 60 / rate / faster**0.7,
        kind=np.where(faster != 1, "changed", "normal"),
    )


# ---- Faults of random size. Each takes a species and a seed. ----


def _timed(species, before, kind, pulse=1.0, slower=1.0, systole=1.0, seed=0):
    """Beats that come `before` periods after the last. The next three are shares of the usual."""
    rate, fs, own_pulse, edp, tau = SPECIES[species]
    period = 60 / rate
    jitter = 1 + 0.007 * np.random.default_rng(seed).normal(size=len(before))
    periods = period * np.r_[before[1:], 1] * jitter
    return train(
        periods, fs, own_pulse * pulse, edp, tau * slower, 0.38 * period * systole, kind=kind,
        seed=seed,
    )  # fmt: skip


def ectopy_burst(species="pig", seed=0):
    """Single beats, couplets and triplets with varying coupling, between sinus stretches."""
    rng = np.random.default_rng(seed)
    before, ectopic = [1.0] * 15, [False] * 15
    for _ in range(rng.integers(4, 10)):
        run, sinus = rng.integers(1, 4), rng.integers(0, 3)
        before += [*rng.uniform(0.6, 0.82, run), rng.uniform(1.15, 1.45), *[1.0] * sinus]
        ectopic += [True] * run + [False] * (1 + sinus)
    before, ectopic = np.r_[before, np.ones(15)], np.r_[ectopic, np.zeros(15, bool)]
    pulse = np.where(ectopic, rng.uniform(0.6, 0.92, len(before)), 1)
    slower = np.where(ectopic, rng.uniform(1.3, 1.7, len(before)), 1)
    kind = np.where(ectopic, "ectopic", "normal")
    return _timed(species, before, kind, pulse, slower, np.where(ectopic, 0.85, 1), seed)


def ventricular_run(species="pig", seed=0):
    """A regular run of fast and slow-relaxing beats, over which the pressure sinks."""
    rng = np.random.default_rng(seed)
    count = rng.integers(6, 36)
    ectopic = np.repeat([False, True, False], [18, count, 18])
    before, pulse = np.where(ectopic, rng.uniform(0.6, 0.8), 1), np.ones(len(ectopic))
    before[18 + count] = rng.uniform(1.1, 1.6)
    pulse[ectopic] = np.linspace(rng.uniform(0.8, 0.92), rng.uniform(0.55, 0.75), count)
    slower, kind = (
        np.where(ectopic, rng.uniform(1.2, 1.5), 1),
        np.where(ectopic, "ectopic", "normal"),
    )
    return _timed(species, before, kind, pulse, slower, np.where(ectopic, 0.75, 1), seed)


def av_block(species="pig", seed=0):
    """Beats are dropped at random, and the next is stronger. None is early, and all are good."""
    rng = np.random.default_rng(seed)
    dropped = np.r_[np.zeros(rng.integers(1, 12), bool), rng.random(60) < rng.uniform(0.2, 0.5)]
    pulse = np.where(dropped, rng.uniform(1.1, 1.3), 1)
    return _timed(species, 1.0 + dropped, "normal", pulse, seed=seed)


def fused_tachycardia(species="pig", seed=0):
    """A run so fast that each beat rises out of the last one's fall."""
    rng = np.random.default_rng(seed)
    fused = np.repeat([False, True, False], [18, rng.integers(20, 90), 18])
    ratio = rng.uniform(0.36, 0.42)
    before = np.where(fused, ratio, 1)
    before[np.flatnonzero(fused)[[0, -1]] + [0, 1]] = 0.7, 1.3
    pulse, systole = np.where(fused, rng.uniform(0.35, 0.5), 1), np.where(fused, 2 * ratio, 1)
    kind = np.where(fused, "fused", "normal")
    return _timed(species, before, kind, pulse, np.where(fused, 1.6, 1), systole, seed)


def sinus_arrhythmia(species="pig", seed=0):
    """The interval swings with breathing, and the pulse with the interval. All beats are good."""
    rng = np.random.default_rng(seed)
    swing = rng.uniform(0.05, 0.2) * np.sin(2 * np.pi * np.arange(100) / rng.uniform(5, 25))
    return _timed(species, 1 + swing, "normal", 1 + swing / 3, seed=seed)


def _added_to_falls(base, chosen, kind, shape):
    """Add `shape(time from dP/dt min, in taus)`, as a share of the pulse, to the chosen beats."""
    p, fs, truth = base
    t, p = np.arange(len(p)) / fs, p.copy()
    for i in np.flatnonzero(chosen):
        u = (t - truth["dpdt_min_s"][i]) / (truth["tau_ms"][i] / 1000)
        near = np.abs(u) < 12
        p[near] += truth["pulse_mmhg"][i] * shape(u[near])
    return p, fs, truth | {"kind": np.where(chosen, kind, truth["kind"])}


def _logistic(u):
    return 1 / (1 + np.exp(u))


def two_lobed_falls(species="pig", seed=0):
    """In every sixth beat, part of the ventricle relaxes late and gives the fall a shoulder."""
    rng = np.random.default_rng(seed)

    def shape(u):
        lead, late = rng.uniform(1.1, 1.4), rng.uniform(0.42, 0.48)
        lobes = (1 - late) * _logistic((u + lead) / 0.8) + late * _logistic((u - lead) / 0.8)
        return lobes - _logistic(u)

    return _added_to_falls(steady(species, seed=seed), np.arange(40) % 6 == 3, "distorted", shape)


def two_humped_falls(species="pig", seed=0):
    """In every beat dP/dt has two troughs, about equally deep. They lie 1.5 taus to each side."""
    rng = np.random.default_rng(seed)

    def shape(u):
        late = rng.uniform(0.49, 0.51)
        lobes = (1 - late) * _logistic((u + 1.5) / 0.6) + late * _logistic((u - 1.5) / 0.6)
        return lobes - _logistic(u)

    return _added_to_falls(steady(species, seed=seed), np.ones(40, bool), "two_humped", shape)


def late_entrapment(species="pig", seed=0):
    """The wall squeezes the sensor just as the fall starts, by a varying amount."""
    rng = np.random.default_rng(seed)
    most = rng.uniform(0.25, 0.4)

    def shape(u):
        return rng.uniform(0.3, 1) * most * np.exp(-0.5 * ((u + 2) / 0.7) ** 2)

    return _added_to_falls(steady(species, seed=seed), np.ones(40, bool), "entrapped", shape)


def lost_on_upstroke(species="pig", seed=0):
    """Some samples of every seventh upstroke are left out, and the rest close up."""
    rng = np.random.default_rng(seed)
    p, fs, truth = steady(species, seed=seed)
    chosen, kept = np.arange(40) % 7 == 4, np.ones(len(p), bool)
    rise_s = 0.4 * (truth["dpdt_min_s"] - truth["start_s"])
    for start_s, length_s in zip(truth["start_s"][chosen], rise_s[chosen], strict=True):
        first = rng.uniform(0.25, 0.45)
        ends_s = start_s + length_s * np.array([first, first + rng.uniform(0.12, 0.35)])
        kept[slice(*(fs * ends_s).astype(int))] = False
    lost_s = np.cumsum(~kept) / fs
    times = {
        name: truth[name] - lost_s[(truth[name] * fs).astype(int)]
        for name in ("start_s", "dpdt_min_s")
    }
    kind = np.where(chosen, "lost", "normal")
    return p[kept], fs, truth | times | {"kind": kind, "clean": truth["clean"][kept]}


def shoulder_on_upstroke(species="pig", seed=0):
    """The pressure steps up by a tenth of the pulse and halts, just before the main upstroke."""
    rng = np.random.default_rng(seed)
    p, fs, truth = steady(species, seed=seed, dip=0)
    t, period = np.arange(len(p)) / fs, 60 / SPECIES[species][0]
    height = rng.uniform(0.08, 0.12) * truth["pulse_mmhg"][0]
    for start_s in truth["start_s"]:
        u = (t - start_s) / period + rng.uniform(0.025, 0.04)
        p = p + height * (_step(u / 0.04) - _step((u - 0.08) / 0.15))
    return p, fs, truth
