"""The bootstrap, its multipliers, the runner and the null distributions."""

import itertools
import subprocess
import sys

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import (
    BOOTSTRAP_TESTS,
    ROOT,
    Z,
    build,
    every_test,
    left_to_ci,
    methods_of,
    quick,
    rough_walk,
    walk,
)

import volroot as vr
from volroot.inference import runner
from volroot.inference.asymptotic import tabulated
from volroot.inference.distributions import DrawnDistribution
from volroot.inference.engine import start
from volroot.inference.plan import MULTIPLIERS, SCHEMES, Multipliers, Plan
from volroot.inference.processes import stationary
from volroot.simulation import tabulate

Y = rough_walk()
PLAN = Plan.read(["bootstrap"], 119, None, 99)


@pytest.mark.filterwarnings("ignore::volroot.VolrootWarning")
@pytest.mark.parametrize("trend", ["n", "c"])
@pytest.mark.parametrize(
    "test",
    BOOTSTRAP_TESTS[:6],
)
@pytest.mark.parametrize(("second", "span"), [(4, 0), (9, 3), (70, 8)])
def test_sign_bootstrap_is_exact_without_lags(test, trend, second, span):
    """Given the sizes of the shocks, the draws are the true null distribution.

    With an outlier, that is also given whether each date of its episode reverses.
    """
    sizes = np.array([3, second, 0.3, 1, 0.6, 0.2, 1.4, 0.9, 2.2, 1.1])
    noise = np.array(list(itertools.product([-1, 1], repeat=10)))
    signs = noise.copy()
    signs[:, 2 : 2 + span] = signs[:, 1:2] * np.resize([-1, 1], span)
    every_sample = 2 + np.c_[np.zeros(1024), (signs * sizes).cumsum(axis=1)]
    template = test.template(11, trend=trend, lags=0)
    truth = template.evaluate(every_sample).stacked()
    y = every_sample[357]
    draws = start(template, PLAN, y).replicator()(noise)
    assert_allclose(
        np.sort(draws, axis=0), np.sort(truth, axis=0), rtol=1e-7, atol=1e-9
    )


def test_unit_multipliers_rebuild_the_series():
    test = vr.ADFTest(Y, lags=3)
    model = start(test, PLAN).process()
    assert len(model.ar) == 3
    assert_allclose(
        model(np.ones((1, 119)))[0] * test.sample.scale, Y - Y[0], atol=1e-9
    )


def test_lag_is_chosen_again_in_each_draw():
    test = vr.ADFTest(Y)
    signs = PLAN.noise.draw(np.random.default_rng(0), 30, 119)
    series = start(test, PLAN).process()(signs)
    refits = [vr.ADFTest(y).fit(method="asymptotic") for y in series]
    draws = start(test, PLAN).replicator()(signs)
    assert_allclose(draws[:, 0], [fit.statistic for fit in refits])
    assert len({fit.lags for fit in refits}) > 2


def test_explosive_sieve_is_made_stationary():
    assert np.abs(np.roots(np.r_[1, -stationary(np.array([1.4, -0.3]))])).max() < 1
    assert_array_equal(stationary(np.array([1.2, -0.5])), [1.2, -0.5])


