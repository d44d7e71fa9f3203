import math

import pytest
from pytest import approx
from scipy.stats import gamma

from wrsn.models.lifetime import lifetime_s, ring_ratio, threshold
from wrsn.scenario.schema import Battery


@pytest.mark.parametrize(("packets", "error"), [(10, 1e-2), (100, 2e-4), (10_000, 1e-6), (842_500, 1e-8)])
def test_the_lifetime_is_the_first_percentile_of_eq_2_7(packets, error):
    packet_j, rate_per_s = 0.004, 0.05
    expected_s = gamma.ppf(0.01, packets, scale=1 / rate_per_s)
    assert lifetime_s(packets * packet_j, rate_per_s * packet_j, packet_j) == approx(expected_s, rel=error)


def test_the_lifetime_at_its_limits():
    assert lifetime_s(10, 2, 0) == 5
    assert lifetime_s(0, 2, 1) == lifetime_s(0.001, 2, 1) == 0
    assert lifetime_s(10, 0, 1) == math.inf


def test_the_books_thresholds_for_five_rings():
    assert [49 * ring_ratio(hops, 5) for hops in range(1, 6)] == approx([49, 45, 37, 25, 9])


def test_a_threshold_is_clamped_past_the_last_ring_and_at_the_emergency_level():
    battery = Battery(threshold=0.49, emergency=0.05, adaptive=True)
    assert [threshold(battery, hops, 5) for hops in (None, 2, 5, 15)] == approx([0.49, 0.45, 0.09, 0.09])
    assert threshold(battery, 10, 10) == 0.05
    assert threshold(Battery(threshold=0.49), 4, 5) == 0.49
