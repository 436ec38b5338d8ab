"""Sittings at the viewer with real keys and a real mouse, by the command and in Jupyter."""

import json
import sys

import numpy as np
import pandas as pd
import pytest

import lab
import lusitropy as lu
from lusitropy.cli import main

real_browser = pytest.importorskip("real_browser", reason="Playwright is not installed")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(real_browser.CHROMIUM is None, reason="no chromium is on the PATH"),
    pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process"),
]
Command, INK, expect = real_browser.Command, real_browser.INK, real_browser.expect

NAME = "<img src=x onerror=alert(1)> $x$"


@pytest.fixture(scope="module")
def browser():
    with real_browser.chromium() as chromium:
        yield chromium


def number_in(words):
    return float(words.split()[0].replace(",", "").replace("\N{MINUS SIGN}", "-"))


def table_in(screen, part):
    """Return the first number of each row of a table, by the row's title."""
    rows = [line.split("\t") for line in screen.words(part).strip().splitlines()]
    return {title: number_in(value) for title, value, *_ in rows if value != "\N{EN DASH}"}


@pytest.fixture(scope="module")
def one_dog(tmp_path_factory):
    """The command on a dog whose beat 4 has its tau rejected, but not its loop."""
    folder = tmp_path_factory.mktemp("one_dog")
    dog = lu.simulate("dog", fs=500, duration_s=20, occlusion=True, volume=True, premature=0.06)
    time_s = np.arange(len(dog.pressure)) / 500
    after_s = time_s - dog.truth["dpdt_min_time_s"][4]
    ringing = np.where((after_s > 0) & (after_s < 0.15), 14 * np.sin(2 * np.pi * 22 * after_s), 0)
    columns = {"LVP (mmHg)": dog.pressure + ringing, "LVV (mL)": dog.channels["volume"]}
    columns[f"{NAME} (V)"] = 10 * time_s
    pd.DataFrame({"Time (s)": time_s} | columns).round(3).to_csv(folder / "dog.csv", index=False)
    result = lu.analyze(folder / "dog.csv", volume="LVV")
    assert result.beats.loc[4, ["accepted", "loop_accepted"]].tolist() == [False, True]
    with Command(folder, "dog.csv", "--volume", "LVV", "--decisions", "kept.csv") as command:
        yield command, result, folder / "kept.csv"


@pytest.fixture
def sitting(browser, one_dog):
    """A new window on that dog, its analysis, and a function that gives the rows of its file."""
    command, result, path = one_dog
    with command.screen(browser) as screen:
        yield screen, result, lambda: pd.read_csv(path)
        while screen.button("Undo").get_attribute("aria-disabled") == "false":
            screen.press("Undo")
        assert screen.errors == []
        assert set(screen.requests) == {command.url}


def test_a_name_that_is_typed_after_a_drag_runs_no_shortcut(sitting):
    screen, result, rows = sitting
    keyboard, premature = screen.page.keyboard, result.beats["reason"].eq("premature")
    assert premature.any()
    keyboard.press("x")
    screen.choose_span(1, 3)
    keyboard.type("nitro\n")
    screen.choose_span(4, 6)
    keyboard.press("Tab")  # This takes the focus from the name's box.
    keyboard.type("dobutamine [x] 5 µg\n")
    screen.settle()
    assert rows()["decision"].tolist() == ["excluded", "named", "named"]
    assert rows()["condition"][1:].tolist() == ["nitro", "dobutamine [x] 5 µg"]


def test_enter_names_the_span_and_does_not_press_the_last_button_again(sitting):
    screen, _, rows = sitting
    for key in ("x", "ArrowRight", "x"):
        screen.page.keyboard.press(key)
    screen.choose_span(1, 3)
    screen.page.keyboard.type("nitro")
    screen.press("Undo")
    screen.page.keyboard.press("Enter")
    screen.settle()
    assert rows()["decision"].tolist() == ["excluded", "named"]


@pytest.mark.parametrize(("typed", "rest"), [("", []), (" early", [("drug", 4, 6)])])
def test_a_condition_is_shortened_by_its_end_or_split_by_a_new_name(sitting, one_dog, typed, rest):
    screen, result, _ = sitting
    screen.choose_span(1, 6)
    screen.page.keyboard.type("drug\n")
    screen.page.mouse.click(*screen.point("pressure", 2, down=0.04))
    screen.drag(screen.point("trend", 6), screen.point("trend", 4))
    screen.page.keyboard.press("End")
    screen.page.keyboard.type(f"{typed}\n")
    screen.settle()
    spans = result.review(one_dog[2]).result.conditions.sort_values("start_s").round(1)
    spans = spans[["condition", "start_s", "stop_s"]].itertuples(index=False, name=None)
    assert list(spans) == [(f"drug{typed}", 1, 4), *rest]


