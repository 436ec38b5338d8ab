"""A study that a user builds from the tables of two others."""

from dataclasses import replace

import pandas as pd
import pytest

import lusitropy as lu
from lab import write_experiment
from lusitropy.display import study_methods_text


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    folder, studies = tmp_path_factory.mktemp("mice"), []
    for seed, name in enumerate("ab"):
        write_experiment(folder / f"{name}.txt", {"rest": {}, "drug": {}}, seconds=1.5, seed=seed)
        study = lu.analyze_study(folder / f"{name}.txt", pattern="{animal}", methods="weiss")
        studies.append(study.with_decisions(study[name].exclude(7).decisions))
    return studies


@pytest.fixture(params=["built", "replaced"])
def joined(parts, request):
    a, b = parts
    tables = ["beats", "fits", "recordings", "failures", "events"]
    fields = {name: pd.concat([getattr(a, name), getattr(b, name)]) for name in tables}
    fields |= {"methods": a.methods, "settings": a.settings | b.settings, "warnings": {}}
    return lu.Study(**fields) if request.param == "built" else replace(a, **fields)


@pytest.mark.slow
def test_it_has_the_decisions_of_both(parts, joined, tmp_path):
    columns = ["recording", "time_s", "decision"]
    expected = pd.concat([part.decisions[columns] for part in parts], ignore_index=True)
    for study in (joined, lu.load(joined.save(tmp_path / "both.csv"))):
        pd.testing.assert_frame_equal(study.decisions[columns], expected)
    assert joined["b"].beats["reason"][[4, 7]].tolist() == ["gap", "excluded"]
    assert "b" not in parts[0]


@pytest.mark.slow
def test_it_takes_conditions_and_counts_every_beat(parts, joined):
    each = [part.with_conditions("events").beats["condition"].tolist() for part in parts]
    assert joined.with_conditions("events").beats["condition"].tolist() == [*each[0], *each[1]]
    counts = f"Of {len(joined.beats)} beats found in 2 recordings, automatic rules rejected 2"
    assert f"{counts} (gap: 2). The analyst excluded 2 " in study_methods_text(joined)[0]
