import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from waves import rejected

SIMULATED = lu.simulate("dog", premature=0.05, seed=2, ecg=True)
RESULT = lu.analyze(SIMULATED)
ECTOPIC = dict.fromkeys(np.flatnonzero(SIMULATED.truth["premature"]), "premature")


def test_the_array_and_the_table_hold_the_same_beats():
    rows = pd.DataFrame(lu.measure_beats(SIMULATED.pressure, 1000)).rename_axis("beat")
    pd.testing.assert_frame_equal(rows, RESULT.beats)
    landmarks = pd.DataFrame(lu.detect_beats(SIMULATED.pressure, 1000))
    assert landmarks.equals(rows[landmarks.columns])


@pytest.mark.slow
def test_files_tables_and_arrays_give_the_same_beats(tmp_path):
    time = np.arange(len(SIMULATED.pressure)) / 1000
    table = pd.DataFrame(
        {"Time (s)": time, "ECG": SIMULATED.channels["ecg"], "LVP": SIMULATED.pressure}
    )
    table.to_csv(tmp_path / "dog.csv", index=False)
    expected = lu.analyze(table["LVP"], 1000, ecg=table["ECG"]).beats
    for source in (table, tmp_path / "dog.csv", str(tmp_path / "dog.csv")):
        pd.testing.assert_frame_equal(lu.analyze(source, ecg="ECG").beats, expected)


def test_a_recording_keeps_its_rate():
    with pytest.raises(lu.LusitropyError, match="at 1000 Hz"):
        lu.analyze(SIMULATED, 500)


def test_the_summary_is_of_accepted_beats():
    tau = RESULT.beats["tau_glantz_ms"].drop(list(ECTOPIC)).to_numpy()
    expected = [len(tau), *np.percentile(tau, [50, 25, 75]), tau.mean(), tau.std(ddof=1)]
    assert ECTOPIC
    assert RESULT.summary().loc["glantz"].tolist() == pytest.approx(expected)


def test_exclude_gives_a_new_analysis_and_keeps_earlier_reasons():
    times = RESULT.beats["time_s"]
    fewer = RESULT.exclude(beats=[0, *ECTOPIC]).exclude(between_s=(times[37], times[38]))
    assert rejected(fewer) == dict.fromkeys([0, 37, 38], "excluded") | ECTOPIC
    assert rejected(RESULT) == ECTOPIC
    assert fewer.fits.equals(RESULT.fits)
    assert fewer.summary()["n"]["weiss"] == RESULT.summary()["n"]["weiss"] - len(
        {0, 37, 38} - set(ECTOPIC)
    )


@pytest.mark.parametrize("beats", [0, [0], {0}, range(1), np.arange(len(RESULT.beats)) == 0])
def test_beats_can_be_named_in_any_usual_way(beats):
    assert rejected(RESULT.exclude(beats)) == {0: "excluded"} | ECTOPIC


def test_restore_accepts_a_beat_until_it_is_excluded_again():
    restored = RESULT.exclude([0]).restore([0, *ECTOPIC])
    assert rejected(restored) == {}
    assert rejected(restored.exclude(list(ECTOPIC))) == ECTOPIC


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "say what to exclude"),
        ({"beats": [400]}, "no beat 400"),
        ({"beats": [-1]}, "no beat -1"),
        ({"beats": [True]}, "beats"),
        ({"between_s": (5, 2)}, "start <= stop"),
        ({"between_s": 5}, "between_s"),
    ],
)
def test_a_wrong_exclusion_is_an_error(options, message):
    with pytest.raises(lu.LusitropyError, match=message):
        RESULT.exclude(**options)
