"""Workflows at their edges."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import dated, quick, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.inference import multiplicity

NOISE = np.diff(walk(121))
pytestmark = pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")


@pytest.mark.parametrize(
    ("test", "method", "count"),
    [(vr.MTest, "asymptotic", 250), (vr.RandomCoefficientTest, "subsampling", 6)],
)
def test_a_floor_that_blocks_every_rejection_is_reported(test, method, count):
    panel = sim.Design().simulate(60, count, rng=0).T
    with pytest.warns(vr.VolrootWarning, match="no series can be rejected"):
        vr.MultipleTest(panel, test=test, correction="holm", lags=0).fit(method=method)


def test_block_length_comes_from_the_columns_not_the_frame():
    frame = pd.DataFrame({"a": walk(50), "b": walk(50, 1)}).reindex(range(5000))
    result = vr.MultipleTest(frame).fit(scheme="block", n_resamples=99, rng=0)
    assert "l = 6)" in words(result.summary())


@pytest.mark.parametrize("correction", ["fdr_bh", "holm", "bonferroni"])
def test_an_adjusted_pvalue_of_exactly_alpha_rejects(correction):
    assert multiplicity.adjust(np.r_[1 / 420, np.ones(20)], correction)[0] == 0.05


def orders(data, **options):
    return vr.integration_order(data, n_resamples=99, rng=0, **options)


def test_integration_order_applies_missing_to_the_levels():
    y = dated(walk(240))
    assert orders(y, missing="raise").order.tolist() == [1]
    frame = pd.DataFrame({"monthly": y, "quarterly": y[::3]})
    found = orders(frame, missing="drop")
    assert found.order.tolist() == [1, 1]
    assert_allclose(found.differenced["quarterly"].dropna(), np.diff(y[::3]))
    for row in (1, 100):
        gappy = pd.DataFrame({"a": y, "b": y.mask(np.arange(240) == row)})
        table = orders(gappy).table
        assert table.loc["a", "order"] == 1
        assert "has 1 missing" in table.loc["b", "error"]


def test_a_later_error_goes_in_the_table_of_orders():
    class Choosy(vr.ADFTest):
        def compute(self, y, spec):
            if spec.nobs == 200:
                raise vr.DataError("No levels, please.")
            return super().compute(y, spec)

    found = orders(walk(), test=Choosy)
    assert found.table["error"].tolist() == ["No levels, please."]
    assert "Not tested" in str(found.summary())


def test_many_results_know_their_columns():
    result = quick(vr.MultipleTest(pd.DataFrame({"a": walk(), "flat": 1.0})))
    assert "a" in result
    assert "flat" not in result and "b" not in result


def test_many_series_respect_a_statistic_that_rejects_when_large():
    frame = pd.DataFrame(
        {"noise": NOISE, "more": np.diff(walk(121, 1)), "walk": walk(120, 2)}
    )
    test = vr.MultipleTest(
        frame, test=vr.FractionalVarianceRatioTest, correction="romano_wolf"
    )
    result = test.fit(n_resamples=199, rng=0)
    assert result.rejected == ["noise", "more"]
    assert result.panel_pvalue < 0.05


def test_quantiles_set_the_groups():
    panel = sim.Design(root=0.9).simulate(80, 8, rng=0).T
    options = {"test": vr.ADFTest, "lags": 0, "correction": "sqt"}
    for quantiles in ([0.5], [0.125]):
        test = vr.MultipleTest(panel, quantiles=quantiles, **options)
        result = test.fit(scheme="sieve", rng=0)
        fits = result.results.values()
        joint = np.transpose([np.r_[r.statistic, r.null_distribution] for r in fits])
        expected = multiplicity.step_down(joint, quantiles)
        assert_allclose(result.table["adjusted_pvalue"], expected)
        assert not np.allclose(
            expected, multiplicity.step_down(joint, [0.25, 0.5, 0.75])
        )


def test_the_panel_statistic_is_the_mean_of_normal_scores():
    panel = sim.Design().simulate(80, 5, rng=0).T
    result = vr.MultipleTest(panel, test=vr.ADFTest, lags=0).fit(rng=0)
    scores = stats.norm.ppf(result.table["pvalue"] - 0.5 / 2000)
    assert result.panel_statistic == pytest.approx(scores.mean(), abs=0.01)


def test_each_difference_lowers_the_trend():
    steps = orders(NOISE, trend="ctt", max_order=3, test=vr.LikelihoodRatioTest).steps
    terms = {d: str(step[0].sample.terms) for d, step in steps.items()}
    assert terms == {
        2: "constant",
        1: "constant, trend",
        0: "constant, trend, trend squared",
    }


def test_the_break_date_is_the_first_with_the_new_variance():
    signs = np.sign(np.diff(walk(101)))
    sizes = np.random.default_rng(1).uniform(0.9, 1.1, 100) * np.repeat(
        [50, 1], [40, 60]
    )
    y = dated(np.r_[0, (signs * sizes).cumsum()])
    assert vr.diagnose(y, n_resamples=99, rng=0).volatility_break_date == y.index[41]
