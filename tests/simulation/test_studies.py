import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import Z, left_to_ci, quick

import volroot as vr
from volroot import simulation as sim
from volroot.inference import runner

ADF = sim.Procedure(vr.ADFTest, lags=0, method="asymptotic")


def test_design_follows_its_recursion():
    design = sim.Design(
        volatility=sim.Shift(3, 1, 0.5),
        ar=0.4,
        ma=(0.2, -0.1),
        c=5,
        start=2,
        deterministic=(1, 0.5),
    )
    e = np.r_[
        0, 0, np.random.default_rng(0).standard_normal(20) * np.repeat([3, 1], 10)
    ]
    x, u = [2.0], 0.0
    for t in range(2, 22):
        u = 0.4 * u + e[t] + 0.2 * e[t - 1] - 0.1 * e[t - 2]
        x.append(0.75 * x[-1] + u)
    assert_allclose(design.simulate(20, rng=0), x + (1 + 0.5 * np.arange(21)))


@pytest.mark.parametrize(
    ("innovations", "law"),
    [
        ("t", stats.t(5, scale=np.sqrt(0.6))),
        ("skewed", stats.chi2(5, -5 / 10**0.5, 10**-0.5)),
    ],
)
def test_innovations_have_their_standardised_law(innovations, law):
    shocks = np.diff(sim.Design(innovations=innovations).simulate(20_000, rng=0))
    assert stats.kstest(shocks, law.cdf).pvalue > 0.0005


def test_random_root_has_the_stated_variance():
    y = sim.Design(root=0.5, omega2=0.25, start=4).simulate(2, 50_000, rng=0)[:, 1]
    assert y.var() == pytest.approx(1 + 0.25 * 16, rel=Z * np.sqrt(2 / 50_000))


def test_garch_and_stochastic_paths():
    eta = np.random.default_rng(0).standard_normal(30)
    h = [1.0]
    for value in eta[:-1]:
        h.append(0.1 + 0.2 * h[-1] * value**2 + 0.7 * h[-1])
    assert_allclose(sim.GARCH(0.2, 0.7).path(30, rng=0) ** 2, h)
    v = [0.0]
    for value in np.random.default_rng(5).standard_normal(1000):
        v.append(np.exp(-0.01) * v[-1] + 10 * value / np.sqrt(1000))
    assert_allclose(
        sim.Stochastic(10, 10, seed=5).path(100), np.exp(np.array(v[1::10]) / 2)
    )


def test_design_from_a_result_resembles_the_series():
    y = sim.Design(volatility=sim.Shift(40, 10, 0.5), ar=0.5).simulate(2000, rng=0)
    design = sim.Design.from_result(quick(vr.AdaptiveTest(y, lags=1)))
    assert design.ar[0] == pytest.approx(0.5, abs=Z * np.sqrt(0.75 / 2000))
    sigma = design.volatility.path(2000)
    assert_allclose([sigma[:800].mean(), sigma[1200:].mean()], [40, 10], rtol=Z / 40)
    assert sim.run_study(ADF, design, n_replications=20)["T"].tolist() == [2000]


@pytest.mark.parametrize("trend", ["n", "c", "ctt"])
@pytest.mark.parametrize("nobs", [30, 31, 1000])
def test_templates_keep_the_units_of_their_batches(trend, nobs):
    sigma = np.linspace(7, 900, nobs - 1)
    template = vr.AdaptiveTest.template(nobs, trend=trend, volatility=sigma)
    assert_allclose(template.specification.volatility, sigma)


def adf_pvalue(y):
    return vr.ADFTest(y, lags=0).fit(method="asymptotic").pvalue


def test_batch_study_equals_fitting_each_series():
    designs = {"null": sim.Design(), "near": sim.Design(c=15)}
    tests = {"batch": ADF, "each": adf_pvalue}
    study = sim.run_study(tests, designs, [40, 60], n_replications=300, rng=0)
    table = sim.paper_table(study)
    assert table["batch"].tolist() == table["each"].tolist()
    rate = study["rejection_rate"]
    assert_allclose(study["se"], np.sqrt(rate * (1 - rate) / 300))
    assert (
        study["size_adjusted_power"].isna().tolist()
        == (study["design"] == "null").tolist()
    )
    assert sim.paper_table(study, se=True).iloc[0, 0].endswith(")")
    assert len(sim.plot_power(study).axes) == 2


