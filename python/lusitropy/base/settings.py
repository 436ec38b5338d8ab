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
# For each older format, the values to give the settings that it lacked, so that it gives the same
# results as before.
_IMPLIED_BY_FORMAT: dict[int, dict[str, Any]] = {
    1: {"small_pulse_mmhg": None, "dpdt_cutoff_hz": "same"},
    2: {"dpdt_cutoff_hz": "same"},
    3: {},
}
# The lowest mains frequency, that of some railways, is 16.7 Hz.
_MIN_NOTCH_HZ = 10
# The reasons that `accept` may name. An "incomplete" beat and a beat with a "gap" lack samples, so
# they cannot be measured. "excluded" is the user's decision, and "" means accepted.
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
    """The choices by which beats are measured. The defaults suit all species from mouse to human.

    A setting that is ``"auto"`` is found from the recording. Afterwards, `Analysis.settings` holds
    the value that was found. Settings cannot be changed once they are made. Use
    ``dataclasses.replace`` to get a changed copy.

    Parameters
    ----------
    cutoff_hz : float, "auto" or None
        The cut-off of the pressure's low-pass filter, in Hz. The default, ``"auto"``, is 20 times
        the heart rate in Hz: 120 Hz at 360 bpm. It is at least 50 Hz, but never above 0.4 times the
        sample rate. None turns the filter off.
    dpdt_cutoff_hz : float, "same" or None
        A separate cut-off in Hz for the values of dP/dt max and dP/dt min, which the main filter
        makes smaller. The default, ``"same"``, uses `cutoff_hz`. None takes the two values without
        a low-pass filter. The slope of dP/dt max against EDV follows this setting too. It changes
        no landmark, window or tau, and not the load-independent index.
    filter_order : int
        The order of the Butterworth low-pass filter, from 1 to 20. The filter runs forward and
        backward, so it does not shift the pressure in time.
    notch_hz : float, optional
        The frequency of the mains hum to remove, usually 50 or 60 Hz. The notch is 1 Hz wide. By
        default no hum is removed.
    derivative : {"five_point", "central", "forward", "backward"}
        The finite difference by which dP/dt is computed. The default is the five-point difference.
    end_diastole : {"auto", "foot", "gopinath", "r_wave"}
        Where end-diastole is placed:

        - ``"foot"``: at the foot of the pressure's upstroke.
        - ``"r_wave"``: at the R wave of the ECG.
        - ``"gopinath"``: 40 ms before the upstroke reaches 40% of the pressure at dP/dt max.
        - ``"auto"``, the default: at the R wave if an ECG is given, and otherwise at the foot.
    edp : {"preceding", "following"}
        Which end-diastolic pressure (EDP) sets the end of the windows. The default,
        ``"preceding"``, is the EDP before the beat's upstroke. ``"following"`` is the EDP after the
        beat's fall.
    windows : dict of str to Window
        Your own windows for some methods, as in ``{"weiss": Window(above_edp_mmhg=10)}``. Every
        other method keeps its default window.
    small_pulse_mmhg : float or None
        The developed pressure, in mmHg, below which a beat counts as small. Several default windows
        end 5 mmHg above the EDP. In a small beat, those 5 mmHg shrink with the square of the
        developed pressure. With the default of 50, a beat that develops 25 mmHg has windows that
        end 1.25 mmHg above the EDP.

        None keeps the 5 mmHg in every beat. A window that you give in `windows` never shrinks.
    allow_overrun : bool
        If True, a window of fixed duration may run past the end of isovolumic relaxation. By
        default such a window gives no tau.
    thompson_spacing_ms : float or "auto"
        The time in ms between the three pressures from which Thompson's method computes tau. It is
        rounded to whole samples. The default, ``"auto"``, is 10 ms up to 200 bpm, and a thirtieth
        of the cardiac cycle at faster rates.
    offset_mmhg : float or "lift"
        A constant in mmHg that is added to the pressure, to correct the catheter's zero. By default
        nothing is added. ``"lift"`` adds just enough to raise a negative minimum to zero. An offset
        changes the tau of every method that assumes a fall towards 0 mmHg, such as ``weiss``.
    typical_rate_bpm : float or "auto"
        The usual heart rate of the recording, in beats per minute. Beat detection scales its time
        limits by this rate. By default it is found from the recording.
    typical_pulse_mmhg : float or "auto"
        The usual height of a beat, in mmHg. Beat detection uses this height to tell beats from
        noise. By default it is found from the recording.
    accept : list of str
        Reasons for rejection to turn off, such as ``["ringing"]``. A beat that has another fault as
        well is still rejected. ``"incomplete"``, ``"gap"`` and ``"excluded"`` cannot be turned off.
        By default every fault rejects a beat.
    volume_lag_ms : float
        The time in ms by which the recorded volume lags behind the pressure. The volume is shifted
        earlier by this time. By default it is not shifted.
    volume_cutoff_hz : float, "auto" or None
        The cut-off of the volume's low-pass filter, in Hz. The default, ``"auto"``, is 10 times the
        heart rate in Hz, but never above 0.4 times the sample rate. None turns the filter off.

    See Also
    --------
    - `Settings.gopinath2011`, `Settings.shmuylovich2008`, `Settings.ponemah`: Settings that follow
      a paper or another program.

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
        """Return the settings that Gopinath (2011) describes for vena caval occlusions in dogs.

        They follow the text of that paper, not its MATLAB program, which differs.

        Returns
        -------
        Settings
            The defaults, with these changes:

            - The pressure is filtered at 50 Hz, which is too low for rodents.
            - A negative minimum pressure is lifted to zero.
            - End-diastole is placed by Gopinath's rule.
            - The windows do not shrink in small beats.
            - A window of fixed duration may run past the end of isovolumic relaxation.
            - Thompson's spacing is always 10 ms.

        References
        ----------
        - Gopinath S. Estimating tau from left ventricular pressure waveforms during vena caval
          occlusions. Master's paper, North Dakota State University, 2011.
        """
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
        """Return the settings of Shmuylovich and Kovács (2008). They need an ECG.

        Returns
        -------
        Settings
            The defaults, with these changes:

            - End-diastole is at the R wave.
            - The windows use the EDP that follows the beat, and do not shrink in small beats.
            - The window of ``glantz`` starts 5 ms after dP/dt min. It ends 5 ms before the pressure
              has fallen to the EDP.

        See Also
        --------
        - `load_independent_index`: The index that the paper derives.

        References
        ----------
        - Shmuylovich L, Kovács SJ. Stiffness and relaxation components of the exponential and
          logistic time constants may be used to derive a load-independent index of isovolumic
          pressure decay. Am J Physiol Heart Circ Physiol 2008;295:H2551.
        """
        glantz = Window(above_edp_mmhg=0, start_ms=5, end_margin_ms=5)
        return cls(
            end_diastole="r_wave",
            edp="following",
            windows={"glantz": glantz},
            small_pulse_mmhg=None,
        )

    @classmethod
    def ponemah(cls, duration_ms: float) -> "Settings":
        """Return settings whose windows follow those of DSI's Ponemah.

        Ponemah's tau methods "Pressure", "dP/dt" and "DevPressure" correspond to ``weiss``,
        ``log_dpdt`` and ``developed``. The filter, the derivative and the rule for end-diastole
        keep lusitropy's defaults. The results have not been compared with Ponemah's own output.

        Parameters
        ----------
        duration_ms : float
            The length of the window in ms, which Ponemah calls "Tau Duration".

        Returns
        -------
        Settings
            Settings in which those three methods fit `duration_ms` from the steepest sample of the
            fall on. The window may run past the end of isovolumic relaxation.
        """
        window = Window(duration_ms=as_number(duration_ms, "duration_ms"), from_steepest=True)
        windows = dict.fromkeys(("weiss", "log_dpdt", "developed"), window)
        return cls(windows=windows, allow_overrun=True)

    def to_json(self) -> str:
        """Write the settings as JSON text, to keep them or to share them.

        Returns
        -------
        str
            The text of every setting. `from_json` reads it, also in later versions of lusitropy.
        """
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=2)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Settings":
        """Read settings from the JSON text that `to_json` wrote.

        Parameters
        ----------
        text : str or bytes
            The JSON text itself, not the name of a file.

        Returns
        -------
        Settings
            The settings in the text. If an earlier version wrote the text, the settings that were
            added since get the values that match that version's behaviour.
        """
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
    """Return the developed pressure below which a method's window ends nearer to the EDP.

    It is 0 for a window that never changes with the size of the beat.
    """
    window = METHODS[method].window
    scales = method not in settings.windows and window and window.above_edp_mmhg
    return (settings.small_pulse_mmhg or 0.0) if scales else 0.0


_DEFAULTS = Settings()
