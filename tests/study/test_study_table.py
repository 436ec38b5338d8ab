"""The table of a paper, held to plain pandas on the beats."""

import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lusitropy as lu
from lab import table as dog_table
from lab import write_csv, write_experiment, write_loops, write_workbook
from lusitropy.cli import main
from lusitropy.display import study_methods_text

NAMES = {"baseline": "baseline", "basline": "baseline", "drug": "drug", "blood gas": None}
MEASURES = ["tau_logistic_ms", "edp_mmhg", "dpdt_min_mmhg_s"]
# Animal a has three recordings, c lacks the drug, and d lacks the baseline.
FILES = {
    "wt_a_1": ["baseline", "drug"],
    "wt_a_2": ["Baseline", "DRUG"],
    "wt_a_3": ["baseline"],
    "wt_b_1": ["basline", "a note", "drug"],
    "wt_c_1": ["baseline"],
    "ko_d_1": ["drug"],
    "ko_e_1": ["baseline", "drug", "blood gas"],
    "ko_f_1": ["baseline", "drug"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("mice"), np.random.default_rng(0)
    for seed, (name, comments) in enumerate(FILES.items()):
        phases = {
            comment: {"tau_ms": random.uniform(4.5, 6.5), "offset_mmhg": random.uniform(0, 2)}
            for comment in comments
        }
        write_experiment(folder / f"{name}.txt", phases, seconds=2, seed=seed)
    return folder


@pytest.fixture(scope="module")
def study(folder):
    study = lu.analyze_study(folder, pattern="{group}_{animal}_{}")
    study = study.with_conditions("events", names=NAMES, last_s=1.5)
    # Animal b lacks one measure under the drug.
    study.beats.loc[study.beats.eval("animal == 'b' and condition == 'drug'"), "edp_mmhg"] = np.nan
    return study


def by_hand(study, groups):
    beats = study.beats[study.beats["accepted"]].dropna(subset="condition")
    beats = beats.astype({"condition": str})
    medians = beats.groupby([*groups, "animal", "recording"])[MEASURES].median()
    return medians.groupby([*groups, "animal"]).mean(), beats.groupby([*groups, "animal"]).size()


@pytest.mark.slow
@pytest.mark.parametrize("groups", [["condition"], ["group", "condition"]])
def test_every_statistic_is_that_of_plain_pandas(study, groups):
    table = study.table(groups, measures=MEASURES, baseline="baseline")
    animals, counts = by_hand(study, groups)
    assert list(table.animals.columns) == ["animal", *groups, "n_beats", *MEASURES]
    found = table.animals.astype({"condition": str}).set_index([*groups, "animal"]).sort_index()
    pd.testing.assert_frame_equal(found[MEASURES], animals)
    assert found["n_beats"].to_dict() == counts.to_dict()
    assert len(table.groups) == len(MEASURES) * 2 * len(groups)
    for row in table.groups.to_dict("records"):
        key = tuple(row[name] for name in groups)
        values = animals[row["measure"]].loc[key].dropna()
        before = animals[row["measure"]].loc[(*key[:-1], "baseline")]
        change = (values - before).dropna()
        expected = {
            "n": len(values),
            "mean": np.mean(values),
            "sd": np.std(values, ddof=1),
            "sem": np.std(values, ddof=1) / np.sqrt(len(values)),
            "median": np.median(values),
            "q1": np.percentile(values, 25),
            "q3": np.percentile(values, 75),
            "n_pairs": len(change),
            "change": change.mean(),
            "change_sem": change.std() / np.sqrt(len(change)),
            "change_pct": 100 * (values / before - 1).mean(),
        }
        assert list(row) == [*groups, "measure", *expected]
        assert {name: row[name] for name in expected} == pytest.approx(expected, nan_ok=True)


def test_n_counts_the_animals_that_have_the_measure_and_pairs_need_both(study):
    groups = study.table(measures=MEASURES[:2], baseline="baseline").groups
    assert groups["condition"].tolist() == ["baseline", "baseline", "drug", "drug"]
    assert groups["n"].tolist() == [5, 5, 5, 4]
    assert groups["n_pairs"].tolist() == [5, 5, 4, 3]


def small_study(rows, columns=("animal", "condition", "tau_weiss_ms")):
    beats = pd.DataFrame(rows, columns=list(columns)).assign(accepted=True, reason="")
    beats.insert(0, "recording", [f"r{i}" for i in range(len(beats))])
    recordings = beats.iloc[:, : len(columns)].assign(file="")
    return lu.Study(beats, None, recordings, pd.DataFrame({"error": []}), ("weiss",), {}, {})


SMALL = [("a", "x", 30), ("b", "x", 36), ("c", "x", 42), ("a", "y", 20), ("b", "y", 28)]


def test_the_text_names_its_spread_and_gives_n():
    table = small_study([*SMALL, ("a", "z", 29.99), ("a", "zz", np.nan)]).table(baseline="x")
    text = table.text()
    assert text.index.name == "Mean ± SEM (n)"
    assert table.text("sd").to_csv().startswith("Mean ± SD (n),x,y")
    assert text.loc["Tau by Weiss (ms)"].to_dict() == {
        "x": "36.0 ± 3.5 (3)",
        "y": "24.0 ± 4.0 (2)",
        "z": "30.0 (1)",
        "zz": "\N{EN DASH} (0)",
        "Change: y": "\N{MINUS SIGN}9.0 ± 1.0 (2)",
        "Change: z": "0.0 (1)",
        "Change: zz": "\N{EN DASH} (0)",
    }
    assert table.text("sd").iloc[0, 0] == "36.0 ± 6.0 (3)"
    assert table.text("iqr").iloc[0, 0] == "36.0 [33.0, 39.0] (3)"
    assert "36.0 ± 3.5 (3)" in table._repr_html_()


def test_a_dose_describes_its_condition_and_a_site_has_its_own_baseline():
    columns = ("animal", "site", "condition", "dose", "tau_weiss_ms")
    rows = [("a", "RA", "x", 0, 30), ("a", "RA", "y", 5, 20), ("a", "BV", "x", 0, 40)]
    study = small_study([*rows, ("a", "BV", "y", 5, 35)], columns)
    groups = study.table(["site", "condition", "dose"], baseline="x").groups
    assert groups["change"].tolist() == [0, -5, 0, -10]
    assert study.table(["site", "dose"], baseline=0).groups["change"].tolist() == [0, -5, 0, -10]


def test_a_baseline_that_pairs_nothing_is_a_warning(study):
    with pytest.warns(lu.LusitropyWarning, match="No animal has both 'wt' and another group"):
        groups = study.table(["group", "condition"], baseline="wt", measures="edp_mmhg").groups
    assert groups.set_index("group")["n_pairs"]["ko"].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"baseline": "Baseline"}, "baseline must be one of 'baseline', 'drug'"),
        ({"measures": ["edp"]}, "each of measures must be one of"),
        ({"measures": ["ees"]}, "each of measures must be one of"),
        ({"measures": []}, "no measure"),
    ],
)
def test_wrong_arguments_are_named(study, arguments, cause):
    with pytest.raises(lu.LusitropyError, match=cause):
        study.table("condition", **arguments)


