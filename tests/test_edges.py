"""Edges of the many-series calls, studies, summaries and the runner."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.iolib.table import SimpleTable
from statsmodels.regression.linear_model import WLS
from support import dated, margin, quick, rough_walk, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.components.lags import LagRule
from volroot.inference import multiplicity
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.inference.sieve import fit_sieve
from volroot.inference.subsampling import subsample

ADF = sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")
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


def test_a_rate_does_not_depend_on_the_rest_of_the_study():
    def rate(tests, designs, sizes):
        study = sim.run_study(
            tests, designs, sizes, n_replications=300, rng=0, n_jobs=1
        )
        return study.iloc[-1][["rejection_rate", "size_adjusted_power"]].tolist()

    near, other = sim.Design(c=10), sim.Design(ar=0.5)
    drawn = sim.Procedure(vr.ADFTest, lags=0, n_resamples=99)
    assert rate(ADF, near, 40) == rate([drawn, ADF], near, 40)
    assert rate(ADF, near, 40) == rate(ADF, [other, near], [30, 40])


def test_a_plain_dataclass_is_a_volatility_model():
    @dataclass
    class Steps(sim.VolatilityModel):
        levels: np.ndarray

        def sigma(self, s, innovations, rng):
            return self.levels[(s >= 0.1).astype(int)]

    designs = [sim.Design(volatility=Steps(np.array([k, 1.0]))) for k in (1, 5)]
    study = sim.run_study(ADF, designs, 100, n_replications=200, rng=0, n_jobs=1)
    assert study["rejection_rate"][0] < 0.15 < 0.35 < study["rejection_rate"][1]


def test_n_jobs_follows_joblib():
    assert Runner.read(0, None, False).n_jobs == 1
    assert Runner.read(0, "auto", False).n_jobs == -1
    with joblib.parallel_config(n_jobs=3):
        assert [Runner.read(0, n, False).n_jobs for n in (None, "auto", 2)] == [3, 3, 2]
    test = vr.ADFTest(walk())
    assert test.fit(n_jobs=None, rng=0).pvalue == test.fit(n_jobs=1, rng=0).pvalue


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
        def observe(self):
            if len(self.sample) == 200:
                raise vr.DataError("No levels, please.")
            return super().observe()

    found = orders(walk(), test=Choosy)
    assert found.table["error"].tolist() == ["No levels, please."]
    assert "Not tested" in str(found.summary())


def test_many_results_know_their_columns():
    result = quick(vr.MultipleTest(pd.DataFrame({"a": walk(), "flat": 1.0})))
    assert "a" in result
    assert "flat" not in result and "b" not in result


def test_reject_is_right_without_its_brackets():
    kept, rejected = (quick(vr.ADFTest(y)) for y in (walk(), NOISE))
    assert rejected.reject and not kept.reject
    assert (kept.reject(), rejected.reject(0.05)) == (False, True)
    assert vr.diagnose(walk(), n_resamples=99, rng=0).reject is False


@pytest.mark.parametrize("form", ["as_text", "as_html", "as_latex", "as_csv"])
def test_a_summary_shows_what_is_added_or_edited(form):
    summary = quick(vr.ADFTest(walk())).summary()
    summary.add_extra_txt(["dropped"])
    summary.add_extra_txt(["first line", "second line"])
    summary.tables[0].title = "My title"
    summary.tables[1][1][0].data = "renamed"
    summary.tables.append(SimpleTable([[1.5, 2]], ["p", "q"], ["stub"], title="More"))
    text = getattr(summary, form)()
    for part in ("first line", "My title", "renamed", "More", "stub", "1.5", "level"):
        assert part in text
    assert "dropped" not in text
    assert "first line\nsecond line" in summary.as_text()
    del summary.tables[0]
    assert "Deterministic" not in getattr(summary, form)()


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
    steps = orders(NOISE, trend="ctt", max_order=3).steps
    terms = {d: str(step[0]._sample.terms) for d, step in steps.items()}
    assert terms == {
        2: "constant",
        1: "constant, trend",
        0: "constant, trend, trend squared",
    }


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


def test_omega2_is_drawn_at_the_fitted_root():
    y = sim.Design(root=0.3).simulate(200, rng=0)
    test = vr.RandomCoefficientTest(y, trend="n", lags=0)
    observed, plan = test.observe(), Plan.read(["bootstrap"], 200, None, 99)
    signs = plan.noise.draw(np.random.default_rng(0), 5, 200)
    root = y[1:] @ y[:-1] / (y[:-1] @ y[:-1])
    series = lfilter(
        [1], [1, -root], np.c_[np.zeros(5), signs * (y[1:] - root * y[:-1])]
    )
    draws = test.bootstrap(test.sample.work, observed, plan)(signs)
    assert_allclose(draws[:, -1], test.evaluate(series).statistics["omega2"], rtol=1e-6)


@pytest.mark.parametrize("test", [vr.ADFTest, vr.FractionalVarianceRatioTest])
def test_size_adjusted_power_takes_the_right_tail_of_the_designs_own_null(test):
    fall = sim.Shift(5, 1, 0.1)
    options = {"lags": 0} if test is vr.ADFTest else {}
    procedure = sim.Procedure(test, method="asymptotic", **options)
    designs = [sim.Design(volatility=fall, root=root) for root in (1, 0.7)]
    study = sim.run_study(procedure, designs[1], 100, n_replications=2000, rng=0)
    template, sign = procedure.template(100), 1 if test is vr.ADFTest else -1
    null, near = (
        sign * template.evaluate(d.simulate(100, 20_000, rng=1)).stacked()[:, 0]
        for d in designs
    )
    expected = np.mean(near < np.quantile(null, 0.05))
    row = study.iloc[0]
    allowed = 3.5 * row["size_adjusted_se"] + margin(expected, 20_000)
    assert row["size_adjusted_power"] == pytest.approx(expected, abs=allowed)
    assert expected < row["rejection_rate"] - allowed or expected > 0.9


def test_the_break_date_is_the_first_with_the_new_variance():
    signs = np.sign(np.diff(walk(101)))
    sizes = np.random.default_rng(1).uniform(0.9, 1.1, 100) * np.repeat(
        [50, 1], [40, 60]
    )
    y = dated(np.r_[0, (signs * sizes).cumsum()])
    assert vr.diagnose(y, n_resamples=99, rng=0).break_date == y.index[41]
