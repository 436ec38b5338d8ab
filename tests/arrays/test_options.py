"""The settings that change what is measured: levels, the notch, and other programs' choices."""

from dataclasses import replace

import numpy as np
import pytest

import lusitropy as lu
import reference
from lusitropy.analysis import trace_of
from lusitropy.display.methods_text import methods_text
from waves import quietly, train

DOG = lu.simulate("dog", noise_mmhg=0.5)
SMALL = lu.Recording(train(heights=24, noise=0.05)[0], 1000)


def fits_of(source, method, settings=None):
    result = quietly(source, methods=[method], settings=settings)
    return result.fits.join(result.beats, on="beat").query("status == 'ok'")


@pytest.mark.parametrize(
    ("settings", "level"),
    [
        (lu.Settings(), 5 * (24 / 50) ** 2),
        (lu.Settings(windows={"weiss": lu.Window(above_edp_mmhg=5)}), 5),
        (lu.Settings.from_json('{"format_version": 1}'), 5),
        (replace(lu.Settings.shmuylovich2008(), end_diastole="foot", edp="preceding"), 5),
    ],
)
def test_only_a_default_level_shrinks_with_the_pulse(settings, level):
    fits, smooth = fits_of(SMALL, "weiss", settings), reference.lowpass(SMALL.pressure, 1000, 50)
    assert len(fits) > 25
    assert (smooth[fits["stop"] - 1] > fits["edp_mmhg"] + 0.9 * level).all()
    assert (smooth[fits["stop"]] <= fits["edp_mmhg"] + level).all()


def test_an_ordinary_left_ventricle_keeps_edp_plus_5():
    assert lu.analyze(DOG).fits.equals(
        lu.analyze(DOG, settings=lu.Settings(small_pulse_mmhg=None)).fits
    )


def test_the_methods_paragraph_tells_what_was_done():
    settings = lu.Settings(notch_hz=50, accept=["ringing"], derivative="backward")
    text = methods_text(quietly(SMALL, settings=settings))[0]
    for words in ("less than 50 mmHg above", "Hum at 50 Hz", "kept: ringing", "backward diff"):
        assert words in text
    assert "less than 50" not in methods_text(lu.analyze(DOG))[0]


@pytest.mark.slow
@pytest.mark.parametrize("cutoff_hz", [None, 55, 120])
def test_the_notch_takes_out_hum_up_to_the_ends_and_a_gap(cutoff_hz):
    clean = train(period=0.173, count=900, tau=0.006)[0]
    clean[40_000:40_300] = np.nan
    hum = 2 * np.sin(2 * np.pi * 50.02 * np.arange(len(clean)) / 1000)

    def filtered(pressure, notch_hz):
        settings = lu.Settings(cutoff_hz=cutoff_hz, notch_hz=notch_hz)
        return trace_of(quietly(pressure, 1000, settings=settings)).filtered(0, len(clean))

    left = np.abs(filtered(clean + hum, 50) - filtered(clean, None))
    assert np.nanquantile(left, 0.999) < 0.3
    assert np.nanmedian(left) < 0.03


def test_a_notch_needs_a_rate_that_holds_it():
    with pytest.raises(lu.LusitropyError, match="notch_hz=60 needs a sample rate"):
        lu.analyze(DOG.pressure[::10], 100, settings=lu.Settings(notch_hz=60))


def test_the_backward_derivative():
    assert lu.derivative([0, 1, 4, 9], 2, method="backward").tolist() == [2, 2, 6, 10]


@pytest.mark.parametrize("method", ["weiss", "log_dpdt", "developed"])
def test_ponemahs_three_methods_start_at_the_steepest_sample(method):
    smooth = reference.lowpass(DOG.pressure, 1000, 50)
    slope, fits = lu.derivative(smooth, 1000), fits_of(DOG, method, lu.Settings.ponemah(20))
    assert (fits["start"] != fits["dpdt_min_index"]).any()
    for beat in fits.itertuples():
        start = beat.peak_index + slope[beat.peak_index :][:200].argmin()
        values = {"weiss": smooth, "log_dpdt": -slope, "developed": smooth - beat.edp_mmhg}[method]
        line = np.polyfit(np.arange(20), np.log(values[start : start + 20]), 1)
        assert beat.tau_ms == pytest.approx(-1 / line[0])


def test_labcharts_pulse_and_fitted_slope():
    smooth = reference.lowpass(DOG.pressure, 1000, 50)
    for beat in fits_of(DOG, "weiss")[:-1].itertuples():
        cycle = smooth[beat.ed_index :][: round(beat.cycle_duration_ms)]
        fall = smooth[beat.start : beat.stop]
        assert beat.p_pulse_mmhg == pytest.approx(np.ptp(cycle))
        line = np.polyfit(np.arange(len(fall)) / 1000, fall, 1)
        assert beat.dpdt_line_mmhg_s == pytest.approx(line[0])
