import numpy as np
import pytest
from scipy import stats

from wrsn.studies.estimates import Estimate, estimate, paired


def test_an_interval_matches_the_printed_t_table():
    found = estimate([2, 4, 6])  # sd 2, and t = 4.303 for two degrees of freedom
    assert (found.n, found.mean, found.sd) == (3, 4, 2)
    assert found.high - 4 == 4 - found.low == pytest.approx(4.303 * 2 / 3**0.5, abs=1e-3)


@pytest.mark.parametrize("n", [2, 5, 40])
def test_means_and_paired_differences_match_scipy(n):
    a, b = np.random.default_rng(n).normal(5, 2, (2, n))
    for found, test in ((estimate(a), stats.ttest_1samp(a, 0)), (paired(a, b), stats.ttest_rel(a, b))):
        assert (found.low, found.high, found.p) == pytest.approx((*test.confidence_interval(0.95), test.pvalue))
        assert found.excludes_zero == (test.pvalue < 0.05)


def test_a_missing_value_is_left_out_together_with_its_pair():
    assert estimate([None, 3, 5]).mean == 4
    assert paired([1, None, 7, 9], [None, 2, 5, 5]) == estimate([2, 4])
    assert estimate([None]) == Estimate(0)
    assert estimate([None, 3]) == Estimate(1, 3.0)


def test_equal_values_have_no_width_and_no_p():
    found = estimate([0.1] * 3)
    assert (found.low, found.high, found.p) == (0.1, 0.1, None)


@pytest.mark.parametrize(
    ("mean", "half", "text"),
    [
        (49.512, 1.26, "49.5 ± 1.3"),
        (12345.6, 321.0, "12,346 ± 321"),
        (0.01234, 0.0021, "0.0123 ± 0.0021"),
        (60.0, 0.0, "60 ± 0"),
        (1000.0, 0.0, "1,000 ± 0"),
        (0.0, 0.0, "0 ± 0"),
        (2e-12, 1e-12, "2e-12 ± 1e-12"),
        (0.25, None, "0.25"),
        (None, None, "none"),
    ],
)
def test_text_shows_the_digits_that_the_interval_supports(mean, half, text):
    assert Estimate(3, mean, high=None if half is None else mean + half).text() == text
