"""What every bootstrap test shares: outliers, lags="auto" and the lag caution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import BOOTSTRAP_TESTS, macro, quick, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.inference.engine import start
from volroot.inference.plan import Plan

NOISE = sim.Design(root=0).simulate(100, 40, rng=0)


@pytest.mark.parametrize("scheme", ["sieve", "autoregressive"])
@pytest.mark.parametrize(
    "test",
    [t for t in BOOTSTRAP_TESTS if t not in (vr.UnionTest, vr.KPSSTest, vr.BubbleTest)],
)
def test_a_dip_reverses_in_every_draw(test, scheme):
    y = walk(101)
    y[50:53] += [-150, -70, -20]
    built, plan = test(y), Plan.read(["bootstrap"], 100, None, 99, scheme)
    model = start(built, plan).process()
    series = model(plan.noise.draw(np.random.default_rng(0), 99, 100))
    dip, left = (np.abs(series[:, t] - series[:, 49]).mean() for t in (50, 53))
    assert left < 0.1 * dip


def test_auto_is_the_rescaled_maic_capped_at_bic_plus_two():
    auto, rmaic, bic = (
        vr.ADFTest.template(101, **options).evaluate(NOISE).lags
        for options in ({}, {"lags": "rmaic"}, {"lags": "bic"})
    )
    assert_array_equal(auto, np.minimum(rmaic, bic + 2))
    assert (auto < rmaic).any()


@pytest.mark.parametrize(
    ("test", "statistic", "lags"),
    [
        (vr.ADFTest, -4.25665125, 3),
        (vr.MTest, -3.72210645, 3),
        (vr.AdaptiveTest, 0.93322117, 3),
    ],
)
def test_a_named_rule_gives_the_statistic_of_release_0_1(test, statistic, lags):
    result = quick(test(NOISE[1], lags="rmaic"))
    assert (result.statistic, result.lags) == (pytest.approx(statistic), lags)


def test_the_former_default_rule_still_goes_with_other_options():
    y, named = NOISE[1], vr.ARLongRunVariance("rmaic")
    assert quick(vr.MTest(y, lrv=named)).lags == quick(vr.MTest(y, lags="rmaic")).lags
    assert quick(vr.MTest(y, lags=1, lrv=named)).lags == 1
    assert quick(vr.MTest(y, lags="rmaic", lrv=vr.ARLongRunVariance(3))).lags == 3
    assert quick(vr.UnionTest(y, tests=[vr.ADFTest], lags="rmaic")).reject()
    with pytest.raises(vr.OptionError, match="not to both"):
        vr.MTest(y, lags=1, lrv=vr.ARLongRunVariance(3))


@pytest.mark.parametrize("test", [vr.ADFTest, vr.MTest, vr.AdaptiveTest, vr.UnionTest])
def test_summary_says_when_long_lags_decide_a_non_rejection(test):
    def says_so(result):
        return "The lag count decides this" in words(result.summary())

    results = [test(y, lags=12).fit(n_resamples=199, rng=0) for y in NOISE[:6]]
    assert [says_so(r) for r in results] == [not r.reject() for r in results]
    assert any(map(says_so, results))
    assert not says_so(quick(test(walk(), lags=12)))


def test_bic_keeps_a_usable_critical_value_for_a_growth_rate():
    growth = np.log(macro()["realgovt"]).diff()
    assert vr.ADFTest(growth, lags="bic").fit(rng=0).critical_values["5%"] > -5


@pytest.mark.parametrize("test", [vr.LikelihoodRatioTest, vr.MTest, vr.UnionTest])
def test_a_study_that_stops_drawing_early_decides_as_full_fits_do(test):
    levels, y = [0.1, 0.02], sim.Design(c=8).simulate(60, 20, rng=0)
    runnable = sim.Procedure(test).prepare(60, levels, all_statistics=False)
    found = runnable(y, np.arange(20), True).rejections[:, 0]
    pvalues = [test(x).fit(n_resamples=199, rng=k).pvalue for k, x in enumerate(y)]
    assert_allclose(found, np.less_equal.outer(pvalues, levels))
    assert 0 < found.mean() < 1
