"""Everything that a result depends on, apart from the recording and the choice of methods."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NoReturn, get_args

from ..errors import LusitropyError
from .catalogue import METHODS, REASONS
from .checks import as_choice, as_count, as_number
from .window import Edp, Window

Auto = Literal["auto"]
Derivative = Literal["five_point", "central", "forward", "backward"]
EndDiastole = Literal["auto", "foot", "gopinath", "r_wave"]

FORMAT_VERSION = 3
HIGHEST_ORDER = 20
# What the settings that a format did not yet have must be, for it to keep its numbers.
_IMPLIED_BY_FORMAT: dict[int, dict[str, Any]] = {
    1: {"small_pulse_mmhg": None, "dpdt_cutoff_hz": "same"},
    2: {"dpdt_cutoff_hz": "same"},
    3: {},
}
# The lowest mains frequency, that of some railways, is 16.7 Hz.
_MIN_NOTCH_HZ = 10
# A beat with the first two lacks samples, and the last is no fault.
_ACCEPTABLE = [name for name in REASONS if name not in ("", "incomplete", "gap", "excluded")]


class _FrozenWindows(dict[str, Window]):
    """A dictionary that cannot be changed, and that can still be pickled and written as JSON."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError(
            "Settings cannot be changed; use dataclasses.replace(settings, windows=...)"
        )

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How beats are measured. The defaults serve mouse to human.

    ``"auto"`` is found from the recording; `Analysis.settings` has what was found.

    Parameters
    ----------
    cutoff_hz : float, "auto" or None
        The low-pass cut-off. ``"auto"`` is 20 times the heart rate in Hz, at least 50 Hz and at
        most 0.4 of the sample rate. None leaves the pressure unfiltered.
    dpdt_cutoff_hz : float, "same" or None
        The cut-off for the values of dP/dt max and min alone, which the default filter makes
        smaller. ``"same"`` is `cutoff_hz`, and None is no low-pass. No landmark, window or tau
        moves.
    filter_order : int
        The order of the Butterworth filter, which runs forward and backward.
    notch_hz : float, optional
        The frequency of mains hum to take out, as a rule 50 or 60. The notch is 1 Hz wide.
    derivative : {"five_point", "central", "forward", "backward"}
        The rule for dP/dt.
    end_diastole : {"auto", "foot", "gopinath", "r_wave"}
        The foot of the upstroke, Gopinath's rule, or the R wave. ``"auto"`` is the R wave if an ECG
        is given, and otherwise the foot.
    edp : {"preceding", "following"}
        Whether windows end at the EDP before this beat's upstroke or at the one after its fall.
    windows : dict of str to Window
        The window of each method that is not to use its default.
    small_pulse_mmhg : float or None
        In a beat that develops less pressure than this, the default windows end nearer to the EDP:
        their 5 mmHg shrinks with the square of the developed pressure. None keeps EDP + 5 in every
        beat. A window in `windows` always ends where it says.
    allow_overrun : bool
        Whether a window of fixed length may run past the end of isovolumic relaxation.
    thompson_spacing_ms : float or "auto"
        The spacing of Thompson's triples, which is rounded to whole samples. ``"auto"`` is 10 ms,
        and a thirtieth of the beat period above 200 bpm.
    offset_mmhg : float or "lift"
        Added to the pressure. ``"lift"`` raises a negative minimum to zero. This changes every tau
        that assumes a fall towards zero.
    typical_rate_bpm, typical_pulse_mmhg : float or "auto"
        The usual heart rate and height of a beat, which beat detection scales with.
    accept : list of str
        Reasons that are not to reject a beat, such as ``"ringing"``. Its other faults still do.
    volume_lag_ms : float
        How much later than the pressure the volume was recorded. It is moved back by this.
    volume_cutoff_hz : float, "auto" or None
        The volume's low-pass cut-off. ``"auto"`` is 10 times the heart rate in Hz. None leaves it
        unfiltered.

    Examples
    --------
    >>> import lusitropy as lu
    >>> settings = lu.Settings(cutoff_hz=100, edp="following")
    >>> lu.Settings.from_json(settings.to_json()) == settings
    True
    """

    cutoff_hz: float | Auto | None = "auto"
    dpdt_cutoff_hz: float | Literal["same"] | None = "same"
    filter_order: int = 4
    notch_hz: float | None = None
    derivative: Derivative = "five_point"
    end_diastole: EndDiastole = "auto"
    edp: Edp = "preceding"
    windows: Mapping[str, Window] = field(default_factory=dict, hash=False)
    small_pulse_mmhg: float | None = 50.0
    allow_overrun: bool = False
    thompson_spacing_ms: float | Auto = "auto"
    offset_mmhg: float | Literal["lift"] = 0.0
    typical_rate_bpm: float | Auto = "auto"
    typical_pulse_mmhg: float | Auto = "auto"
    accept: Iterable[str] = ()
    volume_lag_ms: float = 0.0
    volume_cutoff_hz: float | Auto | None = "auto"

    def __post_init__(self) -> None:
        as_choice(self.derivative, "derivative", get_args(Derivative))
        as_choice(self.end_diastole, "end_diastole", get_args(EndDiastole))
        as_choice(self.edp, "edp", get_args(Edp))
        if not isinstance(self.allow_overrun, bool):
            raise LusitropyError(f"allow_overrun must be True or False, got {self.allow_overrun!r}")
        order = as_count(self.filter_order, "filter_order", least=1, most=HIGHEST_ORDER)
        object.__setattr__(self, "filter_order", order)
        object.__setattr__(self, "windows", _FrozenWindows(_as_windows(self.windows)))
        object.__setattr__(self, "accept", _as_reasons(self.accept))
        for name, above in (("notch_hz", _MIN_NOTCH_HZ), ("small_pulse_mmhg", 0)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_number(value, name, above=above))
        object.__setattr__(self, "volume_lag_ms", as_number(self.volume_lag_ms, "volume_lag_ms"))
        for name in ("cutoff_hz", "volume_cutoff_hz"):
            if getattr(self, name) is not None:
                self._check_number(name, "auto", above=0)
        if self.dpdt_cutoff_hz is not None:
            self._check_number("dpdt_cutoff_hz", "same", above=0)
        self._check_number("thompson_spacing_ms", "auto", above=0)
        self._check_number("offset_mmhg", "lift", above=None)
        self._check_number("typical_rate_bpm", "auto", above=1)
        self._check_number("typical_pulse_mmhg", "auto", above=0)

    def _check_number(self, name: str, word: str, above: float | None) -> None:
        value = getattr(self, name)
        if not isinstance(value, str):
            object.__setattr__(self, name, as_number(value, name, above=above))
        elif value != word:
            raise LusitropyError(f"{name} must be a number or {word!r}, got {value!r}")

    @classmethod
    def gopinath2011(cls) -> "Settings":
        """Return the settings in the text of Gopinath's thesis, which were made for dogs."""
        return cls(
            cutoff_hz=50,
            end_diastole="gopinath",
            small_pulse_mmhg=None,
            allow_overrun=True,
            thompson_spacing_ms=10,
            offset_mmhg="lift",
        )

    @classmethod
    def shmuylovich2008(cls) -> "Settings":
        """Return the settings of Shmuylovich and Kovács, which call for an ECG."""
        glantz = Window(above_edp_mmhg=0, start_ms=5, end_margin_ms=5)
        return cls(
            end_diastole="r_wave",
            edp="following",
            windows={"glantz": glantz},
            small_pulse_mmhg=None,
        )

    @classmethod
    def ponemah(cls, duration_ms: float) -> "Settings":
        """Return the windows of Ponemah: its "Tau Duration", from the steepest sample on.

        Its methods "Pressure", "dP/dt" and "DevPressure" are then ``weiss``, ``log_dpdt`` and
        ``developed``. The filter, the derivative and end-diastole stay our own.
        """
        window = Window(duration_ms=as_number(duration_ms, "duration_ms"), from_steepest=True)
        windows = dict.fromkeys(("weiss", "log_dpdt", "developed"), window)
        return cls(windows=windows, allow_overrun=True)

    def to_json(self) -> str:
        """Return the settings as JSON text, which every later version reads."""
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=2)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        """Return the settings that `to_json` wrote."""
        fields = _parse(text)
        version = fields.pop("format_version", None)
        if not isinstance(version, int) or version not in _IMPLIED_BY_FORMAT:
            newer = isinstance(version, int) and version > FORMAT_VERSION
            advice = "upgrade lusitropy" if newer else "give the text that Settings.to_json wrote"
            raise LusitropyError(
                f"the settings' format_version is {version!r}, not 1 to {FORMAT_VERSION}; {advice}"
            )
        for name in fields:
            as_choice(name, "a setting", cls.__dataclass_fields__)
        try:
            windows = {name: Window(**window) for name, window in fields.pop("windows", {}).items()}
        except (AttributeError, TypeError) as error:
            raise LusitropyError(f"the settings' windows cannot be read: {error}") from None
        return cls(windows=windows, **_IMPLIED_BY_FORMAT[version] | fields)


