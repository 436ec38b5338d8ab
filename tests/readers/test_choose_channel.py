import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lusitropy import LusitropyError, LusitropyWarning, analyze
from lusitropy.readers import from_table, read
from readers.lab_files import (
    COUNT,
    FS,
    PRESSURE,
    TIME,
    artery,
    ecg,
    phase,
    rows,
    text,
    ventricle,
    volume,
    write_workbook,
)

OTHERS = [
    artery(),
    np.gradient(PRESSURE) * FS,
    volume(),
    ecg() * 100,
    100.0 * (phase() < 0.3),
    np.random.default_rng(0).normal(0, 30, COUNT),
    np.zeros(COUNT),
]


def chosen(columns):
    return from_table(pd.DataFrame(columns), fs=FS).channel


@pytest.mark.parametrize(
    "name",
    [
        "LVP",
        "P_LV",
        "Plv",
        "LVPressure",
        "lvp1",
        "A3-I4-LVP-Tel",
        "Left ventricular pressure",
    ],
)
def test_the_left_ventricle_is_found_by_name_among_lookalikes(name):
    decoys = ["LV'", "LV dP/dt", "dLVP/dt", "LV Volume", "LVV", "LVEDP", "LVP max", "EGMLV"]
    decoys += ["LVP (mmHg/s)", "LV (µl)", "RVP", "Pressure", "Aortic pressure", "AoP", "Valve"]
    assert chosen(dict.fromkeys([*decoys, name], PRESSURE)) == name


@pytest.mark.parametrize("name", ["LV", "LV area", "LV Magnitude", "LV dimension", "Ventricle"])
def test_a_ventricles_name_does_not_make_a_volume_the_pressure(name):
    assert chosen({name: volume(), "Pressure (mmHg)": PRESSURE}) == "Pressure (mmHg)"
    with pytest.raises(LusitropyError, match="no channel looks like"):
        chosen({name: volume(), "ECG": ecg()})
    assert chosen({name: PRESSURE, "Pressure (mmHg)": artery()}) == name


def test_a_wall_that_moves_like_a_pressure_yields_to_one():
    assert chosen({"LV wall thickness": PRESSURE / 9, "Pressure": PRESSURE}) == "Pressure"


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Pressure": PRESSURE, "RVP": PRESSURE / 4}, "Pressure"),
        ({"Pressure": artery(), "RVP": PRESSURE / 4}, "RVP"),
        ({"LV": volume(), "RVP": PRESSURE / 4}, "RVP"),
        ({"Pressure": PRESSURE, "LV": PRESSURE / 4 + 40}, "Pressure"),
        ({"Pressure": PRESSURE / 4, "lv": PRESSURE}, "lv"),
    ],
)
def test_a_contested_name_is_a_warning_that_names_both(columns, expected):
    (other,) = set(columns) - {expected}
    with pytest.warns(LusitropyWarning, match=f"took '{expected}'.*over '{other}'"):
        assert chosen(columns) == expected


@pytest.mark.parametrize("name", ["RVP", "Pressure", "pressure_mmhg", "P (mmHg)", "Druck"])
def test_a_less_telling_name_will_do(name):
    assert chosen({"Arterial pressure": artery(), "Ch 2": ecg(), name: PRESSURE}) == name


@pytest.mark.slow
@pytest.mark.parametrize(
    "pressure",
    [
        PRESSURE,
        ventricle(1, 22),
        ventricle(35, 22),
        ventricle(-30, 100),
        ventricle(bpm=600),
        ventricle(bpm=45),
        ventricle() * np.linspace(1, 0.5, COUNT),
        PRESSURE + np.random.default_rng(1).normal(0, 3, COUNT),
    ],
    ids=["left", "right", "offset", "negative", "mouse", "slow", "occlusion", "noisy"],
)
def test_a_headerless_table_goes_by_shape(saved, pressure):
    path = saved(text(rows(TIME, *OTHERS[:3], pressure, *OTHERS[3:])))
    with pytest.warns(LusitropyWarning, match="took 'column E' for the ventricular pressure"):
        assert_array_equal(read(path, fs=FS).pressure, pressure)


@pytest.mark.slow
def test_a_headerless_workbook_gives_its_rate_and_says_what_it_took(tmp_path):
    lines = np.column_stack([TIME, PRESSURE, *OTHERS]).tolist()
    with pytest.warns(LusitropyWarning, match="took 'column [AB]' for the"):
        recording = read(write_workbook(tmp_path / "dog.xlsx", data=lines))
    assert (recording.channel, recording.fs) == ("column B", FS)
    assert_array_equal(recording.pressure, PRESSURE)


@pytest.mark.parametrize(
    "columns",
    [
        {"a": ventricle(1, 25), "b": PRESSURE},
        {"a": ventricle(80, 40), "b": PRESSURE},
        {"Pressure": artery(), "b": PRESSURE},
        {"Pressure 1": artery(), "Pressure 2": PRESSURE},
    ],
)
def test_shape_settles_what_names_leave_open(columns):
    with pytest.warns(LusitropyWarning, match="by its shape"):
        assert chosen(columns) == list(columns)[1]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": PRESSURE, "b": PRESSURE * 0.9}, "'a' and 'b' could each be"),
        ({"LVP 1": PRESSURE, "LVP 2": PRESSURE}, "'LVP 1' and 'LVP 2' could each be"),
        (dict(zip("abcdefg", OTHERS, strict=True)), "no channel looks like.*0: 'a', 1: 'b'"),
    ],
)
def test_an_unclear_choice_lists_the_channels(columns, message):
    with pytest.raises(LusitropyError, match=message):
        chosen(columns)


def test_a_lone_channel_of_another_shape_is_given_with_a_warning():
    with pytest.warns(LusitropyWarning, match="the only channel"):
        assert chosen({"a": artery()}) == "a"


