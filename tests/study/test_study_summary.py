import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import lusitropy as lu

# Animal, group, and the accepted beats' taus of each recording.
RECORDINGS = [
    ("a", "sham", [10] * 99 + [500]),
    ("a", "sham", [20]),
    ("a", "sham", [60]),
    ("b", "sham", [40, 50, np.nan]),
    ("c", "sham", []),
    ("a", "$x^$ <b>", [70]),
    ("b", None, [80]),
]


def study_of(animal="animal"):
    rows = [
        (f"r{i}", name, group, tau, 2 * tau, tau != 999, "noisy" if tau == 999 else "")
        for i, (name, group, taus) in enumerate(RECORDINGS)
        for tau in [*taus, 999]
    ]
    columns = ["recording", animal, "group", "tau_weiss_ms", "tau_glantz_ms", "accepted", "reason"]
    beats = pd.DataFrame(rows, columns=columns)
    recordings = beats.iloc[:, :3].drop_duplicates().assign(file="")
    failures = pd.DataFrame({"error": ["<i>.csv: it is empty"]})
    return lu.Study(beats, None, recordings, failures, ("weiss", "glantz"), {}, {"r0": ("<u>",)})


@pytest.mark.slow
@pytest.mark.parametrize(
    "animal", ["animal", "Dog", "mouse_id", "Animal #", "Animal name", "rat_nr"]
)
def test_neither_beats_nor_repeated_recordings_count_as_animals(animal):
    row = study_of(animal).summary(by="group").loc["sham", "weiss"]
    # Animal a is the mean of 10, 20 and 60, and b the median of 40 and 50.
    assert (row["n"], row["per"], row["n_recordings"], row["n_beats"]) == (2, animal, 4, 104)
    assert (row["mean_ms"], row["q1_ms"]) == (37.5, 33.75)
    assert row["sd_ms"] == pytest.approx(15 / np.sqrt(2))


def test_without_animals_the_summary_says_that_it_counts_recordings():
    study = study_of("tag")
    row = study.summary(by="group").loc["sham", "weiss"]
    assert (row["n"], row["per"], row["median_ms"]) == (4, "recording", 32.5)
    assert study.summary(by="group", per="tag").loc["sham", "weiss"]["n"] == 2


def test_no_group_vanishes_for_want_of_a_name_or_of_beats():
    study = study_of()
    assert study.summary(by="group").xs("weiss", level="method")["mean_ms"].tolist() == [
        70,
        37.5,
        80,
    ]
    with pytest.warns(lu.LusitropyWarning, match="add 'group' to by"):
        by_animal, of_all = study.summary(by=["animal"]), study.summary()
    assert by_animal.xs("glantz", level="method")["n"].tolist() == [1, 1, 0]
    assert of_all.index.tolist() == ["weiss", "glantz"]


def test_an_unknown_column_or_a_nameless_animal_is_an_error():
    with pytest.raises(lu.LusitropyError, match="Did you mean 'group'"):
        study_of().summary(by="grup")
    with pytest.raises(lu.LusitropyError, match="r6 has no group"):
        study_of().summary(per="group")


def test_the_plot_has_a_point_per_animal_in_each_group():
    figure, ax = plt.subplots()
    assert study_of().plot("group", method="weiss", ax=ax) is figure
    figure.canvas.draw()  # Fails if a group's name is read as mathematics.
    (points,) = (line for line in ax.lines if line.get_marker() == "o")
    drawn = sorted((round(x), y) for x, y in points.get_xydata())
    assert drawn == [(0, 70), (1, 30), (1, 45), (2, 80)]
    assert ax.get_xticklabels()[1].get_text() == "sham"
    assert ax.get_ylabel().endswith("(ms)")


@pytest.mark.slow
def test_the_plot_tells_methods_apart():
    key = study_of().plot("group").axes[0].get_legend()
    assert len({line.get_color() for line in key.get_lines()}) == 2
    with pytest.warns(lu.LusitropyWarning, match="add 'group' to by"):
        assert len(study_of().plot().axes[0].get_xticklabels()) == 2


def test_the_card_shows_failures_warnings_and_rejections_as_text():
    card = study_of()._repr_html_()
    for shown in ("7 analysed, 1 failed", "&lt;i&gt;.csv", "&lt;u&gt;", "&lt;b&gt;", "noisy"):
        assert shown in card
