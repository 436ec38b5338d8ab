"""Every example in the README and the manual runs as written, on simulated files."""

import inspect
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import lab
import lusitropy as lu
from lusitropy import cli
from lusitropy.base import catalogue
from readers.adicht_writer import write_with_export

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (lu, lu.perturbation)
    for name in package.__all__
    if callable(getattr(package, name))
}


def examples(page):
    """Each Python block, padded to its line in the page, and each command's arguments."""
    text = page.read_text("utf-8")
    for block in FENCED.finditer(text):
        if block[1] == "python":
            yield compile("\n" * text.count("\n", 0, block.start(2)) + block[2], page, "exec")
        else:
            assert block[1] in ("sh", "text"), f"{page.name} has a block that would not be run"
            for line in re.findall(r"^lusitropy (.*)", block[2].replace("\\\n", " "), re.M):
                yield shlex.split(line, comments=True)


def write_telemetry(path):
    """A rat's day, with two seconds of every hour, as LabChart text."""
    rows = []
    for hour in range(24):
        rat = lu.simulate("rat", duration_s=2, seed=hour)
        start = pd.Timestamp("2024-03-01 07:00") + pd.Timedelta(hours=hour)
        days = (start - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
        rows += ["Interval=\t0.001 s", f"ExcelDateTime=\t{days:.12f}\t{start:%d/%m/%Y %H:%M:%S}"]
        rows += ["ChannelTitle=\tLVP", "UnitName=\tmmHg"]
        rows += [f"{i / 1000:.3f}\t{p:.2f}" for i, p in enumerate(rat.pressure)]
    path.write_text("\n".join(rows) + "\n")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The files that the manual takes its reader to have."""
    folder = tmp_path_factory.mktemp("manual")
    for seed, animal in enumerate(["m07", "m08"]):
        phases = {"baseline": {}, "dobutamine": {"tau_ms": 2.8}}
        lab.write_experiment(folder / "mice" / f"{animal}.txt", phases, seed=seed)
    for dog, taus_ms in {"d1": (16, 14), "d2": (20, 17), "d3": (13, 12)}.items():
        for rate, tau_ms in zip((90, 120), taus_ms, strict=True):
            lab.write_csv(folder / "data" / f"{dog}_RA{rate}.csv", tau_ms)
    for name in ["p1", "p2"]:
        pig = lu.simulate("pig", occlusion=0.4, volume=True)
        table = pd.DataFrame({"LVP (mmHg)": pig.pressure, "LVV (mL)": pig.channels["volume"]})
        table["AoP (mmHg)"] = pig.pressure.clip(70)
        (folder / "pigs").mkdir(exist_ok=True)
        table.set_axis(table.index / pig.fs).to_csv(
            folder / "pigs" / f"{name}.csv", index_label="Time (s)", float_format="%.3f"
        )
    lab.write_workbook(folder / "dogs.xlsx", {"Rest": lab.table(), "Pacing": lab.table(12)})
    lab.write_labchart(folder / "dog1.txt", [14])
    write_with_export(folder / "rat.adicht", folder / "exported.txt", lu.simulate("rat").pressure)
    write_telemetry(folder / "rat_day.txt")
    manifest = {"file": ["mice/m07.txt", "mice/m08.txt"], "animal": ["007", "008"]}
    lab.write_workbook(folder / "manifest.xlsx", {"Sheet1": pd.DataFrame(manifest)})
    return folder


PAGES = [page for page in [ROOT / "README.md", *sorted(DOCS.glob("*.md"))] if list(examples(page))]


@pytest.mark.filterwarnings("ignore:.*joined its 24 blocks")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, files, tmp_path, monkeypatch):
    # The README's reader has no files yet.
    if page.parent == DOCS:
        shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples(page):
        if isinstance(example, list):
            assert cli.main(example) == 0, example
        else:
            exec(example, names)
    studies = [thing for thing in names.values() if isinstance(thing, lu.Study)]
    assert all(study.failures.empty for study in studies)


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: (\S+)", (DOCS / "reference.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(PUBLIC)


def test_each_reason_that_the_signal_gives_has_its_picture():
    shown = re.findall(r"\(pictures/(\w+)\.png\)", (DOCS / "rejected.md").read_text("utf-8"))
    assert set(catalogue.REASONS) - set(shown) == {"", "excluded"}


def test_help_shows_signatures_without_types():
    classes = [thing for thing in PUBLIC.values() if isinstance(thing, type)]
    members = [getattr(kind, name) for kind in classes for name in vars(kind)]
    functions = [f for f in [*PUBLIC.values(), *members] if inspect.isfunction(f)]
    assert {lu.analyze, lu.Stream.push, lu.Settings.__init__} <= set(functions)
    assert [f for f in functions if re.search(r"\w: |->", str(inspect.signature(f)))] == []
    assert lu.analyze.__annotations__["fs"] == float | None
