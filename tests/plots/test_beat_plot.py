import numpy as np
import pytest

import lusitropy as lu
from plots.drawn import analyze_quietly, dog, exact_exponential, line, no_beats, words


def test_the_curve_drawn_for_an_exact_fall_has_its_tau():
    result = exact_exponential(methods=["exponential"])
    time_ms, curve = line(result.plot_beat(3).axes[2], "exponential")
    above = curve - result.recording.truth["p_inf_mmhg"][3]
    assert -1 / np.polyfit(time_ms, np.log(above), 1)[0] == pytest.approx(30, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        None,
        lu.Settings.gopinath2011(),
        lu.Settings(derivative="forward", edp="following", thompson_spacing_ms=6.5),
        lu.Settings(windows={"logistic": lu.Window(above_edp_mmhg=2, start_ms=5)}),
    ],
)
def test_residuals_are_those_behind_the_table_of_fits(settings):
    result = analyze_quietly(dog().recording, methods="all", settings=settings)
    residuals = result.plot_beat(3).axes[3]
    fits = result.fits.query("beat == 3").dropna(subset=["tau_ms", "rmse_mmhg"])
    assert len(fits) >= 8
    for fit in fits.itertuples():
        (drawn,) = [line for line in residuals.lines if line.get_label() == fit.method]
        assert drawn.get_xdata()[0] == fit.start - result.beats["dpdt_min_index"][3]
        assert len(drawn.get_xdata()) == fit.stop - fit.start
        assert np.sqrt(np.mean(drawn.get_ydata() ** 2)) == pytest.approx(fit.rmse_mmhg, rel=1e-4)


def test_a_method_without_a_tau_says_why():
    result = lu.analyze(lu.simulate("mouse"), methods=["rousseau", "weiss"])
    tau = result.beats["tau_weiss_ms"][2]
    assert words(result.plot_beat(2).axes[4])[:2] == ["past_relaxation", f"{tau:.1f} ms"]


@pytest.mark.slow
@pytest.mark.parametrize("methods", ["all", []])
def test_beats_at_an_edge_or_a_gap_are_drawn_with_their_reason(methods):
    pressure = lu.simulate("dog", duration_s=5).pressure[200:-250]
    pressure[1900:2300] = np.nan
    result = analyze_quietly(pressure, 1000, methods=methods)
    reasons = result.beats["reason"][~result.beats["accepted"]]
    assert {"gap", "incomplete"} <= set(reasons)
    for beat, reason in reasons.items():
        assert f"rejected ({reason})" in result.plot_beat(beat).texts[0].get_text()


@pytest.mark.parametrize("beat", [-1, 12, 2.5, "3", True, [1]])
@pytest.mark.parametrize("plot", ["plot_beat", "plot_phase_plane"])
def test_a_wrong_beat_is_refused(plot, beat):
    with pytest.raises(lu.LusitropyError, match=r"numbered 0 to 11|whole number"):
        getattr(dog(), plot)(beat)


def test_without_beats_there_is_none_to_draw():
    with pytest.raises(lu.LusitropyError, match="no beats were found"):
        no_beats().plot_beat(0)
    with pytest.raises(lu.LusitropyError, match="no beats were found"):
        no_beats().plot_phase_plane()
