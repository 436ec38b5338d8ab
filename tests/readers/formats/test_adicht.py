"""LabChart's own files."""

import pickle
import struct
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lusitropy as lu
from lusitropy import LusitropyError, LusitropyWarning, _core, read
from lusitropy.cli import main
from lusitropy.errors import muted
from lusitropy.readers import list_channels
from readers.adicht_writer import Input, Record, container, document, registrar
from readers.lab_files import FS, PRESSURE, TIME, ecg, rows, text, ventricle

# A PowerLab's counts of 0.1 mV, from a transducer that gives 100 mmHg a volt.
CALIBRATION = (100.0, -10.0, "mmHg", 8, ["0.1 V", "1100 mV", "0", "100"])
LVP = Input(np.round(PRESSURE * 100 + 1000).astype(np.int16), 1, 1e-4, "V", 1, CALIBRATION)
ECG = Input(np.round(ecg() * 1000).astype(np.int16), 1, 1e-6, "V", 7)
EXPORT = "export it from LabChart"


@pytest.fixture
def chart(saved):
    """Give a function that saves one block of these inputs, by their titles."""

    def save(add_ons=None, name="rat.adicht", **inputs):
        inputs = inputs or {"ECG": ECG, "LVP": LVP}
        return saved(document(list(inputs), [Record(list(inputs.values()))], add_ons), name)

    return save


@pytest.fixture
def decoded(monkeypatch):
    """Give a list that gains the length of each channel that is decoded."""
    lengths, decode = [], _core.decode_adicht
    monkeypatch.setattr(_core, "decode_adicht", lambda *x: lengths.append(len(x[3])) or decode(*x))
    return lengths


def test_channels_have_their_own_titles_rates_and_units(chart):
    slow = Input(np.arange(200, dtype=np.float32), every=10, input_unit="°C")
    recording = read(chart(ECG=ECG, Off=None, LVP=LVP, Temp=slow))
    assert (recording.channel, recording.fs, recording.start) == ("LVP", FS, None)
    assert_allclose(recording.pressure, PRESSURE, atol=1e-9)
    assert_allclose(recording.channels["ECG"], ecg(), atol=1e-9)
    assert_array_equal(recording.channels["Temp"], np.arange(200))
    assert recording.channel_units == {"ECG": "mV", "LVP": "mmHg", "Temp": "°C"}
    assert recording.channel_fs == {"Temp": 50}


