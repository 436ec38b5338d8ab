from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Columns: TypeAlias = dict[str, NDArray[Any]]
_Progress: TypeAlias = Callable[[int, int], None] | None
_Source: TypeAlias = tuple[_Floats, _Floats | None, dict[str, Any], NDArray[np.uint64]]

__version__: str

METHODS: list[tuple[str, tuple[str, str, list[str] | None, str, str], Any, list[list[str]]]]
LANDMARKS: list[list[str]]
MEASURES: list[list[str]]
REASONS: list[tuple[str, str]]
STATUSES: list[tuple[str, str]]
END_RULES: list[tuple[str, str]]

def lowpass(rows: _Floats, fs: float, cutoff_hz: float, order: int, out: _Floats) -> None: ...
def derivative(rows: _Floats, fs: float, rule: str, out: _Floats) -> None: ...
def fit_tau(
    pressure: _Floats,
    fs: float,
    method: str,
    windows: NDArray[np.uintp],
    edps: _Floats,
    spacing_ms: float,
) -> _Columns: ...
def check_unchanged(source: _Source) -> None: ...
def filtered(source: _Source, start: int, stop: int) -> list[_Floats]: ...
def summarise_bins(values: _Floats, edges: list[int]) -> list[_Floats]: ...
def summarise_cycles(
    channel: _Floats, rate_ratio: float, starts: NDArray[np.uintp], stops: NDArray[np.uintp]
) -> list[_Floats]: ...
def sum_aligned(
    pressure: _Floats, signals: list[_Floats], upstrokes: list[list[int]], offsets: list[float]
) -> tuple[_Floats, int]: ...
def envelope(source: _Source, edges: list[int]) -> list[_Floats]: ...
def residuals(source: _Source, windows: list[list[int]]) -> list[list[float]]: ...
def closeup(
    source: _Source, at: list[int]
) -> tuple[float, list[tuple[int, list[float], float, float, int]], list[list[float]]]: ...
def measure(
    pressure: _Floats,
    ecg: _Floats | None,
    request: dict[str, Any],
    threads: int | None,
    progress: _Progress,
) -> tuple[_Columns, list[_Columns], dict[str, float | None], int]: ...
def uncertainty(
    pressure: _Floats,
    ecg: _Floats | None,
    request: dict[str, Any],
    seed: int,
    threads: int | None,
    progress: _Progress,
) -> _Columns: ...
def mend_times(times: _Floats, is_clock: bool) -> tuple[_Floats, list[int]]: ...
def fit_grid(times: _Floats) -> tuple[float, float, list[tuple[int, float]], bool] | None: ...
def regress(x: _Floats, y: _Floats, robust: bool) -> list[float]: ...
def probes(
    pressure: _Floats,
    fs: float,
    steepest: NDArray[np.int64],
    flat: NDArray[np.int64],
    threads: int | None,
) -> _Floats: ...
def occlusions(beats: dict[str, _Floats], rising: bool) -> list[list[int]]: ...
def ventricular_pulse(signal: _Floats, fs: float | None) -> tuple[float, float, bool] | None: ...
def simulate(
    scene: dict[str, Any], out: _Floats, ecg: _Floats | None, volume: _Floats | None
) -> _Columns: ...

# Pressure-volume loops

_Volume: TypeAlias = tuple[_Floats, float, Any, float]

LOOP_MEASURES: list[list[str]]
LOOP_REASONS: list[tuple[str, str]]
BASELINE_LOOPS: int
MAX_DISTORTED_LOOPS: int
FIGURES: list[list[str]]
FIGURE_FITS: list[list[str]]
FIGURE_STATUSES: list[tuple[str, str]]

def measure_loops(
    source: _Source,
    volume: _Volume,
    beats: NDArray[np.uintp],
    threads: int | None,
    progress: _Progress,
) -> tuple[_Columns, NDArray[np.uint64]]: ...
def filtered_volume(
    volume: _Volume, checksums: NDArray[np.uint64], start: int, stop: int
) -> _Floats: ...
def relations(
    loops: list[dict[Any, Any]],
    systoles: list[list[int]],
    signals: list[_Floats],
    first: int,
    on_line: int,
    stated: list[float],
) -> tuple[list[tuple[float, float, int]], list[float], list[list[float]], list[float]]: ...
def beats_on_line(loops: list[dict[Any, Any]], first: int) -> int: ...
def steady_rate_beats(rates_bpm: list[float]) -> int: ...

