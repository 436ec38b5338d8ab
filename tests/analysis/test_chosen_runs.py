"""The occlusions that a person chooses hold everywhere, and are saved."""

import pandas as pd
import pytest

import lusitropy as lu
from lab import write_loops
from occluded_heart import Heart, recorded


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dogs")
    for seed, name in enumerate("abc"):
        write_loops(folder / f"{name}.csv", seed, premature=0)
    return lu.analyze_study(folder, volume="LVV", methods=["logistic"])


@pytest.mark.slow
def test_each_recording_keeps_its_runs_until_it_is_named(study, tmp_path):
    times = study["a"].beats["time_s"]
    first = pd.DataFrame({"recording": ["a"], "start_s": times[8] - 0.1, "stop_s": times[19]})
    none = pd.DataFrame({"recording": ["b"], "start_s": [None], "stop_s": [None]})
    chosen = study.with_occlusions(first).with_occlusions(none)
    found = study.occlusions().iloc[2][["recording", "first_beat", "last_beat"]].tolist()
    for result in (chosen, lu.load(chosen.save(tmp_path / "study.xlsx"))):
        runs = result.occlusions()[["recording", "first_beat", "last_beat"]]
        assert runs.to_numpy().tolist() == [["a.csv", 8, 19], found]
        one = lu.load(result["a"].save(tmp_path / "a.csv"))
        assert list(lu.load_dependence(one, occlusion=0).points.index) == list(range(8, 20))
        assert lu.pressure_volume(one).points["beat"].tolist() == list(range(8, 20))


@pytest.mark.parametrize(
    ("spans", "cause"),
    [
        ([(50, 60)], "no beat begins from 50 to 60 s in 'a.csv'"),
        ([(2, 8), (6, 12)], "overlap"),
        ([(8, 2)], "with the start first"),
        ([(2, 4, 8)], "give each occlusion as"),
        (pd.DataFrame({"start_s": [2]}), "no column stop_s"),
    ],
)
def test_bad_runs_are_refused(study, spans, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        study.with_occlusions(spans)


def test_a_table_without_rows_means_no_run_and_none_undoes_that(study):
    for result in (study, study["a"]):
        cleared = result.with_occlusions(result.occlusions()[:0])
        assert cleared.occlusions().empty
        assert len(result.occlusions())
        pd.testing.assert_frame_equal(
            cleared.with_occlusions(None).occlusions(), result.occlusions()
        )


def test_a_missing_time_is_an_end_of_the_recording(study):
    result = study["a"]
    third_s, last = result.beats["time_s"][2], result.beats.index[-1]
    for span, ends in {(third_s, None): [2, last], (None, third_s): [0, 2]}.items():
        runs = result.with_occlusions([span]).occlusions()
        assert runs.loc[0, ["first_beat", "last_beat"]].tolist() == ends


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """A study in which `a` has an occlusion and its release, `b` no release, and `c` neither."""
    folder, heart = tmp_path_factory.mktemp("pigs"), Heart()
    pressure, volume = recorded(heart)
    table = pd.DataFrame({"LVP": pressure, "LVV (mL)": volume})
    for name, beats in {"a": 42, "b": 30, "c": 14}.items():
        table[: 200 * beats].to_csv(folder / f"{name}.csv", index=False)
    return lu.analyze_study(folder, fs=heart.fs, volume="LVV", methods=[])


@pytest.mark.slow
def test_rising_runs_beside_found_ones_are_a_warning_and_keep_their_direction(released):
    with pytest.warns(lu.LusitropyWarning, match="none in 'b.csv'. .* mixes"):
        mixed = released.with_occlusions(released.occlusions(direction="rising"))
    assert mixed.occlusions()["direction"].tolist() == ["rising", "falling"]
    assert "direction" not in released.occlusions()


def test_a_recording_without_a_run_is_named_with_the_call_for_a_study(released):
    with pytest.warns(lu.LusitropyWarning, match="'c.csv', so that recording .* with_occlusions"):
        assert len(lu.pressure_volume(released).relations) == 2


def test_a_row_with_one_empty_cell_is_refused():
    result = lu.analyze(lu.simulate("dog", duration_s=5), methods="weiss")
    with pytest.raises(lu.LusitropyError, match="give two times"):
        result.with_occlusions(pd.DataFrame({"start_s": [1], "stop_s": [None]}))
