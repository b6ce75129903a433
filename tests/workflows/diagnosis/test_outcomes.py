"""The four grades of a diagnosis, what else it says, and its draws in rounds."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from known_series import NILE, STATIONARY
from support import LEFT_TO_CI, dated, macro, margin, shared, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.inference.early_stopping import crosses_boundary, round_totals
from volroot.numerics.cycles import cycle_period
from volroot.reporting.formats import format_drawn_pvalue

NOISE = np.diff(walk(201))
FEW = {"n_resamples": 199, "rng": 0}
GRADED = {
    "reverts": NOISE,
    "mostly reverts": sim.Design(ma=-0.8).simulate(200, rng=0),
    "wanders": np.log(macro()["cpi"]),
    "unclear": macro()["infl"][1:],
}


def fred_md():
    frame = shared("fred_md_through_2024-02.csv", skiprows=[1])
    return frame.set_axis(pd.to_datetime(frame.index).to_period("M"))


@pytest.mark.parametrize("outcome", GRADED)
def test_each_grade_follows_from_its_tests(outcome):
    y = GRADED[outcome]
    page = vr.diagnose(y, trend="c", **FEW)
    wide, narrow = (
        vr.LikelihoodRatioTest(y, ma_bound=b).fit(**FEW) for b in (None, -0.5)
    )
    grades = {
        "reverts": wide.reject(),
        "mostly reverts": narrow.reject(),
        "wanders": narrow.statistic
        < -np.log(2 if vr.KPSSTest(y).fit(**FEW).reject() else 3),
        "unclear": True,
    }
    assert page.outcome == outcome == next(k for k, holds in grades.items() if holds)
    assert outcome in page.verdict and page.verdict in page.summary()._report.lead
    assert (page.reject, page.decisive_results.pvalue) == (wide.reject(), wide.pvalue)


def test_a_series_wanders_from_odds_of_three_or_with_kpss_of_two():
    page = vr.diagnose(GRADED["wanders"], trend="c", **FEW)
    assert page.cross_check == "a unit root"
    for least, found in [(2, page), (3, replace(page, stationarity_test=None))]:
        for factor, outcome in [(0.99, "unclear"), (1.01, "wanders")]:
            narrower = replace(page.decisive_results, statistic=-np.log(factor * least))
            assert replace(found, narrower_test=narrower).outcome == outcome


def test_odds_alone_do_not_make_a_small_permanent_part_wander():
    page = vr.diagnose(GRADED["mostly reverts"], trend="c", ma_bound=-0.85, **FEW)
    sure = replace(page.decisive_results, statistic=-np.log(10))
    page = replace(page, stationarity_test=None, _differences=None)
    page = replace(page, _results=page.results | {page.decisive: sure})
    assert (page.odds, page.outcome) == (pytest.approx(10), "unclear")


def test_a_named_bound_means_one_test():
    page = vr.diagnose(GRADED["mostly reverts"], trend="c", ma_bound=-0.85, **FEW)
    assert page.narrower_test is None and not page.reverts


def test_a_frame_shows_each_outcome():
    found = vr.diagnose(
        pd.DataFrame({k: pd.Series(np.array(y)) for k, y in GRADED.items()}),
        trend="c",
        **FEW,
    )
    assert found.table["outcome"].tolist() == list(GRADED)
    assert words(found.summary()).count("mostly reverts mostly reverts") == 1


def test_an_episode_is_named_and_does_not_flatten_the_figure():
    y = dated(walk(120) - np.r_[np.zeros(60), 200 * 0.9 ** np.arange(60)])
    page = vr.diagnose(y, **FEW)
    (episode,) = page.outliers.itertuples()
    assert episode.date == episode.start == y.index[60] and episode.end > y.index[100]
    assert -300 < episode.size < -150
    assert re.search(
        r"outlier of \d+ standard deviations in 1995-01", words(page.summary())
    )
    assert page.plot("volatility").axes[0].get_ylim()[0] > -50
    assert vr.diagnose(walk(), **FEW).outliers.empty


def test_a_series_that_rises_is_not_given_a_constant_mean():
    y = shared("long/global_temperature.csv")["gistemp"]
    page = vr.diagnose(y, **FEW)
    text = words(page.summary())
    assert page.shape == "bend" and 1960 < page.break_dates[0] < 1985
    assert (
        "drifts upwards" in text
        and "explosive" not in text
        and "a constant" not in text
    )
    assert 0 < 3 * page.drift.changes[0] < page.drift.changes[1] < 0.025
    assert len(page.plot("series").axes[0].lines) == 1


@pytest.mark.parametrize("drift", [0, 0.5, -0.5])
def test_drift_is_stated(drift):
    text = words(vr.diagnose(walk() + drift * np.arange(200), **FEW).summary())
    phrase = {0: "no clear drift", 0.5: "drifts upwards", -0.5: "drifts downwards"}[
        drift
    ]
    assert phrase in text and "likeliest mean" not in text


def test_explosive_needs_the_bubble_test_to_agree(monkeypatch):
    y = -np.abs(sim.Design(root=1.06).simulate(100, rng=1))
    page = vr.diagnose(y, **FEW)
    assert page.explosive and "The series is explosive" in words(page.summary())
    assert "wanders" not in words(page.summary())
    monkeypatch.setattr(vr.BubbleResults, "reject", lambda *_: False)
    assert "explosive" not in words(page.summary())


def test_sunspots_cycle_and_mostly_revert():
    page = vr.diagnose(STATIONARY["annual sunspots"][0], rng=0)
    assert page.reverts and "period of about 11 years" in words(page.summary())


@pytest.mark.parametrize("root", [0, 0.8, 1])
def test_series_without_a_cycle_are_rarely_given_one(root, count=500):
    series = sim.Design(root=root).simulate(150, count, rng=0)
    found = np.mean([cycle_period(y) is not None for y in series])
    assert found < 0.01 + margin(0.01, count)


def test_both_half_lives_are_given_where_the_weights_matter():
    frame = fred_md()
    page = vr.diagnose(frame["GS10"] - frame["TB3MS"], rng=0)
    assert 1.5 * page.unweighted_half_life < page.persistence.half_life
    assert re.search(r"Unweighted, the half-life is 2\d months", words(page.summary()))
    assert "Unweighted" not in words(vr.diagnose(NOISE, rng=0).summary())


def test_a_diagnosis_says_why_the_order_differs():
    assert vr.integration_order(NILE, **FEW).order.item() == 1
    assert "take a difference instead, as integration_order does" in words(
        vr.diagnose(NILE, **FEW).summary()
    )
    assert "integration_order" not in words(vr.diagnose(NOISE, **FEW).summary())


@pytest.mark.parametrize(
    "broken",
    [
        (vr.TimeTransformedMTest, "compute"),
        (vr.ADFTest, "compute"),
        (vr.KPSSTest, "compute"),
        (vr.StationaryVolatilityTest, "compute"),
        (vr.ConstantVolatilityTest, "compute"),
        (vr.Persistence, "_choose_lags"),
    ],
    ids=lambda pair: pair[0].__name__,
)
@pytest.mark.parametrize("y", [NOISE, walk()])
def test_a_failure_costs_only_its_own_row(broken, y, monkeypatch):
    def fail(*_):
        raise np.linalg.LinAlgError("Singular matrix")

    whole = vr.diagnose(y, trend="c", n_resamples=99, rng=0)
    monkeypatch.setattr(*broken, fail)
    page = vr.diagnose(y, trend="c", n_resamples=99, rng=0)
    assert not whole.errors and set(page.errors.values()) == {"Singular matrix"}
    assert page.table.equals(whole.table.drop(page.errors, errors="ignore"))
    assert "Left out" in words(page.summary()) and page.plot().axes


@pytest.mark.parametrize(
    ("y", "made"),
    [
        (walk(), 99),
        pytest.param(NOISE, 99, marks=LEFT_TO_CI),
        (walk(seed=1), 499),
        pytest.param(walk(seed=12), 1999, marks=LEFT_TO_CI),
    ],
)
def test_rounds_make_the_first_draws_of_a_full_run(y, made):
    found = vr.diagnose(y, rng=3).decisive_results
    full = vr.LikelihoodRatioTest(y, trend="auto").fit(rng=3)
    assert found.n_resamples == made
    first = full.null_distribution[: found.n_resamples]
    np.testing.assert_allclose(found.null_distribution, first, atol=1e-6)
    assert [found.reject(a) for a in (0.05, 0.001)] == [
        full.reject(a) for a in (0.05, 0.001)
    ]


def test_a_named_number_is_made_in_full():
    page = vr.diagnose(walk(), n_resamples=299, rng=0)
    drawn = [*page.results.values()][1:]
    drawn += [page.stationarity_test, page.constant_volatility_test, page.persistence]
    assert {each.n_resamples for each in drawn} == {299}


def test_rounds_give_valid_pvalues(count=20_000):
    """Under the null, the share of draws beyond the statistic is uniform."""
    rng, totals = np.random.default_rng(0), round_totals(1999)
    beyond = rng.binomial(np.diff([0, *totals]), rng.random((count, 1))).cumsum(axis=1)
    by_round = (1 + beyond) / np.add(totals, 1)
    found = np.array(
        [
            next(
                (
                    p
                    for p, n in zip(row, totals, strict=True)
                    if crosses_boundary(p, n, 1999, 0.05)
                ),
                row[-1],
            )
            for row in by_round
        ]
    )
    for level in (0.01, 0.05, 0.1, 0.5):
        assert np.mean(found <= level) < level + margin(level, count)
    assert np.mean((found <= 0.05) != (by_round[:, -1] <= 0.05)) < 0.001


@pytest.mark.parametrize(
    ("pvalue", "draws", "text"),
    [
        (0.43, 99, "0.43"),
        (0.435, 199, "0.44"),
        (0.0505, 1999, "0.051"),
        (0.05, 1999, "0.050"),
        (0.005, 199, "<0.005"),
        (1e-16, 1999, "<0.0001"),
        (1.0, 99, ">0.99"),
    ],
)
def test_pvalues_have_the_digits_that_their_draws_support(pvalue, draws, text):
    assert format_drawn_pvalue(pvalue, draws) == text
