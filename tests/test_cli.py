import io
import os
import subprocess
import sys

import pandas as pd
import pytest

import lusitropy as lu
from lab import PATTERN, table, write_csv, write_loops, write_workbook
from lusitropy.analysis import trimming_of
from lusitropy.cli import main
from lusitropy.display import ReviewPage


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_csv(tmp_path / "a_BV90_SS.csv", 12)
    write_csv(tmp_path / "b_BV90_SS.csv", 18)
    return tmp_path


def printed(text):
    return pd.read_csv(io.StringIO(text), sep=r"\s+")


@pytest.mark.slow
def test_a_folder_becomes_a_table_also_on_a_second_run(capsys):
    for _ in range(2):
        assert main(["analyze", ".", "--pattern", PATTERN, "-o", "tau.csv"]) == 0
        shown = printed(capsys.readouterr().out)
        assert shown["tau_logistic_ms"].tolist() == pytest.approx([12, 18], rel=0.05)
    assert lu.load("tau.csv").beats.equals(lu.analyze_study(".", pattern=PATTERN).beats)


@pytest.mark.slow
def test_options_reach_the_analysis(folder, capsys):
    (folder / "s.json").write_text(lu.Settings(cutoff_hz=70).to_json())
    options = ["--settings", "s.json", "--methods", "weiss,logistic", "--by", "site"]
    assert main(["analyze", "*.csv", "--pattern", PATTERN, "-o", "tau.xlsx", *options]) == 0
    assert lu.load("tau.xlsx").settings["a_BV90_SS.csv"].cutoff_hz == 70
    shown = printed(capsys.readouterr().out).set_index("method")
    assert shown["n"].to_dict() == {"weiss": 2, "logistic": 2}


@pytest.mark.slow
def test_a_bad_file_gives_status_1_and_the_others_are_saved(folder, capsys):
    table().iloc[:, 1:].to_csv(folder / "no_time.csv", index=False)
    assert main(["analyze", ".", "-o", "tau.csv"]) == 1
    assert "no_time.csv" in (errors := capsys.readouterr().err)
    assert "--fs 1000" in errors
    assert len(lu.load("tau.csv").recordings) == 2
    assert main(["analyze", "no_time.csv", "-o", "tau.csv"]) == 1
    assert len(lu.load("tau.csv").recordings) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "analyze a_BV90_SS.csv -o ./a_BV90_SS.csv",
        "analyze . -o b_BV90_SS.csv",
        "analyze -o a_BV90_SS.csv b_BV90_SS.csv",
        "analyze . --report a_BV90_SS.csv",
        "analyze . --report both.html",
        "analyze . -o tau.doc",
        "analyze . -o nowhere/tau.csv",
        "analyze . --methods wiess",
        "analyze . --by site",
        "analyze . --settings a_BV90_SS.csv",
        "analyze . --manifest missing.csv",
        "analyze . --decisions missing.csv",
        "analyze . --decisions a_BV90_SS.csv",
        "analyze . --fs nan",
        "analyze . --threads 0",
        "analyze missing.csv",
        "channels missing.csv",
        "channels .",
        "demo --plot a_BV90_SS.csv",
        "demo --plot nowhere/demo.png",
    ],
)
def test_a_mistake_is_one_line_and_changes_no_file(folder, capsys, words):
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert main(words.split()) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("lusitropy: error: ")
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("words", "status"),
    [("", 2), ("analyze", 2), ("analyze . --measure edv", 2), ("analyze --help", 0)],
)
def test_usage_has_the_conventional_status(words, status):
    with pytest.raises(SystemExit, match=str(status)):
        main(words.split())


