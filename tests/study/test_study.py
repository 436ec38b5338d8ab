import itertools
import multiprocessing
import os
import warnings
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lusitropy as lu
from lab import PATTERN, table, write_csv, write_labchart, write_workbook
from lusitropy.study.manifest import read_listing

SITES = {"RA": 12.0, "BV": 14.0, "LV": 16.0, "RV": 18.0}


def failing(*args, **kwargs):
    with pytest.warns(lu.LusitropyWarning, match=r"see \.failures"):
        return lu.analyze_study(*args, **kwargs)


def taus(study):
    return study.recordings["tau_logistic_ms"].tolist()


@pytest.mark.slow
def test_the_thesis_study_gives_79_recordings_one_failure_and_each_sites_tau(tmp_path):
    design = itertools.product(range(329938, 329943), SITES, (90, 160), ("SS", "VCO"))
    for seed, (dog, site, rate, load) in enumerate(design):
        sheet = table(
            SITES[site], 3, heart_rate_bpm=rate, occlusion=0.3 * (load == "VCO"), seed=seed
        )
        write_workbook(tmp_path / f"{dog}_{site}{rate}_{load}.xlsx", {"Sheet1": sheet})
    corrupt = tmp_path / "329940_LV90_SS.xlsx"
    corrupt.write_bytes(corrupt.read_bytes()[:3000])

    study = failing(tmp_path, pattern=PATTERN, methods=["logistic"])

    assert len(study.recordings) == study.beats["recording"].nunique() == 79
    assert study.failures["file"].tolist() == [str(corrupt)]
    assert "329940_LV90_SS.xlsx: it is truncated" in study.failures["error"][0]
    with pytest.warns(lu.LusitropyWarning, match="add 'rate' to by"):
        summary = study.summary(by="site").xs("logistic", level="method")
    assert summary["mean_ms"].to_dict() == pytest.approx(SITES, rel=0.05)
    assert summary["n"].tolist() == [5] * 4
    assert summary["n_recordings"].to_dict() == {"BV": 20, "LV": 19, "RA": 20, "RV": 20}
    assert set(study.beats["rate"]) == {90, 160}


def test_a_recording_gives_what_analyze_gives_and_keeps_its_settings(tmp_path):
    files = [write_csv(tmp_path / f"{rate}.csv", heart_rate_bpm=rate) for rate in (170, 90)]
    study = lu.analyze_study(files)
    for file in files:
        alone = lu.analyze(file)
        beats, fits = (
            t[t["recording"] == file.name].iloc[:, 1:] for t in (study.beats, study.fits)
        )
        assert_frame_equal(beats.set_index("beat"), alone.beats, check_exact=True)
        assert_frame_equal(fits.reset_index(drop=True), alone.fits, check_exact=True)
        assert study.settings[file.name] == alone.settings
    assert list(study.settings) == ["170.csv", "90.csv"]


@pytest.fixture(params=["threads", "fork", "spawn", "dask"])
def executor(request):
    if request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param in ("fork", "spawn"):
        if request.param not in multiprocessing.get_all_start_methods():
            pytest.skip("this system cannot fork")
        warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
        with ProcessPoolExecutor(2, multiprocessing.get_context(request.param)) as pool:
            yield pool
    else:
        distributed = pytest.importorskip("distributed")
        local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
        local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
        with (
            distributed.LocalCluster(n_workers=2, **local) as cluster,
            cluster.get_client() as client,
        ):
            yield client.get_executor()


@pytest.mark.slow
def test_every_executor_gives_the_same_study(tmp_path, executor, monkeypatch):
    for seed in range(3):
        write_csv(tmp_path / f"d{seed}_BV90_SS.csv", seed=seed)
    table().set_axis(["Time", "In 3"], axis=1).to_csv(tmp_path / "d3_BV90_SS.csv", index=False)
    (tmp_path / "d4_BV90_SS.csv").write_bytes(b"")
    manifest = pd.DataFrame({"file": [f"d{i}_BV90_SS" for i in range(5)], "exclude_beats": 1})
    settings = lu.Settings(windows={"weiss": lu.Window(above_edp_mmhg=8)})
    monkeypatch.chdir(tmp_path)

    def run(**how):
        with pytest.warns(lu.LusitropyWarning) as caught:
            study = lu.analyze_study(
                ".", pattern=PATTERN, manifest=manifest, settings=settings, **how
            )
        return study, [str(w.message) for w in caught if w.category is lu.LusitropyWarning]

    (alone, said_alone), (shared, said_shared) = run(threads=1), run(executor=executor)
    for name in ("beats", "fits", "recordings", "failures"):
        assert_frame_equal(getattr(shared, name), getattr(alone, name), check_exact=True)
    assert (shared.settings, shared.warnings) == (alone.settings, alone.warnings)
    assert list(shared.warnings) == ["d3_BV90_SS.csv"]
    assert said_shared == said_alone
    assert len(said_shared) == 2
    assert executor.submit(abs, -1).result() == 1


