"""Draws, levels and workers at their edges."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import WLS
from support import left_to_ci, quick, rough_walk, walk

import volroot as vr
from volroot import simulation as sim
from volroot.components.lags import LagRule
from volroot.inference.runner import Runner
from volroot.inference.sieve import fit_sieve
from volroot.inference.subsampling import subsample

pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")


def test_a_level_beyond_the_draws_is_refused_everywhere():
    with pytest.raises(vr.OptionError, match="n_resamples=999"):
        quick(vr.RandomCoefficientTest(walk())).suggestion(0.001)
    test = sim.Procedure(vr.RandomCoefficientTest, method="subsampling")
    with pytest.raises(vr.OptionError, match=r"alpha=0\.01"):
        sim.run_study(test, sim.Design(), 100, alpha=0.01, n_replications=5)


def test_subsamples_keep_their_level_without_a_constant():
    y, options = rough_walk(), {"trend": "n", "correction": "none"}
    blocks = vr.RandomCoefficientTest(y, **options).fit(
        method="subsampling", block_size=40
    )
    alone = quick(vr.RandomCoefficientTest(y[33:73], **options))
    assert blocks.null_distribution[33] == pytest.approx(alone.statistic, rel=1e-5)


@left_to_ci
def test_threads_leave_later_warnings_alone():
    vr.diagnose(walk(60), n_resamples=99)  # Imports may add filters of their own.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with ThreadPoolExecutor(8) as pool:
            list(
                pool.map(lambda k: vr.diagnose(walk(40, k), n_resamples=99), range(16))
            )
        caught.clear()
        vr.ADFTest(walk(20))
        assert ["Only 20" in str(warning.message) for warning in caught] == [True]


def test_n_jobs_follows_joblib():
    assert Runner.read(0, None, False).n_jobs == 1
    assert Runner.read(0, "auto", False).n_jobs == -1
    with joblib.parallel_config(n_jobs=3):
        assert [Runner.read(0, n, False).n_jobs for n in (None, "auto", 2)] == [3, 3, 2]
    test = vr.ADFTest(walk())
    assert test.fit(n_jobs=None, rng=0).pvalue == test.fit(n_jobs=1, rng=0).pvalue


def test_subsampling_takes_the_block_size_of_least_variation():
    sizes = list(range(20, 31))
    points = dict(zip(sizes, [9, 0, 7, 1, 3, 3, 3, 3, 3, 8, 0], strict=True))

    def statistics(positions):
        return np.full((len(positions), 1), float(points[positions.shape[-1]]))

    assert subsample(statistics, ["upper"], 100, sizes, 99, Runner(0))[0][1] == 26


def test_the_sieve_is_weighted():
    sigma = np.r_[np.full(30, 20.0), np.ones(89)]
    test = vr.ADFTest(sim.Design(ar=0.5, volatility=sigma).simulate(119, rng=0))
    y, d = test.sample.work, np.diff(test.sample.work)
    rows = np.c_[d[:-1], y[1:-1], np.ones(118)]
    expected = WLS(d[1:], rows, weights=sigma[1:] ** -2).fit().params[:1]
    assert_allclose(fit_sieve(y, test.terms, LagRule(1), sigma).ar, expected)
    mixture = fit_sieve(y, test.terms, LagRule(), sigma)
    first = next(m for m in mixture.models if len(m.ar) == 1 and not m.ma)
    assert first.ar == pytest.approx(expected, abs=0.02)
