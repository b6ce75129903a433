"""The plain marginal likelihood is dense GLS's, and each fast kernel agrees with it."""

import literal_errors
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import rough_walk

from volroot.averaging.grid import ShortRunModels
from volroot.averaging.holes import whitened_moments
from volroot.averaging.marginal import integrate_out, log_marginal
from volroot.averaging.more_breaks import MoreBreaks, break_columns, error_models
from volroot.averaging.posterior import representatives
from volroot.averaging.ratio_kernel import Likelihoods, reversion_grid, start_variance
from volroot.averaging.tuning import RATIO
from volroot.numerics.terms import build_terms

N = 40
Y, SIGMA = rough_walk(N), np.linspace(2, 0.5, N)
LINE = build_terms(N, "ct")


def plain(gram, df_resid, log_det=0.0):
    ssr, of_terms = integrate_out(gram)
    return log_marginal(ssr, df_resid, of_terms + log_det)


def test_the_plain_likelihood_is_that_of_dense_gls():
    models, rows = error_models(N, "level"), np.vstack([LINE.basis, Y])
    gram, log_det = whitened_moments(models, rows, SIGMA, np.ones(N - 1, int))
    dense = [
        literal_errors.gls(
            Y,
            LINE.basis.T,
            literal_errors.covariance(
                SIGMA, 1 - g, phi, theta, theta**2 + phi**2 / (1 - phi**2)
            ),
        ).log_likelihood
        for g, phi, theta in zip(models.g, models.phi, models.theta, strict=True)
    ]
    assert_allclose(plain(gram, N - 2, log_det) - np.log(SIGMA).sum(), dense)


@pytest.mark.parametrize("change", ["level", "slope"])
def test_the_kernel_of_breaks_agrees_with_the_plain_one(change):
    models, dates = error_models(N, change), [12, 29]
    kernel = MoreBreaks(change, LINE.basis, SIGMA, models)
    found = kernel.products(Y[None], np.array(dates)[:, None])

    def with_breaks(own):
        breaks = break_columns(change, own, np.arange(N))
        gram = models.moments(np.vstack([LINE.basis, breaks, Y]), SIGMA)[:, 1:, 1:]
        places = 2 + np.arange(len(own))
        gram[:, places, places] += 1 / kernel.variance
        first = np.log(models.first_variance(N))
        return plain(gram, N - 2, first + len(own) * np.log(kernel.variance))

    none = with_breaks([])
    assert_allclose(kernel.none(found)[:, 0], none + np.log(models.prior))
    assert_allclose(kernel.one(found)[1, :, 0], with_breaks(dates[1:]) - none, 1e-6)
    # The kernel takes the first break's moving average as spent by the second date.
    left = N * 0.5 ** (dates[1] - dates[0])
    assert_allclose(kernel.two(found)[0, :, 0], with_breaks(dates) - none, atol=left)


def test_the_kernel_of_the_ratio_agrees_with_the_plain_one():
    sigma, time = SIGMA[1:] / SIGMA[1], np.arange(N - 1)
    fits = Likelihoods(LINE, ShortRunModels(range(1)))(Y, sigma)

    def likelihood(g, variance):
        constant = np.full(N - 1, np.sqrt(variance))
        rows = np.array([constant, 1 + g * time, np.diff(Y) + g * (Y[:-1] - Y[0])])
        return plain((rows / sigma**2) @ rows.T + np.diag([1.0, 0, 0]), N - 2)

    grid, prior = reversion_grid(N - 1, RATIO.smallest_c[1])
    variances = start_variance(grid, np.zeros(1)) * RATIO.initial_variances
    logs = [
        [likelihood(g, v) for v in own] for g, own in zip(grid, variances, strict=True)
    ]
    ratios = np.exp(logs - likelihood(0, 0))
    average = prior @ ratios @ RATIO.initial_odds / sum(RATIO.initial_odds)
    assert fits.log_ratio() == pytest.approx(np.log(average))


def test_a_few_points_stand_for_a_posterior():
    posterior = np.r_[0.5, np.full(100, 0.001), np.full(100, 0.004)]
    places, shares = representatives(posterior)
    assert len(places) == 24
    assert shares[places == 0] == pytest.approx(0.5)
    # A systematic sample misses a stretch's share by at most that of one point.
    assert shares[places > 100].sum() == pytest.approx(0.4, abs=0.5 / 23)
