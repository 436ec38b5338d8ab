"""What a volume adds to the time of an hour's analysis, and how often an `ok` relation is right.

The times are of the processor, on one thread, and the best of several turns. The accuracy is on
the hearts of tests/occluded_heart.py: mouse, rat and pig, with a curved ESPVR, of which half are
ventilated. Each fault is planted at a random time and size. The right Ees and PRSW are those of the
same heart without fault, breathing or noise, and the right β is the planted one.

    python benches/loops.py [speed] [accuracy]
"""

import itertools
import sys
import time
import warnings
from pathlib import Path

import pandas as pd

import lusitropy as lu

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import occluded_heart

TURNS, HEARTS_OF_EACH_KIND, FIRST_SEED = 9, 12, 1000
TOLERANCES = {"ees": 0.15, "prsw_mmhg": 0.15, "edpvr_beta": 0.5}


def seconds(recording, **options):
    start = time.process_time()
    lu.analyze(recording, threads=1, **options)
    return time.process_time() - start


def speed():
    for species in ("human", "dog", "mouse"):
        hour = lu.simulate(species, duration_s=3600, fs=1000, volume=True)
        turns = [(seconds(hour), seconds(hour, volume="volume")) for _ in range(TURNS)]
        without, with_volume = (1000 * min(times) for times in zip(*turns, strict=True))
        ratio = with_volume / without
        print(f"{species}: {without:.0f} ms, with a volume {with_volume:.0f} ms, ratio {ratio:.2f}")


def outcomes(heart):
    """Yield a row for each figure of each run. A heart in which no run is found has none `ok`."""
    pressure, volume = occluded_heart.recorded(heart)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lu.LusitropyWarning)
        result = lu.analyze(pressure, heart.fs, volume=volume, methods=[], threads=1)
        runs = lu.pressure_volume(result).relations.to_dict("records")
    truth = occluded_heart.truth(heart)
    for run, (name, tolerance) in itertools.product(runs or [{}], TOLERANCES.items()):
        is_ok = run.get(f"{name}_status") == "ok"
        yield {
            "fault": heart.fault or "clean",
            "species": heart.species,
            "ventilated": heart.breathing_mmhg > 0,
            "figure": name,
            "ok": is_ok,
            "right": is_ok and abs(run[name] / truth[name] - 1) <= tolerance,
        }


def accuracy():
    faults = (None, None, *occluded_heart.FAULTS)
    kinds = itertools.product(occluded_heart.SPECIES, faults, (False, True))
    hearts = enumerate([*kinds] * HEARTS_OF_EACH_KIND, FIRST_SEED)
    rows = pd.DataFrame(
        row for seed, kind in hearts for row in outcomes(occluded_heart.random_heart(seed, *kind))
    ).assign(all="all")
    rows["clean"] = rows["fault"] == "clean"
    print("\nThe % of runs that are ok, and the % of those that are right")
    for by in ("all", "fault", "species", ["clean", "ventilated"]):
        groups = rows.groupby([*([by] if isinstance(by, str) else by), "figure"])
        table = pd.DataFrame({"ok": groups["ok"].mean(), "right": groups["right"].sum()})
        table["right"] /= groups["ok"].sum()
        table = (100 * table).round(1).unstack().swaplevel(axis=1)[list(TOLERANCES)]
        table["runs", ""] = groups.size().unstack()["ees"]
        print(table.to_string(), end="\n\n")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("speed", "accuracy"):
        {"speed": speed, "accuracy": accuracy}[part]()
