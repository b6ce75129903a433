"""The conventional p-values of the tests of several series, and every rank compared."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.api import OLS, add_constant
from statsmodels.datasets import danish_data
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.coint_tables import c_sja, c_sjt
from statsmodels.tsa.stattools import coint
from support import assert_rate, left_to_ci, macro, margin, quick, rates, words

import volroot as vr
from volroot import simulation as sim
from volroot.inference.asymptotic import residual_distribution
from volroot.models.cointegration.limits import rank_distribution

pytestmark = pytest.mark.filterwarnings("ignore:.* observations are few for")
MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
LOGS = np.log(macro()[["realcons", "realgdp", "realinv"]])
# The 5% points of MacKinnon, Haug and Michelis (1999), for one to six common trends.
RESTRICTED = {
    ("trace", 2): [9.165, 20.262, 35.193, 54.079, 76.973, 103.847],
    ("max", 2): [9.165, 15.892, 22.300, 28.588, 34.806, 40.957],
    ("trace", 4): [12.518, 25.872, 42.915, 63.876, 88.804, 117.708],
    ("max", 4): [12.518, 19.387, 25.823, 32.118, 38.331, 44.497],
}


def assert_level(distribution, point, level):
    """Allow Monte Carlo error, and a tenth of the level for finite walks."""
    assert abs(distribution.pvalue(point) - level) < margin(level, 100_000) + level / 10


@pytest.mark.parametrize(("statistic", "table"), [("trace", c_sjt), ("max", c_sja)])
@pytest.mark.parametrize(("case", "order"), [(1, -1), (3, 0), (5, 1)])
def test_the_free_cases_agree_with_the_published_points(statistic, table, case, order):
    for walks in range(1, 13):
        for point, level in zip(table(walks, order), (0.1, 0.05, 0.01), strict=True):
            assert_level(rank_distribution(statistic, case, walks), point, level)


@pytest.mark.parametrize(("statistic", "case"), RESTRICTED)
def test_so_do_the_restricted_cases(statistic, case):
    for walks, point in enumerate(RESTRICTED[statistic, case], 1):
        assert_level(rank_distribution(statistic, case, walks), point, 0.05)


@pytest.mark.parametrize("trend", ["c", "ct", "ctt"])
def test_so_does_the_residual_of_many_series(trend):
    for width in range(7, 13):
        points = mackinnoncrit(width, trend, 5000)
        for point, level in zip(points, (0.01, 0.05, 0.1), strict=True):
            assert_level(residual_distribution(trend, width), point, level)


@pytest.mark.parametrize(
    ("trend", "restricted", "point"),
    [
        ("n", True, 40.17),
        ("c", True, 54.08),
        ("c", False, 47.86),
        ("ct", True, 63.88),
        ("ct", False, 55.25),
    ],
)
def test_each_case_reads_its_own_table(trend, restricted, point):
    test = vr.JohansenTest(MONEY, trend=trend, restricted=restricted, lags=1, period=4)
    found = test.fit(method="asymptotic")
    assert found.critical_values["5%"] == pytest.approx(point, rel=0.005)
    assert found.seed is None and "assumes constant variance" in words(found.summary())


def test_the_danish_relation_is_shown_beside_our_verdict():
    found = pickle.loads(pickle.dumps(quick(vr.JohansenTest(MONEY))))
    theirs = found.conventional.rank_tests.loc[0]
    # Johansen and Juselius (1990) report 49.14 and 30.09.
    assert_allclose(theirs[["trace", "max"]], [49.14, 30.09], atol=0.005)
    text = words(found.summary())
    assert "conventional maximum eigenvalue 30.087" in text
    assert "rank 0 by the trace, and 1 by the maximum eigenvalue" in text


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
def test_engle_and_granger_get_the_pvalue_of_coint(trend):
    theirs = coint(LOGS["realcons"], LOGS.iloc[:, 1:], trend, maxlag=2, autolag=None)
    test = vr.EngleGrangerTest(LOGS, trend=trend, lags=2)
    for found in (test.fit(method="asymptotic"), quick(test).conventional):
        assert_allclose([found.statistic, found.pvalue], theirs[:2], rtol=1e-6)
    assert f"conventional t {theirs[0]:.3f}" in words(quick(test).summary())


def test_the_conventional_test_takes_a_spike_as_given():
    frame = LOGS.iloc[:, :2].copy()
    frame.iloc[90, 0] += 1
    found = quick(vr.EngleGrangerTest(frame))
    theirs = coint(*frame.to_numpy().T, maxlag=found.conventional.lags, autolag=None)
    assert found.conventional.statistic == pytest.approx(theirs[0]) != found.statistic


@pytest.mark.parametrize("causing", [[1], [1, 2]])
def test_granger_gets_the_chi_square_of_a_plain_regression(causing):
    frame = pd.DataFrame(LOGS.to_numpy(copy=True))
    frame.iloc[100:, 1] += 0.2
    given = frame.drop(columns=[0, *causing])
    test = vr.GrangerCausalityTest(
        frame[0], frame[causing], given=given if given.size else None, lags=2
    )
    past = pd.concat({k: frame.shift(k) for k in (1, 2, 3)}, axis=1)[3:]
    regression = OLS(frame[0][3:].to_numpy(), add_constant(past.to_numpy())).fit()
    tested = np.eye(10)[[1 + 3 * lag + k for lag in (0, 1) for k in causing]]
    theirs = regression.wald_test(tested, use_f=False, scalar=True)
    found = quick(test)
    assert found.conventional.pvalue == pytest.approx(theirs.pvalue, rel=1e-6)
    assert found.conventional.statistic != pytest.approx(found.statistics["Wald"])
    assert "conventional Wald" in words(found.summary())
    own = test.fit(method="asymptotic")
    assert own.pvalue == pytest.approx(stats.chi2.sf(own.statistic, len(tested)))


@pytest.mark.parametrize("test", [vr.JohansenTest, vr.EngleGrangerTest])
def test_a_step_has_no_table_and_a_pulse_has(test):
    stepped = test.from_formula("realcons ~ realgdp + step('1980Q1')", LOGS)
    with pytest.raises(vr.OptionError, match="No asymptotic distribution"):
        stepped.fit(method="asymptotic")
    assert quick(stepped).conventional is None and str(quick(stepped).summary())
    pulsed = test.from_formula(
        "realcons ~ realgdp + pulse('1980Q1') + seasonal()", LOGS
    )
    assert quick(pulsed).conventional.terms_in_words.count("pulse") == 1


@left_to_ci
@pytest.mark.parametrize(
    "test", [vr.JohansenTest, vr.EngleGrangerTest, vr.GrangerCausalityTest]
)
def test_the_asymptotic_size_is_right_with_constant_variance(test):
    options = {"restricted": True} if test is vr.JohansenTest else {}
    found = rates(
        test, sim.SystemDesign(), 300, 700, method="asymptotic", lags=1, **options
    )
    assert_rate(found, 0.04, 0.07, 700)


def test_a_comparison_shows_every_rank():
    three, two = (quick(vr.JohansenTest(LOGS.iloc[:, :k])) for k in (3, 2))
    beside = vr.compare(
        {"two": two, "three": three, "t": quick(vr.EngleGrangerTest(LOGS))}
    )
    assert beside.table.loc["pvalue (rank 2)", "three"] == three.table["pvalue"][2]
    assert beside.table.loc["rank", "two"] == two.rank
    for table in (beside, vr.compare({"US": {"two": two, "three": three}})):
        text = pickle.loads(pickle.dumps(table)).as_text()
        assert all(f"{value:.3f}" in text for value in three.table["statistic"])