def test_mixing_conditions_is_never_silent(study):
    with pytest.warns(lu.LusitropyWarning, match="the table mixes them"):
        study.table("group")
    with pytest.warns(lu.LusitropyWarning, match="the table mixes them"):
        table = study.table()
    assert table.animals["n_beats"].sum() == study.beats["accepted"].sum()
    assert "conditions are not told apart" in repr(table)
    assert "told apart" not in repr(study.table("condition"))


@pytest.mark.slow
def test_one_name_in_two_genotypes_is_a_warning_until_they_are_groups(tmp_path):
    rows = [(group, str(i), 10.0 + i) for group in ("wt", "ko") for i in range(3)]
    study = small_study(rows, ("genotype", "animal", "tau_weiss_ms"))
    for call in (study.summary, study.plot, study.table):
        with pytest.warns(lu.LusitropyWarning, match="'0' has the genotype 'wt' and also 'ko'"):
            call()
        call("genotype")
    study.beats = study.beats.drop(columns="genotype")
    assert study.table().groups["n"].tolist() == [3]


@pytest.mark.slow
def test_a_workbook_keeps_apart_what_the_table_would_merge(tmp_path):
    for name in ("wt_1", "wt_2", "ko_1", "ko_2"):
        write_csv(tmp_path / f"{name}.csv")
    study = lu.analyze_study(tmp_path, pattern="{genotype}_{animal}").with_conditions({"x": (0, 4)})
    sheets = pd.read_excel(study.save(tmp_path / "a.xlsx"), None, engine="openpyxl")
    assert list(sheets["table"].columns[1:]) == ["ko, x", "wt, x"]
    assert "whatever their genotype" in sheets["by condition"].iloc[-1, 0]


