"""The pipeline in Numba, tuned: blocks in parallel and in cache, fast math, no allocation per beat.

It does the work of the SciPy script.
"""

import numpy as np
from numba import njit, prange
from scipy.signal import butter

BLOCK = 1 << 16
FAST = {"fastmath": True, "error_model": "numpy"}


@njit(**FAST)
def filter_pass(sos, x, out):
    b0, b1, b2, _, a1, a2 = sos[0]
    c0, c1, c2, _, d1, d2 = sos[1]
    first = x[0] * (b0 + b1 + b2) / (1 + a1 + a2)
    s1, s2 = first - b0 * x[0], b2 * x[0] - a2 * first
    t1, t2 = x[0] - c0 * first, c2 * first - d2 * x[0]
    for i in range(len(x)):
        u = b0 * x[i] + s1
        s1, s2 = (b1 * x[i] + s2) - a1 * u, b2 * x[i] - a2 * u
        y = c0 * u + t1
        t1, t2 = (c1 * u + t2) - d1 * y, c2 * u - d2 * y
        out[i] = y


@njit(**FAST)
def slope(x, y, count):
    sx = sy = sxx = sxy = 0.0
    for i in range(count):
        sx, sy, sxx, sxy = sx + x[i], sy + y[i], sxx + x[i] * x[i], sxy + x[i] * y[i]
    return (count * sxy - sx * sy) / (count * sxx - sx * sx)


@njit(**FAST)
def measure_beat(p, dpdt, peak, period, fs, t, logs, row):
    up = down = peak
    for i in range(max(peak - period // 2, 2), peak):
        up = i if dpdt[i] > dpdt[up] else up
    for i in range(peak, min(peak + period // 2, len(p))):
        down = i if dpdt[i] < dpdt[down] else down
    ed = up
    while ed > 0 and dpdt[ed] > 0.1 * dpdt[up]:
        ed -= 1
    limit = max(ed - round(0.025 * period), 0)
    while ed > limit and dpdt[ed] > 0.04 * dpdt[up] and dpdt[ed - 1] < dpdt[ed]:
        ed -= 1
    fall, m, forty = p[down : down + period // 2], round(0.01 * fs), round(0.04 * fs)
    upper = 0
    while upper < len(fall) and fall[upper] > p[ed] + 5:
        upper += 1
    whole = upper
    while whole < len(fall) and fall[whole] > p[ed]:
        whole += 1
    for i in range(max(upper, forty)):
        logs[i] = np.log(fall[i])
    total, count = 0.0, 0
    for i in range(whole - 2 * m):
        ratio = (fall[i] - fall[i + m]) / (fall[i + m] - fall[i + 2 * m])
        if ratio > 1:
            total, count = total + t[m] / np.log(ratio), count + 1
    row[0], row[1], row[4] = ed, down, total / count
    row[2], row[3] = -1 / slope(t, logs, upper), -1 / slope(t, logs, forty)
    row[5] = -1000 / slope(fall, dpdt[down:], whole)
    row[6], row[7], row[8] = p[peak], fall.min(), dpdt[up]
    row[9], row[10] = p[ed:down].sum() / fs, dpdt[down : down + upper].mean()


@njit(parallel=True, **FAST)
def measure_blocks(raw, fs, period, sos):
    blocks = -(-len(raw) // BLOCK)
    rows = np.full((blocks, 2 * BLOCK // period, 11), -1.0)
    t = 1000 * np.arange(period) / fs
    for block in prange(blocks):
        first = max(block * BLOCK - 2 * period, 0)
        seen = raw[first : (block + 1) * BLOCK + 2 * period]
        p, dpdt, logs = np.empty(len(seen)), np.empty(len(seen)), np.empty(period)
        filter_pass(sos, seen, p)
        filter_pass(sos, p[::-1], p[::-1])
        dpdt[:2] = dpdt[-2:] = 0
        for i in range(2, len(p) - 2):
            dpdt[i] = (8 * (p[i + 1] - p[i - 1]) - (p[i + 2] - p[i - 2])) * (fs / 12)
        count, peak, extreme, rising = 0, 0, p[0], False
        for i in range(len(p)):
            if (p[i] > extreme) == rising:
                peak, extreme = i, p[i]
            elif abs(p[i] - extreme) > 30:
                if rising and (first + peak) // BLOCK == block:
                    measure_beat(p, dpdt, peak, period, fs, t, logs, rows[block, count])
                    rows[block, count, 0] += first
                    rows[block, count, 1] += first
                    count += 1
                peak, extreme, rising = i, p[i], not rising
    return rows


def measure(raw, fs, period, cutoff_hz):
    """Return a row per beat: end-diastole, dP/dt min, the thesis's four taus and five measures."""
    rows = measure_blocks(raw, fs, period, butter(4, cutoff_hz, fs=fs, output="sos"))
    return rows[rows[..., 0] >= 0]
