"""A diagnosis decides, says what to do, and does not disagree with itself."""

import re

import numpy as np
import pandas as pd
import pytest
from known_series import NILE
from support import assert_within, dated, left_to_ci, shared, slow, walk, words

import volroot as vr
from volroot import simulation as sim

TIME, NOISE = np.arange(120), np.diff(walk(121))
FEW = {"n_resamples": 99, "rng": 0}
SEASONAL_WALK = NOISE.reshape(10, 12).cumsum(axis=0).ravel()


def page_and_text(y, **options):
    page = vr.diagnose(y, **FEW | options)
    return page, words(page.summary())


@pytest.mark.parametrize(
    ("y", "opening", "orders"),
    [
        (NOISE, "The series is stationary as it is", (0, 0)),
        (NOISE + 0.2 * TIME, "Take out the trend", (1, 0)),
        (NILE, "Take out the shift", (1, 0)),
        (walk(120), "Take a difference:", (1, 0)),
        (walk(120).cumsum(), "Take a difference twice", (2, 0)),
        (dated(SEASONAL_WALK), "Take a seasonal difference", (0, 1)),
        (np.exp(0.03 * TIME + 0.03 * walk(120)), "Take logs", (1, 0)),
    ],
    ids=range(7),
)
def test_the_summary_ends_with_advice_that_integration_order_bears_out(
    y, opening, orders
):
    page, text = page_and_text(y)
    assert page.advice.startswith(opening)
    assert text.endswith(f"What to do: {page.advice}")
    found = vr.integration_order(y, **FEW)
    assert (found.order.item(), found.seasonal_order.item()) == orders
    if opening.startswith("Take out"):
        assert "take a difference instead, as integration_order does" in page.advice


def test_a_frame_has_a_column_of_advice():
    found = vr.diagnose(pd.DataFrame({"a": NOISE, "b": walk(120)}), **FEW)
    assert found.table["advice"].tolist() == ["use as it is", "take a difference"]


def test_long_odds_decide_without_kpss():
    pages = [vr.diagnose(walk(100, seed), **FEW) for seed in range(5)]
    for page in pages:
        tested = page.narrower_test or page.decisive_results
        assert page.odds == pytest.approx(np.exp(-tested.statistic))
    decided = [p for p in pages if p.odds >= 3 and p.cross_check != "a unit root"]
    assert decided
    for page in decided:
        assert page.outcome == "wanders"
        assert re.search(r"odds of [\d.]+ to one", page.verdict)
        assert "half-life of" not in words(page.summary())
    assert vr.diagnose(walk(100), decisive="adf", **FEW).odds is None


def test_a_recent_step_is_no_slope():
    page, text = page_and_text(np.diff(walk(301)) + 10 * (np.arange(300) >= 285))
    assert page.verdict.endswith("reverts to a level that rose at row 285.")
    assert page.jumps == (285,) == tuple(page.outliers["date"])
    assert "slope" not in text


@left_to_ci
def test_skewed_noise_gets_no_date_that_the_test_of_breaks_does_not_confirm():
    rng = np.random.default_rng(0)
    for _ in range(12):
        y = np.minimum(100, 100.1 - rng.exponential(0.08, 120))
        if "row" in vr.diagnose(y, **FEW).verdict:
            assert vr.MeanBreakTest(y).fit(n_resamples=199, rng=0).reject(0.1)


def test_a_slope_is_named_only_if_its_interval_leaves_out_zero():
    for size in (0.005, 0.01, 0.015, 0.03):
        page = vr.diagnose(NOISE - size * TIME, **FEW)
        assert (page.shape == "trend") == (page.trend_regression is not None)
        assert page.shape != "trend" or page.trend_regression.reject()
    assert page.shape == "trend"


def test_demand_that_triples_does_not_revert_to_a_constant():
    rng = np.random.default_rng(0)
    for mean in (0.5, 3, 30):
        assert (
            vr.diagnose(rng.poisson(np.linspace(1, 3, 200) * mean), **FEW).shape
            != "constant"
        )


def test_sea_level_bends():
    y = shared("long/sea_level.csv")["sea_level"]
    page, text = page_and_text(y.groupby(y.index.str[:4].astype(int)).mean())
    assert page.shape == "bend"
    assert "linear trend" not in text


def test_two_years_of_daily_sales_lose_both_seasons():
    days, rng = np.arange(730), np.random.default_rng(0)
    y = 30 * (days % 7 == 5) + 40 * np.sin(days / 58.13) + 10 * rng.standard_normal(730)
    page = vr.diagnose(pd.Series(y, pd.date_range("2022", periods=730)), **FEW)
    assert (page.outcome, page.shape) == ("reverts", "constant")
    assert page.seasonal_periods == (7, 365.25)


@pytest.mark.parametrize(
    "y",
    [
        np.r_[np.zeros(50), np.random.default_rng(0).poisson(50, 70)],
        np.random.default_rng(0).poisson(np.geomspace(0.2, 20, 120)),
        np.r_[np.full(60, 3.0), 3 + walk(60)],
        1e13 * (TIME + 1 + NOISE / 1000),
        20 * TIME + walk(120) / 10,
    ],
    ids=range(5),
)
def test_no_figure_is_absurd(y):
    report = vr.diagnose(y, **FEW).summary()._report
    text = " ".join([*report.lead, *report.notes])
    assert not re.search(r"0{7}|\d{4} times|\d{4} standard|\b([\d.]+) to \1\)", text)
    assert y.min() > 0 or "logs" not in text


@slow
@pytest.mark.parametrize(("root", "low", "high"), [(1, 0.6, 0.95), (0.9, 0.001, 0.05)])
def test_how_often_a_series_is_said_to_wander(root, low, high):
    series = sim.Design(root=root).simulate(99, 300, rng=0)
    said = [vr.diagnose(y, **FEW).outcome == "wanders" for y in series]
    assert_within(np.mean(said), low, high, 300)


@pytest.mark.parametrize("formula", ["y ~ step('1995')", "y ~ 1 + step('1995')"])
def test_terms_that_were_given_are_not_called_a_constant(formula):
    page = vr.diagnose(formula, dated(NOISE + 8 * (TIME >= 60)).to_frame(), **FEW)
    assert page.verdict.endswith("reverts to the terms that you gave.")
    assert page.advice.startswith("Take out the terms that you gave")