class Fragile(vr.ADFTest):
    def compute(self, y, spec):
        if np.any(y[..., 1] > 1):
            raise ZeroDivisionError("no luck")
        return super().compute(y, spec)


def fragile_function(y):
    return np.nan if y[1] > 1 else 0.5


def test_failures_are_counted_and_reported():
    tests = [sim.Procedure(Fragile, lags=0, method="asymptotic"), fragile_function]
    with pytest.warns(vr.VolrootWarning, match="no luck"):
        study = sim.run_study(tests, sim.Design(), 40, n_replications=200, rng=0)
    assert study["failures"][0] == study["failures"][1] > 10
    assert study["replications"].tolist() == [200, 200]
    assert study["error"][0] == "ZeroDivisionError: no luck"


@pytest.mark.parametrize(
    "call",
    [
        lambda: sim.run_study(sim.Procedure(vr.ADFTest, lag=0), sim.Design(), 50),
        lambda: sim.run_study(
            sim.Procedure(vr.AdaptiveTest, method="asymptotic"), sim.Design(), 50
        ),
        lambda: sim.run_study(ADF, sim.Design()),
        lambda: sim.run_study("adf", sim.Design(), 50),
        lambda: sim.Design(ar=1.0),
        lambda: sim.Design(innovations="cauchy"),
        lambda: sim.Design(volatility=[1, -1]),
        lambda: sim.Shift(1, 5, at=90),
        lambda: sim.GARCH(0.5, 0.5),
    ],
)
def test_bad_studies_fail_at_the_call(call):
    with pytest.raises(vr.VolrootError):
        call()


@left_to_ci
def test_serial_processes_and_dask_agree(monkeypatch):
    pytest.importorskip("dask")
    from dask.distributed import Client, LocalCluster

    monkeypatch.setattr(runner, "PARALLEL_AFTER_SECONDS", 0.0)
    tests = {"table": ADF, "bootstrap": sim.Procedure(vr.MTest, lags=0, n_resamples=99)}
    design = sim.Design(volatility=sim.Stochastic(5), c=5)
    panel = sim.Design().simulate(60, 3, rng=0).T

    def run(n_jobs):
        study = sim.run_study(
            tests, design, 40, n_replications=300, rng=0, n_jobs=n_jobs
        )
        return study, vr.MultipleTest(panel).fit(rng=0, n_jobs=n_jobs).table

    serial, found = run(1), [run(2)]
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            found.append(run(-1))
        assert sum(
            client.run(lambda dask_worker: dask_worker.state.executed_count).values()
        )
    for outputs in found:
        for frame, expected in zip(outputs, serial, strict=True):
            pd.testing.assert_frame_equal(frame, expected, check_exact=True)


@pytest.mark.parametrize(
    ("fields", "variance"),
    [
        ({"root": 0.9}, 1 / 0.19),
        ({"root": 0.999}, 1 / (1 - 0.999**2)),
        ({"root": 0, "ma": 0.5}, 1.25),
        ({"root": 0.5, "ar": 0.5}, 1.25 / 0.75**3),
        ({"root": 0.5, "omega2": 0.1}, 1 / 0.65),
    ],
)
def test_a_stationary_start_has_the_stationary_variance(fields, variance):
    design = sim.Design(start="stationary", volatility=sim.Shift(3, 1, 0.5), **fields)
    squares = design.simulate(10, 20_000, rng=0)[:, 0] ** 2
    error = squares.std() / np.sqrt(20_000)
    assert squares.mean() == pytest.approx(9 * variance, abs=3.5 * error)


def test_a_unit_root_with_a_stationary_start_has_its_shocks_run_in():
    y = sim.Design(start="stationary", ar=0.8).simulate(10, 20_000, rng=0)
    assert not y[:, 0].any()
    assert y[:, 1].var() == pytest.approx(1 / 0.36, rel=3.5 * np.sqrt(2 / 20_000))
