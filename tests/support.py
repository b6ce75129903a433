"""Series, test classes and tolerances that several test modules use."""

import math
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata

import volroot as vr
from volroot import simulation as sim

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"
BOOTSTRAP_TESTS = [
    vr.LikelihoodRatioTest,
    vr.ADFTest,
    vr.MTest,
    vr.TimeTransformedMTest,
    vr.AdaptiveTest,
    vr.RescaledTest,
    vr.FractionalVarianceRatioTest,
    vr.RandomCoefficientTest,
    vr.StochasticUnitRootTest,
    vr.UnionTest,
]
BOOTSTRAP_TESTS += [vr.PhillipsPerronTest, vr.KPSSTest, vr.BubbleTest]
BREAK_TESTS = [vr.TrendBreakTest, vr.ZivotAndrewsTest]
SERIES_TESTS = [
    *BOOTSTRAP_TESTS,
    *BREAK_TESTS,
    vr.StationaryVolatilityTest,
    vr.ConstantVolatilityTest,
    vr.LoMacKinlayTest,
    vr.MeanBreakTest,
    vr.SeasonalUnitRootTest,
]
SYSTEM_TESTS = [
    vr.JohansenTest,
    vr.EngleGrangerTest,
    vr.ErrorCorrectionTest,
    vr.GrangerCausalityTest,
    vr.PanelUnitRootTest,
]
ALL_TESTS = [*SERIES_TESTS, *SYSTEM_TESTS]
every_test_of_one_series = pytest.mark.parametrize("test", SERIES_TESTS)
every_test = pytest.mark.parametrize("test", ALL_TESTS)
# Standard errors allowed in a Monte Carlo check: one false alarm in 2,000.
Z = 3.5


def left_to_ci(test):
    """Mark a test of some seconds, which .ci/run keeps and the quick tests do not."""
    return slow(pytest.mark.left_to_ci(test))


def walk(n=200, seed=0):
    return np.random.default_rng(seed).standard_normal(n).cumsum()


