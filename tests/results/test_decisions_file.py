"""The viewer's file outlasts spreadsheets, other viewers and renamed recordings."""

import csv
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import lusitropy as lu
from fake_browser import Browser
from lab import write_csv, write_labchart
from lusitropy.cli import main
from lusitropy.results import DecisionsFile, ReviewRow

pytest.importorskip("anywidget")


def excluded(study):
    beats = study.beats.query("reason == 'excluded'")
    return sorted(zip(beats["recording"], beats["beat"], strict=True))


@pytest.fixture
def study(tmp_path):
    for seed, name in enumerate(["m1", "Mäuschen"]):
        write_csv(tmp_path / "mice" / f"{name}.csv", seed=seed)
    return lu.analyze_study(tmp_path / "mice", methods=["weiss"])


@pytest.fixture
def path(study, tmp_path):
    """A file with one exclusion in each recording, and a condition."""
    browser = Browser(study.review(tmp_path / "kept.csv"))
    browser.decide(False, beat=2)
    browser.ask("name", name="5 µg/kg", span=[0.512, 2.034])
    browser.ask("turn", by=1)
    browser.decide(False, beat=3)
    return tmp_path / "kept.csv"


def resave(path, change=list, encoding="utf-8", **dialect):
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = change(list(csv.reader(file)))
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, **dialect).writerows(rows)


def with_commas(rows):
    return [[x.replace(".", ",") if x[:1].isdigit() else x for x in row] for row in rows]


SAVED_AS = {
    "format 1": {"change": lambda rows: [row[:7] for row in rows]},
    "ANSI": {"encoding": "cp1252"},
    "European": {"change": with_commas, "delimiter": ";", "encoding": "utf-8-sig"},
    "Unicode text": {"encoding": "utf-16", "delimiter": "\t"},
    "title and gaps": {"change": lambda rows: [["Review"], [], rows[0], [""] * 9, *rows[1:]]},
    "capitals": {"change": lambda rows: [[x.upper() for x in rows[0]], *rows[1:]]},
    "moved columns": {"change": lambda rows: [row[::-1] for row in rows]},
}


@pytest.mark.slow
@pytest.mark.parametrize("how", SAVED_AS.values(), ids=SAVED_AS)
def test_the_file_reads_alike_however_it_was_saved(study, path, how, tmp_path):
    before = study.review(path).result
    resave(path, **how)
    output = tmp_path / "out.csv"
    assert (
        main(["analyze", str(tmp_path / "mice"), "--decisions", str(path), "-o", str(output)]) == 0
    )
    for after in (study.review(path).result, lu.load(output)):
        assert excluded(after) == excluded(before) == [("Mäuschen.csv", 2), ("m1.csv", 3)]
        assert after.conditions.iloc[0, 1:].tolist() == ["5 µg/kg", 0.512, 2.034]


@pytest.mark.slow
def test_added_columns_outlast_the_next_change(study, path):
    resave(path, lambda rows: [[*rows[0], "why", "seen"], [*rows[1], "=cough", "", "!"], *rows[2:]])
    Browser(study.review(path)).decide(False, span=[0, 3])
    table = pd.read_csv(path)
    assert table.iloc[0][["why", "column 13"]].tolist() == ["'=cough", "!"]
    assert "seen" in table


@pytest.mark.slow
def test_two_viewers_keep_each_others_work_and_undo_only_their_own(study, tmp_path):
    reviews = [study.review(tmp_path / "kept.csv") for _ in range(2)]
    first, second = map(Browser, reviews)
    first.decide(False, beat=1)
    second.decide(False, beat=2)
    first.ask("name", name="rest", span=[0, 1])
    second.ask("name", name="drug", span=[2, 3])
    first.decide(False, beat=4)
    second.ask("undo")
    second.ask("undo")
    assert second.edits["count"].startswith(f"{len(study['m1'].beats) - 2} of")
    for review in (*reviews, study.review(tmp_path / "kept.csv")):
        assert [beat for _, beat in excluded(review.result)] == [1, 4]
        assert review.result.conditions["condition"].tolist() == ["rest"]


@pytest.mark.slow
def test_writers_at_the_same_moment_lose_no_row(tmp_path):
    def write(name):
        file = DecisionsFile(tmp_path / "kept.csv")
        for second in range(10):
            file.update(lambda rows, s=second: [*rows, ReviewRow(name, float(s), "excluded")])

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, "abc"))
    assert len(pd.read_csv(tmp_path / "kept.csv")) == 30
    assert [file.name for file in tmp_path.iterdir()] == ["kept.csv"]