@pytest.mark.parametrize("is_plain", [False, True])
@pytest.mark.parametrize("kind", [np.int16, np.float32])
@pytest.mark.parametrize("count", [2, 33, 16_000, 32_001])
def test_every_coding_gives_back_the_samples(chart, count, kind, is_plain):
    stored = np.random.default_rng(count).integers(-(2**15), 2**15, count).astype(kind)
    stored[count // 2 : count // 2 + 3000] = -(2**15)
    if kind is np.float32:
        stored[5:9] = stored[16_000:32_000] = np.nan
    assert_array_equal(
        read(chart(LVP=Input(stored, is_plain=is_plain)), channel=0).pressure, stored
    )


def test_blocks_have_their_comments_and_their_local_start(saved):
    long = Input(np.tile(PRESSURE, 10).astype(np.float32), is_plain=True)
    first = Record([long], (1, 500), [(0, "baseline"), (17_000, "5 µg 投与")], 86_400.5, -3600)
    second = Record([long], (3, 1000), [(100, "washout")], 90_000)
    path = saved(document(["LVP"], [first, second]), "rat.adicht")
    with pytest.raises(LusitropyError, match=r"2 blocks; give block=.*'baseline'.*'washout'"):
        read(path)
    baseline, washout = read(path, block=0), read(path, block="washout")
    assert baseline.events.to_numpy().tolist() == [[0, "baseline"], [34, "5 µg 投与"]]
    assert baseline.start == pd.Timestamp("1970-01-02 01:00:00.5")
    assert (washout.fs, washout.events["time_s"][0]) == (1000 / 3, 0.3)
    assert washout.start == pd.Timestamp("1970-01-02 01:00", tz="UTC")
    assert list(lu.analyze_study(path).recordings["block"]) == ["baseline", "washout"]


def test_only_the_channels_that_are_used_are_decoded(chart, decoded):
    path = chart(LVP=LVP, ECG=replace(ECG, stored=ECG.stored[::2].copy(), every=2))
    assert list(list_channels(path)["samples"]) == [2000, 1000]
    recording = lu.analyze(path).recording
    assert "1000" in recording._repr_html_().replace(",", "")
    copy = pickle.loads(pickle.dumps(recording))
    assert decoded == [2000]
    path.unlink()
    for channels in copy.channels, recording.channels:
        assert_allclose(channels["ECG"], ecg()[::2], atol=1e-9)
        assert channels["ECG"] is channels["ECG"]
    assert decoded == [2000, 1000, 1000]


def test_the_channels_are_an_ordinary_dict_to_their_users(chart):
    uses = [
        lambda channels: pd.DataFrame(channels)["ECG"],
        lambda channels: {**channels}["ECG"],
        lambda channels: channels.copy()["ECG"],
        lambda channels: (channels | {})["ECG"],
        lambda channels: channels.get("ECG"),
        lambda channels: channels.pop("ECG"),
        lambda channels: next(iter(channels.values())),
        lambda channels: next(iter(channels.items()))[1],
    ]
    for use in uses:
        assert_allclose(use(read(chart()).channels), ecg(), atol=1e-9)


def test_scheduled_blocks_are_joined_without_decoding_the_other_channels(saved, decoded):
    records = [Record([LVP, ECG], start_s=1e9 + 60 * i) for i in range(12)]
    with pytest.warns(LusitropyWarning, match="joined its 12 blocks"):
        recording = read(saved(document(["LVP", "ECG"], records), "rat.adicht"))
    assert len(decoded) == 12
    last = int(recording.sample_at(660))
    assert_allclose(recording.pressure[last:], PRESSURE, atol=1e-9)
    assert_allclose(pickle.loads(pickle.dumps(recording)).channels["ECG"][last:], ecg(), atol=1e-9)


def test_a_conversion_gives_the_unit_with_its_prefix(chart):
    litres = (0.2, -0.5, "L/min", 7, ["2,5 V", "3 V", "0", "100"])
    flow = Input(np.full(2000, 2750, np.int16), 1, 1e-3, "V", 1, litres)
    recording = read(chart(LVP=LVP, Flow=flow))
    assert recording.channel_units["Flow"] == "mL/min"
    assert_allclose(recording.channels["Flow"], 50)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"conversion": (101.0, *CALIBRATION[1:])}, "gives 0.1 where its calibration says 0"),
        ({"conversion": (*CALIBRATION[:3], 7, CALIBRATION[4])}, "calibration says 100"),
        ({"conversion": (*CALIBRATION[:3], 2, CALIBRATION[4])}, "of an unknown kind"),
        ({"setup": '<InputInverted value-code="1">On</InputInverted>'}, "inverted"),
    ],
)
def test_a_channel_whose_values_are_unsure_is_refused(chart, changes, message):
    with pytest.raises(LusitropyError, match=f"'LVP' .*{message}.*{EXPORT}"):
        read(chart(LVP=replace(LVP, **changes)), stored_samples=True)


def test_a_conversion_that_cannot_be_checked_is_a_warning(chart):
    with pytest.warns(LusitropyWarning, match="without two calibration points"):
        recording = read(chart(LVP=replace(LVP, conversion=(*CALIBRATION[:4], [""] * 4))))
    assert_allclose(recording.pressure, PRESSURE, atol=1e-9)


def test_a_calculated_channel_is_refused_until_its_stored_samples_are_asked_for(chart, capsys):
    path = chart({"Arithmetic(8)": [1]})
    with pytest.raises(LusitropyError, match=f"'LVP' is calculated.*{EXPORT}.*stored_samples=True"):
        read(path)
    assert_allclose(lu.analyze(path, stored_samples=True).recording.pressure, PRESSURE, atol=1e-9)
    with pytest.raises(LusitropyError, match="True or False, got 'no'"):
        read(path, stored_samples="no")
    assert main(["analyze", str(path)]) == 1
    assert "give --stored-samples to" in capsys.readouterr().err
    assert main(["analyze", str(path), "--stored-samples"]) == 0


@pytest.mark.slow
@pytest.mark.parametrize("by_manifest", [False, True])
def test_a_study_keeps_the_choice_of_stored_samples(chart, saved, tmp_path, by_manifest):
    path = chart({"Smoothing(7)": [1]})
    manifest = saved("file;stored samples\nrat.adicht;WAHR\n", "list.csv")
    options = {"manifest": manifest} if by_manifest else {"paths": path, "stored_samples": True}
    study = lu.load(lu.analyze_study(**options).save(tmp_path / "results.csv"))
    assert_allclose(study["rat.adicht"].recording.pressure, PRESSURE, atol=1e-9)


def test_another_calculated_channel_is_refused_only_when_it_is_used(chart):
    recording = pickle.loads(pickle.dumps(read(chart({"Smoothing(7)": [0]}))))
    assert len(lu.analyze(recording).beats)
    for options in {"ecg": "ECG"}, {"channel": "ECG"}:
        with pytest.raises(LusitropyError, match=r"rat\.adicht: 'ECG' is calculated"):
            lu.analyze(recording, **options)


