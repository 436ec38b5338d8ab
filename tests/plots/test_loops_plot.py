import matplotlib.pyplot as plt
import numpy as np
import pytest

import lusitropy as lu

DOG = lu.simulate("dog", occlusion=True, volume=True)
RESULT = lu.analyze(DOG, volume="volume", methods=[])


def test_the_relations_are_drawn_through_the_loops():
    found = lu.pressure_volume(RESULT)
    loops, work = found.plot().axes
    assert sum(len(part.get_segments()) for part in loops.collections) == len(found.points)
    assert (loops.get_xlabel(), work.get_ylabel()) == ("Volume (mL)", "Stroke work (mmHg·mL)")
    systolic, diastolic = (line.get_xydata().T for line in loops.lines if line.get_ls() == "-")
    truth = DOG.truth.iloc[0]
    np.testing.assert_allclose(systolic[1], truth["ees"] * (systolic[0] - truth["v0"]), rtol=0.01)
    planted = DOG.truth.sort_values("edv")
    expected = np.interp(diastolic[0], planted["edv"], planted["edp_mmhg"])
    np.testing.assert_allclose(diastolic[1], expected, atol=0.3)


@pytest.mark.slow
def test_a_relation_that_is_not_fixed_is_named_and_not_drawn():
    found = lu.pressure_volume(RESULT, between_s=[(0, 4), (6, 19), (20.9, 22)])
    assert len(found.plot().axes) == 6
    ax = plt.subplots()[1]
    found.plot(0, ax=ax)
    assert "No Ees: steady load" in ax.get_legend_handles_labels()[1]
    assert all(np.isnan(line.get_ydata()).all() for line in ax.lines if line.get_ls() == "-")
    for row, words in [(None, "choose one"), (3, "no row 3")]:
        with pytest.raises(lu.LusitropyError, match=words):
            found.plot(row, ax=ax)


def test_the_key_names_its_spread():
    for ax in lu.pressure_volume(RESULT).plot().axes:
        assert ax.get_legend().get_title().get_text() == "± SD over choices of beats"


def test_without_a_run_the_steady_loops_are_drawn(tmp_path):
    steady = lu.analyze(lu.simulate("dog", volume=True), volume="volume", methods=[])
    count = steady.beats["loop_accepted"].sum()
    # A saved analysis has no samples, so it has only the two lines of corners.
    for result, lines in [(steady, count + 2), (lu.load(steady.save(tmp_path / "a.csv")), 2)]:
        with pytest.warns(lu.LusitropyWarning, match="No occlusion"):
            (ax,) = lu.pressure_volume(result).plot().axes
        assert len(ax.lines) == lines
        np.testing.assert_allclose(ax.lines[-1].get_xdata(), steady.beats["edv"][:count])