@pytest.mark.slow
def test_a_renamed_recording_keeps_its_decisions_or_is_named(path, tmp_path, capsys):
    folder = tmp_path / "mice"
    (folder / "m1.csv").rename(folder / "wt1.csv")
    assert ("wt1.csv", 3) in excluded(lu.analyze_study(folder).review(path).result)
    resave(path, **SAVED_AS["format 1"])
    with pytest.warns(lu.LusitropyWarning, match=r"such as 'm1\.csv'. They were not used"):
        lu.analyze_study(folder).review(path)
    main(["analyze", str(folder), "--decisions", str(path)])
    assert "such as 'm1.csv'" in capsys.readouterr().err


@pytest.mark.slow
def test_namesakes_in_two_folders_share_a_file_but_no_decision(tmp_path):
    path = tmp_path / "kept.csv"
    first, second = (
        lu.analyze(write_csv(tmp_path / f"rat{i}" / "lvp.csv", seed=i)) for i in (1, 2)
    )
    Browser(first.review(path)).decide(False, beat=1)
    with pytest.warns(lu.LusitropyWarning, match="rat1"):
        Browser(second.review(path)).decide(False, beat=2)
    assert excluded(
        lu.analyze_study([tmp_path / "rat1", tmp_path / "rat2"]).review(path).result
    ) == [
        ("rat1/lvp.csv", 1),
        ("rat2/lvp.csv", 2),
    ]
    assert list(first.review(path).result.beats.query("reason == 'excluded'").index) == [1]


@pytest.mark.slow
def test_a_table_of_decisions_is_a_file_of_decisions(study, tmp_path):
    one = study["m1"]
    one.beats.loc[2, ["accepted", "reason"]] = False, "cough"
    one.decisions.to_csv(tmp_path / "kept.csv", index=False)
    review = study.review(tmp_path / "kept.csv")
    assert review.result["m1"].beats["reason"][2] == "cough"
    pd.testing.assert_frame_equal(eval(review.code).beats, review.result.beats)


@pytest.mark.slow
def test_decimals_that_a_spreadsheet_took_for_thousands_are_refused(study, path):
    resave(path, lambda rows: [rows[0], [rows[1][0], "1.234.567", *rows[1][2:]]])
    with pytest.raises(lu.LusitropyError, match=r"row 1 .* time_s is '1\.234\.567'"):
        study.review(path)


@pytest.mark.slow
@pytest.mark.parametrize("accident", ["older copy", "deleted"])
def test_an_open_viewer_puts_back_what_vanishes_from_its_file(study, path, accident):
    older = path.read_bytes()
    browser = Browser(review := study.review(path))
    browser.decide(False, beat=4)
    browser.ask("name", name="late", span=[3, 4])
    path.write_bytes(older) if accident == "older copy" else path.unlink()
    for result in (review.result, study.review(path).result):
        assert [beat for _, beat in excluded(result)] == [2, 4, 3]
        assert result.conditions["condition"].tolist() == ["5 µg/kg", "late"]


@pytest.mark.slow
def test_one_viewer_can_restore_what_another_excluded(study, tmp_path):
    reviews = [study.review(tmp_path / "kept.csv") for _ in range(2)]
    first, second = map(Browser, reviews)
    first.decide(False, beat=1)
    second.decide(True, beat=1)
    first.decide(False, beat=4)
    assert [[beat for _, beat in excluded(review.result)] for review in reviews] == [[4], [4]]


@pytest.mark.slow
def test_an_exclusion_can_be_undone_after_a_note_was_added(study, tmp_path):
    browser = Browser(review := study.review(tmp_path / "kept.csv"))
    browser.decide(False, beat=1)
    resave(tmp_path / "kept.csv", lambda rows: [[*rows[0], "why"], [*rows[1], "cough"]])
    browser.ask("undo")
    assert excluded(review.result) == []


def test_rows_with_quotes_and_line_breaks_are_written_again_as_they_were(tmp_path):
    reasons = ['a "cough",\r\nthen a sigh', "=1", "plain"]
    file = DecisionsFile(tmp_path / "kept.csv")
    for second, reason in enumerate(reasons):
        row = ReviewRow("m1", float(second), "excluded", reason=reason)
        file.update(lambda rows, row=row: [row, *rows])
    assert pd.read_csv(file.path)["reason"].tolist() == ["plain", "'=1", reasons[0]]


