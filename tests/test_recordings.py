import runpy
from pathlib import Path


def test_the_scorecard_on_the_public_recordings(data):
    bench = runpy.run_path(str(Path(__file__).parents[1] / "benches" / "scorecard.py"))
    card = bench["scorecard"](data)
    assert card["peak marks found"] == 1
    assert card["median EDP error, mmHg"] < 0.255
    assert card["recordings in regular rhythm"] > 40
    assert card["beats missed or doubled in them"] == 0
    assert card["animal beats accepted with a Glantz tau"] >= 0.985
    assert set(card["interrupted falls of rat_3"]) == {"interrupted"}
    assert card["ringing beat of human_04_1"] == "ringing"
    assert card["accepted labelled beats that are bad"] <= 0.05
    assert card["good labelled beats that are accepted"] >= 0.97
    assert (card["pull-backs without beats"], card["swings accepted"]) == (0, 0)