def rough_walk(n=120, seed=0):
    """A walk with a variance break and serially correlated changes."""
    shocks = np.random.default_rng(seed).standard_normal(n + 1)
    shocks[: n // 3] *= 3
    return 5 + (shocks[1:] + 0.6 * shocks[:-1]).cumsum()


def dated(values):
    index = pd.date_range("1990-01-01", periods=len(values), freq="MS")
    return pd.Series(values, index, name="y")


def macro():
    data = macrodata.load_pandas().data
    return data.set_index(pd.period_range("1959Q1", periods=len(data), freq="Q"))


def shared(name, **options):
    if not (SHARED / name).exists():
        pytest.skip(f"{name} is third-party data that the project does not ship")
    return pd.read_csv(SHARED / name, **({"index_col": 0} | options))


def data_for(test, y):
    """Return the series, or for a test of several a frame with a walk beside it."""
    if test not in SYSTEM_TESTS or np.ndim(y) == 2:
        return y
    return pd.Series(y).to_frame(getattr(y, "name", "y")).assign(x=walk(len(y), 99))


def needed_by(test):
    """Return the options without which a test takes no undated series."""
    return {"period": 4} if test is vr.SeasonalUnitRootTest else {}


def methods_of(test):
    """Return those that serve the default statistic."""
    return test.methods[:1] if test is vr.MeanBreakTest else test.methods


def build(test, y, **options):
    return test(data_for(test, y), **needed_by(test), **options)


def quick(test):
    return test.fit(n_resamples=99, rng=1)


def signs(count, length):
    return np.random.default_rng(0).choice([-1.0, 1.0], (count, length))


def null_process(test):
    """Return the map from noise to the series of a test's bootstrap."""
    y = test.sample.work
    return test.null.bootstrap(y, test.specification, test.evaluate(y))


def fit_with_noise(test):
    """Return a quick fit, and the noise (99, T) behind its draws."""
    null_draws, chunks = type(test).null_draws, []

    def recording(self, trial):
        replicate = null_draws(self, trial)

        def record(noise):
            chunks.append(noise.copy())
            return replicate(noise)

        return record

    with mock.patch.object(type(test), "null_draws", recording):
        return quick(test), np.vstack(chunks)


def assert_same(a, b, rtol=1e-7):
    assert a.statistic == pytest.approx(b.statistic, rel=rtol, abs=rtol)
    assert a.pvalue == pytest.approx(b.pvalue, rel=10 * rtol)
    assert (a.lags, a.nobs) == (b.lags, b.nobs)


def margin(rate, *counts):
    """The tolerance for a difference of rates from simulations of these sizes."""
    return Z * math.sqrt(rate * (1 - rate) * sum(1 / count for count in counts))


def words(summary):
    """A summary on one line, for finding phrases in it."""
    return " ".join(str(summary).split())


EARLY_FALL, LATE_RISE = sim.Shift(5, 1, 0.1), sim.Shift(1, 5, 0.9)
slow, size_check = pytest.mark.slow, pytest.mark.size_check
LEFT_TO_CI = [slow, pytest.mark.left_to_ci]


def rates(test, designs, length, count, **options):
    procedure = sim.Procedure(test, **({"n_resamples": 99} | options))
    study = sim.run_study(
        procedure,
        designs,
        length,
        n_replications=count,
        rng=0,
        n_jobs=1,
        progress=False,
    )
    assert study["failures"].sum() == 0
    return study["rejection_rate"].to_numpy()


def assert_within(found, low, high, count):
    assert np.all(found >= low - margin(low, count)), found
    assert np.all(found <= high + margin(high, count)), found


def assert_rate(found, low, high, count):
    """Check rates from `count` replications each, and their mean against a real floor.

    With too few replications the margin would let a test pass that never rejects.
    """
    total = count * np.size(found)
    assert low - margin(low, total) >= 0.01, "Pool more designs or replications."
    assert_within(found, low, high, count)
    assert_within(np.mean(found), low, high, total)


def under(models, **shocks):
    return [sim.Design(volatility=model, **shocks) for model in models]


def nelson_plosser():
    """The original sample, indexed by year."""
    data = shared("nelson_plosser_extended_1860_1988.csv")
    return data.set_axis(data.index.str[:4].astype(int)).loc[:1970]


VOLATILITY_DESIGNS = [
    sim.Constant(),
    LATE_RISE,
    EARLY_FALL,
    sim.Stochastic(10, 10, seed=5),
]


def assert_size(test, designs, count, low=0.035, high=0.065, length=100, **options):
    """Check the size in each design and over all of them, at 5% and at 1%."""
    procedure = sim.Procedure(test, n_resamples=99, **options)
    run = {"n_replications": count, "alpha": [0.05, 0.01], "rng": 0, "n_jobs": 1}
    study = sim.run_study(procedure, designs, length, **run)
    assert study["failures"].sum() == 0
    five, one = study["rejection_rate"].to_numpy().reshape(-1, 2).T
    assert_rate(five, low, high, count)
    assert_within(one.mean(), 0, 0.015, count * len(one))


def skip_unless_it_takes(test, trend):
    refused = dict.fromkeys(BREAK_TESTS, ("n", "c", "ctt"))
    refused |= dict.fromkeys([vr.BubbleTest, vr.SeasonalUnitRootTest], ("n",))
    refused |= dict.fromkeys([vr.MeanBreakTest, vr.PanelUnitRootTest], ("n", "ctt"))
    refused[vr.JohansenTest] = ("ctt",)
    if trend in refused.get(test, ()):
        pytest.skip("the test refuses these terms, as its own tests check")


def hard_series(name, n, seed):
    noise, time = np.random.default_rng(seed).standard_normal(n), np.arange(n)
    return {
        "walk": noise.cumsum(),
        "steep trend": 1e5 * time + noise.cumsum(),
        "far level": 1e7 + noise.cumsum(),
        "I(2)": noise.cumsum().cumsum(),
        "I(3)": noise.cumsum().cumsum().cumsum(),
        "nearly a cycle": np.sin(time / 3) + 1e-6 * noise,
        "last outlier": noise.cumsum() + 1e6 * (time == n - 1),
    }[name]


def quick_table(frame, **options):
    return vr.unit_root_table(frame, **{"n_resamples": 99, "rng": 0} | options)