def test_an_edit_of_the_old_picture_does_not_reach_the_recording_that_opens(browser, tmp_path):
    files = [lab.write_loops(tmp_path / f"{name}.csv", premature=0).name for name in "ab"]
    with Command(tmp_path, *files, "--decisions", "kept.csv") as command:
        with command.screen(browser) as screen:
            start, stop = (screen.point("pressure", time_s, down=0.04) for time_s in (1, 3))
            held = []
            screen.page.route("**/*", lambda route: held.append(route), times=1)
            screen.page.keyboard.press("]")
            screen.drag(start, stop)
            screen.page.keyboard.type("nitro\n")
            screen.page.keyboard.press("x")
            held[0].continue_()
            assert screen.words("message").startswith("A change was not made")
            assert screen.part("recordings").input_value().startswith("b.csv")
        assert pd.read_csv(tmp_path / "kept.csv").empty


def test_each_channel_reads_its_sample_wherever_the_pointer_is(sitting):
    screen, result, _ = sitting
    screen.part("channelMenu").locator("summary").click()
    screen.part("channels").get_by_text(NAME).click()
    screen.part("measures").select_option(label="Peak pressure (mmHg)")
    ramp = screen.viewer.locator("[data-channel^=recorded]")
    assert ramp.locator("canvas").evaluate(INK)[0] > 0.001
    for down in (0.5, 0.9):
        screen.page.mouse.move(*screen.point("pressure", result.beats["time_s"][2] - 0.1, down))
        time_s, pressure = map(number_in, screen.words("pointer").split(" · "))
        assert pressure == pytest.approx(result.recording.pressure[round(500 * time_s)], abs=0.7)
        assert number_in(ramp.inner_text()) == pytest.approx(10 * time_s, abs=0.051)
        peak = result.beats["p_max_mmhg"][1]
        assert screen.words("trendReading") == f"Beat 1: Peak pressure {peak:.0f} mmHg"
    screen.part("channelMenu").locator("summary").click()
    screen.part("channels").get_by_text(NAME).click()
    expect(ramp).to_be_hidden()


def test_either_verdict_can_be_overruled_and_the_relations_follow(sitting):
    screen, result, _ = sitting
    screen.page.keyboard.press("a")
    screen.choose_span(1, 14)
    screen.page.mouse.click(*screen.point("pressure", result.beats["time_s"][4] + 0.2))
    assert "rejected" in screen.words("verdict")
    assert screen.words("loopVerdict") == "Loop: accepted"
    assert "(excluded)" not in screen.words("notes")
    screen.press("Exclude loop")
    assert "4 (excluded)" in screen.words("notes")
    screen.press("Restore beat")
    assert "accepted" in screen.words("verdict")
    assert screen.words("loopVerdict") == "Loop: rejected (excluded)"
    screen.press("Undo")
    screen.press("Restore loop")
    expect(screen.button("Exclude beat")).to_have_attribute("aria-disabled", "false")
    screen.page.keyboard.press("Escape")
    screen.choose_span(*(result.beats["time_s"][4] + np.array([-0.2, 0.2])))
    screen.press("Exclude span")
    assert screen.words("loopVerdict") == "Loop: rejected (excluded)"


def test_a_spans_measures_and_ees_follow_its_end_while_that_is_dragged(sitting):
    screen, result, _ = sitting
    screen.page.keyboard.press("a")
    screen.choose_span(4, 19)
    screen.page.mouse.move(*screen.point("trend", 19))
    screen.page.mouse.down()
    for stop_s in (17, 15):
        screen.page.mouse.move(*screen.point("trend", stop_s))
        span = [number_in(end) for end in screen.words("span").split(" to ")]
        assert span == pytest.approx([4, stop_s], abs=0.03)
        beats = result.beats[result.beats["time_s"].between(*span)]
        assert screen.words("spanCount").startswith(f"{beats['accepted'].sum()} of {len(beats)} ")
        edp = beats["edp_mmhg"][beats["accepted"]].median()
        assert table_in(screen, "medians")["EDP"] == pytest.approx(edp, abs=0.0051)
        ees = lu.pressure_volume(result, between_s=span).relations["ees"][0]
        assert table_in(screen, "figures")["Ees"] == pytest.approx(ees, abs=0.0051)
    screen.page.mouse.up()
    assert screen.part("relations").evaluate(INK)[0] > 0.003
    assert "not a standard error" in screen.words("notes")