def test_a_lost_worker_costs_only_its_file(tmp_path):
    class Unlucky(ThreadPoolExecutor):
        def submit(self, work, job, *more):
            if job.name != "a.csv":
                return super().submit(work, job, *more)
            future = Future()
            future.set_exception(RuntimeError("the worker died"))
            return future

    with Unlucky() as pool:
        study = failing([write_csv(tmp_path / f"{name}.csv") for name in "ab"], executor=pool)
    assert study.failures["error"].tolist() == ["a.csv: RuntimeError: the worker died"]
    assert study.recordings["recording"].tolist() == ["b.csv"]


def test_bad_files_of_every_kind_are_listed_with_their_cause(tmp_path):
    good = write_csv(tmp_path / "good_1.csv")
    write_csv(tmp_path / "misnamed.csv")
    (tmp_path / "empty_1.csv").touch()
    (tmp_path / "binary_1.txt").write_bytes(bytes(range(256)) * 20)
    table().assign(**{"LVP (mmHg)": 5.0}).to_csv(tmp_path / "flat_1.csv", index=False)
    saved = lu.analyze(good).save(tmp_path / "saved_1.csv")
    study = failing([tmp_path, tmp_path / "gone_1.csv", saved], pattern="{name}_{take:d}")
    causes = {
        "binary_1.txt": "binary data",
        "empty_1.csv": "it is empty",
        "flat_1.csv": "No beats were found",
        "misnamed.csv": "does not fit the pattern",
        "gone_1.csv": "cannot be opened",
        "saved_1.csv": "saved results",
    }
    assert study.failures["recording"].tolist() == list(causes)
    assert all(map(str.__contains__, study.failures["error"], causes.values()))
    assert study.recordings["recording"].tolist() == ["good_1.csv"]


@pytest.mark.slow
def test_a_study_of_only_failures_has_the_usual_columns(tmp_path):
    good = lu.analyze_study(write_csv(tmp_path / "a_BV90_SS.csv"), pattern=PATTERN)
    (tmp_path / "a_BV90_SS.csv").write_text("nothing")
    study = failing(tmp_path, pattern=PATTERN)
    assert list(study.beats) == list(good.beats)
    assert study.summary(by="site").empty
    assert "1 failed" in study._repr_html_()
    assert not any(len(line.get_ydata()) for line in study.plot("site").axes[0].lines)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"methods": ["wiess"]}, "Did you mean 'weiss'"),
        ({"settings": {"cutoff_hz": 50}}, "must be a Settings"),
        ({"fs": -1}, "fs must be above"),
        ({"unit": "volts"}, "unit must be"),
        ({"channel": 1.5}, "whole number"),
        ({"ecg": np.zeros(5)}, "name of a channel"),
        ({"threads": 0}, "threads must be"),
        ({"executor": "dask"}, "executor must be"),
        ({"pattern": "{animal"}, "has a fault"),
        ({"pattern": "{a}{b}"}, "something between"),
        ({"pattern": "{a}_{a}"}, "twice"),
        ({"pattern": "{a:x}"}, "a field is"),
        ({"pattern": "*.csv"}, "names no column"),
        ({"pattern": "{beat}"}, "two columns named 'beat'"),
        ({"pattern": "{a}-{b}"}, "fits no name"),
        ({"manifest": pd.DataFrame({"name": ["a"]})}, "column named file"),
        ({"manifest": pd.DataFrame({"file": ["a"], "exclude": [3]})}, "name it exclude_beats"),
        ({"manifest": pd.DataFrame({"file": ["a"], "exclude_beats": "2026-03-05"})}, "as text"),
        ({"manifest": pd.DataFrame({"file": ["a"], "exclude_beats": 3.5})}, "as text"),
        ({"manifest": pd.DataFrame({"file": ["a"], "exclude_beats": "5-3"})}, "at least 5"),
        ({"manifest": pd.DataFrame({"file": ["a"], "exclude_between_s": "9-2"})}, "start <= stop"),
    ],
)
def test_a_wrong_argument_is_an_error_before_any_work(tmp_path, wrong, message):
    (tmp_path / "a.csv").touch()
    closed = ThreadPoolExecutor()
    closed.shutdown()  # Any work would be a RuntimeError.
    with pytest.raises(lu.LusitropyError, match=message):
        lu.analyze_study(tmp_path, **{"executor": closed} | wrong)


