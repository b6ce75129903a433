"""The variance ratio test of Eroglu and Yigit."""

import literal
import numpy as np
import pytest
from scipy import special
from support import margin, quick, rough_walk

import volroot as vr
from volroot import simulation as sim

Y = rough_walk()


@pytest.mark.parametrize("d", [0.1, 1.0, 2.5])
@pytest.mark.parametrize(
    ("trend", "detrend"), [("n", "ols"), ("c", "gls"), ("ctt", "ols")]
)
def test_variance_ratio_is_literal(d, trend, detrend):
    x = literal.detrend(Y, literal.polynomial(120, trend), detrend, 7)
    pi = [
        special.gamma(k + d) / special.gamma(d) / special.gamma(k + 1)
        for k in range(120)
    ]
    summed = np.array([sum(pi[k] * x[t - k] for k in range(t + 1)) for t in range(120)])
    result = quick(vr.FractionalVarianceRatioTest(Y, d=d, trend=trend, detrend=detrend))
    assert result.statistic == pytest.approx(
        120 ** (2 * d) * (x @ x) / (summed @ summed)
    )


def test_the_indexed_walk_changes_the_simulation_alone():
    def draws(method, walk, y=Y):
        test = vr.FractionalVarianceRatioTest(y, trend="n", walk=walk)
        return test.fit(method=method, n_resamples=99, rng=0).null_distribution

    indexed = draws("simulation", "indexed")
    assert (draws("bootstrap", "indexed") == draws("bootstrap", "scaled")).all()
    assert (indexed != draws("simulation", "scaled")).all()
    # Without a constant the draws start at the first value, in units of the shocks.
    assert draws("simulation", "indexed", 7 * Y) == pytest.approx(indexed)
    assert draws("simulation", "indexed", Y + 500).std() < indexed.std() / 10


def test_variance_ratio_table_meets_independent_points():
    null = vr.FractionalVarianceRatioTest(Y).fit(method="asymptotic").distribution
    for point, level in [(1.757, 0.10), (1.820, 0.05), (1.931, 0.01)]:
        assert null.pvalue(point) == pytest.approx(level, abs=margin(level, 10_000))


@pytest.mark.parametrize("d", [0.02, 0.37, 2.4])
def test_variance_ratio_table_interpolates_over_d(d):
    test = sim.Procedure(vr.FractionalVarianceRatioTest, d=d, method="asymptotic")
    study = sim.run_study(test, sim.Design(), 1000, n_replications=5000, rng=0)
    assert study["rejection_rate"][0] == pytest.approx(0.05, abs=margin(0.05, 5000))