def test_channels_are_listed_for_every_sheet(folder, capsys):
    write_workbook(folder / "dog.xlsx", {"before": table(), "after": table()})
    assert main(["channels", "dog.xlsx"]) == 0
    _, before, after = capsys.readouterr().out.splitlines()
    assert ("before" in before, "after" in after, after.split()[-2]) == (True, True, "500")


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_report_is_a_file_for_one_recording_and_a_folder_for_several(folder):
    assert main(["analyze", "a_BV90_SS.csv", "--methods", "weiss", "--report", "a.html"]) == 0
    assert "a_BV90_SS.csv" in (folder / "a.html").read_text(encoding="utf-8")
    assert main(["analyze", ".", "--methods", "weiss", "--report", "reports"]) == 0
    assert "b_BV90_SS.csv" in (folder / "reports/b_BV90_SS.csv.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_demo_prints_the_truth_beside_the_estimate_and_draws_it(folder):
    command = [sys.executable, "-m", "lusitropy", "demo", "--plot", "demo.png"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    beats = printed(output.split("\n\n")[1])
    assert beats["tau_logistic_ms"].tolist() == pytest.approx(list(beats["true_logistic_ms"]), 0.1)
    assert (folder / "demo.png").read_bytes().startswith(b"\x89PNG")


def test_a_report_in_another_format_is_refused(folder, capsys):
    assert main(["analyze", "a_BV90_SS.csv", "--report", "rep.pdf"]) == 1
    assert "reports are HTML" in capsys.readouterr().err
    assert not (folder / "rep.pdf").exists()


def test_the_formats_that_an_error_lists_can_be_read(folder, capsys):
    (folder / "scan.pdf").write_bytes(b"%PDF-1.7")
    assert main(["channels", "scan.pdf"]) == 1
    assert "the formats are .acq, .adicht, .asc, .csv" in capsys.readouterr().err


@pytest.mark.slow
def test_the_viewers_file_gives_decisions_and_conditions(folder, capsys):
    def run(*words):
        assert main(["analyze", *words, "--decisions", "kept.csv", "-o", "tau.csv"]) == 0
        return lu.load("tau.csv")

    result = lu.analyze("a_BV90_SS.csv")
    result.review("kept.csv")
    with open("kept.csv", "a") as file:
        file.write(f"a_BV90_SS.csv,{result.beats['time_s'][2]},excluded,100,,,\n")
        file.write("a_BV90_SS.csv,,named,,drug,1,3\n")
    study = run("a_BV90_SS.csv", "--skip-s", "0.5", "--by", "condition")
    assert study.beats.query("reason == 'excluded'")["beat"].tolist() == [2]
    assert study.conditions.iloc[:, 1:].to_numpy().tolist() == [["drug", 1.5, 3]]
    (folder / "spans.csv").write_text("condition,start_s,stop_s\nrest,0,2\n")
    spans = run(".", "--conditions", "spans.csv", "--skip-s", "0.5").conditions
    assert spans.iloc[:2, 1:].to_numpy().tolist() == [["rest", 0.5, 1], ["drug", 1, 3]]
    assert "warning" not in capsys.readouterr().err
    assert run("b_BV90_SS.csv").decisions.empty
    assert "kept.csv has no row for these recordings" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("by", [[], ["--by", "site"]])
def test_what_is_printed_never_passes_over_the_conditions(folder, capsys, by):
    (folder / "spans.csv").write_text("condition,start_s,stop_s\nrest,0,1\ndrug,1,2\n")
    words = ["--pattern", PATTERN, "--conditions", "spans.csv", "--skip-s", "5", *by]
    assert main(["analyze", "a_BV90_SS.csv", *words]) == 0
    shown = printed(capsys.readouterr().out).set_index("condition")
    assert shown["n_beats"].to_dict() == {"rest": 0, "drug": 0}


@pytest.mark.parametrize(
    ("encoding", "unit"), [("cp1252", "\N{MICRO SIGN}L"), ("cp932", "μL"), ("ascii", "uL")]
)
def test_output_in_an_encoding_without_mu_is_readable(folder, monkeypatch, encoding, unit):
    table().assign(**{"LVV (\N{MICRO SIGN}L)": 30.0, "圧": 1.0}).to_csv("mouse.csv", index=False)
    output = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", output)
    assert main(["channels", "mouse.csv"]) == 0
    words = output.buffer.getvalue().decode(encoding).split()
    assert unit in words
    assert ("圧" if encoding == "cp932" else "\\u5727") in words


@pytest.mark.slow
@pytest.mark.parametrize("takes_messages", [False, True])
def test_a_closed_pipe_ends_the_command_quietly_with_every_file_saved(folder, takes_messages):
    write_loops(folder / "dog.csv", premature=0)
    words = ["analyze", "dog.csv", "--volume", "LVV", "--relations", "ees.csv", "-o", "tau.csv"]
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as closed:
        command = [sys.executable, "-u", "-m", "lusitropy", *words]
        messages = closed if takes_messages else subprocess.PIPE
        ended = subprocess.run(command, stdout=closed, stderr=messages, text=True)
    assert ended.returncode == 141
    assert takes_messages or "error" not in ended.stderr.lower()
    assert (len(pd.read_csv("ees.csv")), len(lu.load("tau.csv").recordings)) == (1, 1)


def write_review(folder, *rows):
    """Write d.csv, with a row for each decision, condition, start and stop in the first file."""
    lines = [f"a_BV90_SS.csv,,{row}\n" for row in rows]
    (folder / "d.csv").write_text(
        "recording,time_s,decision,condition,start_s,stop_s\n" + "".join(lines)
    )


@pytest.mark.slow
def test_earlier_results_pass_on_their_chosen_occlusions():
    chosen = pd.DataFrame({"recording": ["a_BV90_SS.csv"], "start_s": [1], "stop_s": [3]})
    earlier = lu.analyze_study(".").with_occlusions(chosen)
    earlier.save("earlier.csv")
    assert main(["analyze", "*_SS.csv", "--decisions", "earlier.csv", "-o", "again.csv"]) == 0
    assert len(earlier.occlusions()) == 1
    pd.testing.assert_frame_equal(lu.load("again.csv").occlusions(), earlier.occlusions())


@pytest.mark.slow
def test_a_named_span_leaves_the_labels_and_the_trimming_of_the_others(folder, capsys):
    (folder / "spans.csv").write_text("condition,start_s,stop_s,dose\nrest,0,2,0\ndrug,2,4,5\n")
    write_review(folder, "named,drug,1.5,2.2", "named,cough,3.5,4")
    words = "analyze *_SS.csv --conditions spans.csv --skip-s 0.5 --decisions d.csv --by dose"
    assert main([*words.split(), "-o", "out.csv"]) == 0
    study = lu.load("out.csv")
    assert study.conditions["dose"].fillna(-1).tolist() == [0, 5, 5, -1, 0, 5]
    assert "'cough' that the viewer named in a_BV90_SS.csv has no dose" in capsys.readouterr().err
    assert trimming_of(study) == (0.5, None)


def test_a_review_opens_though_the_rules_find_no_occlusion(monkeypatch):
    monkeypatch.setattr(ReviewPage, "serve", lambda page: page._listener.server_close())
    assert (
        main(["review", ".", "--conditions", "occlusions", "--decisions", "d.csv", "--no-browser"])
        == 0
    )


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_review_and_analyze_give_their_reports_the_same_groups(folder, monkeypatch):
    def press_save_report(page):
        page._listener.server_close()
        page._server._savers["report"]()

    groups = []
    for command in ("review", "analyze"):
        monkeypatch.setattr(
            f"lusitropy.cli.{command}.write_study_report",
            lambda study, path, by, table=None: groups.append(by) or path,
        )
    monkeypatch.setattr(ReviewPage, "serve", press_save_report)
    write_review(folder, "named,rest,0,2")
    options = ["*_SS.csv", "--pattern", PATTERN, "--decisions", "d.csv", "--by", "animal"]
    assert main(["review", *options, "--no-browser"]) == 0
    assert main(["analyze", *options, "--study-report", "report.html"]) == 0
    assert groups == [["condition"], ["condition"]]


@pytest.mark.parametrize(
    "option", ["--plot=no/a.png", "--relations=no/a.csv", "--study-report=no/a.html"]
)
def test_a_missing_folder_is_refused_before_anything_is_written(folder, capsys, option):
    assert main(["analyze", ".", "-o", "tau.csv", option]) == 1
    assert "there is no folder no" in capsys.readouterr().err
    assert not (folder / "tau.csv").exists()


@pytest.mark.slow
def test_a_terminal_gets_a_wide_table_in_parts_that_each_name_the_recordings(capsys, monkeypatch):
    def cells_by_row(text):
        rows = {}
        for first, *others in map(str.split, filter(None, text.splitlines())):
            rows.setdefault(first, []).extend(others)
        return rows

    monkeypatch.setenv("COLUMNS", "70")
    main(["analyze", "."])
    piped = capsys.readouterr().out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    main(["analyze", "."])
    folded = capsys.readouterr().out
    assert max(map(len, folded.splitlines())) <= 70 < len(piped.splitlines()[0])
    assert cells_by_row(folded) == cells_by_row(piped)