@pytest.mark.parametrize("statistic", ["std", "sem"])
def test_the_scatter_of_beats_over_several_recordings_is_a_warning(study, statistic):
    each = study.aggregate(["recording", "condition"], statistic=statistic)["edp_mmhg"]
    with pytest.warns(lu.LusitropyWarning, match="not the spread between animals"):
        found = study.aggregate("condition", statistic=statistic)["edp_mmhg"]
    assert found["drug"] == pytest.approx(each.xs("drug", level="condition").mean())


@pytest.mark.slow
def test_conditions_from_sheets_keep_the_workbooks_order(tmp_path):
    for animal, sheets in {"a": ["rest", "high"], "b": ["rest", "low", "high"]}.items():
        write_workbook(tmp_path / f"{animal}.xlsx", dict.fromkeys(sheets, dog_table(seconds=3)))
    study = lu.analyze_study(tmp_path, pattern="{animal}.xlsx/{condition}", methods="weiss")
    order = ["rest", "low", "high"]
    assert list(study.table("condition").text().columns) == order
    assert list(study.aggregate("condition").index) == order
    assert [name for name, _ in study.summary("condition").index] == order
    assert [name.get_text() for name in study.plot("condition").axes[0].get_xticklabels()] == order


@pytest.mark.slow
def test_relations_come_from_each_conditions_occlusions(tmp_path, monkeypatch):
    for seed, name in enumerate(["a_1", "a_2", "b_1", "c_1"]):
        write_loops(tmp_path / f"{name}.csv", seed, premature=0, occlusion=0.4 * (name != "c_1"))
    study = lu.analyze_study(tmp_path, pattern="{animal}_{}", volume="LVV", methods="weiss")
    study = study.with_conditions({"all": (0, 19), "end": (19, None)})
    with pytest.warns(lu.LusitropyWarning, match="No occlusion"):
        found = lu.pressure_volume(study)
    relations = found.relations
    assert relations["animal"].tolist() == ["a", "a", "b"]
    relations.loc[0, "prsw_mmhg_status"] = "unstable"
    with monkeypatch.context() as patch:
        patch.setattr("lusitropy.study.occlusion_values.pressure_volume", lambda *_, **__: found)
        with pytest.warns(lu.LusitropyWarning, match="lie in occlusions"):
            table = study.table("condition")
    assert "PRSW was left out for 1 of 3 occlusions (unstable: 1)." in repr(table)
    animals = table.animals.set_index(["condition", "animal"])
    ees, prsw = relations["ees"], relations["prsw_mmhg"]
    np.testing.assert_allclose(animals.loc["all", "ees"], [ees[:2].mean(), ees[2], np.nan])
    np.testing.assert_allclose(animals.loc["all", "prsw_mmhg"], [prsw[1], prsw[2], np.nan])
    assert animals.loc["end", "ees"].isna().all()
    assert table.text().loc[["Ees (mmHg/mL)", "End-diastolic volume (mL)"], "all"].str[
        -3:
    ].tolist() == ["(2)", "(3)"]
    with pytest.warns(lu.LusitropyWarning, match="3 of 3 occlusions belong to no"):
        late = study.with_conditions({"end": (19, None)}).table("condition", measures="ees")
    assert late.groups["n"].tolist() == [0]
    dosed = pd.DataFrame({"condition": ["end"], "start_s": 19, "stop_s": 20, "dose": 5})
    with pytest.warns(lu.LusitropyWarning, match="3 of 3 occlusions belong to no"):
        late = study.with_conditions(dosed).table("dose", measures="ees")
    assert late.groups[["dose", "n"]].to_numpy().tolist() == [[5, 0]]


