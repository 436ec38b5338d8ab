import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import circulation
import loop_reference
import lusitropy as lu
from lusitropy.base import LOOP_MEASURES, volume_unit
from lusitropy.errors import muted

DOG = lu.simulate("dog", volume=True)
VOLUME = DOG.channels["volume"]


def assert_as_scipy(result, volume):
    found = result.beats[result.beats["loop_accepted"]]
    expected = loop_reference.loops(result, volume, found.index)
    assert len(found) > 0.7 * len(result.beats)
    np.testing.assert_allclose(found[[*LOOP_MEASURES]], expected[[*LOOP_MEASURES]], rtol=1e-6)


@pytest.mark.parametrize("lag_ms", [0, 7, -12.5])
def test_loops_equal_scipys_and_come_again_from_their_settings(lag_ms):
    pressure, volume = circulation.recorded()
    settings = lu.Settings(volume_lag_ms=lag_ms)
    result = lu.analyze(pressure, circulation.FS, volume=volume, settings=settings)
    assert result.settings.volume_cutoff_hz == pytest.approx(10 / circulation.PERIOD_S, rel=0.01)
    inner = result.exclude([0, len(result.beats) - 2])
    assert_as_scipy(inner, volume)
    saved = lu.Settings.from_json(result.settings.to_json())
    again = lu.analyze(pressure, circulation.FS, volume=volume, settings=saved)
    pd.testing.assert_frame_equal(again.beats, result.beats, check_exact=True)


def test_loops_equal_scipys_in_the_public_recordings(data):
    count = 0
    for path in (data / "recordings").rglob("*.npz"):
        with np.load(path) as file, muted():
            if "volume" in file:
                volume, count = file["volume"].astype(float), count + 1
                result = lu.analyze(file["pressure"], float(file["fs"]), volume=volume, methods=[])
                assert_as_scipy(result, volume)
    assert count >= 30


def test_the_planted_volumes_come_back_across_jobs_and_threads():
    rat = lu.simulate("rat", duration_s=45, occlusion=0.5, noise_mmhg=0, volume=True)
    one, two = (lu.analyze(rat, volume="volume", methods=[], threads=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.beats, two.beats, check_exact=True)
    assert one.volume_unit == "µL"
    assert one.beats["loop_reason"].tolist() == [""] * (len(rat.truth) - 1) + ["incomplete"]
    found, truth = one.beats[:-1], rat.truth[:-1]
    np.testing.assert_allclose(found["edv"], truth["edv"], rtol=0.005)
    # The corner lies a little before the point that touches the ESPVR.
    np.testing.assert_allclose(found["stroke_volume"], truth["edv"] - truth["esv"], rtol=0.025)
    plain = lu.simulate("rat", duration_s=45, occlusion=0.5, noise_mmhg=0)
    np.testing.assert_array_equal(rat.pressure, plain.pressure)


def test_a_channel_may_be_slower_and_late():
    late = np.r_[np.full(20, VOLUME[0]), VOLUME][: len(VOLUME) : 4]
    channels = {"pressure": DOG.pressure, "LVV (ml)": late}
    slow = replace(DOG, channels=channels, channel_fs={"LVV (ml)": 250})
    result = lu.analyze(slow, volume="LVV (ml)", settings=lu.Settings(volume_lag_ms=20))
    expected = lu.analyze(DOG, volume="volume")
    assert result.volume_unit == "mL"
    np.testing.assert_allclose(
        result.beats["stroke_work"], expected.beats["stroke_work"], rtol=0.01
    )


def test_a_span_has_the_loops_of_the_whole():
    whole = lu.analyze(DOG, volume="volume")
    part = lu.analyze(DOG, volume="volume", between_s=(5, 12), settings=whole.settings)
    np.testing.assert_allclose(part.beats["edv"], whole.beats.query("5 <= time_s <= 12")["edv"])


def test_a_loop_is_judged_apart_from_its_tau():
    pressure, at = DOG.pressure.copy(), round(DOG.truth["dpdt_min_time_s"][10] * DOG.fs)
    pressure[at + 10 : at + 16] += 25
    volume = VOLUME.copy()
    volume[round(DOG.truth["dpdt_min_time_s"][20] * DOG.fs) + 100 :][:60] += 200
    beats = lu.analyze(pressure, DOG.fs, volume=volume).beats
    assert beats.loc[[10, 20], "accepted"].tolist() == [False, True]
    assert beats.loc[[10, 20], "loop_reason"].tolist() == ["", "volume_jump"]


def test_a_premature_beat_takes_its_loop_and_the_next():
    dog = lu.simulate("dog", premature=0.05, volume=True, seed=3)
    reasons = lu.analyze(dog, volume="volume").beats["loop_reason"]
    early = np.flatnonzero(dog.truth["premature"][:-2])
    assert len(early)
    assert set(reasons[early]) == {"premature"}
    assert set(reasons[early + 1]) == {"after_premature"}


def test_excluding_a_beat_excludes_its_loop_until_it_is_restored():
    result = lu.analyze(DOG, volume="volume")
    excluded = result.exclude([3, 39])
    assert excluded.beats["loop_reason"][[3, 39]].tolist() == ["excluded", "incomplete"]
    assert excluded.aggregate()["n_loops"].item() == 38
    pd.testing.assert_frame_equal(excluded.restore([3, 39]).beats, result.beats)
    pd.testing.assert_frame_equal(result.with_decisions(excluded.decisions).beats, excluded.beats)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("volume", "words", "reason"),
    [
        (100 - VOLUME, "inverted", "inverted"),
        (np.full_like(VOLUME, 40), "flat", "no_loop"),
        (np.zeros_like(VOLUME), "flat", "no_loop"),
        (np.random.default_rng(0).normal(40, 1, len(VOLUME)), "noise", "no_loop"),
        (VOLUME[::2], "samples and the pressure has", "gap"),
        (np.where(np.arange(len(VOLUME)) % 300, VOLUME, np.nan), "missing samples", "gap"),
        (VOLUME - 30, "negative", ""),
        (pd.Series(VOLUME, name="Volume (RVU)"), "PRSW, Ees/Ea and efficiency hold", ""),
    ],
)
def test_a_bad_volume_gives_a_warning_and_leaves_tau_alone(volume, words, reason):
    with pytest.warns(lu.LusitropyWarning, match=words):
        result = lu.analyze(DOG.pressure, DOG.fs, volume=volume)
    assert result.beats["loop_reason"].mode().item() == reason
    assert result.beats["loop_accepted"].any() == (reason == "")
    assert not (result.beats["ejection_fraction"][result.beats["loop_accepted"]] > 1).any()
    assert any(words in warning for warning in result.warnings)
    pd.testing.assert_frame_equal(result.summary(), lu.analyze(DOG).summary())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"volume": "LVV"}, "'LVV'"),
        ({"volume": "pressure"}, "own channel"),
        ({"volume": [["a"]]}, "volume must be"),
        ({"volume": "volume", "settings": lu.Settings(volume_lag_ms=900)}, "more than a beat"),
        ({"volume": "volume", "settings": lu.Settings(volume_cutoff_hz=500)}, "volume_cutoff_hz"),
    ],
)
def test_wrong_arguments_are_named(options, words):
    with pytest.raises(lu.LusitropyError, match=words):
        lu.analyze(DOG, **options)


