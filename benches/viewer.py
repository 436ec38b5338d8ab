"""Times the viewer: on a day at 1 kHz in real JupyterLab, and an edit in a small and a large study.

Opening counts from the start of the cell `result.review()` in a kernel that has drawn nothing yet.
A step counts from the key or the wheel's event to the frame after Python's reply is drawn. The day
has a volume and an ECG, and both are shown with dP/dt. With `--against FOLDER`, which holds another
version of the package, the two take each step in turn.
"""

import argparse
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

import lusitropy as lu
from lusitropy.results import DecisionsFile, ReviewRow

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from fake_browser import Browser
from jupyter_lab import notebook
from lab import write_csv
from real_browser import chromium

ANALYSE = """
import numpy as np, lusitropy as lu
pressure, volume, ecg = np.load({path!r}, mmap_mode="r")
result = lu.analyze(lu.Recording(pressure, 1000, dict(volume=volume, ECG=ecg)), volume="volume")
"""
DRAWN = """async (find) => {
    do await new Promise(requestAnimationFrame); while (find()?.ariaBusy !== "false");
    await new Promise(requestAnimationFrame);
}"""
OPEN = f"""async () => {{
    jupyterapp.shell.currentWidget.content.activeCellIndex = 1;
    const start = performance.now();
    jupyterapp.commands.execute("notebook:run-cell");
    await ({DRAWN})(() => document.querySelector(".lu-viewer[data-start]"));
    return performance.now() - start;
}}"""
SHOW_CHANNELS = """viewer => viewer
    .querySelectorAll("[name=dpdt], [name='recorded ECG']").forEach((box) => box.click())"""
ACT = f"""async (viewer, action) => {{
    const canvas = viewer.querySelector("[data-part=pressure]");
    const clientX = canvas.getBoundingClientRect().x + 500;
    const start = performance.now(), kind = action.key ? KeyboardEvent : WheelEvent;
    const options = {{ ...action, clientX, bubbles: true, cancelable: true }};
    canvas.dispatchEvent(new kind(action.key ? "keydown" : "wheel", options));
    await ({DRAWN})(() => viewer);
    return performance.now() - start;
}}"""
# Each turn of 300 widens the view 2.5 times, so 12 go from 20 beats to the whole day.
ACTIONS = {
    "step": [{"key": "ArrowRight"}] * 40,
    "next rejected": [{"key": "n"}] * 20,
    "zoom out and in": [{"deltaY": 300}] * 12 + [{"deltaY": -300}] * 12,
    "pan, at each zoom": [{"deltaY": 300}, {"deltaX": 100}, {"deltaX": -100}] * 10,
    "exclude and undo": [{"key": "ArrowRight"}] * 3 + [{"key": "x"}, {"key": "u"}] * 5,
}
STUDY_SIZES = (5, 500)


def write_day(path, species):
    """Write one hour 24 times over, to be shared by every kernel."""
    hour = lu.simulate(species, fs=1000, duration_s=3600, premature=0.002, volume=True, ecg=True)
    signals = np.array([hour.pressure, hour.channels["volume"], hour.channels["ecg"]])
    day = np.lib.format.open_memmap(path, "w+", shape=(3, 24 * signals.shape[1]))
    day.reshape(3, 24, -1)[:] = signals[:, None]
    day.flush()


def time_day(folder, species, against):
    write_day(folder / "day.npy", species)
    cells = [ANALYSE.format(path=str(folder / "day.npy")), "result.review(path='kept.csv')"]
    versions = {"this": {}} | ({"other": {"PYTHONPATH": against}} if against else {})
    with ExitStack() as stack:
        browser, labs = stack.enter_context(chromium()), []
        for version, variables in versions.items():
            home = stack.enter_context(tempfile.TemporaryDirectory())
            labs.append(lab := stack.enter_context(notebook(browser, home, cells, **variables)))
            lab.run(0)
            opening_s = lab.page.evaluate(OPEN) / 1000
            lab.viewer = lab.page.locator(".lu-viewer")
            print(f"{species}, {version} version, {lab.words('count')}: opens in {opening_s:.2f} s")
            lab.viewer.evaluate(SHOW_CHANNELS)
            lab.settle()
        assert labs[0].viewer.locator("[data-channel]:visible").count() == 3
        for title, actions in ACTIONS.items():
            times = np.array([[lab.viewer.evaluate(ACT, each) for lab in labs] for each in actions])
            medians = np.median(times, axis=0)
            words = f"median {medians[0]:4.0f} ms, slowest {times[:, 0].max():4.0f} ms"
            ratio = f"; {medians[0] / medians[-1]:.2f} times the other's" if against else ""
            print(f"  {title:18} {words}{ratio}", flush=True)
            assert not any(lab.words("message") for lab in labs)


def reviewed_study(folder, size):
    """Return a viewer on a study whose every recording has two conditions and three exclusions."""
    first = write_csv(folder / str(size) / "0.csv", seconds=10)
    for number in range(1, size):
        shutil.copy(first, first.with_stem(str(number)))
    study = lu.analyze_study(first.parent)
    rows = []
    for name, beats in study.beats.groupby("recording", observed=True):
        own = ReviewRow(name, file=str(first.with_name(name)))
        rows += [own._replace(condition=f"dose {s}", start_s=s, stop_s=s + 2.0) for s in (0.0, 2.0)]
        rows += [own._replace(decision="excluded", time_s=s) for s in beats["time_s"][:3]]
    DecisionsFile(folder / f"{size}.csv").update(lambda _: rows)
    return Browser(study.review(folder / f"{size}.csv"))


def time_studies(folder):
    """Print Python's processor time for each edit. The browser's part is the same in any study."""
    browsers = [reviewed_study(folder, size) for size in STUDY_SIZES]
    edits = {
        "name a span": ("name", {"name": "drug", "span": [5, 8]}),
        "exclude": ("decide", {"decision": "excluded", "span": [6, 7]}),
        "keep an occlusion": ("mark_occlusion", {"is_one": True, "span": [2, 9]}),
        "undo": ("undo", {}),
    }
    times = {title: [[] for _ in browsers] for title in edits}
    for title in [*edits, "undo", "undo"] * 15:
        for browser, own in zip(browsers, times[title], strict=True):
            start = time.process_time()
            browser.ask(edits[title][0], **edits[title][1])
            own.append(1000 * (time.process_time() - start))
            assert not browser.message
    print(f"An edit among {STUDY_SIZES[0]} and {STUDY_SIZES[1]} recordings, all reviewed:")
    for title, both in times.items():
        small, large = np.median(both, axis=1)
        print(f"  {title:18} {small:4.0f} ms and {large:4.0f} ms: {large / small:.2f} times")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["dog", "mouse", "study"], help="what to time")
    parser.add_argument("--against", metavar="FOLDER")
    arguments = parser.parse_args()
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as folder:
            if part == "study":
                time_studies(Path(folder))
            else:
                time_day(Path(folder), part, arguments.against)


if __name__ == "__main__":
    main()
