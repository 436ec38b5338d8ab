"""Ordinary tables that could give wrong numbers or wrong text without a sign of it."""

import datetime
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lusitropy as lu
from lusitropy import LusitropyError, LusitropyWarning, read
from lusitropy.cli import main
from lusitropy.readers import from_table, read_manifest
from lusitropy.study import read_spans
from readers.lab_files import (
    COUNT,
    FS,
    PRESSURE,
    TIME,
    artery,
    labchart_block,
    rows,
    table,
    text,
    ventricle,
    write_workbook,
)

RIGHT = np.round(PRESSURE / 4, 2)


@pytest.mark.parametrize("is_workbook", [False, True])
def test_a_key_that_opens_each_row_of_the_header_moves_no_name(saved, tmp_path, is_workbook):
    head = [["UNITS", "ms", "kPa", "kPa"], ["SIGNAL", "TIME", "LVP", "RVP"], ["DATA"]]
    body = np.column_stack([TIME * 1000, PRESSURE / 7.50062, RIGHT]).tolist()
    if is_workbook:
        path = write_workbook(tmp_path / "rat.xlsx", data=head + body)
    else:
        path = saved(text(head + rows(*zip(*body, strict=True))))
    recording = read(path)
    assert recording.fs == FS
    assert_allclose(recording.pressure, PRESSURE, rtol=1e-5)


