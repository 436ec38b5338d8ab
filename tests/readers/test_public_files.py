"""Files as instruments wrote them, against the readings that come with the data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lusitropy import LusitropyError, LusitropyWarning
from lusitropy.readers import from_table, list_channels, read

pytestmark = pytest.mark.filterwarnings("ignore::lusitropy.LusitropyWarning")


@pytest.mark.parametrize(
    ("name", "fs", "channel", "same", "warning_count"),
    [
        ("inca_occlusion.csv", None, "Pressure", "pig_occlusion_1", 0),
        ("notocord.txt", None, "LAS30a1.Analog Channel 01", "rat_pup_lv_16", 2),
        ("labview.csv", None, "Dev1/ai0", "rat_250hz_00", 2),
        ("cathlab_marked.txt", 250, "LV", "human_00_1", 0),
        ("spike2_v73.mat", None, "LVP", "pig_steady_1", 0),
    ],
)
def test_equals_the_same_recording_as_an_array(data, name, fs, channel, same, warning_count):
    recording = read(data / "formats" / name, fs=fs)
    expected = np.load(data / "recordings" / f"{same}.npz")
    assert (recording.channel, recording.fs) == (channel, expected["fs"])
    assert_allclose(recording.pressure, expected["pressure"], atol=1e-4)
    assert len(recording.warnings) == warning_count


def test_emka_sheets(data):
    path = data / "formats" / "emka_iox_sheets.xlsx"
    with pytest.raises(LusitropyError, match="8 sheets"):
        read(path)
    recording = read(path, block="2714 Pacing")
    assert recording.channel == "A3-I4-LVP-Tel (Smoothed)"
    assert (len(recording.pressure), recording.fs) == (5001, 1000)
    # Without names, the ventricle must win over the aorta and over coronary flow.
    nameless = pd.DataFrame(dict(zip("abc", recording.channels.values(), strict=True)))
    assert from_table(nameless, fs=1000).channel == "c"


@pytest.mark.parametrize(
    ("name", "blocks", "rates"),
    [
        ("labchart_six_blocks.txt", 6, [100] * 9),
        ("labchart_nan_microvolt.txt", 1, [400]),
        ("labchart_time_of_day.txt", 3, [80] * 3),
        ("labchart_two_blocks.mat", 2, [200] * 2),
        ("labchart_empty_channel.mat", 1, [1000] * 2),
        ("biopac_r42.acq", 1, [1000] * 4),
        ("biopac_mixed_rates.acq", 1, [1000, 3.90625, 2000]),
    ],
)
def test_every_block_and_channel_can_be_had_by_name(data, name, blocks, rates):
    listed = list_channels(data / "formats" / name)
    assert listed["fs_hz"].tolist() == rates * blocks
    for row in listed.groupby("block").tail(3).itertuples():
        recording = read(data / "formats" / name, block=row.block, channel=row.channel)
        assert (len(recording.pressure), recording.fs) == (row.samples, row.fs_hz)


def test_labchart_particulars(data):
    folder = data / "formats"
    first = read(folder / "labchart_six_blocks.txt", block=0)
    assert first.pressure[0] == pytest.approx(24.43683 * 0.735559)
    assert first.events.iloc[0].tolist() == [1.93, "INSPI"]
    assert list_channels(folder / "labchart_two_blocks.mat")["samples"].tolist()[::2] == [
        6150,
        6130,
    ]
    with pytest.warns(LusitropyWarning, match="µV"):
        assert np.isnan(read(folder / "labchart_nan_microvolt.txt", channel="EEG").pressure[124])
    with pytest.raises(LusitropyError, match=r"export it.*\.txt.*\.mat"):
        read(folder / "labchart_native.adicht")


def test_shape_finds_every_ventricle_beside_its_own_other_signals(data):
    for path in sorted((data / "recordings").glob("*.npz")):
        arrays = np.load(path)
        others = [arrays[key] for key in ("ecg", "volume") if key in arrays]
        slope = np.gradient(arrays["pressure"]) * arrays["fs"]
        frame = pd.DataFrame(np.column_stack([slope, arrays["pressure"], *others]))
        assert from_table(frame, fs=arrays["fs"]).channel == "1", path.name