@pytest.mark.parametrize("distribution", MULTIPLIERS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_multipliers_have_the_stated_covariance(scheme, distribution):
    count, dates = 40_000, np.arange(11)
    gap = np.abs(dates[:, None] - dates)
    expected = {
        "sieve": gap == 0,
        "autoregressive": 0.01 ** (gap / 4),
        "block": dates[:, None] // 4 == dates // 4,
        "dependent": np.maximum(1 - gap / 4, 0),
    }[scheme]
    draws = Multipliers(scheme, distribution, 4).draw(
        np.random.default_rng(0), count, 11
    )
    draws = draws.astype(float)
    # One more standard error than usual, for the 66 entries compared at once.
    assert_allclose(
        draws.T @ draws / count, expected, atol=(Z + 1) * np.sqrt(2 / count)
    )
    if (scheme, distribution) == ("sieve", "mammen"):
        assert np.mean(draws**3) == pytest.approx(1, abs=Z * 2 / np.sqrt(draws.size))


@pytest.mark.parametrize("test", BOOTSTRAP_TESTS)
def test_every_scheme_serves_every_test(test):
    built = test(Y, trend="ct")
    medians = {
        np.median(
            built.fit(n_resamples=99, rng=0, scheme=s, multiplier=m).null_distribution
        )
        for s, m in itertools.product(SCHEMES, MULTIPLIERS)
    }
    assert len(medians) == 12
    assert np.isfinite(list(medians)).all()


@every_test
def test_pvalues_and_critical_values_agree(test):
    options = {"statistic": "t"} if test is vr.AdaptiveTest else {}
    for method in methods_of(test):
        nulls = (
            build(test, walk(), **options)
            .fit(method=method, n_resamples=250, rng=0)
            ._distributions
        )
        for null, alpha in itertools.product(nulls.values(), (0.01, 0.05, 0.1)):
            point = null.critical_value(alpha)
            outward = 1e-7 * (1 if null.tail == "upper" else -1)
            assert null.pvalue(point + outward) <= alpha < null.pvalue(point - outward)


def test_ties_and_degenerate_draws_count_as_extreme():
    null = DrawnDistribution(np.r_[-2 + 1e-14, np.nan, np.zeros(97)], "lower")
    assert null.pvalue(-2.0) == 3 / 100


@pytest.mark.parametrize(
    "rng", [None, np.random.default_rng(1), np.random.SeedSequence(1)]
)
def test_seed_repeats_the_run(rng):
    test = vr.ADFTest(Y)
    first = test.fit(n_resamples=99, rng=rng)
    again = test.fit(n_resamples=99, rng=first.seed)
    other = test.fit(n_resamples=99, rng=first.seed + 1)
    assert_array_equal(first.null_distribution, again.null_distribution)
    assert not np.array_equal(first.null_distribution, other.null_distribution)


@left_to_ci
@pytest.mark.parametrize("test", [vr.ADFTest, vr.AdaptiveTest])
def test_output_does_not_depend_on_workers(test, monkeypatch):
    monkeypatch.setattr(runner, "PARALLEL_AFTER_SECONDS", 0.0)
    built = test(rough_walk(12_000), trend="ct", max_lags=4)

    def draws(n_jobs):
        return built.fit(n_resamples=120, rng=0, n_jobs=n_jobs).null_distribution

    serial = draws(1)
    assert len(np.unique(serial)) == 120
    assert_array_equal(draws(2), serial)
    with joblib.parallel_config(backend="threading"):
        assert_array_equal(draws(2), serial)
    with joblib.parallel_config(backend="loky", inner_max_num_threads=2):
        assert_array_equal(draws(2), serial)


def test_progress_bar_only_when_long_or_asked(capsys, monkeypatch):
    test = vr.ADFTest(walk(3000), lags=0)
    monkeypatch.setattr(runner, "PROGRESS_AFTER_SECONDS", 1e9)
    test.fit(n_resamples=500)
    assert capsys.readouterr().err == ""
    test.fit(n_resamples=500, progress=True)
    assert "draws" in capsys.readouterr().err
    monkeypatch.setattr(runner, "PROGRESS_AFTER_SECONDS", 0.0)
    test.fit(n_resamples=500)
    assert capsys.readouterr().err == "", "a pipe gets no bar"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    test.fit(n_resamples=500)
    assert "draws" in capsys.readouterr().err
    test.fit(n_resamples=500, progress=False)
    assert capsys.readouterr().err == ""


def test_interrupt_stops_at_once():
    calls = []

    def task(generator, rows):
        calls.append(rows)
        if len(calls) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        runner.Runner(0).run([runner.Job(task, 1000, 1)])
    assert len(calls) == 2


def test_generator_reproduces_the_shipped_table():
    count = 1500
    rows = tabulate.quantiles(
        tabulate.unit_root_statistics, 2000, count, runner.Runner(0)
    )
    for key, row in rows.items():
        median = tabulated(key, "lower").pvalue(row[35])
        assert median == pytest.approx(0.5, abs=(Z + 0.5) * 0.5 / np.sqrt(count))


def test_fit_leaves_the_test_unchanged():
    test = vr.AdaptiveTest(Y)
    before = dict(vars(test))
    quick(test)
    assert all(vars(test)[name] is value for name, value in before.items())
    assert vars(test).keys() == before.keys()


def test_import_loads_nothing_heavy():
    heavy = "{'matplotlib', 'scipy', 'statsmodels', 'joblib', 'patsy', 'tqdm'}"
    code = f"import sys, volroot; print({heavy} & set(sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)
    assert output.strip() == "set()"