def test_an_lvp_without_samples_does_not_lose_in_silence(chart):
    path = chart({"Arithmetic(8)": [1]}, Pressure=LVP, LVP=None)
    with pytest.warns(LusitropyWarning, match="'LVP' is calculated.*Took 'Pressure'"):
        read(path)
    with pytest.raises(LusitropyError, match=f"'LVP' is calculated.*no stored samples.*{EXPORT}"):
        read(path, channel="LVP")
    assert read(path, channel="Pressure").warnings == ()


@pytest.mark.parametrize(("name", "positions"), [("DigitalFilter", [0]), ("Arithmetic", [])])
def test_an_add_on_that_may_change_any_channel_is_a_warning(chart, name, positions):
    path = chart({f"{name}(8)": positions})
    with pytest.warns(LusitropyWarning, match=f"settings for LabChart's {name}, so"):
        read(path)
    assert read(path, stored_samples=True).warnings == ()


@pytest.mark.parametrize(
    ("bpm", "setting", "message"),
    [
        (600, '<InputLowPassKnee value-code="100">100 </InputLowPassKnee>', "100 Hz.*about 200 Hz"),
        (70, '<InputLowPassKnee value-code="10">10 </InputLowPassKnee>', "low-pass filter at 10"),
        (70, '<InputLowPassKnee value-code="100">100 </InputLowPassKnee>', ""),
        (600, '<InputLowPassKnee value-code="1000">1 k</InputLowPassKnee>', ""),
        (600, '<MainsNotch value-code="1">50Hz</MainsNotch>', "notch filter at 50 Hz"),
        (600, '<MainsNotch value-code="3">Off</MainsNotch>', ""),
        (70, '<InputHighPassKnee value-code="0.3">0.3 </InputHighPassKnee>', "AC coupling"),
    ],
)
def test_a_hardware_filter_is_judged_by_the_heart_rate(chart, bpm, setting, message):
    filtered = Input(ventricle(bpm=bpm).astype(np.float32), setup=f"<Setup>{setting}</Setup>")
    path = chart(LVP=LVP, Millar=filtered)
    if not message:
        assert read(path, channel="Millar").warnings == ()
        return
    with pytest.warns(LusitropyWarning, match=message):
        read(path, channel="Millar")
    with muted():
        warnings = lu.analyze(read(path), channel="Millar").warnings
    assert any("'Millar' was recorded" in warning for warning in warnings)


def changed(content, at, form, *values):
    content = bytearray(content)
    struct.pack_into("<" + form, content, at, *values)
    return bytes(content)


WHOLE = document(["ECG", "LVP"], [Record([ECG, LVP], comments=[(9, "go")])], {"Smoothing(7)": [0]})
EXTREMES = struct.pack("<ff", LVP.stored.min(), LVP.stored.max())
TICK = struct.pack("<qqd", 1, 500, 0)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.adicht", WHOLE[:-9], "truncated"),
        ("a.adicht", changed(WHOLE, 0x80, "i", 30), "unknown layout"),
        ("a.adicht", changed(WHOLE, WHOLE.index(EXTREMES), "f", 1399), "stored extremes"),
        ("a.adicht", changed(WHOLE, WHOLE.index(TICK) + 32, "d", 0.5), "trigger delay"),
        ("a.adicht", changed(WHOLE, WHOLE.index(TICK) + 8, "q", 1000), "rate is not its block's"),
        ("a.adicht", changed(WHOLE, 0xA0, "i", 1), "Lightning"),
        ("a.lclrec", WHOLE, "Lightning"),
        ("rat 7", b"\x14ADInst Data Res File" + bytes(99), "for Mac"),
        (
            "a.adiset",
            container({"Settings": {"SettingsRegistrar": registrar({})}}),
            "only settings",
        ),
        ("a.adicht", document(["LVP"], []), "only settings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_how_to_export(saved, name, content, message):
    with pytest.raises(LusitropyError, match=f"{message}.*{EXPORT}"):
        read(saved(content, name))


def test_a_block_past_the_limit_is_refused_before_it_is_decoded(chart, decoded, monkeypatch):
    monkeypatch.setattr("lusitropy.readers.formats.adicht.document.MAX_VALUES", 3999)
    with pytest.raises(LusitropyError, match="4,000 values, and the limit is 3,999"):
        read(chart())
    assert not decoded


@pytest.mark.slow
def test_cut_or_changed_bytes_give_a_result_or_a_refusal_of_our_own(saved):
    rng, refused = np.random.default_rng(0), 0
    filled = np.flatnonzero(np.frombuffer(WHOLE, np.uint8))
    for trial in range(400):
        content = np.frombuffer(WHOLE, np.uint8).copy()
        content[rng.choice(filled, 3)] = rng.integers(256, size=3)
        content = content[: rng.integers(1, len(content))] if trial % 10 == 0 else content
        try:
            with muted():
                recording = read(saved(content.tobytes(), "a.adicht"), channel=1)
        except LusitropyError as error:
            refused += 1
            assert error.__cause__ is None  # noqa: PT017
            assert "internal error" not in str(error)  # noqa: PT017
        else:
            assert (len(recording.pressure), recording.fs) == (len(PRESSURE), FS)
    assert 200 < refused < 400


def export(pressure):
    return text([["Time (s)", "LVP (mmHg)"], *rows(TIME, np.round(pressure, 2))])


VARIED = PRESSURE * np.linspace(1, 0.8, len(PRESSURE))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "pressure", "count", "message"),
    [
        ("rat.txt", VARIED, 1, "rat.adicht: it was left out, since its export rat.txt is counted"),
        ("exports/rat.txt", VARIED, 1, "it was left out"),
        ("first rat.txt", VARIED, 2, "has beats that are also in first rat.txt"),
        ("rat.txt", VARIED - 5, 2, "is named like rat.txt"),
        ("other/rat.txt", VARIED - 5, 2, ""),
    ],
    ids=["beside it", "in another folder", "renamed", "calculated", "another animal"],
)
def test_an_export_is_not_counted_twice_in_silence(
    chart, saved, tmp_path, name, pressure, count, message
):
    chart(LVP=Input(VARIED.astype(np.float32), is_plain=True))
    (tmp_path / name).parent.mkdir(exist_ok=True)
    saved(export(pressure), name)
    with pytest.warns(LusitropyWarning, match=message) if message else nullcontext():
        assert len(lu.analyze_study(tmp_path).recordings) == count