def test_keys_still_work_once_undo_is_greyed_out(sitting):
    screen, _, _ = sitting
    screen.page.keyboard.press("x")
    screen.press("Undo")
    expect(screen.button("Undo")).to_have_attribute("aria-disabled", "true")
    screen.page.keyboard.press("ArrowRight")
    assert screen.words("verdict").startswith("Beat 1 at")


def test_a_whole_review_by_the_command_gives_the_table_that_python_gives(browser, tmp_path):
    animals = ["d1", "d2", "d3"]
    for seed, animal in enumerate(animals):
        lab.write_loops(tmp_path / f"{animal}.csv", seed, premature=0, occlusion=True)
    options = [".", "--pattern", "{animal}", "--volume", "LVV", "--decisions", "kept.csv"]
    study = lu.analyze_study(tmp_path, pattern="{animal}", volume="LVV")
    excluded, spans, runs = [], [], []

    def span_of(screen, start_s, stop_s):
        screen.choose_span(start_s, stop_s)
        return [number_in(end) for end in screen.words("span").split(" to ")]

    def review_one(screen):
        screen.page.keyboard.press("a")
        name = screen.part("recordings").input_value().split()[0]
        start_s = study[name].beats["time_s"][2 + len(excluded)]
        screen.page.mouse.click(*screen.point("pressure", start_s + 0.2))
        screen.page.keyboard.press("x")
        excluded.append((name, start_s, "excluded"))
        for condition, ends in (("baseline", (0.5, 4)), ("nitro", (18, 19.5))):
            spans.append((name, condition, *span_of(screen, *ends)))
            screen.page.keyboard.type(f"{condition}\n")
        runs.append((name, *span_of(screen, 6 + len(runs), 17)))
        screen.press("Keep as occlusion")
        expect(screen.button("Kept as occlusion ✓")).to_be_visible()
        shown_ees[name] = table_in(screen, "figures")["Ees"]
        screen.page.keyboard.press("Escape")

    shown_ees = {}
    with Command(tmp_path, *options) as command, command.screen(browser) as screen:
        for _ in range(2):
            review_one(screen)
            screen.page.keyboard.press("]")
            screen.settle()
        assert command.interrupt()[0] == 0
        screen.page.keyboard.press("x")
        expect(screen.part("health")).to_contain_text("The review has ended")
        first_url = command.url

    with Command(tmp_path, *options) as command, command.screen(browser) as screen:
        assert command.url.partition("=")[2] != first_url.partition("=")[2]
        screen.page.mouse.click(*screen.point("pressure", 2, down=0.04))
        expect(screen.part("name")).to_have_value("baseline")
        screen.part("recordings").select_option(index=2)
        screen.settle()
        review_one(screen)
        for what in ("workbook", "report"):
            screen.press(f"Save {what}")
            assert screen.words("message").startswith(f"Saved the {what} to")
        assert screen.errors == []
        assert command.interrupt()[0] == 0

    assert sorted(shown_ees) == list(study)
    expected = (
        study.with_decisions(pd.DataFrame(excluded, columns=["recording", "time_s", "decision"]))
        .with_conditions(
            pd.DataFrame(spans, columns=["recording", "condition", "start_s", "stop_s"])
        )
        .with_occlusions(pd.DataFrame(runs, columns=["recording", "start_s", "stop_s"]))
    )
    files = [str(tmp_path), *options[1:-1], str(tmp_path / "kept.csv")]
    assert main(["analyze", *files, "-o", str(tmp_path / "again.csv")]) == 0
    for name in ("kept_results.xlsx", "again.csv"):
        saved, by = lu.load(tmp_path / name), ["animal", "condition"]
        pd.testing.assert_frame_equal(saved.aggregate(by), expected.aggregate(by))
        pd.testing.assert_frame_equal(saved.occlusions(), expected.occlusions())
    ees = lu.pressure_volume(saved).relations.set_index("recording")["ees"]
    assert ees.to_dict() == pytest.approx(shown_ees, abs=0.0051)
    assert "nitro" in (tmp_path / "kept_report.html").read_text("utf-8")