# Volume perturbation

MAX_SAME_FREQUENCY_RATIO: float

class PerturbationPeriods:
    def __new__(cls, run: object) -> PerturbationPeriods: ...
    @property
    def frequency_hz(self) -> float: ...
    @property
    def uses_baseline(self) -> bool: ...
    def columns(self) -> _Columns: ...

def perturbation_simulate(
    ventricle: tuple[float, ...],
    volume: _Floats | tuple[float, float, float, int],
    fs: float,
    k: float,
    inertance: float,
    noise: tuple[float, float, int],
) -> list[_Floats]: ...
def perturbation_identify(
    runs: list[PerturbationPeriods], method: str
) -> tuple[list[tuple[float, float]], int, _Floats, float]: ...
def perturbation_sweep(
    common: tuple[tuple[float, ...], int, float],
    protocols: list[tuple[float, ...]],
    muscles: tuple[list[float], list[float]],
    method: str,
    threads: int | None,
    progress: _Progress,
) -> tuple[_Floats, list[str | None]]: ...

# Real time

_Row: TypeAlias = tuple[tuple[int, int, float, str, str], tuple[float, list[float], str] | None]

CHUN_ERROR_LIMIT: float

class Stream:
    def __new__(cls, fs: float, request: dict[str, Any] | None, record: bool) -> Stream: ...
    def copy(self) -> Stream: ...
    def recorded(self) -> _Floats | None: ...
    def push(self, samples: _Floats) -> tuple[list[_Row], float | None]: ...
    def push_one(self, sample: float) -> tuple[list[_Row], float | None]: ...
    def flush(self) -> list[_Row]: ...
    def calibrate(self, gain: float, offset: float) -> None: ...
    def latest(self, count: int) -> tuple[int, _Floats]: ...
    def last_beat(self) -> tuple[_Row, list[float], list[list[float]]] | None: ...

def stream_filters(fs: float, period: float) -> list[list[float]]: ...

# Reading tables

_Codes = NDArray[np.uint32]
# A column's numbers, its rows of text with their codes, the distinct texts, and its runs of times.
_Cells = tuple[_Floats, _Codes, _Codes, list[str], list[tuple[int, int]]]

def guess_code_page(words: bytes) -> str: ...
def text_rows(content: bytes, delimiter: str, count: int) -> list[tuple[int, list[str]]]: ...
def text_columns(
    source: bytes | str, span: tuple[int, int], delimiter: str, decimal: str, kinds: list[str]
) -> tuple[int, list[_Cells]]: ...

class Workbook:
    def __new__(cls, content: bytes, max_cells: int) -> Workbook: ...
    def names(self) -> list[str]: ...
    def rows(self, sheet: str, start: int, stop: int) -> list[list[float | str]]: ...
    def columns(self, sheet: str, first_row: int) -> tuple[int, list[_Cells]]: ...
    def merged(self, sheet: str) -> list[tuple[int, int, int]]: ...

# Reading LabChart's own files

class AdichtUnits:
    step: float
    input_unit: str
    input_prefix: int
    is_converted: bool
    slope: float
    offset: float
    unit: str
    prefix: int
    points: list[str]

class AdichtChannel:
    position: int
    fs: float
    samples: int
    is_float: bool
    units: int
    setup: int | None

class AdichtFile:
    def __new__(cls, path: str) -> AdichtFile: ...
    def titles(self) -> list[str]: ...
    def setups(self) -> list[str]: ...
    def units(self) -> list[AdichtUnits]: ...
    def add_ons(self) -> list[tuple[str, list[int]]]: ...
    def starts(self) -> list[tuple[float, float]]: ...
    def comments(self, block: int) -> list[tuple[float, str]]: ...
    def channels(self, block: int) -> list[AdichtChannel]: ...
    def pack(self, block: int) -> list[NDArray[np.uint8]]: ...

def decode_adicht(
    packed: NDArray[np.uint8], is_float: bool, line: tuple[float, float], values: _Floats
) -> None: ...