def test_a_volume_that_moves_while_the_valves_are_shut_gives_a_warning():
    times_s = np.arange(len(VOLUME)) / DOG.fs
    after_s = times_s[:, None] - DOG.truth["dpdt_min_time_s"].to_numpy()
    dip = 0.25 * np.ptp(VOLUME) * np.exp(-((after_s / 0.02) ** 2)).sum(axis=1)
    with pytest.warns(lu.LusitropyWarning) as caught:
        lu.analyze(DOG.pressure, DOG.fs, volume=VOLUME - dip)
    assert re.search(
        r"shut: by [12]\d% of the loop's width in isovolumic relaxation", str(caught[0].message)
    )
    with pytest.warns(lu.LusitropyWarning, match="valves are shut.* isovolumic contraction"):
        lu.analyze(DOG, volume="volume", settings=lu.Settings(volume_lag_ms=70))


def test_a_stroke_volume_a_quarter_below_the_width_gives_a_warning():
    # The ventricle seems to lose a quarter of its stroke just before end-diastole.
    times_s = np.arange(len(VOLUME)) / DOG.fs
    before_s = DOG.truth["time_s"].to_numpy() - times_s[:, None]
    hump = np.ptp(VOLUME) / 3 * np.exp(-(((before_s - 0.06) / 0.025) ** 2)).sum(axis=1)
    with pytest.warns(lu.LusitropyWarning, match=r"is only 7\d% of loop_width"):
        lu.analyze(DOG.pressure, DOG.fs, volume=VOLUME + hump)


def test_units_of_volume_have_one_spelling():
    labels = ["V (uL)", "LVV [μl]", "volume_ml", "Vol (cm³)", "V (RVU)", "html", "Volume"]
    assert [*map(volume_unit, labels)] == ["µL", "µL", "mL", "mL", "RVU", "", ""]
    assert volume_unit("V (mL)", "microliters") == "µL"