ANALYSE = f"""
import dataclasses, json, lusitropy as lu
recording = dataclasses.replace(lu.simulate("dog", duration_s=60), name={NAME!r})
fido = lu.analyze(recording).exclude(beats=[70])
"""
REPORT = """
beats = review.result.beats
named = beats["condition"].dropna()
print(json.dumps([beats.query("not accepted").index.tolist(), list(named.index), list(set(named))]))
"""


def test_in_jupyter_zoom_click_exclude_name_a_span_restart_and_reopen(browser, tmp_path):
    pytest.importorskip("jupyterlab")
    from jupyter_lab import notebook

    starts = lu.analyze(lu.simulate("dog", duration_s=60)).beats["time_s"]
    cells = [ANALYSE, 'review = fido.review(path="kept.csv")\nreview', REPORT]
    with notebook(browser, tmp_path, cells) as lab:
        page = lab.page
        lab.run(0)
        lab.show(1)
        expect(lab.part("title")).to_have_text(NAME)
        box = lab.viewer.bounding_box()
        assert box["height"] < 700
        for panel in ("overview", "pressure", "trend", "cycle", "fall", "residuals"):
            assert lab.part(panel).evaluate(INK)[0] > 0.003, panel

        # The wheel zooms around the pointer, down to single samples, and a drag pans.
        before = lab.view()
        page.mouse.move(*(pointer := lab.point("pressure", 5)))
        page.mouse.wheel(0, -200)
        expect(lab.viewer).not_to_have_attribute("data-start", f"{before[0]:g}")
        assert before[0] < lab.view()[0] < lab.view()[1] < before[1]
        assert lab.point("pressure", 5) == pytest.approx(pointer, abs=2)
        start = lab.view()[0]
        lab.drag(lab.point("pressure", 6), lab.point("pressure", 5))
        assert lab.view()[0] == pytest.approx(start + 1, abs=0.02)

        page.mouse.click(*lab.point("pressure", starts[10] + 0.2))
        expect(lab.part("verdict")).to_contain_text("Beat 10 at")
        page.mouse.click(*lab.point("trend", starts[12] + 0.2))
        for key in ("x", "ArrowRight", "x", "u", "n", "r"):
            page.keyboard.press(key)
        expect(lab.part("code")).to_have_text("fido.exclude(beats=[12]).restore(beats=[70])")
        for _ in range(12):
            page.keyboard.press("+")
        start, stop = lab.view()
        assert stop - start == pytest.approx(0.008)

        page.keyboard.press("a")
        page.keyboard.down("Shift")
        lab.drag(lab.point("trend", starts[20] - 0.2), lab.point("trend", starts[21] + 0.2))
        page.keyboard.up("Shift")
        lab.press("Exclude span")
        lab.choose_span(starts[30] - 0.2, starts[34] + 0.2)
        page.keyboard.type("ax <b>\n")
        expect(lab.part("code")).to_contain_text("with_conditions({'ax <b>': (")
        expected = [[12, 20, 21], [30, 31, 32, 33, 34], ["ax <b>"]]
        assert json.loads(lab.run(2).inner_text()) == expected
        # JupyterLab itself would have added or cut a cell for those keys.
        assert page.locator(".jp-Cell").count() == len(cells)

        # After a restart the viewer says so, and a new one knows of all this only from the file.
        page.evaluate("() => jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        expect(lab.part("health")).to_contain_text("cells up to this one again")
        expect(lab.part("stack")).not_to_have_css("opacity", "1")
        lab.run(0)
        lab.show(1)
        expect(lab.part("count")).to_have_text(f"{len(starts) - 3} of {len(starts)} beats accepted")
        assert json.loads(lab.run(2).inner_text()) == expected

        assert lab.part("cycle").evaluate(INK)[1] < 100
        lab.command("apputils:change-theme", theme="JupyterLab Dark")
        page.wait_for_function(f"c => ({INK})(c)[1] > 155", arg=lab.part("cycle").element_handle())

        assert [error for error in lab.errors if "blob:" in error] == []
        local = ("http://127.0.0.1:", "blob:", "data:")
        assert [url for url in lab.requests if not url.startswith(local)] == []