def _parse(text: str | bytes) -> dict[str, Any]:
    try:
        fields = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
    except (TypeError, ValueError, RecursionError) as error:
        raise LusitropyError(f"the settings are not JSON text: {error}") from None
    if not isinstance(fields, dict):
        raise LusitropyError("the settings must be a JSON object, as Settings.to_json writes")
    return fields


def _as_windows(windows: object) -> dict[str, Window]:
    if not isinstance(windows, Mapping) or not all(isinstance(w, Window) for w in windows.values()):
        raise LusitropyError(
            "windows must map methods to Window objects, as in "
            f"{{'weiss': Window(above_edp_mmhg=10)}}; got {windows!r}"
        )
    adjustable = [name for name, method in METHODS.items() if method.window is not None]
    return {as_choice(name, "a method in windows", adjustable): w for name, w in windows.items()}


def _as_reasons(accept: object) -> tuple[str, ...]:
    names = [accept] if isinstance(accept, str) else accept
    if not isinstance(names, Iterable):
        raise LusitropyError(f"accept must be a list of reasons, as in ['ringing']; got {accept!r}")
    return tuple(sorted({as_choice(name, "a reason in accept", _ACCEPTABLE) for name in names}))


def as_settings(settings: object) -> Settings:
    """Return the user's settings, or the defaults."""
    if settings is None:
        return _DEFAULTS
    if not isinstance(settings, Settings):
        raise LusitropyError(
            f"settings must be a Settings, as in settings=Settings(cutoff_hz=50); got {settings!r}"
        )
    return settings


def window_of(settings: Settings, method: str) -> Window | None:
    """Return the window that a method has under these settings, or None if it finds its own."""
    return settings.windows.get(method, METHODS[method].window)


def small_pulse_of(settings: Settings, method: str) -> float:
    """Return the developed pressure below which a method's level shrinks, or 0 if it never does."""
    window = METHODS[method].window
    scales = method not in settings.windows and window and window.above_edp_mmhg
    return (settings.small_pulse_mmhg or 0.0) if scales else 0.0


_DEFAULTS = Settings()
