import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from lusitropy.analysis import VerdictLog, guess_automatic, no_decisions
from lusitropy.base import Identity
from lusitropy.errors import muted

RATES_BPM = {"mouse": 550, "rat": 350, "rabbit": 220, "dog": 110, "pig": 90, "human": 70}


def loaded(beats):
    """Return a loaded analysis that has these beats."""
    beats = beats.rename_axis("beat") if "beat" not in beats else beats
    log = VerdictLog(Identity(""), guess_automatic(beats, 1000, no_decisions()))
    return lu.SavedAnalysis(
        beats=beats, fits=None, methods=(), settings=lu.Settings(), warnings=(), name="",
        channel="", fs=1000, duration_s=1e6, events=pd.DataFrame(), _noted={"": log},
    )  # fmt: skip


def runs(beats, **options):
    return loaded(beats).occlusions(**options)[["first_beat", "last_beat"]].to_numpy().tolist()


def table(*corners, edp_share=0.1):
    """Beats whose load runs straight between these (beat, load) corners."""
    load = np.interp(np.arange(corners[-1][0] + 1), *zip(*corners, strict=True))
    columns = {"p_max_mmhg": 100 * load, "edp_mmhg": 8 + 100 * edp_share * (load - 1)}
    return pd.DataFrame(columns).assign(time_s=np.arange(len(load)) / 2, accepted=True, reason="")


FALL = (0, 1), (20, 1), (35, 0.6), (40, 0.6), (48, 1), (70, 1)


def test_each_of_several_falls_is_found_from_corner_to_corner():
    beats = table(
        *FALL, (82, 0.8), (83, 0.8), (86, 1.05), (95, 1), (700, 0.7), (710, 0.4), (900, 0.4)
    )
    assert runs(beats) == [[20, 35], [70, 82], [700, 710]]
    assert loaded(beats).occlusions().iloc[0][["start_s", "stop_s"]].tolist() == [10, 17.5]
    assert runs(beats.sample(frac=1, random_state=0).reset_index(names="beat")) == runs(beats)


@pytest.mark.parametrize(
    "beats",
    [
        table((0, 1), (30, 1), (31, 0.6), (60, 0.59)),
        table((0, 1), (30, 1), (32, 1.3), (45, 1), (70, 1)),
        table((0, 1), (30, 1), (130, 0.7), (160, 0.7)),
        table(*FALL, edp_share=-0.2),
        table(*((i, 1 + 0.1 * np.sin(i / 5)) for i in range(200))).iloc[20:],
        table(*FALL).assign(time_s=lambda beats: beats["time_s"] + 3600 * (beats.index // 4)),
        table(*FALL).assign(accepted=False, reason="excluded"),
        table(*FALL).iloc[:0],
    ],
    ids=["step", "sigh", "slow", "failing", "waves", "pauses", "excluded", "empty"],
)
def test_other_changes_are_no_occlusion(beats):
    assert runs(beats) == []


def test_a_rise_is_found_on_request_whether_it_leaves_the_baseline_or_returns_to_it():
    beats = table(*FALL, (120, 1), (132, 1.4), (145, 1.4))
    assert runs(beats) == [[20, 35]]
    assert runs(beats, direction="rising") == [[40, 48], [120, 132]]
    both = loaded(beats).occlusions(direction="both")
    assert both["direction"].tolist() == ["falling", "rising", "rising"]
    with pytest.raises(lu.LusitropyError, match="direction must be"):
        runs(beats, direction="up")


@pytest.mark.parametrize(
    "beats",
    [
        table((0, 1), (30, 1), (31, 1.4), (60, 1.41)),
        table((0, 1), (30, 1), (32, 0.7), (45, 1), (70, 1)),
        table((0, 1), (30, 1), (130, 1.3), (160, 1.3)),
        table((0, 1), (20, 1), (35, 1.4), (50, 1.4), edp_share=-0.2),
    ],
    ids=["step", "dip", "slow", "inotrope"],
)
def test_other_rises_are_no_run(beats):
    assert runs(beats, direction="rising") == []


def test_slow_waves_are_no_runs_once_a_whole_wave_has_been_seen():
    beats = table(*((i, 1 + 0.1 * np.sin(i / 5)) for i in range(200))).iloc[20:]
    assert [run for run in runs(beats, direction="both") if run[0] > 52] == []


def test_beats_that_are_rejected_for_their_tau_count():
    assert runs(table(*FALL).assign(accepted=False, reason="ringing")) == [[20, 35]]


def test_the_volume_has_its_say_only_where_there_are_loops():
    beats = table(*FALL).assign(loop_width=60, edv=100, loop_accepted=True, loop_reason="")
    assert runs(beats) == []
    assert runs(beats.assign(loop_accepted=beats.index > 45)) == [[20, 35]]
    slight = beats.assign(edv=beats["p_max_mmhg"], p_max_mmhg=80 + beats["p_max_mmhg"] / 5)
    assert runs(slight) == [[20, 35]]
    assert runs(slight.drop(columns="edv")) == []


def simulated_counts(occluded):
    rng = np.random.default_rng(14)
    for seed, (species, bpm) in enumerate([*RATES_BPM.items()] * 10):
        recording = lu.simulate(
            species,
            occlusion=rng.uniform(0.2, 0.7) * occluded,
            duration_s=rng.uniform(25, 80) * 60 / bpm,
            breathing_mmhg=rng.uniform(0, 5),
            premature=rng.uniform(0, 0.12),
            irregularity=rng.uniform(0, 0.06),
            seed=seed,
        )
        with muted():
            beats = lu.analyze(recording, methods=[]).beats
        yield len(runs(beats, direction="falling" if occluded else "both"))


@pytest.mark.slow
def test_simulated_occlusions_are_found_through_breathing_and_ectopy():
    assert np.mean([count == 1 for count in simulated_counts(True)]) >= 0.95
    assert np.mean([count > 0 for count in simulated_counts(False)]) < 0.02


def test_only_the_public_occlusions_are_found(data):
    found = {}
    for path in (data / "recordings").rglob("*.npz"):
        with np.load(path) as file, muted():
            result = lu.analyze(file["pressure"], fs=float(file["fs"]), methods=[])
        if spans := runs(result.beats, direction="both"):
            found[path.stem] = spans
    assert set(found) == {"pig_occlusion_1", "sham_1", "sham_2", "sham_3"}
    np.testing.assert_allclose(found["pig_occlusion_1"], [[11, 29]], atol=2)


@pytest.mark.parametrize("take_out", [False, True])
def test_the_stronger_beat_after_a_premature_one_does_not_start_a_run(take_out):
    beats = table(*FALL)
    beats.loc[20, ["accepted", "reason"]] = False, "premature"
    beats.loc[21, "p_max_mmhg"] = 104
    saved = loaded(beats)
    if take_out:
        saved.beats = saved.beats.drop(index=20)
    assert saved.occlusions()[["first_beat", "last_beat"]].to_numpy().tolist() == [[19, 35]]