def test_channels_of_one_name_are_all_kept(saved):
    path = saved(text([["t", "P", "P"], *rows(TIME, PRESSURE, PRESSURE + 1)]))
    assert_array_equal(read(path, channel="P #2").pressure, PRESSURE + 1)


@pytest.mark.parametrize("name", ["LVP (kPa)", "LVP [KPA]", "lvp_kpa", "LVP/kPa", "kPa LVP raw"])
def test_a_unit_in_the_name_is_converted(name):
    frame = pd.DataFrame({name: PRESSURE * 0.133322, "ECG": ecg()})
    assert_allclose(from_table(frame, fs=FS).pressure, PRESSURE, rtol=1e-5)


def test_units_that_do_not_fit_are_warnings(saved):
    def labelled(unit, values):
        return saved(text([["t", "LVP"], ["s", unit], *rows(TIME, values)]))

    with pytest.warns(LusitropyWarning, match="makes its pulse 82. mmHg"):
        read(labelled("kPa", PRESSURE))
    with pytest.warns(LusitropyWarning, match="labelled kPa, but took unit='mmHg'"):
        assert_array_equal(read(labelled("kPa", PRESSURE), unit="mmHg").pressure, PRESSURE)
    with pytest.warns(LusitropyWarning, match="V, which is no unit of pressure"):
        read(labelled("V", PRESSURE / 100))
    assert_allclose(read(labelled("", PRESSURE), unit="kPa").pressure, PRESSURE * 7.50062, 1e-6)
    with pytest.raises(LusitropyError, match="unit must be a unit of pressure"):
        read(labelled("V", PRESSURE), unit="V")


@pytest.mark.parametrize(
    "head",
    [
        "s,cmH2O\nTime,LVP",
        "Unit: cmH2O\nTime,LVP",
        "Pressure units,cm H2O\nDog 7\nTime,LVP",
        "Time,LVP [cmWS]",
        "Time,LVP (cm of water)",
    ],
)
def test_a_unit_is_found_anywhere_in_the_header(saved, head):
    path = saved(f"{head}\n" + text(rows(TIME, PRESSURE * 1.35951)))
    assert_allclose(read(path).pressure, PRESSURE, rtol=1e-5)


@pytest.mark.parametrize("head", ["Calibrated in kPa\nTime,LVP", "Time,LVP (mmHg x10)"])
def test_a_unit_that_cannot_be_applied_is_a_warning(saved, head):
    path = saved(f"{head}\n" + text(rows(TIME, PRESSURE)))
    with pytest.warns(LusitropyWarning, match="taken as mmHg"):
        assert_array_equal(read(path).pressure, PRESSURE)
    assert read(path, unit="mmHg").warnings == ()


def test_a_recordings_other_channel_and_a_series_are_converted(saved):
    kpa = PRESSURE * 0.133322
    path = saved(text([["t", "LVP", "RVP"], ["s", "mmHg", "kPa"], *rows(TIME, PRESSURE, kpa)]))
    assert_allclose(analyze(read(path), channel="rvp").recording.pressure, PRESSURE, rtol=1e-5)
    series = pd.Series(kpa, name="LVP (kPa)")
    assert_allclose(analyze(series, FS).recording.pressure, PRESSURE, rtol=1e-5)


@pytest.mark.parametrize(
    "name",
    [
        "LVP calibrated",
        "LVP reperfusion",
        "Perfused LVP",
        "LVP attempt 2",
        "LVP aortic banding",
        "LVP pacing 5 min",
        "LV pressure (volatile anaesthetic)",
        "/'Flow study'/'LVP'",
        "LVP 1 hr",
        "Rat's LVP",
        "L.V.P.",
        "Left V pressure",
    ],
)
def test_a_word_about_the_experiment_does_not_cost_the_left_ventricle_its_name(name):
    others = ["RVP", "Perfusion pressure", "LVPmax", "LV dPdt", "HeartRate", "coronaryflow"]
    assert chosen({**dict.fromkeys(others, PRESSURE / 4), name: PRESSURE}) == name


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"RVP": PRESSURE / 4, "LVP low flow": PRESSURE}, "RVP"),
        ({"RVP": PRESSURE / 4, "LV pacing": PRESSURE}, "RVP"),
        ({"RVP": PRESSURE / 4, "LV perfused": PRESSURE}, "RVP"),
        ({"RVP": PRESSURE / 4, "LVP max": PRESSURE}, "RVP"),
        ({"Pressure": PRESSURE, "LVP (ml)": PRESSURE}, "Pressure"),
        ({"LVP raw": PRESSURE / 100, "LVP calibrated": PRESSURE}, "LVP calibrated"),
        ({"LVP raw": PRESSURE, "LVP real time": PRESSURE}, "LVP raw"),
        ({"LVP 1": np.zeros(COUNT), "LVP 2": PRESSURE}, "LVP 2"),
    ],
)
def test_a_name_that_says_lvp_never_loses_in_silence(columns, expected):
    (other,) = set(columns) - {expected}
    with pytest.warns(LusitropyWarning) as caught:
        assert chosen(columns) == expected
    assert f"(over {other!r})" in str(caught[0].message)


@pytest.mark.parametrize(
    "other", ["meanpressure", "leftatrialpressure", "centralvenouspressure", "tailcuff pressure"]
)
def test_words_that_are_run_together_still_rule_a_channel_out(other):
    assert chosen({other: PRESSURE / 4, "Pressure": PRESSURE}) == "Pressure"


def test_a_stimulus_to_the_left_ventricle_is_no_rival():
    assert chosen({"LV stim": np.zeros(COUNT), "Pressure": PRESSURE}) == "Pressure"
