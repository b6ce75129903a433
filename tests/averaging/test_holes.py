"""The Kalman filter across holes, against a dummy for each missing date."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import walk

from volroot.averaging.holes import moments_across_holes, per_step, whole_steps
from volroot.models.trend.mixture import error_models


@pytest.mark.parametrize(
    ("span", "missing"),
    [(40, []), (60, [1, 2, 9, *range(20, 41), 58]), (700, [*range(400, 413)])],
)
def test_the_filter_equals_a_dummy_for_each_missing_date(span, missing):
    kept, models = np.delete(np.arange(span), missing), error_models(span, True)
    rows = np.array([np.ones(span), np.arange(span) / span, walk(span)])
    # The dates of a hole take the volatility of the first date after it.
    sigma = np.linspace(2, 1, span)[kept[np.searchsorted(kept, np.arange(span))]]
    whole = models.moments(np.vstack([np.eye(span)[missing], rows]), sigma)
    whole[:, 0, 0] += 1
    free, cross = whole[:, :-3, :-3], whole[:, :-3, -3:]
    expected = whole[:, -3:, -3:] - cross.swapaxes(1, 2) @ np.linalg.solve(free, cross)
    log_det = np.linalg.slogdet(free)[1] + np.log(models.first_variance(span))
    log_det += 2 * np.log(sigma[missing]).sum()

    found = moments_across_holes(models, rows[:, kept], sigma[kept], np.diff(kept))
    assert_allclose(found[0], expected, rtol=1e-6, atol=1e-6)
    assert_allclose(found[1], log_det, atol=1e-6)


def test_uneven_dates_move_in_their_short_gaps():
    time = np.cumsum([0, 0.5, 0.5, 1, 1, 1, 0.1, 3.1, 1, 1, 0.5, 1])
    assert whole_steps(time).tolist() == [1, 1, 2, 2, 2, 1, 6, 2, 2, 1, 2]


def test_changes_across_holes_are_scaled_down_only_if_they_are_larger():
    kept = np.r_[np.arange(0, 2000, 10), np.arange(2000, 2200)]
    for y in (walk(2200), np.diff(walk(2201))):
        early, late = np.split(per_step(np.diff(y[kept]), np.diff(kept)), [200])
        assert early.std() / late.std() == pytest.approx(1, abs=0.3)
