"""The relations between pressure and volume, and the calibration of a volume."""

from .calibration import calibrate_volume, conductance_alpha, klotz_edpvr, parallel_volume
from .relations import PressureVolume, pressure_volume
from .runs import EARLY_END_REASONS

__all__ = [
    "EARLY_END_REASONS", "PressureVolume", "calibrate_volume", "conductance_alpha", "klotz_edpvr",
    "parallel_volume", "pressure_volume",
]  # fmt: skip