@pytest.mark.slow
def test_the_figure_fits_a_column_and_joins_each_animal(study):
    table = study.table("condition")
    figure = table.plot()
    figure.canvas.draw()
    assert figure.get_figwidth() * 25.4 == pytest.approx(85)
    labels = [ax.yaxis.label for ax in figure.axes]
    assert [label.get_text().replace("\n", " ") for label in labels] == list(table.text().index)
    boxes = [label.get_window_extent() for label in labels]
    assert not any(a.overlaps(b) for i, a in enumerate(boxes) for b in boxes[:i])
    ax, taus = figure.axes[-1], by_hand(study, ["condition"])[0]["tau_logistic_ms"]
    lines = sorted(list(line.get_ydata()) for line in ax.lines if line.get_marker() == "o")
    assert lines == [pytest.approx(x) for x in sorted(list(x) for _, x in taus.groupby("animal"))]
    (bars,) = ax.collections
    spread = taus.groupby("condition")
    ends = np.transpose([spread.mean() - spread.sem(), spread.mean() + spread.sem()])
    np.testing.assert_allclose(np.array(bars.get_segments())[:, :, 1], ends)


def test_the_workbook_shows_suitable_digits_and_keeps_all(study, tmp_path):
    table = study.table("condition", measures=MEASURES)
    book = openpyxl.load_workbook(table.save(tmp_path / "table.xlsx"))
    assert book.sheetnames == ["table", "groups", "animals", "prism"]
    assert [cell.value for cell in book.active[2]] == [
        "Tau by Logistic (ms)",
        *table.text().iloc[0],
    ]
    means = book["groups"]["D"][1:]
    assert [cell.value for cell in means] == pytest.approx(list(table.groups["mean"]), rel=1e-14)
    assert [cell.number_format for cell in means[:3]] == ["0.00", "0.0", "0"]
    prism = pd.read_excel(tmp_path / "table.xlsx", "prism", index_col=[0, 1], engine="openpyxl")
    expected = by_hand(study, ["condition"])[0]["edp_mmhg"].unstack("condition")
    np.testing.assert_allclose(prism.loc["End-diastolic pressure (mmHg)"], expected)
    saved = pd.read_csv(table.save(tmp_path / "table.csv"))
    np.testing.assert_allclose(saved["sem"], table.groups["sem"], rtol=1e-14)


