"""Runs for the tests: the thesis's, and a laboratory's from hearts that we cannot simulate."""

import numpy as np

from lusitropy import perturbation as pt

THESIS = (2e-4, 5e-4, 10)
K, INERTANCE, COMPLIANCE = 6e-4, 4e-4, 6.25


def thesis_runs(frequencies_hz=(10, 50), k=2e-4, inertance=5e-4):
    return [
        pt.simulate(frequency_hz=f, amplitude_ml=0.2, k=k, inertance=inertance)
        for f in frequencies_hz
    ]


def double_hill(phase):
    """A lopsided contraction with a slow tail."""
    rise = (phase / 0.25) ** 2.5
    return rise / (1 + rise) / (1 + (phase / 0.4) ** 22)


def half_sine(phase):
    return np.sin(np.pi * np.minimum(phase / 0.45, 1)) ** 2


def arrested(phase):
    return 0 * phase


def record(
    frequency_hz,
    *,
    shape=double_hill,
    period_s=0.83,
    fs=2000,
    duration_s=12,
    phase_rad=1.1,
    harmonic=0.0,
    delay_s=0.0,
    zero_mmhg=0.0,
    breathing_mmhg=0.0,
    noise=0.0,
    baseline=True,
):
    """The pump starts from V0 in mid-stroke, so its volume swings about another mean."""
    t = np.arange(round(duration_s * fs)) / fs
    omega = 2 * np.pi * frequency_hz

    def pump(t, derivative):
        return sum(
            size
            * (n * omega) ** derivative
            * np.sin(n * (omega * t + phase_rad) + derivative * np.pi / 2)
            for n, size in ((1, 0.25), (2, 0.25 * harmonic))
        )

    elastance = 1 / COMPLIANCE + 5 * shape((t + 0.2) / period_s % 1)
    elastic = elastance * (31 + pump(t, 0) - pump(0, 0))
    pressure = (elastic + INERTANCE * pump(t, 2)) / (1 - K * pump(t, 1))
    offset = zero_mmhg + breathing_mmhg * np.sin(2 * np.pi * t / 5)
    errors = noise * np.random.default_rng(round(frequency_hz)).normal(size=(3, len(t)))
    return pt.Run(
        pressure=pressure + offset + errors[0],
        flow=pump(t - delay_s, 1) + 10 * errors[1],
        fs=fs,
        baseline=elastance * 31 + offset + errors[2] if baseline else None,
    )


def errors_pct(fit, truth=(K, INERTANCE, COMPLIANCE)):
    return 100 * np.abs(np.array([fit.k, fit.inertance, fit.compliance_max]) / truth - 1)
