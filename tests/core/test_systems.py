"""The parts that tests of several series, and of seasons, are built from."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from patsy import EvalEnvironment
from statsmodels.tsa.api import VAR
from statsmodels.tsa.arima_process import arma_generate_sample
from support import dated, macro, margin, quick, walk, words

import volroot as vr
from volroot.data.formulas.reading import read_regression_formula
from volroot.extending import LagRule, Process, VectorProcess, read_system


class Walks(vr.UnitRoot):
    def bootstrap(self, y, spec, observed):
        return VectorProcess(np.diff(y), np.eye(len(y))[None], y[:, :1])


class Smoothness(vr.HypothesisTest):
    tails = {"ratio": "upper"}
    null = Walks("Every series has a unit root.")

    def __init__(self, frame, **options):
        super().__init__(read_system(frame, **options))

    def compute(self, y, spec):
        x = spec.terms.residuals(y)
        ratios = (np.diff(x) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)
        return vr.Evaluation({"ratio": ratios.max(axis=-1)})


def test_a_test_of_several_series_runs_on_the_one_engine():
    frame = pd.DataFrame({"a": dated(walk()), "b": dated(walk(seed=1)).diff()})
    result = pickle.loads(pickle.dumps(quick(Smoothness(frame))))
    assert type(result) is vr.TestResults
    assert result.reject() and result.endog.equals(frame.iloc[1:])
    assert "Series: a, b Sample: 1990-02-01" in words(result.summary())
    assert len(result.plot().axes) == 1
    assert vr.compare([result]).table.loc["nobs"].item() == 199


@pytest.mark.filterwarnings("ignore::volroot.SeasonalityWarning")  # 800 series
def test_its_draws_give_the_right_size():
    walks = np.random.default_rng(0).standard_normal((400, 40, 2)).cumsum(axis=1)
    fits = [Smoothness(y).fit(n_resamples=99, rng=k) for k, y in enumerate(walks)]
    assert abs(np.mean([fit.reject(0.2) for fit in fits]) - 0.2) < margin(0.2, 400)


def test_a_system_names_the_column_at_fault():
    frame = pd.DataFrame({"a": walk(), "b": walk(seed=1)})
    holed = frame.assign(b=frame["b"].mask(frame.index == 50))
    with pytest.raises(vr.DataError, match=r"column 'b'.*inside the sample"):
        read_system(holed)
    assert read_system(holed, missing="drop").values.shape == (2, 199)
    with pytest.raises(vr.DataError, match=r"column 'b'.*constant"):
        read_system(frame.assign(b=1.0))
    with pytest.raises(vr.DataError, match="no date on which every series"):
        read_system(pd.DataFrame({"a": frame["a"][:99], "b": frame["b"][100:]}))


def test_a_vector_process_rebuilds_a_fitted_autoregression():
    data = macro()[["unemp", "infl", "tbilrate"]].to_numpy()
    fit = VAR(data).fit(3)
    process = VectorProcess(fit.resid.T, fit.coefs, data[:3].T, fit.intercept[:, None])
    assert_allclose(process(np.ones((2, len(data) - 1)))[1], data.T, atol=1e-8)


def test_a_process_takes_any_differencing_polynomial():
    noise, delta = np.random.default_rng(0).standard_normal(40), (1, 0, 0, 0, -1)
    found = Process(np.ones(40), np.array([0.5]), differencing=delta)(noise[None])
    ar = np.convolve(delta, [1, -0.5])
    expected = arma_generate_sample(ar, [1], 40, distrvs=lambda size: noise)
    assert_allclose(found[0, 1:], expected)


def test_each_statistic_is_drawn_under_its_own_null():
    class Both(vr.HypothesisTest):
        tails = {"reverts": "upper", "wanders": "lower"}
        null_by_statistic = {"reverts": vr.UnitRoot(), "wanders": vr.Stationarity()}

        def compute(self, y, spec):
            x = spec.terms.residuals(y)
            ratio = (np.diff(x) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)
            return vr.Evaluation(dict.fromkeys(self.tails, ratio))

    y = np.diff(walk())
    for name, null in Both.null_by_statistic.items():
        alone = type("Alone", (Both,), {"null_by_statistic": {}, "null": null})
        assert quick(Both(y)).table.loc[name].equals(quick(alone(y)).table.loc[name])
        assert quick(Both(y, statistic=name)).about.subject == null.subject


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_lags_are_chosen_in_a_vector_autoregression_as_statsmodels_does(criterion):
    data, most = macro()[["unemp", "infl", "tbilrate"]].to_numpy(), 8
    lagged = np.vstack([data[most - j : -j].T for j in range(1, most + 1)])
    target, ones = data[most:].T, np.ones((1, len(data) - most))
    expected = VAR(data).select_order(most).selected_orders[criterion]
    assert LagRule(criterion).choose_in(target, lagged, ones) == expected
    batch = LagRule(criterion).choose_in(np.array([target] * 2), lagged, ones)
    assert batch.tolist() == [expected] * 2


def test_a_formula_keeps_regressors_apart_from_deterministic_terms():
    data = macro().assign(war=lambda d: 1.0 * (d["year"] < 1974))
    formula = "np.log(m1) ~ np.log(realgdp) + infl.diff() + trend + war + C(quarter)"
    options = {"time": None, "subset": None, "missing": "trim"}
    panel, trend, exog = read_regression_formula(
        formula, data, caller=EvalEnvironment.capture(), **options
    )
    system = read_system(panel, trend, exog)
    assert system.name == ("np.log(m1)", "np.log(realgdp)", "infl.diff()")
    assert str(system.terms) == "constant, trend, C(quarter) (3 columns), war"
    assert_allclose(system.values[2], data["infl"].diff().iloc[1:])


@pytest.mark.parametrize(
    ("frequency", "period"),
    [("QS", 4), ("MS", 12), ("W", 52), ("D", 7), ("B", 5), ("h", 24), ("YS", None)],
)
def test_the_period_comes_from_the_dates(frequency, period):
    y = pd.Series(walk(), pd.date_range("1990", periods=200, freq=frequency))
    assert vr.ADFTest(y).sample.period == period
    assert vr.ADFTest(walk()).sample.period is None