def test_an_occlusion_without_its_end_is_refused(study, tmp_path):
    (tmp_path / "kept.csv").write_text("recording,time_s,decision,start_s\nm1,,occlusion,2\n")
    with pytest.raises(lu.LusitropyError, match="stop_s is empty"):
        study.review(tmp_path / "kept.csv")


@pytest.mark.slow
def test_an_older_copy_does_not_bring_back_what_the_viewer_overruled(study, path):
    older = path.read_bytes()
    browser = Browser(review := study.review(path))
    browser.decide(True, beat=2)
    browser.ask("name", name="late", span=[1, 4])
    browser.decide(False, beat=4)
    before = review.result
    path.write_bytes(older)
    for result in (review.result, study.review(path).result):
        assert [beat for _, beat in excluded(result)] == [4, 3]
        pd.testing.assert_frame_equal(result.conditions, before.conditions)


def test_a_row_that_was_undone_does_not_come_back_in_silence(study, tmp_path):
    browser = Browser(study.review(path := tmp_path / "kept.csv"))
    browser.decide(False, beat=2)
    older = path.read_bytes()
    browser.ask("undo")
    path.write_bytes(older)
    browser.ask("refresh")
    assert "again has 1 of the rows that you took out, first 'excluded'" in browser.message


@pytest.mark.slow
def test_a_later_decision_holds_though_the_viewers_name_the_recording_differently(tmp_path):
    files = [write_csv(tmp_path / f"rat{i}" / "lvp.csv", seed=i) for i in (1, 2)]
    alone = Browser(lu.analyze(files[0]).review(tmp_path / "kept.csv"))
    alone.decide(False, beat=1)
    browser = Browser(review := lu.analyze_study(files).review(tmp_path / "kept.csv"))
    browser.ask("turn", to=[name[:4] for name in browser.about["names"]].index("rat1"))
    browser.decide(True, beat=1)
    alone.ask("refresh")
    assert excluded(review.result) == []


@pytest.mark.slow
@pytest.mark.parametrize("unsaved", ["an edit", "rows that were put back"])
def test_a_failed_save_shows_and_is_tried_again_without_an_edit(study, path, monkeypatch, unsaved):
    def open_in_excel(*_):
        raise PermissionError(13, "Access is denied")

    older, browser = path.read_bytes(), Browser(study.review(path))
    browser.decide(False, beat=4)
    with monkeypatch.context() as patch:
        patch.setattr("os.replace", open_in_excel)
        browser.decide(False, beat=1) if unsaved == "an edit" else path.write_bytes(older)
        browser.ask("refresh")
        assert browser.edits["saved"] == "NOT SAVED"
    browser.ask("refresh")
    assert browser.edits["saved"] == "Kept in kept.csv"
    assert len(pd.read_csv(path)) == (5 if unsaved == "an edit" else 4)


@pytest.mark.slow
@pytest.mark.parametrize("accident", ["older copy", "deleted"])
def test_rows_are_put_back_with_their_notes(study, path, accident):
    older, browser = path.read_bytes(), Browser(study.review(path))
    browser.decide(False, beat=4)
    resave(path, lambda rows: [[*rows[0], "why"], *rows[1:-1], [*rows[-1], "cough"]])
    browser.ask("refresh")
    path.write_bytes(older) if accident == "older copy" else path.unlink()
    browser.ask("refresh")
    assert pd.read_csv(path)["why"].fillna("").tolist() == ["", "", "", "cough"]


@pytest.mark.slow
def test_decisions_follow_their_block_when_an_earlier_one_is_deleted(tmp_path):
    file, path = write_labchart(tmp_path / "rat.txt", [12, 15, 18]), tmp_path / "kept.csv"
    decisions = lu.analyze(file, block=1).exclude(2).decisions
    decisions.to_csv(path, index=False)
    study = lu.analyze_study(write_labchart(file, [15, 18]))
    for result in (study.with_decisions(decisions), study.review(path).result):
        assert excluded(result) == [("rat.txt [block 0]", 2)]


@pytest.mark.slow
def test_decisions_on_a_file_that_has_other_samples_now_give_a_warning(study, path, tmp_path):
    decisions = study.review(path).result.decisions
    file = write_csv(tmp_path / "mice" / "m1.csv", seed=7)
    for result in (lu.analyze(file), lu.analyze_study(file.parent)):
        for apply, given in ((result.with_decisions, decisions), (result.review, path)):
            with pytest.warns(lu.LusitropyWarning, match="m1.csv were made on other samples"):
                apply(given)
