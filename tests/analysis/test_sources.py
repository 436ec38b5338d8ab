"""What pandas objects say about time is heeded, and samples cannot change behind a result."""

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu

DOG = lu.simulate("dog", duration_s=6, tau_ms=18, ecg=True)
ROWS = np.arange(len(DOG.pressure))
# Five samples of the fourth fall.
LOST = round(1000 * DOG.truth["dpdt_min_time_s"][3]) + np.arange(8, 13)
INDEXES = {
    "rows": pd.RangeIndex(len(ROWS)),
    "seconds": pd.Index(ROWS / 1000),
    "named": pd.Index(ROWS, name="time_ms"),
    "elapsed": pd.to_timedelta(ROWS, "ms"),
    "clock": pd.Timestamp("2024-05-01 10:00") + pd.to_timedelta(ROWS, "ms"),
}


def holed(values, index):
    return pd.Series(values, index, name="LVP").drop(index[LOST])


@pytest.mark.slow
@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
@pytest.mark.parametrize("form", [pd.Series, pd.Series.to_frame])
def test_dropped_rows_are_a_gap(index, form):
    ecg = holed(DOG.channels["ecg"], index)
    with pytest.warns(lu.LusitropyWarning, match="gap|NaN"):
        result = lu.analyze(form(holed(DOG.pressure, index)), 1000, ecg=ecg)
    assert np.array_equal(np.flatnonzero(np.isnan(result.recording.pressure)), LOST)
    assert result.beats.query("~accepted")["reason"].to_dict() == {3: "gap"}
    np.testing.assert_allclose(result.beats.query("accepted")["tau_logistic_ms"], 18, rtol=0.1)


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_functions_on_arrays_refuse_dropped_rows(index):
    series = holed(DOG.pressure, index)
    for call in (lu.measure_beats, lu.detect_beats, lu.derivative, lu.Recording):
        with pytest.raises(lu.LusitropyError, match="samples are missing"):
            call(series, 1000)


def test_an_index_of_times_gives_the_rate():
    assert lu.analyze(pd.Series(DOG.pressure, INDEXES["clock"])).recording.fs == 1000


def test_an_even_index_of_any_step_loses_nothing():
    every_other = pd.Series(DOG.pressure).iloc[ROWS[::2]]
    assert lu.analyze(every_other, 500).beats.equals(lu.analyze(DOG.pressure[::2], 500).beats)


def test_a_table_of_channels_is_not_filtered_sideways():
    table = pd.DataFrame({"LVP": DOG.pressure, "ECG": DOG.channels["ecg"]})
    for channels in (table[["LVP"]], table, table.to_numpy()):
        with pytest.raises(lu.LusitropyError, match="a channel per column"):
            lu.lowpass(channels, 1000, cutoff_hz=50)
        with pytest.raises(lu.LusitropyError, match="a channel per column"):
            lu.derivative(channels, 1000)


@pytest.mark.parametrize("signal", ["pressure", "ecg"])
def test_samples_that_were_changed_in_place_are_noticed(signal):
    signals = {"pressure": DOG.pressure.copy(), "ecg": DOG.channels["ecg"].copy()}
    result = lu.analyze(signals["pressure"], 1000, ecg=signals["ecg"])
    signals[signal] += 5
    for use in (result.plot, result.uncertainty, lambda: result.plot_beat(2)):
        with pytest.raises(lu.LusitropyError, match="changed after it was analysed"):
            use()
    with pytest.raises(lu.LusitropyError, match="changed after it was analysed"):
        lu.load_dependence(result, "chun")


@pytest.mark.parametrize("index", ["rows", "seconds"])
@pytest.mark.parametrize("form", [pd.Series, pd.Series.to_frame])
def test_a_given_unit_wins_over_the_label_and_hides_no_other_warning(index, form):
    kpa = pd.Series(DOG.pressure * 101.325 / 760, INDEXES[index], name="LVP unit 2 (cmH2O)")
    with pytest.warns(lu.LusitropyWarning, match="labelled cmH2O, but took unit='kPa'"):
        recording = lu.analyze(form(kpa), 1000, unit="kPa").recording
    np.testing.assert_allclose(recording.pressure, DOG.pressure, rtol=1e-6)
    with pytest.raises(lu.LusitropyError, match="must be a unit of pressure"):
        lu.analyze(form(kpa), 1000, unit="V")
    with pytest.warns(lu.LusitropyWarning, match="'unit 2'"):
        lu.analyze(kpa.to_frame("unit 2"), 1000, unit="kPa")


@pytest.mark.parametrize("option", ["ecg", "volume"])
def test_the_pressure_is_not_also_another_signal(option):
    table = pd.DataFrame({"LVP": DOG.pressure, "ECG": DOG.channels["ecg"]})
    for own in ("lvp", 0):
        with pytest.raises(lu.LusitropyError, match="the pressure's own channel"):
            lu.analyze(table, 1000, **{option: own})


def test_saved_results_are_called_that(tmp_path):
    with pytest.raises(lu.LusitropyError, match="holds saved results"):
        lu.analyze(lu.analyze(DOG).save(tmp_path / "tau.csv"))
