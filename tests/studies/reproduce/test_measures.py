import shlex

import pytest

from wrsn.scenario.load import load_scenario
from wrsn.studies.reproduce import book, measures, netwrap, p2s, repeaters
from wrsn.studies.reproduce.cases import Case, Form, Run, combined

DAY_S = 86_400
A = Case("demo", ("field.nodes=10", "duration=4d"), 3)
B = A.but("fleet.vehicles=1")


def runs(case, key, values):
    return [Run(scenario, {key: value}, {}) for scenario, value in zip(case.scenarios, values, strict=True)]


def read(measure, numbers=None, **trace):
    """Of a run of four days with a sample a day."""
    run = Run(A.scenarios[0], numbers or {}, {"time_s": [day * DAY_S for day in range(5)], **trace})
    return measure.read({A: run})


def test_arithmetic_is_paired_by_seed():
    results = {A: runs(A, "x", (10, 20, 60)), B: runs(B, "x", (5, 15, 55))}
    difference = (A["x"] - B["x"]).estimate(results)
    assert (difference.n, difference.mean, difference.low, difference.high) == (3, 5, 5, 5)
    assert (A["x"] / B["x"]).estimate(results).mean == pytest.approx((2 + 4 / 3 + 12 / 11) / 3)
    assert ((A["x"] - 10) * 2).estimate(results).mean == 40
    assert combined(min, (A["x"], B["x"])).estimate(results).mean == 25
    assert measures.excess(A["x"], B["x"]).estimate(results).mean == pytest.approx((100 + 100 / 3 + 100 / 11) / 3)


@pytest.mark.parametrize("second", [None, "failed", 0])
def test_a_seed_without_a_quotient_is_left_out_with_its_pair(second):
    results = {A: runs(A, "x", (10, 999, 30)), B: runs(B, "x", (5, second, 5))}
    if second == "failed":
        results[B][1] = None
    found = (A["x"] / B["x"]).estimate(results)
    assert (found.n, found.mean) == (2, 4)


def test_a_measure_needs_all_its_cases():
    absent = A.but("fleet.vehicles=3", when=False)
    assert (A["x"] - B["x"]).planned
    assert not (A["x"] - absent["x"]).planned
    assert not absent.but("radio.loss=0.1")["x"].planned


def test_a_count_of_seeds_does_not_bring_in_what_the_form_leaves_out():
    assert [Form(name).count(0, 3, 9) for name in ("quick", "medium", "full")] == [0, 3, 9]
    assert [Form(name, 5).count(0, 3, 9) for name in ("quick", "medium", "full")] == [0, 5, 5]


def test_the_command_of_a_case_gives_its_scenarios():
    case = A.but("battery.initial=[40 %, 1]", "duration=2d")
    words = shlex.split(case.command)
    assert (words[:3], words[-2:]) == (["wrsn", "sweep", "demo"], ["--seeds", "3"])
    assert case.scenarios == [load_scenario("demo", [*words[4:-2:2], f"seed={seed}"]) for seed in (1, 2, 3)]
    assert case.days == 2


def test_courses_over_the_second_half():
    assert read(measures.late(A, measures.share("down")), down=[9, 9, 2, 4, 6]) == pytest.approx(40)
    joules = [0, 0, DAY_S, 2 * DAY_S, 7 * DAY_S]
    assert read(measures.late(A, measures.power_w("delivered_j")), delivered_j=joules) == 3


def test_a_point_of_a_course_stands_for_the_time_since_the_one_before():
    series = {"mean": (A, measures.share("down")), "sum": (A, measures.total("down", 0.5))}
    chart = measures.over_time("name", "title", "metric", 3, series)
    assert chart.positions[:2] == pytest.approx([0.1, 0.2])
    assert read(chart.series["mean"][-1], down=[0, 1, 2, 3, 4]) == pytest.approx(29.5)
    assert read(chart.series["sum"][-1], down=[0, 1, 2, 3, 4]) == pytest.approx(6)


def test_first_charge_and_littles_law():
    assert read(A.measure(netwrap.first_charge_h), delivered_j=[0, 0, 0, 5, 9]) == 72
    assert read(A.measure(netwrap.first_charge_h), delivered_j=[0] * 5) is None
    # Six wait at all times, and twelve are answered in 96 h.
    waiting = A.measure(netwrap.waiting_h)
    assert read(waiting, {"emergencies": 18, "emergencies_unanswered": 6}, emergencies=[6] * 5) == 48
    assert read(waiting, {"emergencies": 6, "emergencies_unanswered": 6}, emergencies=[6] * 5) is None


def test_unanswered_requests_are_the_deaths_of_the_second_half():
    assert read(A.measure(p2s.unanswered_percent), {"charges": 36}, down=[0, 5, 5, 6, 7]) == 10


def test_the_least_fleet_is_the_first_within_five_per_cent():
    fleets = [A.but(f"fleet.vehicles={size}") for size in (1, 2, 3)]
    shares = ((0.4, 0.05, 0.4), (0.051, 0.0, 0.2), (0.0, 0.0, 0.1))
    results = {case: runs(case, "nonfunctional_share", row) for case, row in zip(fleets, shares, strict=True)}
    fleets.append(A.but("fleet.vehicles=4", when=False))
    sizes = [case.measure(lambda run: run.scenario.fleet.vehicles) for case in fleets]
    found = repeaters.with_least_fleet(fleets, sizes).estimate(results)
    assert (found.n, found.mean) == (2, (3 + 1) / 2)


def test_fewer_seeds_leave_the_book_its_hundred_small_cases():
    counts = {case.calculation: case.count for case in book.study(Form("full", 3)).cases}
    assert (counts[book.distances_over_optimum], counts[None]) == (100, 3)