def test_having_no_files_is_an_error(tmp_path):
    with pytest.raises(lu.LusitropyError, match="no recordings were found"):
        lu.analyze_study(tmp_path)
    with pytest.raises(FileNotFoundError):
        lu.analyze_study(tmp_path / "dta")


@pytest.mark.slow
def test_a_folder_gives_each_recording_once_and_nothing_else(tmp_path):
    first, _ = (write_csv(tmp_path / dog / "base[1].csv") for dog in ("d1", "d2"))
    for other in ("~$d1.xlsx", "._d1.csv", ".ipynb_checkpoints/d1.csv", "notes.docx"):
        write_csv(tmp_path / other)
    lu.analyze(first).save(tmp_path / "earlier.xlsx")
    for paths in ([tmp_path, first], f"{tmp_path}/*/*.csv", tmp_path.glob("d?")):
        study = lu.analyze_study(paths, pattern="{animal}/{phase}")
        assert sorted(study.recordings["recording"]) == ["d1/base[1].csv", "d2/base[1].csv"]
        assert sorted(study.recordings["animal"]) == ["d1", "d2"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pattern", "labels"),
    [
        ("007_BV120_VCO", PATTERN, {"animal": "007", "site": "BV", "rate": 120, "load": "VCO"}),
        ("Rat3 (0.5 mg)", "rat{animal} ({dose:f} mg).csv", {"animal": "3", "dose": 0.5}),
        ("2024_NA", "{}_{group}", {"group": "NA"}),
    ],
)
def test_a_pattern_turns_a_name_into_columns(tmp_path, name, pattern, labels):
    study = lu.analyze_study(write_csv(tmp_path / f"{name}.csv"), pattern=pattern)
    assert study.beats.iloc[0, 1 : len(labels) + 1].to_dict() == labels


def test_a_name_with_two_readings_is_a_warning(tmp_path):
    with pytest.warns(lu.LusitropyWarning, match="could also give .*'animal': 'dog_1'"):
        lu.analyze_study(write_csv(tmp_path / "dog_1_BV90_SS.csv"), pattern=PATTERN)


@pytest.mark.slow
def test_every_sheet_is_a_recording_but_notes_are_not(tmp_path):
    notes = pd.DataFrame({"Weight": [21.5, 23.0]})
    sheets = {"Notes": notes, "RA90": table(12), "LV90": notes[:0], "RV90": table(18)}
    book = write_workbook(tmp_path / "dog.xlsx", sheets)
    study = failing(book, pattern="{site}{rate:d}")
    assert study.recordings["site"].tolist() == ["RA", "RV"]
    assert taus(study) == pytest.approx([12, 18], rel=0.05)
    assert study.failures["recording"].tolist() == ["dog.xlsx [LV90]"]
    study = failing(book, pattern="{animal}/{site}{rate:d}")
    assert set(study.beats["animal"]) == {"dog"}
    assert taus(lu.analyze_study(book, block="RV90")) == pytest.approx([18], rel=0.05)


def test_every_labchart_block_is_a_recording(tmp_path):
    study = lu.analyze_study(write_labchart(tmp_path / "d1.txt", [12, 15, 18]), pattern="{animal}")
    assert study.recordings["block"].tolist() == ["0", "1", "2"]
    assert taus(study) == pytest.approx([12, 15, 18], rel=0.05)
    assert set(study.beats["animal"]) == {"d1"}


@pytest.mark.slow
def test_a_manifest_gives_columns_and_exclusions(tmp_path):
    write_csv(tmp_path / "raw" / "a.csv")
    write_labchart(tmp_path / "b.txt", [12, 18])
    (tmp_path / "list.csv").write_text(
        "Study 7\n\nFile;Animal;dose;Sheet;Exclude beats;exclude_between_s\n"
        "raw\\a;007;5;;0, 2-3;\nB.TXT;7;10;1;;0-0,9\n",
        encoding="utf-16",
    )
    for paths in (None, tmp_path):
        study = lu.analyze_study(paths, manifest=tmp_path / "list.csv")
        assert study.recordings[["Animal", "dose"]].to_numpy().tolist() == [["007", 5], ["7", 10]]
        assert taus(study) == pytest.approx([14, 18], rel=0.05)
        a, b = (beats for _, beats in study.beats.groupby("dose"))
        assert a.loc[a["reason"] == "excluded", "beat"].tolist() == [0, 2, 3]
        assert b["accepted"][:3].tolist() == (b["time_s"][:3] > 0.9).tolist()
        assert not b["accepted"].iloc[0]