@pytest.mark.usefixtures("blank_figures")
def test_names_stay_text_in_every_file(tmp_path):
    table = small_study([("=1+1", "<b>$x^$", 30), ("b", "=2+2", 20)]).table("condition")
    book = openpyxl.load_workbook(table.save(tmp_path / "a.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
    assert "'=2+2" in table.save(tmp_path / "a.csv").read_text("utf-8")
    assert "<b>$" not in table.save(tmp_path / "a.html").read_text("utf-8")


@pytest.mark.slow
def test_a_table_replaces_only_a_table_and_is_not_taken_for_a_recording(tmp_path):
    study = lu.analyze_study(write_csv(tmp_path / "a.csv"))
    table, results = study.table(), study.save(tmp_path / "results.xlsx")
    for path, cause in [("a.csv", "a recording"), (results, "saved results"), ("a.doc", "ends in")]:
        with pytest.raises(lu.LusitropyError, match=cause):
            table.save(tmp_path / path)
    for name in ["table.csv", "table.xlsx"] * 2:
        table.save(tmp_path / name)
    assert list(lu.analyze_study(tmp_path)) == ["a.csv"]


@pytest.mark.slow
def test_the_methods_count_the_beats_and_windows_behind_the_table(study, tmp_path):
    counts = study.beats.query("accepted")["condition"].value_counts()
    assert counts.sum() < study.beats["accepted"].sum()
    paragraph, _ = study_methods_text(lu.load(study.save(tmp_path / "a.parquet")))
    assert "The last 1.5 s of each condition" in paragraph
    total = study.beats["accepted"].sum()
    assert f"Of the {total} beats accepted, the table is of the {counts.sum()} beats" in paragraph
    assert f"drug, {counts['drug']} beats in 6 windows of 1.5 s" in paragraph


def test_the_methods_count_the_beats_of_a_renamed_condition(study):
    renamed = study.with_decisions(study.decisions)
    renamed.beats["condition"] = renamed.beats["condition"].cat.rename_categories({"drug": "dobu"})
    count = len(study.beats.query("accepted and condition == 'drug'"))
    assert f"dobu, {count} beats." in study_methods_text(renamed)[0]


@pytest.mark.usefixtures("blank_figures")
def test_a_tables_paragraph_is_of_that_table_as_it_was_made(study, tmp_path, monkeypatch):
    monkeypatch.setattr("lusitropy.display.study_table.table_figure_html", lambda _: "")
    edited = study.with_decisions(study.decisions)
    table = edited.table("condition", measures="tau_logistic_ms")
    edited.beats.loc[:49, "accepted"] = False
    page = table.save(tmp_path / "table.html").read_text("utf-8")
    assert "The analyst excluded 0 " in page
    assert "Logistic: " in page
    assert "Glantz" not in page


@pytest.mark.slow
def test_spans_are_known_whatever_the_type_of_the_column(study, folder):
    as_text = study.with_decisions(study.decisions)
    as_text.beats["condition"] = as_text.beats["condition"].astype(object)
    with pytest.warns(lu.LusitropyWarning, match="mixes them, and also counts the beats outside"):
        as_text.table("group")
    assert "began within these windows" in study_methods_text(as_text)[0]
    files = [folder / "wt_c_1.txt", folder / "ko_d_1.txt"]
    labelled = lu.analyze_study(files, pattern="{condition}_{animal}_{}", methods="weiss")
    with pytest.warns(lu.LusitropyWarning, match=r"mixes them\. To keep"):
        labelled.table()
    labelled.beats["condition"] = pd.Categorical(labelled.beats["condition"], ["wt", "ko"])
    assert "these windows" not in study_methods_text(labelled)[0]


@pytest.mark.slow
def test_a_name_in_two_genotypes_is_one_animal_only_if_the_table_says_so():
    study = small_study([("wt", "1", 30), ("ko", "1", 40)], ("genotype", "animal", "tau_weiss_ms"))
    apart, paired = study.table("genotype"), study.table("genotype", baseline="wt")
    for table, lengths in ((apart, [1, 1]), (paired, [2])):
        lines = [line for line in table.plot().axes[0].lines if line.get_marker() == "o"]
        assert [len(line.get_xdata()) for line in lines] == lengths
    assert "taken for one animal, whatever their genotype" in repr(paired)
    assert "one animal" not in repr(small_study(SMALL).table(baseline="x"))


@pytest.mark.slow
def test_one_command_gives_the_table_its_figure_and_its_workbook(study, folder, tmp_path, capsys):
    words = ["analyze", str(folder), "--pattern", "{group}_{animal}_{}", "--conditions", "events"]
    words += ["--names", "baseline", "basline=baseline", "drug", "blood gas=", "--last-s", "1.5"]
    words += ["--baseline", "baseline", "--table-rows", "tau_logistic_ms"]
    files = {"--table": "t.xlsx", "--plot": "t.pdf", "-o": "s.xlsx", "--study-report": "r.html"}
    assert main([*words, *(x for o, name in files.items() for x in (o, f"{tmp_path}/{name}"))]) == 0
    cells = list(study.table(baseline="baseline").text().loc["Tau by Logistic (ms)"])
    printed = capsys.readouterr()
    assert "warning: " not in printed.err.replace("warning: The methods disagree", "")
    row = re.split(r"\s{2,}", printed.out.splitlines()[1])
    assert row[1:] == [cell.replace("\N{MINUS SIGN}", "-") for cell in cells]
    assert len(pd.read_csv(io.StringIO(printed.out.split("\n\n")[1]), sep=r"\s+")) == 13
    for name in ("t.xlsx", "s.xlsx"):
        assert [cell.value for cell in openpyxl.load_workbook(tmp_path / name).active[2]][
            1:
        ] == cells
    assert all(f">{cell}<" in (tmp_path / "r.html").read_text("utf-8") for cell in cells)
    assert (tmp_path / "t.pdf").read_bytes().startswith(b"%PDF")
