import base64
import html
import io
import os
import re
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

import lusitropy as lu
from lusitropy.display.methods_text import methods_text
from plots.drawn import dog, no_beats


@pytest.mark.slow
def test_a_report_is_one_file_that_needs_nothing_else(tmp_path, monkeypatch):
    monkeypatch.delattr(plt, "figure")
    result = lu.analyze(replace(dog().recording, name="<i>$^$ é")).exclude(beats=[2])
    path = result.report(str(tmp_path / "dog.html"))
    page = path.read_text(encoding="utf-8")
    assert list(tmp_path.iterdir()) == [path]
    assert re.findall(r'(?:src|href)="(.{14})', page) == ["data:image/png"] * 4
    assert "&lt;i&gt;$^$ é</h1>" in page
    assert ">excluded<" in page
    settings = html.unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1])
    assert lu.Settings.from_json(settings) == result.settings


@pytest.mark.slow
def test_no_label_is_cut_off_at_the_edge_of_a_figure(tmp_path):
    # This has the longest numbers, the names of all methods, and more beats than are drawn.
    mouse = lu.simulate("mouse", duration_s=25)
    page = lu.analyze(2 * mouse.pressure, mouse.fs, methods="all").report(tmp_path / "a.html")
    for png in re.findall('base64,([^"]+)', page.read_text(encoding="utf-8")):
        picture = plt.imread(io.BytesIO(base64.b64decode(png)))
        assert picture[[0, -1]].min() == picture[:, [0, -1]].min() == 1


@pytest.mark.slow
def test_a_report_of_no_beats_gives_the_warning(tmp_path):
    page = no_beats().report(tmp_path / "flat.html").read_text(encoding="utf-8")
    assert "No beats were found" in page


@pytest.mark.usefixtures("blank_figures")
def test_a_write_that_fails_leaves_the_old_report(tmp_path, monkeypatch):
    def fill_the_disk(descriptor):
        raise OSError(28, "No space left on device")

    old = tmp_path / "report.html"
    old.write_text("old")
    monkeypatch.setattr(os, "fsync", fill_the_disk)
    with pytest.raises(OSError, match="No space left"):
        no_beats().report(old)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.usefixtures("blank_figures")
def test_a_wrong_path_is_refused(tmp_path):
    with pytest.raises(lu.LusitropyError, match=r"must end in \.html"):
        dog().report(tmp_path / "dog.xlsx")
    with pytest.raises(FileNotFoundError, match=r"dog\.html"):
        dog().report(tmp_path / "absent" / "dog.html")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        (lu.Settings(cutoff_hz=80, filter_order=2), "80 Hz with a Butterworth filter of order 2"),
        (lu.Settings(cutoff_hz=None), "was not filtered"),
        (lu.Settings(offset_mmhg=-2.5), "offset of -2.5 mmHg"),
        (lu.Settings(derivative="forward"), "two-point forward"),
        (lu.Settings(edp="following"), "to 5 mmHg above the following EDP"),
        (lu.Settings(thompson_spacing_ms=7.2), "samples 7 ms apart"),
        (lu.Settings(end_diastole="gopinath"), "(Gopinath, 2011)"),
        (lu.Settings(allow_overrun=True), "was fitted even if"),
        (
            lu.Settings(windows={"weiss": lu.Window(duration_ms=30, start_ms=4, end_margin_ms=2)}),
            "from 4 ms after dP/dt min to 32 ms after dP/dt min",
        ),
        (
            lu.Settings(windows={"glantz": lu.Window(above_edp_mmhg=-1, end_margin_ms=5)}),
            "to 5 ms before P reached 1 mmHg below the preceding EDP",
        ),
    ],
)
def test_the_methods_follow_the_settings(settings, phrase):
    assert phrase in methods_text(dog(settings=settings))[0]
    assert phrase not in methods_text(dog())[0]


def test_the_references_are_those_cited():
    paragraph, sources = methods_text(dog(methods="all"))
    cited = set(re.findall(r"\((\w+)[^()]*, \d{4}\)", paragraph))
    assert cited == {source.split()[0] for source in sources}
    (only,) = methods_text(dog(methods=["glantz"]))[1]
    assert only.startswith("Raff GL")


def test_the_methods_tell_what_was_done_by_hand():
    result = lu.analyze(lu.simulate("dog", premature=0.1))
    early = result.beats.query("reason == 'premature'").index
    good = result.beats.query("accepted").index
    assert "by hand" not in methods_text(result)[0]
    paragraph = methods_text(result.restore(early[0]).exclude(good[:2]))[0]
    assert f"premature: {len(early)}" in paragraph
    assert f"restored 1 of those by hand (no. {early[0]})" in paragraph
    assert f"excluded 2 beats by hand (no. {good[0]}, {good[1]})" in paragraph
    assert f"the {len(good) - 1} beats accepted" in paragraph