@pytest.mark.parametrize(
    ("column", "cell", "warning"),
    [
        ("exclude_between_s", "1,200-1,300", "read as 1.2 s"),
        ("exclude_between_s", "0,5-0,7; 1.200-1.300", "read as 1.2 s"),
        ("exclude_between_s", "0,5-0,7; 1,200-1,300", None),
        ("exclude_between_s", "1.200-1.300", None),
        ("exclude_beats", "1,020", "the two numbers 1 and 20"),
        ("restore_beats", "5,120", "the two numbers 5 and 120"),
        ("exclude_beats", "3,5,120; 5, 120", None),
    ],
)
def test_exclusions_that_may_be_in_the_thousands_are_a_warning(column, cell, warning):
    found = read_listing(pd.DataFrame({"file": ["a.csv"], column: [cell]})).warnings
    assert [warning in text for text in found] == ([True] if warning else [])


@pytest.mark.slow
def test_what_a_manifest_and_a_folder_disagree_on_is_listed(tmp_path):
    for name in ("a.csv", "b.csv", "c.csv", "c.txt", "d.csv"):
        write_csv(tmp_path / name)
    write_labchart(tmp_path / "e.txt", [12, 18])
    excluded = [None, None, None, None, [99], 1]
    manifest = pd.DataFrame({"file": ["a", "a.csv", "z", "c", "d", "e"], "exclude_beats": excluded})
    study = failing(tmp_path, manifest=manifest)
    causes = ["twice", "not among", "c.csv or c.txt", "no beat 99", "which one", *["no row"] * 3]
    assert len(study.failures) == len(causes)
    assert all(map(str.__contains__, study.failures["error"], causes))
    assert len(study.recordings) == 1


@pytest.mark.slow
def test_two_animals_may_be_two_channels_of_one_file(tmp_path):
    table(12).assign(second=table(18).iloc[:, 1]).to_csv(tmp_path / "pair.csv", index=False)
    manifest = pd.DataFrame({"file": "pair", "channel": ["LVP", "second"], "rat": [1, 2]})
    study = lu.analyze_study(tmp_path, manifest=manifest)
    assert taus(study) == pytest.approx([12, 18], rel=0.05)
    assert study.summary()["n"]["weiss"] == 2


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="names are always Unicode elsewhere")
def test_a_name_in_another_encoding_is_kept_readable(tmp_path):
    try:
        write_csv(tmp_path / os.fsdecode(b"m\xfcller.csv"))
    except OSError:
        pytest.skip("this file system refuses such names")
    study = lu.analyze_study(tmp_path, pattern="{animal}")
    assert lu.load(study.save(tmp_path / "s.csv")).beats.equals(study.beats)


@pytest.mark.slow
@pytest.mark.parametrize("twin", ["d1", "D1 "])
def test_labels_that_differ_only_in_case_or_spaces_are_a_warning(tmp_path, twin):
    files = [write_csv(tmp_path / name) for name in ("a.csv", "b.csv")]
    with pytest.warns(lu.LusitropyWarning, match=f"b.csv: dog 'D1' and '{twin}' differ only"):
        study = lu.analyze_study(manifest=pd.DataFrame({"file": files, "dog": ["D1", twin]}))
    with pytest.warns(lu.LusitropyWarning, match="count as two"):
        study.summary()


@pytest.mark.parametrize(
    ("heading", "option"),
    [("fs (Hz)", "fs"), ("Sampling rate", "fs"), ("Units", "unit"), ("Sheet name", "block")],
)
def test_a_heading_that_nearly_names_an_option_is_refused(heading, option):
    with pytest.raises(lu.LusitropyError, match=f"name it {option} if"):
        lu.analyze_study(manifest=pd.DataFrame({"file": ["a.csv"], heading: [1]}))


def test_excluding_by_time_under_a_late_clock_is_a_warning(tmp_path):
    frame, file = table(), tmp_path / "late.csv"
    frame["Time (s)"] += 2
    frame.to_csv(file, index=False)
    assert not lu.analyze_study(file).warnings
    with pytest.warns(lu.LusitropyWarning, match="clock starts at 2 s"):
        lu.analyze_study(manifest=pd.DataFrame({"file": [file], "exclude_between_s": ["2-3"]}))


def test_time_bins_over_the_blocks_of_one_file_give_a_warning(tmp_path):
    study = lu.analyze_study(write_labchart(tmp_path / "day.txt", [12, 16]))
    with pytest.warns(lu.LusitropyWarning, match="each count their time from 0"):
        study.aggregate(every_s=3600)