def test_real_documents_give_what_the_vendors_library_gives(data):
    expected = np.load(data / "adicht" / "every_100th_sample.npz")
    for key in set(expected.files) - {"simulated_rat"}:
        name, _, position = key.rpartition("_")
        with muted():
            recording = read(next(data.glob(f"*/{name}.adicht")), channel=0, stored_samples=True)
        samples = recording.channels[f"Channel {int(position) + 1}"]
        assert_allclose(samples[::100], expected[key], rtol=1e-6)
    for name, block in ("two_blocks", 0), ("two_blocks", 1), ("two_rates", 0):
        recording = read(data / "adicht" / f"{name}.adicht", block=block)
        assert_allclose(recording.pressure[::100], expected["simulated_rat"], rtol=1e-6)
    assert recording.channel_fs == {"Temp": 100}


def test_real_documents_have_their_particulars(data):
    with muted():
        gaps = read(data / "adicht" / "with_gaps.adicht", channel="TempA")
    assert gaps.fs == 0.5
    assert [np.isnan(x).sum() for x in gaps.channels.values()] == [0] * 8 + [1727] * 14
    with pytest.raises(LusitropyError, match="'Channel 1' is calculated by LabChart's Arithmetic"):
        read(data / "formats" / "labchart_native.adicht", channel=0)
    with pytest.raises(LusitropyError, match="only settings"):
        read(data / "adicht" / "settings_only.adiset")


AC_COUPLED = "<Setup><InputCoupling>On</InputCoupling></Setup>"


def test_a_channel_beside_the_pressure_has_its_warnings_if_it_is_measured(chart):
    unchecked = (10.0, 0.0, "mL", 1, [""] * 4)
    volume = Input((6 - np.roll(PRESSURE, 40) / 50).astype(np.float32), conversion=unchecked)
    aortic = Input(PRESSURE.astype(np.float32), setup=AC_COUPLED)
    path = chart(
        LVP=LVP, ECG=Input(ecg().astype(np.float32), setup=AC_COUPLED), AoP=aortic, V=volume
    )
    with muted():
        used = lu.analyze(path, volume="V", other_channels=["AoP", "ECG"]).warnings
        unused = lu.analyze(path, ecg="ECG").warnings
    assert [text[:5] for text in used if "AC coupling" in text] == ["'AoP'"]
    assert any("'V' has a units conversion" in text for text in used)
    assert not any("coupling" in text or "conversion" in text for text in unused)


@pytest.mark.parametrize("option", ["volume", "ecg", "other_channels"])
def test_a_calculated_channel_without_samples_gives_its_reason_for_any_use(chart, option):
    path = chart({"Arithmetic(8)": [1]}, LVP=LVP, Volume=None)
    with pytest.raises(LusitropyError, match="'Volume' is calculated by LabChart's Arithmetic"):
        lu.analyze(path, **{option: "Volume"})


def test_a_study_names_the_file_of_a_refused_channel_once(chart, capsys):
    path = chart({"Smoothing(7)": [1]}, LVP=LVP, ECG=ECG)
    assert main(["analyze", str(path), "--other-channels", "ECG"]) == 1
    assert "error: rat.adicht: 'ECG' is calculated" in capsys.readouterr().err
