"""The thesis's isovolumic ventricle."""

import math
from dataclasses import astuple, dataclass, fields

from numpy.typing import ArrayLike

from .. import _core
from ..base import Samples, as_count, as_number, as_rate
from ..errors import LusitropyError
from .run import Run, as_signal

# A run takes 64 bytes a sample while it is made, so this is 1.3 GB: half an hour at 10 kHz.
_MAX_SAMPLES = 20_000_000

# The five-point derivative needs as many.
_MIN_SAMPLES = 5


@dataclass(frozen=True)
class Ventricle:
    """The constants of the simulated heart. The defaults are those of Wandler's model of a dog.

    In the middle of each beat, the elastance rises and falls as a Gaussian curve. Each parameter is
    also an attribute.

    Parameters
    ----------
    period_s : float
        The length of one beat, in seconds.
    volume_ml : float
        The ventricle's volume V0 in mL, counted from the volume at which the pressure is zero.
    elastance_min : float
        The elastance during filling, in mmHg/mL.
    elastance_max : float
        The elastance at the peak of contraction, in mmHg/mL.
    width : float
        The standard deviation of the Gaussian curve, as a fraction of `period_s`.

    References
    ----------
    - Wandler J. Calculating cardiovascular lumped-parameter model values by injecting small volume
      perturbations in an isovolumic heart. Master's thesis, North Dakota State University, 2011.
    """

    period_s: float = 1.0
    volume_ml: float = 50.0
    elastance_min: float = 0.1
    elastance_max: float = 0.1 + 10 / math.sqrt(2 * math.pi)
    width: float = 1 / 14

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            object.__setattr__(self, name, as_number(getattr(self, name), name, above=0))
        as_number(self.elastance_max, "elastance_max", least=self.elastance_min)


THESIS_DOG = Ventricle()


def as_constants(ventricle: object) -> tuple[float, ...]:
    """Return the fields of a `Ventricle`, in the order that the core takes them."""
    if not isinstance(ventricle, Ventricle):
        raise LusitropyError(f"ventricle must be a Ventricle, got {ventricle!r}")
    return astuple(ventricle)


def as_frequency(value: object, name: str, fs: float) -> float:
    """Return a frequency that can be sampled at `fs`."""
    frequency_hz = as_number(value, name, above=0)
    if frequency_hz >= fs / 2:
        raise LusitropyError(f"{name} must be below half of fs ({fs / 2:g}), got {frequency_hz:g}")
    return frequency_hz


def as_length(duration_s: object, fs: float) -> int:
    """Return the number of samples in a simulated run."""
    return _within_limits(as_number(duration_s, "duration_s", above=0) * fs, "duration_s times fs")


def _within_limits(samples: float, name: str) -> int:
    if not _MIN_SAMPLES <= samples <= _MAX_SAMPLES:
        raise LusitropyError(
            f"{name} must be {_MIN_SAMPLES} to {_MAX_SAMPLES:,} samples, got {samples:g}"
        )
    return round(samples)


def simulate(
    *,
    frequency_hz: float | None = None,
    amplitude_ml: float = 0.2,
    phase_rad: float = 0.0,
    duration_s: float = 10.0,
    waveform_ml: ArrayLike | None = None,
    k: float = 2e-4,
    inertance: float = 5e-4,
    ventricle: Ventricle = THESIS_DOG,
    fs: float = 10_000.0,
    noise_mmhg: float = 0.0,
    noise_ml_s: float = 0.0,
    seed: int = 0,
) -> Run:
    """Simulate the injection of a small volume into an isovolumic ventricle.

    The pressure is ``(E(t) (V0 + V) + L I') / (1 - k I)``. Here E(t) is the elastance, V0 is the
    ventricle's own volume, V is the injected volume, I is the flow, and I' is the flow's
    derivative. The defaults are those of Wandler (2011).

    Give either `frequency_hz`, for a sinusoidal injection, or `waveform_ml`.

    Parameters
    ----------
    frequency_hz : float, optional
        The frequency of the sinusoid in Hz. The injected volume is then
        ``amplitude_ml * sin(2π frequency_hz t + phase_rad)``.
    amplitude_ml : float
        The amplitude of the sinusoid, in mL.
    phase_rad : float
        The phase of the sinusoid at time zero, in radians.
    duration_s : float
        The length of a sinusoidal run, in seconds.
    waveform_ml : array_like, optional
        The injected volume at each sample, in mL, in place of a sinusoid. It is differentiated
        twice, so make it smooth. A jump in the flow gives a spike in the pressure.
    k : float
        The resistance coefficient in s/mL. The ventricle's resistance is k times its pressure.
    inertance : float
        The inertance L, in mmHg s²/mL.
    ventricle : Ventricle
        The other constants of the heart. The default is ``Ventricle()``.
    fs : float
        The sample rate in Hz.
    noise_mmhg : float
        Uniform noise of up to ± this many mmHg is added to the pressure, but not to the baseline.
        By default there is no noise.
    noise_ml_s : float
        Uniform noise of up to ± this many mL/s is added to the flow. By default there is no noise.
    seed : int
        The seed of the noise. The same seed gives the same noise, so give each run a seed of its
        own.

    Returns
    -------
    Run
        The pressure and the flow. The run also has its ``baseline`` and its ``true_elastance``.

    See Also
    --------
    - `identify`: Estimate the parameters from simulated runs.

    References
    ----------
    - Wandler J. Calculating cardiovascular lumped-parameter model values by injecting small volume
      perturbations in an isovolumic heart. Master's thesis, North Dakota State University, 2011.
    """
    fs = as_rate(fs)
    if (frequency_hz is None) == (waveform_ml is None):
        raise LusitropyError("give either frequency_hz, for a sinusoid, or waveform_ml")
    volume: Samples | tuple[float, float, float, int]
    if waveform_ml is None:
        volume = (
            as_frequency(frequency_hz, "frequency_hz", fs),
            as_number(amplitude_ml, "amplitude_ml", least=0),
            as_number(phase_rad, "phase_rad"),
            as_length(duration_s, fs),
        )
    else:
        volume = as_signal(waveform_ml, "waveform_ml")
        _within_limits(len(volume), "waveform_ml")
    pressure, flow, baseline, elastance = _core.perturbation_simulate(
        as_constants(ventricle),
        volume,
        fs,
        as_number(k, "k", least=0),
        as_number(inertance, "inertance", least=0),
        (
            as_number(noise_mmhg, "noise_mmhg", least=0),
            as_number(noise_ml_s, "noise_ml_s", least=0),
            as_count(seed, "seed"),
        ),
    )
    return Run(pressure, flow, fs, baseline, elastance)
