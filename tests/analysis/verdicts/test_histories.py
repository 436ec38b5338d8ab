"""After any history of decisions and edits, every way to a result gives the same verdicts."""

import re

import numpy as np
import pandas as pd
import pytest

import lusitropy as lu
from fake_browser import Browser
from lab import write_loops
from lusitropy.display.methods_text import methods_text, study_methods_text

pytestmark = pytest.mark.filterwarnings("ignore::lusitropy.LusitropyWarning")

OPTIONS = {"volume": "LVV", "methods": ["weiss"]}
WORDS = ["", "cough", "artefact", "premature", "excluded", "=1+1", "gap"]
STEPS = 7


class Expected:
    """Which beats and loops count, kept by hand with nothing but the manual's rules."""

    def __init__(self, beats):
        self.accepted, self.loops = beats["accepted"].copy(), beats["loop_accepted"].copy()
        self.by_rules, self.loops_by_rules = self.accepted.copy(), self.loops.copy()
        self.is_excluded = pd.Series(False, beats.index)
        self.on_loops = {}

    def exclude(self, numbers):
        self.accepted[numbers], self.loops[numbers] = False, False
        self.is_excluded[numbers] = True
        self.on_loops = {n: c for n, c in self.on_loops.items() if n not in numbers or not c}

    def restore(self, numbers):
        self.accepted[numbers], self.is_excluded[numbers] = True, False
        for number in numbers:
            self.loops[number] = self.on_loops.get(number, self.loops_by_rules[number])

    def decide_loop(self, number, counts):
        self.loops[number] = self.on_loops[number] = counts

    def by_hand(self):
        return sum(self.by_rules & ~self.accepted), sum(~self.by_rules & self.accepted)


def take_step(result, expected, random):
    """Return the analysis or the study after one random step, which `expected` takes too."""
    is_study = isinstance(result, lu.Study)
    # In a copy, the table shows every decision, so the next edit starts from what is true.
    result = result.with_decisions(result.decisions[:0])
    beats = result.beats
    numbers = beats["beat"] if is_study else beats.index.to_series()
    some = sorted(random.choice(numbers, 3, replace=False).tolist())
    rows, one = numbers.isin(some), numbers == some[0]
    match random.integers(9):
        case 0 | 1 as kind:
            verb = ["exclude", "restore"][kind]
            getattr(expected, verb)(some)
            if is_study:
                return result.with_decisions(getattr(result["dog.csv"], verb)(some).decisions)
            return getattr(result, verb)(some)
        case 2:
            rows &= beats["accepted"]
            beats.loc[rows, ["accepted", "reason"]] = False, str(random.choice(WORDS))
            expected.exclude(numbers[rows].tolist())
        case 3:
            expected.restore(numbers[rows & ~beats["accepted"]].tolist())
            beats.loc[rows, "accepted"] = True
        case 4:
            beats.loc[one, "loop_accepted"] = counts = not expected.loops[some[0]]
            expected.decide_loop(some[0], counts)
        case 5:
            result.beats = beats[~rows]
            expected.exclude(some)
        case 6:
            result.beats = beats.sample(frac=1, random_state=random)
        case 7:
            return result.with_conditions({"a": np.sort(random.uniform(0, 20, 2)).tolist()})
        case 8:
            review = result.review()
            accepted = not expected.accepted[some[0]]
            Browser(review).decide(accepted, beat=some[0])
            (expected.restore if accepted else expected.exclude)(some[:1])
            return review.result
    return result


def counts_in_methods(result):
    text = (study_methods_text if isinstance(result, lu.Study) else methods_text)(result)[0]
    patterns = [r"analyst excluded (\d+)", r"restored (\d+)", r"the (\d+) beats? accepted"]
    patterns.append(r"apart from tau: (\d+) were")
    return [int(found[1]) if (found := re.search(p, text)) else 0 for p in patterns]


def assert_verdicts(result, expected):
    beats = result.beats.set_index("beat") if "beat" in result.beats else result.beats
    for column, wanted in (("accepted", expected.accepted), ("loop_accepted", expected.loops)):
        assert sorted(beats.index[beats[column]]) == list(wanted.index[wanted])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_fresh_run_a_studys_recording_and_each_file_agree_after_every_step(seed, tmp_path):
    pytest.importorskip("anywidget")
    random, file = np.random.default_rng(seed), write_loops(tmp_path / "dog.csv", seed)
    fresh = lu.analyze(file, **OPTIONS)
    result = lu.analyze_study(file, **OPTIONS) if seed % 2 else lu.analyze(file, **OPTIONS)
    expected = Expected(fresh.beats)
    for _ in range(STEPS):
        result = take_step(result, expected, random)
        others = [fresh.with_decisions(result.decisions)]
        others += [result["dog.csv"]] if seed % 2 else []
        others += [lu.load(result.save(tmp_path / f"r.{s}")) for s in ("csv", "xlsx", "parquet")]
        totals = [expected.accepted.sum(), expected.loops.sum()]
        assert result.aggregate()[["n_accepted", "n_loops"]].iloc[0].tolist() == totals
        assert counts_in_methods(result) == [*expected.by_hand(), *totals]
        decisions = result.decisions
        for other in others:
            assert_verdicts(other, expected)
            assert counts_in_methods(other) == [*expected.by_hand(), *totals]
            pd.testing.assert_frame_equal(other.decisions, decisions)
    own, again = (lu.pressure_volume(each).relations for each in (result, others[0]))
    columns = ["first_beat", "last_beat", "n_beats", "ees"]
    pd.testing.assert_frame_equal(own[columns], again[columns])
