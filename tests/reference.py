"""Each estimator again, from its formula, in NumPy and SciPy. Nothing here uses lusitropy."""

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import butter, sosfiltfilt


def lowpass(pressure, fs, cutoff_hz, order=4):
    return sosfiltfilt(butter(order, cutoff_hz, fs=fs, output="sos"), pressure)


def five_point(p, fs):
    return np.convolve(p, [-1, 8, 0, -8, 1], "same") * fs / 12


def log_line(y, fs):
    return -1000 / np.polyfit(np.arange(len(y)) / fs, np.log(y), 1)[0]


def glantz(p, dpdt):
    return -1000 / np.polyfit(p, dpdt, 1)[0]


def thompson(p, fs, m):
    first, second = p[: -2 * m] - p[m:-m], p[m:-m] - p[2 * m :]
    decays = (second > 0) & (first > second)
    return np.mean(1000 * m / fs / np.log(first[decays] / second[decays]))


def half_time(p, fs):
    i = np.argmax(p <= p[0] / 2)
    return 1000 / fs * np.interp(p[0] / 2, p[[i, i - 1]], [i, i - 1])


SHAPES = {"exponential": lambda x: np.exp(-x), "logistic": lambda x: (1 - np.tanh(x / 2)) / 2}


def curve(method, p, fs):
    """Return tau and the RMSE."""
    t = 1000 * np.arange(len(p)) / fs
    fit = least_squares(
        lambda x: x[0] * SHAPES[method](t / x[1]) + x[2] - p,
        [np.ptp(p), t[-1] / 2, p[-1]],
        bounds=([-np.inf, 1e-2, -np.inf], np.inf),
        x_scale="jac",
        ftol=1e-13,
        xtol=1e-13,
    )
    return fit.x[1], np.sqrt(np.mean(fit.fun**2))


def spring(t, damping, stiffness, start, slope):
    """The solution of x'' + damping x' + stiffness x = 0, from the roots of its polynomial."""
    root = np.sqrt(complex(damping**2 / 4 - stiffness)) + 1e-9
    odd = slope + damping / 2 * start
    return (
        np.exp(-damping / 2 * t) * (start * np.cosh(root * t) + odd * np.sinh(root * t) / root)
    ).real


def kinematic(dpdt, fs):
    """Return the damping, the stiffness and the RMSE of dP/dt."""
    t = np.arange(len(dpdt)) / fs
    guess = [6 / t[-1], 9 / t[-1] ** 2, dpdt[0], (dpdt[1] - dpdt[0]) * fs]
    with np.errstate(all="ignore"):
        fit = least_squares(lambda x: spring(t, *x) - dpdt, guess, x_scale="jac")
    return fit.x[0], fit.x[1], np.sqrt(np.mean(fit.fun**2))
