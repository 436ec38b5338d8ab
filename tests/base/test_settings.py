import dataclasses
import pickle

import pytest

import lusitropy as lu

# What version 1 of the format looks like. It must load in every later release.
VERSION_1 = """{"format_version": 1, "cutoff_hz": null, "filter_order": 2, "derivative": "central",
"end_diastole": "gopinath", "edp": "following", "windows": {"weiss": {"above_edp_mmhg": null,
"duration_ms": 30.0, "start_ms": 2.0, "end_margin_ms": 1.0, "edp": "preceding"}},
"allow_overrun": true, "thompson_spacing_ms": 8.0, "offset_mmhg": "lift",
"typical_rate_bpm": 90.0, "typical_pulse_mmhg": "auto"}"""


def test_version_1_loads_whole():
    assert lu.Settings.from_json(VERSION_1) == lu.Settings(
        cutoff_hz=None,
        filter_order=2,
        derivative="central",
        end_diastole="gopinath",
        edp="following",
        windows={"weiss": lu.Window(duration_ms=30, start_ms=2, end_margin_ms=1, edp="preceding")},
        allow_overrun=True,
        thompson_spacing_ms=8,
        offset_mmhg="lift",
        typical_rate_bpm=90,
        small_pulse_mmhg=None,
    )


@pytest.mark.parametrize(
    "make",
    [
        lu.Settings,
        lu.Settings.gopinath2011,
        lu.Settings.shmuylovich2008,
        lambda: lu.Settings.ponemah(30),
        lambda: lu.Settings(accept={"ringing", "artefact"}, notch_hz=60),
    ],
)
@pytest.mark.parametrize(
    "encode", [str, lambda text: "\ufeff" + text, lambda text: text.encode("utf-16")]
)
def test_settings_come_back_from_json(make, encode):
    assert {lu.Settings.from_json(encode(make().to_json()))} == {make()}


@pytest.mark.parametrize("version", [1, 2])
def test_earlier_formats_read_the_extremes_of_dpdt_after_the_one_filter(version):
    settings = lu.Settings.from_json(f'{{"format_version": {version}, "cutoff_hz": 40}}')
    assert (settings.cutoff_hz, settings.dpdt_cutoff_hz) == (40, "same")


@pytest.mark.parametrize("cutoff_hz", ["same", None, 200])
def test_the_cutoff_for_dpdt_is_saved(cutoff_hz):
    text = lu.Settings(dpdt_cutoff_hz=cutoff_hz).to_json()
    assert lu.Settings.from_json(text).dpdt_cutoff_hz == cutoff_hz


def test_settings_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        lu.Settings().cutoff_hz = 40


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cutoff_hz = 50", "not JSON"),
        ("[]", "JSON object"),
        ("{}", "format_version"),
        ('{"format_version": 4}', "upgrade"),
        ('{"format_version": 1, "cutof_hz": 5}', "Did you mean 'cutoff_hz'"),
        ('{"format_version": 1, "windows": {"weiss": {"level": 5}}}', "level"),
    ],
)
def test_unreadable_settings_say_why(text, message):
    with pytest.raises(lu.LusitropyError, match=message):
        lu.Settings.from_json(text)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("cutoff_hz", -5),
        ("cutoff_hz", "50"),
        ("dpdt_cutoff_hz", 0),
        ("dpdt_cutoff_hz", "auto"),
        ("filter_order", 0),
        ("derivative", "spline"),
        ("notch_hz", 0),
        ("notch_hz", "50"),
        ("small_pulse_mmhg", -1),
        ("accept", ["ringin"]),
        ("accept", ["gap"]),
        ("accept", True),
        ("end_diastole", "R"),
        ("edp", "next"),
        ("offset_mmhg", "auto"),
        ("allow_overrun", "no"),
        ("windows", {"weiss": 5}),
        ("windows", {"half_time": lu.Window(5)}),
    ],
)
def test_a_wrong_setting_is_named(name, value):
    with pytest.raises(lu.LusitropyError, match=name):
        lu.Settings(**{name: value})


@pytest.mark.parametrize(
    "options",
    [{}, {"above_edp_mmhg": 5, "duration_ms": 40}, {"duration_ms": 4, "end_margin_ms": 5}],
)
def test_a_window_has_one_end_after_its_start(options):
    with pytest.raises(lu.LusitropyError, match="duration_ms"):
        lu.Window(**options)


def test_the_windows_of_settings_cannot_be_changed():
    given = {"weiss": lu.Window(above_edp_mmhg=10)}
    settings = pickle.loads(pickle.dumps(lu.Settings(windows=given)))
    with pytest.raises(TypeError, match="cannot be changed"):
        settings.windows["glantz"] = given["weiss"]
    with pytest.raises(TypeError, match="cannot be changed"):
        settings.windows.clear()
    assert settings.windows == given
