"""The occlusions that a person chooses hold everywhere, and are saved."""

import pandas as pd
import pytest

import lusitropy as lu
from lab import write_loops


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dogs")
    for seed, name in enumerate("abc"):
        write_loops(folder / f"{name}.csv", seed, premature=0)
    return lu.analyze_study(folder, volume="LVV", methods=["logistic"])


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
        (pd.DataFrame({"start_s": [2], "stop_s": [None]}), "give both times"),
        (pd.DataFrame({"start_s": [2]}), "no column stop_s"),
    ],
)
def test_bad_runs_are_refused(study, spans, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        study.with_occlusions(spans)
