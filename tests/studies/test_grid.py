from pathlib import Path

import numpy as np
import pytest

from wrsn.errors import InputError
from wrsn.studies.grid import read_baseline, read_seeds, read_settings, read_vary, variants_of


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2,3", ["1", "2", "3"]),
        ("10 m,0.02km", ["10 m", "0.02km"]),
        ("0,5%", ["0", "5%"]),
        ("[10 m, 20 m],[5,5],30", ["[10 m, 20 m]", "[5,5]", "30"]),
        ('[],[{at="1 d", target="1,2,3]"}]', ["[]", '[{at="1 d", target="1,2,3]"}]']),
        ("'a,b.csv',o'hare.csv,o'neil.csv", ["'a,b.csv'", "o'hare.csv", "o'neil.csv"]),
    ],
)
def test_values_are_cut_at_commas_outside_brackets_and_quotes(text, values):
    assert read_vary([f"key={text}"]) == {"key": values}


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        (["radio.loss"], "is not KEY=A,B,C"),
        (["radio.loss=0.1,"], "a value is missing"),
        (["radio.loss=0.1,0.1"], "listed twice"),
        (["radio.loss=0", "Radio.Loss=1"], "given twice"),
        (["field.size=[1,2"], "brackets"),
        (["duration=10,20,30d"], "10d,20d,30d"),
        (["seed=1,2"], "--seeds"),
        ({"radio.loss": 0.1}, "takes a list"),
        ({"radio.loss": []}, "a value is missing"),
    ],
)
def test_bad_lists_are_refused(vary, cause):
    with pytest.raises(InputError, match=cause):
        read_vary(vary)


@pytest.mark.parametrize(
    ("given", "seeds"),
    [(3, [7, 8, 9]), ("2", [7, 8]), ("100-102", [100, 101, 102]), ("5-5", [5]), ("1,4..5", [1, 4, 5])],
)
def test_seeds_are_a_count_or_listed(given, seeds):
    assert read_seeds(given, 7) == read_seeds(np.array(seeds), 7) == seeds


@pytest.mark.parametrize("given", [0, -1, "", "x", "5-1", "1-3,2", 2.5, True, [-1], [1.5], 10**12, "1-99999999999"])
def test_bad_seeds_are_refused(given):
    with pytest.raises(InputError, match="--seeds"):
        read_seeds(given, 1)


def test_the_baseline_is_the_first_scheduler_unless_another_is_named():
    axes = {"fleet.speed": ["1 m/s", "2 m/s"], "fleet.scheduler": ["edf", "mine.py:Mine"]}
    assert read_baseline(None, axes) == ("fleet.scheduler", "edf")
    assert read_baseline("Mine", axes) == ("fleet.scheduler", "mine.py:Mine")
    assert read_baseline("fleet.speed=2m/s", axes) == ("fleet.speed", "2 m/s")
    assert read_baseline(None, {"fleet.speed": ["1"]}) is None
    with pytest.raises(InputError, match=r"did you mean fleet\.scheduler=edf"):
        read_baseline("fleet.scheduler=edg", axes)


def test_values_from_python_arrive_unchanged(home):
    vary = {"battery.initial": [(0.2, "40 %"), np.float64(1 / 3)], "fleet.battery": [None], "drain.clip": [True]}
    settings = read_settings({"field.layout": Path("sites.csv"), "seed": 40}, "2 h")
    variants, seeds = variants_of("tiny", read_vary(vary), settings, 2)
    assert [variant.scenario.battery.initial for variant in variants] == [(0.2, 0.4), 1 / 3]
    last = variants[-1].scenario
    assert (last.fleet.battery_j, last.drain.clip, last.duration_s, seeds) == (None, True, 7200, [40, 41])


def test_a_setting_may_need_the_varied_one_to_be_valid(home):
    variants, _ = variants_of("tiny", {"battery.threshold": ["0.7"]}, ["battery.emergency=0.6"], 1)
    assert variants[0].scenario.battery.emergency == 0.6
