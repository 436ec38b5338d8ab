"""The pipeline as a careful NumPy and SciPy script: vectorised signals, closed-form lines.

It is told the heart rate and the cut-off. It rejects nothing, and gives no fit's residual.
"""

import numpy as np
from scipy.optimize import curve_fit
from scipy.signal import butter, find_peaks, sosfiltfilt


def slope(x, y):
    x = x - x.mean()
    return (x @ y) / (x @ x)


def exponential(t, amplitude, tau, floor):
    return amplitude * np.exp(-t / tau) + floor


def logistic(t, amplitude, tau, floor):
    return amplitude / (1 + np.exp(t / tau)) + floor


def foot(dpdt, up, period):
    """Where dP/dt is back at 10% of its maximum, and then on down to 4%."""
    i = up - np.argmax(dpdt[up : max(up - period // 2, 0) : -1] <= 0.1 * dpdt[up])
    limit = i - round(0.025 * period)
    while i > limit and dpdt[i] > 0.04 * dpdt[up] and dpdt[i - 1] < dpdt[i]:
        i -= 1
    return i


def measure(raw, fs, period, cutoff_hz, nonlinear=False):
    """Return a row per beat: end-diastole, dP/dt min, the taus, and five of the other measures."""
    p = sosfiltfilt(butter(4, cutoff_hz, fs=fs, output="sos"), raw)
    dpdt = np.convolve(p, np.array([-1, 8, 0, -8, 1]) * fs / 12, "same")
    peaks = find_peaks(p, distance=period // 2, prominence=30, wlen=2 * period)[0]
    t, m, forty = 1000 * np.arange(period) / fs, round(0.01 * fs), round(0.04 * fs)
    rows = []
    for peak in peaks:
        first = max(peak - period // 2, 2)
        up = first + dpdt[first:peak].argmax()
        ed = foot(dpdt, up, period)
        down = peak + dpdt[peak : peak + period // 2].argmin()
        fall = p[down : down + period // 2]
        upper, whole = fall[: np.argmax(fall <= p[ed] + 5)], fall[: np.argmax(fall <= p[ed])]
        drops = whole[:-m] - whole[m:]
        ratios = drops[:-m] / drops[m:]
        taus = [
            -1 / slope(t[: len(upper)], np.log(upper)),
            -1 / slope(t[:forty], np.log(fall[:forty])),
            np.mean(t[m] / np.log(ratios[ratios > 1])),
            -1000 / slope(whole, dpdt[down : down + len(whole)]),
        ]
        if nonlinear:
            for model, factor in ((exponential, 1), (logistic, 2)):
                guess = (factor * upper[0], taus[3] / factor, 0)
                taus.append(curve_fit(model, t[: len(upper)], upper, guess)[0][1])
        measures = (
            p[peak],
            fall.min(),
            dpdt[up],
            p[ed:down].sum() / fs,
            dpdt[down:][: len(upper)].mean(),
        )
        rows.append((ed, down, *taus, *measures))
    return np.array(rows)