def test_a_key_that_no_time_proves_is_a_question(saved):
    with pytest.raises(LusitropyError, match=r"one cell more than its rows.*'Signal'"):
        read(saved(text([["Signal", "LVP", "RVP"], *rows(PRESSURE, RIGHT)])), fs=FS)
    counted = [["Index", "Time", "LVP", "Flow"], *rows(range(COUNT), TIME // 0.2 / 5, PRESSURE)]
    assert_array_equal(read(saved(text(counted))).pressure, PRESSURE)
    trimmed = saved(text([["Time", "LVP", "RVP"], *rows(TIME, PRESSURE)]))
    assert_array_equal(read(trimmed).pressure, PRESSURE)


@pytest.mark.parametrize("names", [("Time", "Time"), ("t1 (s)", "t2 (s)"), ("Time", "RV time")])
@pytest.mark.parametrize("is_time_last", [False, True])
def test_each_column_of_times_serves_its_own_channels(saved, names, is_time_last):
    slow = [[*map(str, x[::2]), *[""] * (COUNT // 2)] for x in (TIME, RIGHT)]
    columns = [[names[0], *TIME], ["LVP", *PRESSURE], [names[1], *slow[0]], ["RVP", *slow[1]]]
    order = [1, 0, 3, 2] if is_time_last else range(4)
    recording = read(saved(text(rows(*(columns[i] for i in order)))), channel="RVP")
    assert (recording.fs, recording.channel_fs) == (FS / 2, {"LVP": FS})
    assert_array_equal(recording.pressure, RIGHT[::2])
    assert_array_equal(recording.channels["LVP"], PRESSURE)


def test_a_channel_whose_time_starts_later_is_put_in_its_place(saved):
    path = saved(text([["Time", "LVP", "Time", "RVP"], *rows(TIME, PRESSURE, TIME + 1, RIGHT)]))
    assert_array_equal(read(path).channels["RVP"], np.r_[np.full(FS, np.nan), RIGHT])


@pytest.mark.parametrize("other", [TIME * 1000 + 77, np.floor(TIME) * 1000])
def test_the_same_time_in_another_form_parts_nothing(other):
    columns = {"Time (s)": TIME, "RVP": RIGHT, "Since dose, time (ms)": other, "LVP": PRESSURE}
    recording = from_table(pd.DataFrame(columns))
    assert (recording.fs, recording.channel_fs) == (FS, {})
    assert_array_equal(recording.channels["RVP"], RIGHT)


@pytest.mark.parametrize("fs", [None, FS])
@pytest.mark.parametrize("head", [[["Time (s)", "LVP"]], [["Sample", "LVP"]], []])
def test_a_table_with_its_newest_row_first_is_refused(saved, head, fs):
    with pytest.raises(LusitropyError, match="the beats run backwards; sort the rows"):
        read(saved(text(head + rows(TIME[::-1], PRESSURE[::-1]))), fs=fs)


ROW = np.arange(COUNT)
LATE_S = np.random.default_rng(0).uniform(0, 0.004, COUNT)
STAMPS = {
    "spread too closely": ROW // 26 * 26 / FS + ROW % 26 * 26 / 29 / FS,
    "spread back from a late arrival": TIME + 3 * LATE_S[ROW // 40],
    "all but together": ROW // 16 * 16 / FS + LATE_S[ROW // 16] + ROW % 16 * 2e-5,
    "each a little late": TIME + 0.7 * LATE_S,
}


@pytest.mark.parametrize("kind", STAMPS)
def test_stamps_of_packets_give_their_mean_rate_and_no_gaps(kind):
    frame = pd.DataFrame({"Time (s)": STAMPS[kind].round(5), "LVP": PRESSURE})
    with pytest.warns(LusitropyWarning, match=r"uneven.*follow one another at 500 Hz"):
        assert_array_equal(from_table(frame).pressure, PRESSURE)
    confirmed = from_table(frame, fs=FS)
    assert (len(confirmed.pressure), confirmed.warnings) == (COUNT, ())


@pytest.mark.parametrize("total", [0.0, TIME.sum(), TIME.mean()])
def test_a_row_of_totals_is_left_out(saved, total):
    path = saved(text([*table(), [str(total), "0", "99999"]]))
    with pytest.warns(LusitropyWarning, match="line 2002 .* row of totals"):
        assert_array_equal(read(path).pressure, PRESSURE)


@pytest.mark.parametrize("is_dated", [False, True])
def test_logged_parameters_are_not_taken_for_a_waveform(is_dated):
    start, minutes = datetime.datetime(2024, 3, 1), np.arange(200)
    time = start + pd.to_timedelta(minutes, "min") if is_dated else minutes
    columns = {"Time (min)": time, "Sys:Pressure": 120 + minutes % 3, "HR": 500 + minutes % 7}
    with pytest.raises(LusitropyError, match=r"60 s apart.*export the waveform itself$"):
        from_table(pd.DataFrame(columns))


@pytest.mark.parametrize("signals", [[PRESSURE], [TIME, PRESSURE]])
def test_a_short_recording_along_the_rows_is_to_be_transposed(saved, signals):
    with pytest.raises(LusitropyError, match="transpose"):
        read(saved(text([[*map(str, x[:600])] for x in signals], "\t")), fs=FS)


@pytest.mark.slow
@pytest.mark.parametrize(
    "note", ["\nbolus\n", "dobutamine\n5 ug/kg", "dose\n5, then 10", 'a\r\n\r\n7\n"b"']
)
@pytest.mark.parametrize("is_timed", [False, True])
@pytest.mark.parametrize("row", [0, 1500, COUNT - 1])
def test_a_quoted_note_of_several_lines_is_one_event(saved, note, is_timed, row):
    frame = pd.DataFrame({"Time": TIME, "LVP": PRESSURE, "Notes": ""}).iloc[:, 1 - is_timed :]
    frame.loc[row, "Notes"] = note
    recording = read(saved(frame.to_csv(index=False).rstrip()), fs=FS)
    assert_array_equal(recording.pressure, PRESSURE)
    assert recording.events.to_numpy().tolist() == [[row / FS, " ".join(note.split())]]


@pytest.mark.slow
def test_quoted_notes_may_cross_the_pieces_in_which_a_long_file_is_read(saved):
    time = np.arange(30_000) / FS
    frame = pd.DataFrame({"Time": time, "LVP": ventricle(time=time), "Notes": ""})
    frame.loc[1000::100, "Notes"] = "doses\n" + "5\n" * 3000 + "end"
    recording = read(saved(frame.to_csv(index=False)))
    assert_array_equal(recording.pressure, frame["LVP"])
    assert_allclose(recording.events["time_s"], time[1000::100])


def test_a_note_left_of_the_first_sample_is_no_key(saved):
    notes = ["baseline", *[""] * (COUNT - 1)]
    recording = read(saved(text([["Notes", "Time", "LVP"], *rows(notes, TIME, PRESSURE)])))
    assert_array_equal(recording.pressure, PRESSURE)
    assert recording.events.to_numpy().tolist() == [[0, "baseline"]]


@pytest.mark.slow
@pytest.mark.parametrize("at", [(1200, 1201), (1200, 1205, 1210), (500, 1500)])
@pytest.mark.parametrize("names", ["LVP Notes", "Notes LVP", "Rat LVP Notes", "Time Notes LVP"])
def test_ditto_marks_take_no_samples(saved, names, at):
    columns = {"Rat": ["r1"] * COUNT, "Time": TIME, "LVP": PRESSURE.round().astype(int)}
    columns["Notes"] = ['"' if row in at else "" for row in ROW]
    lines = [names.split(), *rows(*(columns[name] for name in names.split()))]
    assert_array_equal(read(saved(text(lines)), fs=FS).pressure, PRESSURE.round())


def test_a_stray_quote_takes_no_samples_in_silence(saved):
    def until_inch_mark(row):
        notes = [{500: '"bolus', row: '2"'}.get(each, "") for each in ROW]
        body = rows(["r1"] * COUNT, PRESSURE.round().astype(int), notes)
        return saved(text([["Rat", "LVP", "Notes"], *body]))

    assert_array_equal(read(until_inch_mark(1500), fs=FS).pressure, PRESSURE.round())
    with pytest.warns(LusitropyWarning, match="quoted cell in line 502 takes in lines"):
        read(until_inch_mark(505), fs=FS)


def test_ditto_marks_take_no_row_of_a_manifest(saved):
    path = saved('file,group\na.csv,sham\nb.csv,"\nc.csv,"\n')
    assert read_manifest(path)["file"].tolist() == ["a.csv", "b.csv", "c.csv"]


def test_a_line_is_counted_as_an_editor_counts_it(saved):
    lines = table()
    lines[200].append('"two\nlines"')
    lines[1500][2] = "lost"
    with pytest.warns(LusitropyWarning, match="'lost' in line 1502"):
        read(saved(text(lines)))


def test_a_manifest_keeps_the_cells_after_a_note_of_two_lines(saved):
    path = saved('file,notes,group\r\na.csv,"ok\n2 ectopics",sham\r\nb.csv,,banded\r\n')
    assert read_manifest(path)["group"].tolist() == ["sham", "banded"]


COMMENTS = {
    "cp1251": "введение добутамина",
    "cp1250": "podání léčiva, měření",
    "cp932": "ドブタミン投与の開始",
}


@pytest.mark.slow
@pytest.mark.parametrize("encoding", COMMENTS)
@pytest.mark.parametrize("blocks", [1, 2])
def test_a_code_page_is_guessed_with_a_warning_until_it_is_given(saved, encoding, blocks):
    block = labchart_block(comments=[(1900, f"#* {COMMENTS[encoding]}")]).replace("µ", "u")
    path = saved(block * blocks, "rat.txt", encoding)
    with pytest.warns(LusitropyWarning, match=f"encoding {encoding}.*encoding='{encoding}'"):
        guessed = read(path, block=blocks - 1)
    for recording in guessed, read(path, block=blocks - 1, encoding=encoding):
        assert recording.events["text"].tolist() == [COMMENTS[encoding]]
        assert_array_equal(recording.pressure, PRESSURE)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("cp1251", "до"),
        *(("cp1250", word) for word in ("kočka", "ciało", "léčba", "koń", "előtt", "č. 2")),
        ("cp932", "前"),
        ("cp1253", "β"),
        ("cp1253", "5 μg"),
    ],
)
def test_one_word_is_never_garbled_in_silence(saved, encoding, word):
    with pytest.warns(LusitropyWarning, match="encoding"):
        read(with_note(saved, word, encoding))


def with_note(saved, note, encoding):
    lines = table()
    lines[1900].append(note)
    return saved(text(lines), encoding=encoding)


@pytest.mark.slow
@pytest.mark.parametrize(
    "note",
    [
        "après l'arrêt de la perfusion",
        "arrêt",
        "ratón pequeño",
        "Änderung 5 µg",
        "injeção",
        "før væske",
        "è stato più",
        "“bolus” ½",
        "20 mm³",
        "Ø 2 mm",
    ],
)
def test_western_text_is_read_without_a_warning(saved, note):
    recording = read(with_note(saved, note, "cp1252"))
    assert (recording.events["text"].tolist(), recording.warnings) == ([note], ())


@pytest.mark.parametrize(
    ("encoding", "note"), [("cp1252", "fenêtre"), ("cp1250", "začátek přidání počet")]
)
def test_it_takes_several_words_to_overrule_a_western_reading(saved, encoding, note):
    with pytest.warns(LusitropyWarning, match=f"encoding {encoding}"):
        assert read(with_note(saved, note, encoding)).events["text"].tolist() == [note]


@pytest.mark.slow
@pytest.mark.parametrize("heading", ["encoding", "Encoding", "Stored samples"])
def test_a_label_that_is_named_like_a_reading_option_stays_a_label(saved, heading):
    saved(text(table()))
    with pytest.warns(LusitropyWarning, match=f"{heading!r} is only a label"):
        study = lu.analyze_study(manifest=saved(f"file,{heading}\nrat.csv,blind\n", "list.csv"))
    assert study.recordings[heading].tolist() == ["blind"]


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("Cycle time", np.arange(COUNT) % 100 / FS),
        ("Elapsed", TIME * 1000),
        ("Timer", ROW),
        ("Beat time (s)", [f"{0.7 * row:.1f}" if row < 30 else "" for row in ROW]),
    ],
)
def test_another_column_like_a_time_is_no_second_recording(saved, name, times):
    recording = read(
        saved(text([["Time", "RVP", name, "LVP"], *rows(TIME, RIGHT, times, PRESSURE)]))
    )
    assert (recording.fs, recording.warnings) == (FS, ())
    assert_array_equal(recording.pressure, PRESSURE)


def test_a_second_clock_changes_no_rate_in_silence(saved):
    path = saved(text([["Time", "RVP", "PC time", "LVP"], *rows(TIME, RIGHT, TIME * 2, PRESSURE)]))
    with pytest.warns(LusitropyWarning, match="'Time' and 'PC time' give different rates.*fs="):
        assert read(path).fs == FS / 2
    assert read(path, fs=FS / 2).warnings == ()
    assert read(path, channel="RVP").warnings == ()


def test_recordings_of_one_duration_and_two_rates_keep_their_own_times(saved):
    slow = rows(TIME[::2], RIGHT[::2]) + [["", ""]] * (COUNT // 2)
    body = [[*left, *right] for left, right in zip(slow, rows(TIME, PRESSURE), strict=True)]
    recording = read(saved(text([["Slow time", "RVP", "Time", "LVP"], *body])))
    assert (recording.fs, recording.channel_fs["RVP"]) == (FS, FS / 2)


@pytest.mark.slow
def test_an_encoding_reaches_every_way_in(saved, tmp_path, capsys):
    name = "Давление"
    path = saved(text([["Time", name], *rows(TIME, PRESSURE)]), encoding="koi8-r")
    assert lu.analyze(path, encoding="koi8-r").recording.channel == name
    manifest = saved("file,encoding\nrat.csv,koi8-r\n", "list.csv")
    for options in {"paths": path, "encoding": "koi8-r"}, {"manifest": manifest}:
        study = lu.load(lu.analyze_study(**options).save(tmp_path / "results.xlsx"))
        assert study["rat.csv"].recording.warnings == ()
        assert study["rat.csv"].recording.channel == name
    assert main(["channels", str(path), "--encoding", "koi8-r"]) == 0
    assert name in capsys.readouterr().out
    assert main(["analyze", str(path), "--encoding", "koi8-r", "--channel", name]) == 0
    assert "lusitropy:" not in capsys.readouterr().err


def test_a_wrong_encoding_is_named(saved):
    content = text([["Time", "LVP é"], *rows(TIME, PRESSURE)])
    with pytest.raises(LusitropyError, match="line 1 is not in the encoding utf-8"):
        read(saved(content, encoding="cp1252"), encoding="utf-8")
    with pytest.warns(LusitropyWarning, match="seems to be in UTF-8, but took encoding='cp1251'"):
        read(saved(content), encoding="cp1251")
    for wrong in "klingon", "hex", 1251:
        with pytest.raises(LusitropyError, match="encoding must name a text encoding"):
            read(saved(content), encoding=wrong)


def test_a_manifest_in_a_code_page_is_not_garbled_in_silence(saved):
    saved(text(table()))
    manifest = saved("file;group\nrat.csv;контрольная группа\n", "list.csv", "cp1251")
    with pytest.warns(LusitropyWarning, match=r"encoding cp1251.*CSV UTF-8"):
        guessed = lu.analyze_study(manifest=manifest)
    for study in guessed, lu.analyze_study(manifest=manifest, encoding="cp1251"):
        assert study.recordings["group"].tolist() == ["контрольная группа"]


def test_a_decimal_comma_in_one_time_settles_the_others(saved):
    def spans(cells):
        return read_spans(saved(f"condition;start_s;stop_s\nrest;{cells}\n", "spans.csv"))

    assert spans("0,512;1,234")[["start_s", "stop_s"]].to_numpy().tolist() == [[0.512, 1.234]]
    with pytest.raises(LusitropyError, match="1,234"):
        spans("1;1,234")
    with pytest.raises(LusitropyError, match="among decimal commas"):
        spans("0,5;1.234")
    saved(text(table()))
    manifest = saved("file;condition;start_s;stop_s\nrat.csv;rest;0,512;3,234\n", "list.csv")
    assert lu.analyze_study(manifest=manifest).conditions["stop_s"].tolist() == [3.234]


def test_a_mark_between_thousands_is_never_taken_for_a_decimal_one(saved):
    with pytest.raises(LusitropyError, match=r"fs for rat\.csv is '1\.000'.*as in 1000"):
        lu.analyze_study(manifest=saved("file;fs\nrat.csv;1.000\n", "list.csv"))
    study = lu.analyze_study(saved(text(table())))
    decisions = saved('time_s,decision\n0.5,excluded\n"1,200",excluded\n', "decisions.csv")
    with pytest.raises(LusitropyError, match="1,200 stands among decimal points"):
        study.review(decisions)


def test_dataquest_names_its_columns_in_lines_of_their_own(saved):
    head = "# Time: 2021/03/24 08:00:00\n# Period: Minutes\n"
    head += "# Col: 7.BP,7,1,Pressure,mmHg\n# Col: 7.LVP,7,2,LV Pressure,kPa\n"
    recording = read(saved(head + text(rows(TIME / 60, artery(), PRESSURE / 7.50062)), "a.txt"))
    assert (recording.channel, recording.fs) == ("7.LVP", FS)
    assert recording.start == pd.Timestamp("2021-03-24 08:00")
    assert_allclose(recording.pressure, PRESSURE, rtol=1e-5)


def test_mac_lab_names_its_columns_in_a_side_file(saved):
    path = saved(text(rows(RIGHT, PRESSURE), " ", " \r\n"), "case.txt")
    side = "Number of Channel = 2 \r\nPoints for Each Channel = 2000\r\n"
    side += "Data Sampling Rate = 240 points/second \r\nChannel Number  Channel Label\r\n"
    saved(side + "1     RV\r\n2     LV\r\n", "case.inf")
    recording = read(path)
    assert (recording.channel, recording.fs) == ("LV", 240)
    assert_array_equal(recording.pressure, PRESSURE)
    saved(side + "1     LV\r\n", "case.inf")
    with pytest.raises(LusitropyError, match="states 2 channels and names 1"):
        read(path)


def test_a_matrix_named_for_the_pressure_may_begin_with_its_time(tmp_path):
    savemat = pytest.importorskip("scipy.io").savemat
    savemat(tmp_path / "a.mat", {"LVP": np.array([TIME, PRESSURE])})
    recording = read(tmp_path / "a.mat")
    assert (recording.channel, recording.fs) == ("LVP", FS)
    assert_array_equal(recording.pressure, PRESSURE)


def test_labcharts_matlab_export_needs_no_titles_or_units(tmp_path):
    savemat = pytest.importorskip("scipy.io").savemat
    variables = {"data": PRESSURE, "datastart": 1, "dataend": COUNT, "samplerate": FS}
    savemat(tmp_path / "a.mat", variables)
    recording = read(tmp_path / "a.mat", channel=0)
    assert recording.fs == FS
    assert_array_equal(recording.pressure, PRESSURE)


def test_a_refusal_lists_a_few_of_many_channels_and_counts_the_rest():
    frame = pd.DataFrame({f"Saved.Beats({i}).Pressure": PRESSURE for i in range(60)})
    with pytest.raises(LusitropyError, match="and 57 more could each be") as refusal:
        from_table(frame, fs=FS)
    assert len(str(refusal.value)) < 700


def open_document(path, cells, manifest=""):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "META-INF/manifest.xml", f"<manifest:manifest>{manifest}</manifest:manifest>"
        )
        archive.writestr("content.xml", f'<table:table table:name="a">{cells}</table:table>')
    return path


def test_a_stray_cell_in_an_open_document_is_refused_before_the_sheet_is_filled_out(tmp_path):
    one = '<table:table-cell office:value-type="float" office:value="1"/>'
    gap = '<table:table-cell table:number-columns-repeated="9999"/>'
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    path = open_document(tmp_path / "a.ods", row.format(9000, one) + row.format(1, gap + one))
    with pytest.raises(LusitropyError, match="90,010,000 cells between the corners"):
        read(path)
    padded = row.format(9, one + gap) + row.format(1_000_000, gap)
    with pytest.warns(LusitropyWarning, match="the only channel"):
        assert len(read(open_document(path, padded), fs=FS).pressure) == 9


def test_a_workbook_with_a_password_is_not_called_damaged(tmp_path):
    locked = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
    with pytest.raises(LusitropyError, match="protected by a password"):
        read(open_document(tmp_path / "a.ods", "", locked))


@pytest.mark.slow
def test_empty_lines_below_a_wide_table_claim_no_memory_past_the_limit(saved):
    row = ",".join(["1.5"] * 400) + "\n"
    with pytest.raises(LusitropyError, match="limit of 500 million values"):
        read(saved(row * 170 + "\n" * 2_000_000), fs=FS)
