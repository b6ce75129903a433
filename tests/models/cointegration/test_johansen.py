"""Johansen's test against outside values, literal formulas and known answers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from arch.data import crude, nasdaq, sp500
from numpy.testing import assert_allclose
from scipy import optimize
from statsmodels.datasets import danish_data
from statsmodels.tsa.vector_ar.vecm import VECM
from support import (
    EARLY_FALL,
    assert_rate,
    assert_size,
    macro,
    quick,
    rates,
    shared,
    size_check,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.models.cointegration.system import System
from volroot.models.cointegration.weights import precision_matrices

# The Danish data are short, and money is seasonal.
pytestmark = pytest.mark.filterwarnings(
    "ignore:.* observations are few for", "ignore:lrm has a seasonal"
)
MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
OIL = np.log(crude.load())
# From gretl 2022c; urca 1.3-3 agrees for cases 2 to 4. The last is at no lag.
CASES = {
    ("n", True): [32.85391, 15.94637, 8.06608, 2.23046, 39.18018],
    ("c", True): [52.71087, 19.09464, 8.94766, 2.28785, 57.27479],
    ("c", False): [48.80373, 17.29017, 7.14489, 0.55602, 54.80267],
    ("ct", True): [59.51161, 26.63580, 10.75335, 2.13024, 71.35985],
    ("ct", False): [58.50891, 26.28291, 10.40372, 1.93696, 69.93334],
}


def classical(lags=1, **options):
    options = {"restricted": True, "weighted": False} | options
    return quick(vr.JohansenTest(MONEY, lags=lags, **options))


def related(width=2, length=200, seed=0, **fields):
    design = sim.SystemDesign(width=width, **{"adjustment": 0.4} | fields)
    return pd.DataFrame(
        design.simulate(length, rng=seed).T, columns=list("abcd")[:width]
    )


@pytest.mark.parametrize(("trend", "restricted"), CASES)
def test_the_five_cases_equal_gretl(trend, restricted):
    one, none = (classical(k, trend=trend, restricted=restricted) for k in (1, 0))
    found = [*one.table["statistic"], none.statistic]
    assert_allclose(found, CASES[trend, restricted], atol=6e-6)


def test_seasons_equal_gretl_however_they_are_given():
    dummies = np.eye(4)[np.arange(len(MONEY)) % 4, 1:] - 0.25
    formula = vr.JohansenTest.from_formula(
        "lrm ~ lry + ibo + ide + seasonal()",
        MONEY,
        lags=1,
        weighted=False,
        restricted=True,
    )
    for result in (classical(period=4), classical(exog=dummies), quick(formula)):
        expected = [49.14437, 19.05691, 8.69496, 2.35223]
        assert_allclose(result.table["statistic"], expected, atol=6e-6)


def test_the_vector_and_its_test_equal_urca():
    result = classical().with_rank(1)
    assert_allclose(
        result.vectors["lrm"], [1, -0.96912, 5.40277, -4.14033, -6.47805], atol=6e-6
    )
    assert result.test_vector({"lrm": 1, "lry": -1}).statistic == pytest.approx(
        0.03464, abs=6e-6
    )


@pytest.mark.filterwarnings("ignore:No frequency")
@pytest.mark.parametrize(
    ("trend", "deterministic"), [("c", "ci"), ("ct", "coli"), ("n", "n")]
)
def test_two_relations_equal_statsmodels(trend, deterministic):
    ours = classical(trend=trend).with_rank(2)
    theirs = VECM(
        MONEY.to_numpy(), k_ar_diff=1, coint_rank=2, deterministic=deterministic
    ).fit()
    product = ours.loadings.to_numpy() @ ours.vectors.to_numpy().T
    assert_allclose(
        product,
        theirs.alpha @ np.vstack([theirs.beta, theirs.det_coef_coint]).T,
        rtol=1e-5,
    )


def test_the_weighted_recipe_gives_its_recorded_values():
    found = quick(vr.JohansenTest(MONEY, restricted=True, period=1)).table["statistic"]
    assert_allclose(found, [52.93562, 19.51949, 9.39817, 2.44437], atol=1e-5)
    logs = np.log(macro().loc["1980":, ["cpi", "realgdp"]])
    result = quick(vr.JohansenTest(logs, trend="ct"))
    assert_allclose(result.table["statistic"], [19.98504, 6.62655], atol=1e-5)
    assert "-0.5 in every series" in words(result.summary())


def least_sum(y, precision, beta):
    """The GLS sum of squares with one lag and a restricted constant, row by row."""
    changes, left, right = np.diff(y, axis=0), [], []
    for t, matrix in enumerate(precision, 1):
        root, z = np.linalg.cholesky(matrix).T, [*beta.T @ [*y[t], 1], *changes[t - 1]]
        left.append(root @ changes[t])
        right.append(np.kron(z, root))
    return np.linalg.lstsq(np.vstack(right), np.concatenate(left), None)[1].item()


def test_matrix_weights_equal_a_numerical_minimum():
    y = related(length=80, own_volatility=[EARLY_FALL]).to_numpy()
    plain = vr.JohansenTest(y, lags=1, weighted=False).evaluate(y.T).kept(System)
    found = quick(vr.JohansenTest(y, lags=1, weighted="matrix")).table["statistic"]
    zero, one = (precision_matrices(plain.fit(rank).residuals) for rank in (0, 1))
    assert found[0] == pytest.approx(
        least_sum(y, zero, np.zeros((3, 0))) - least_sum(y, zero, np.eye(3))
    )
    best = optimize.minimize(lambda b: least_sum(y, one, np.c_[[1, *b]]), [-1, 0])
    assert found[1] == pytest.approx(best.fun - least_sum(y, one, np.eye(3)), rel=1e-3)


def test_a_known_vector_among_two_equals_its_closed_form():
    y = related(4, rank=2)
    result = quick(vr.JohansenTest(y, trend="n", lags=0, weighted=False)).with_rank(2)
    changes, levels, known = np.diff(y, axis=0), y.to_numpy()[:-1], np.c_[[1, -1, 0, 0]]

    def log_det(regressors):
        left = changes - regressors @ np.linalg.lstsq(regressors, changes, None)[0]
        return np.linalg.slogdet(left.T @ left)[1]

    best = optimize.minimize(
        lambda b: log_det(levels @ np.c_[known, [0, b[0], 1, b[1]]]), [0, -1]
    )
    expected = len(changes) * (best.fun - log_det(levels @ result.vectors.to_numpy()))
    assert result.test_vector(known).statistic == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("weighting", ["scalar", "matrix", "none"])
def test_nothing_depends_on_units_order_or_mixtures(weighting):
    y = related(3, volatility=EARLY_FALL, ma=-0.4)
    expected = quick(vr.JohansenTest(y, weighting=weighting)).table
    mixed = y @ np.array([[1, 2, 0], [0, 1, 3], [1, 0, 1.0]])
    for other in (y[["c", "a", "b"]] * [1e-90, 1e100, -3], y + 1e7, mixed):
        found = quick(vr.JohansenTest(other, weighting=weighting)).table
        assert_allclose(found, expected, rtol=1e-5)


def test_relations_follow_the_units():
    y = related(ma=-0.5)
    base, other = (quick(vr.JohansenTest(x)) for x in (y, y * [1e3, 0.1] + [5e4, -9]))
    assert "Moving average" in words(base.summary())
    assert_allclose(other.spreads, 1e3 * base.spreads, atol=1e-6)
    assert abs(base.spreads.mean().item()) < base.spreads.std().item() / 2
    assert_allclose(other.conf_int().loc["b"], 1e4 * base.conf_int().loc["b"])
    assert_allclose(other.loadings["a"], base.loadings["a"] * [1, 1e-4])
    assert_allclose(other.half_life, base.half_life)


@pytest.mark.parametrize("fields", [{"ar": 0.5}, {"ma": -0.5}, {"own_ma": [-0.7]}])
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_signs_of_one_rebuild_the_series(fields, trend):
    y = related(3, adjustment=0, **fields)
    system = (
        vr.JohansenTest(y, trend=trend, period=4).evaluate(y.to_numpy().T).kept(System)
    )
    assert (system.short_run.own_thetas is not None) == ("own_ma" in fields)
    for rank in range(3):
        assert_allclose(system.process(rank)(np.ones((1, 200)))[0], system.x, atol=1e-7)


def test_results_give_dated_labelled_relations():
    result = pickle.loads(pickle.dumps(quick(vr.JohansenTest(OIL))))
    assert result.rank == 1 and list(result.table.index) == [0, 1]
    assert list(result.vectors.index) == ["Brent", "WTI", "constant"]
    assert result.spreads.index.equals(OIL.index)
    lower, upper = result.conf_int().loc["WTI"]
    # The two prices move nearly one for one, and 30 years of them tell that well.
    assert -1.25 < lower < upper - 0.02 < -0.95
    assert "Brent = 1." in words(result.summary()) and "months" in words(
        result.summary()
    )
    assert result.panels == ("series", "spreads", "null") and result.plot().axes
    assert result.to_dict()["rank"] == 1
    assert "combination Brent - WTI is stationary" in words(
        result.test_vector([1, -1]).summary()
    )
    assert quick(vr.JohansenTest(related(4, rank=2))).conf_int().shape == (10, 2)


def test_without_a_relation_there_is_nothing_to_estimate():
    result = quick(vr.JohansenTest(np.c_[walk(), walk(seed=1)]))
    assert (result.rank, result.vectors.shape, len(result.half_life)) == (0, (3, 0), 0)
    assert result.plot().axes and "is not rejected" in words(result.summary())
    with pytest.raises(vr.OptionError, match=r"with_rank\(1\)"):
        result.conf_int()


def test_a_series_that_is_stationary_alone_is_named():
    frame = pd.DataFrame({"walk": walk(), "noise": np.diff(walk(201, 1))})
    assert "relation is merely noise" in words(quick(vr.JohansenTest(frame)).summary())
    assert "merely" not in words(quick(vr.JohansenTest(related())).summary())


def test_trending_series_get_advice():
    logs = np.log(macro()[["realcons", "realgdp"]])
    forced = quick(vr.JohansenTest(logs, restricted=True))
    assert "trend in realcons and realgdp" in words(forced.summary())
    chosen = words(quick(vr.JohansenTest(logs)).summary())
    assert "free, since some series may drift" in chosen
    assert "There is a trend" not in chosen
    assert "There is a trend" not in words(
        quick(vr.JohansenTest(logs, trend="ct")).summary()
    )


def test_known_answers_on_daily_prices():
    index, other = (np.log(d.load().drop(columns="Volume")) for d in (sp500, nasdaq))
    assert quick(vr.JohansenTest(index[["High", "Low"]])).rank == 1
    closes = pd.DataFrame({"S&P": index["Close"], "NASDAQ": other["Close"]})
    assert quick(vr.JohansenTest(closes)).rank == 0


def test_known_answers_on_interest_rates():
    options = {"skiprows": [1], "parse_dates": True, "date_format": "%m/%d/%Y"}
    rates = shared("fred_md_through_2024-02.csv", **options)["1980":]
    pairs = {("AAA", "BAA"): 1, ("TB3MS", "TB6MS"): 1, ("FEDFUNDS", "BAA"): 0}
    for pair, rank in pairs.items():
        assert (
            vr.JohansenTest(rates[list(pair)]).fit(n_resamples=499, rng=0).rank == rank
        )


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (
            related().assign(c=lambda d: 2 * d["a"] - d["b"] + 1),
            "'a', 'b', 'c' are collinear",
        ),
        (related().assign(c=lambda d: d["a"].shift(1)), "collinear"),
        (related().assign(c=lambda d: d["a"].shift(2)), "collinear"),
        (related()[["a"]], "not 1.*For one series"),
        (np.diff(walk(13 * 50 + 1)).reshape(50, 13), "2 to 12 series, not 13"),
        (related(4, 12), "need at least 16 observations"),
        (related().assign(c="x"), "'c'"),
    ],
)
@pytest.mark.filterwarnings("ignore:Only 13 observations")
def test_bad_input_gets_a_clear_error(frame, message):
    with pytest.raises(vr.DataError, match=message):
        quick(vr.JohansenTest(frame))


@pytest.mark.filterwarnings("error")
def test_few_rows_warn_and_many_lags_are_refused():
    with pytest.warns(vr.VolrootWarning, match="61 observations are few for 4 series"):
        vr.JohansenTest(related(4, 60))
    with pytest.raises(vr.OptionError, match="the limit is 63"):
        vr.JohansenTest(related(), lags=70)
    for vector, message in [
        ([1], "1 entries"),
        ([1, None], "restricts nothing"),
        ({"z": 1}, "not a series"),
    ]:
        with pytest.raises(vr.OptionError, match=message):
            quick(vr.JohansenTest(related())).test_vector(vector)


@pytest.mark.parametrize("test", [vr.JohansenTest, vr.EngleGrangerTest])
def test_it_conforms_and_needs_a_design_of_its_kind(test):
    assert vr.check_test(test, n_replications=0)["passed"].all()
    with pytest.raises(vr.OptionError, match="needs a SystemDesign"):
        sim.run_study(test, sim.Design(), 100)
    with pytest.raises(vr.OptionError, match="needs a Design of one series"):
        sim.run_study(vr.ADFTest, sim.SystemDesign(), 100)
    assert rates(test, sim.SystemDesign(adjustment=0.6), 100, 10) > 0.7


def test_a_system_design_follows_its_equation():
    design = sim.SystemDesign(width=3, adjustment=0.3, ar=0.4, correlation=0.2)
    y = design.simulate(20_000, rng=0)
    d = np.diff(y)
    shocks = d[:, 1:] - 0.4 * d[:, :-1]
    shocks[0] += 0.3 * (y[0] - y[1])[1:-1]
    assert_allclose(np.cov(shocks), np.where(np.eye(3), 1, 0.2), atol=3.5 * 0.01)


@slow
@size_check
@pytest.mark.parametrize("test", [vr.JohansenTest, vr.EngleGrangerTest])
def test_size_after_a_fall_in_volatility(test):
    assert_size(test, sim.SystemDesign(volatility=EARLY_FALL), 1000, 0.03, 0.075)


@slow
def test_a_moving_average_in_one_of_four_series_goes_into_the_draws():
    design = sim.SystemDesign(width=4, own_ma=[-0.5])
    assert_rate(rates(vr.JohansenTest, design, 100, 1000), 0.035, 0.1, 1000)


@pytest.mark.parametrize("test", [vr.JohansenTest, vr.EngleGrangerTest])
@pytest.mark.parametrize("lags", ["mbic", "maic", "rmaic"])
def test_a_criterion_for_one_series_is_refused(test, lags):
    with pytest.raises(vr.OptionError, match="'auto', 'aic', 'bic'"):
        test(related(), lags=lags)


def test_one_seasonal_warning_names_the_option():
    y = related() + 6 * (np.arange(201) % 4 == 0)[:, None]
    with pytest.warns(
        vr.SeasonalityWarning, match="a, b have .* Pass period=4"
    ) as said:
        vr.JohansenTest(y, lags=2)
    assert len(said) == 1
    assert "seasonal pattern" not in words(
        quick(vr.JohansenTest(y, period=4)).summary()
    )
