"""The one-page diagnosis."""

import re

import numpy as np
import pytest
from known_series import NILE
from support import left_to_ci, macro, quick, rough_walk, shared, walk, words

import volroot as vr
from volroot import simulation as sim
from volroot.numerics.level_effects import suits_logs

Y = rough_walk()


@left_to_ci
def test_diagnose_dates_the_fall_and_warns_of_the_conventional_test():
    walks = sim.Design(volatility=sim.Shift(8, 1, 0.1)).simulate(200, 12, rng=0)
    pages = [vr.diagnose(y, trend="c", n_resamples=199, rng=0) for y in walks]
    assert np.median([page.volatility_break_date for page in pages]) == pytest.approx(
        21, abs=1
    )
    assert np.median([page.volatility_ratio for page in pages]) == pytest.approx(
        1 / 8, rel=0.2
    )
    assert any(page.misled and page.volatility_changes for page in pages)
    blamed = 0
    for y, page in zip(walks, pages, strict=True):
        assert (
            page.reject
            == vr.LikelihoodRatioTest(y).fit(n_resamples=199, rng=0).reject()
        )
        text = " ".join(str(page.summary()).split())
        agrees = page.table["reject"].iloc[0] == page.reverts
        assert bool(re.search(r"unit root (too|either)\.", text)) == agrees
        blamed += "would have misled" in text
        if "would have misled" in text:
            assert not page.at_equal_lags[1].reject()
    assert blamed
    assert "<img" in pages[0]._repr_html_()


def test_diagnose_with_general_terms():
    page = vr.diagnose(Y, exog=np.arange(120) > 60, n_resamples=99, rng=0)
    assert "simulated" in str(page.summary())


def test_diagnose_tells_moving_volatility_from_a_lasting_shift():
    series = macro()["tbilrate"], np.log(macro()["realgdp"]), walk()
    rate, gdp, calm = (
        vr.diagnose(y, trend="c", n_resamples=199, rng=0) for y in series
    )
    assert rate.volatility_moves and not rate.volatility_changes
    assert "no clear sign of a permanent shift" in words(rate.summary())
    assert "Volatility shifts permanently" in words(gdp.summary())
    assert not calm.volatility_moves


def test_diagnose_does_not_blame_volatility_for_a_difference_in_lags():
    design = sim.Design(ma=-0.7, volatility=sim.Shift(1, 3, 0.5))
    explained = 0
    for y in design.simulate(100, 12, rng=0):
        page = vr.diagnose(y, trend="c", ma_bound=-0.8, n_resamples=99, rng=1)
        if page.misled:
            lags, text = (
                page.table.loc["ADF, conventional", "lags"],
                words(page.summary()),
            )
            vanishes = (
                quick(vr.LikelihoodRatioTest(y, lags=lags)).reject() != page.reject
            )
            assert ("its lag count as known" in text) == vanishes
            assert not (vanishes and "would have misled" in text)
            explained += vanishes
    assert explained


@pytest.mark.parametrize(
    ("reading", "phrase", "y"),
    [
        ("stationary", "KPSS test does not reject", np.diff(walk())),
        ("a unit root", "The series wanders", np.log(macro()["cpi"])),
        ("too little evidence", "nor stationarity", macro()["infl"][1:]),
        (
            "neither",
            "prewhitened KPSS test rejects",
            np.diff(walk(401)) + np.arange(400) / 400,
        ),
    ],
)
def test_diagnose_reads_the_pair_of_tests(reading, phrase, y):
    page = vr.diagnose(y, trend="c", n_resamples=199, rng=0)
    assert page.cross_check == reading
    assert phrase in words(page.summary())
    assert "Persistence: " in words(page.summary())
    assert page.reject == page.results[page.decisive].reject()


def test_diagnose_takes_the_option_that_it_shows():
    page = vr.diagnose(NILE, trend="c", n_resamples=199, rng=0)
    text = words(page.summary())
    assert "ma_bound=-0.5" in text
    bounded = vr.diagnose(NILE, trend="c", ma_bound=-0.5, n_resamples=199, rng=0)
    alone = vr.LikelihoodRatioTest(NILE, ma_bound=-0.5).fit(n_resamples=199, rng=0)
    assert bounded.results[page.decisive].pvalue == alone.pvalue
    assert (
        page.narrower_test.pvalue == alone.pvalue < page.results[page.decisive].pvalue
    )


def test_steady_growth_in_levels_is_first_told_to_take_logs():
    logs = 0.03 * np.arange(200) + 0.05 * np.diff(walk(201))
    page = vr.diagnose(np.exp(logs), trend="ct", n_resamples=99, rng=0)
    assert page.summary()._report.lead[0].startswith("Take logs first")
    assert "the series is explosive" not in words(page.summary())
    for y in (logs + 1, 10 * np.arange(1, 201) + walk(), 100 + walk()):
        page = vr.diagnose(y, trend="ct", n_resamples=99, rng=0)
        assert "Take logs" not in words(page.summary())


def test_a_large_shift_is_printed_without_an_exponent():
    y = sim.Design(volatility=sim.Shift(1, 140, 0.5)).simulate(200, rng=0)
    text = words(vr.diagnose(y, trend="c", n_resamples=99, rng=0).summary())
    assert re.search(r"rises to 1\d0 times", text)


def test_a_gap_that_closes_is_not_told_to_take_logs():
    table = shared("panels/penn_world_table.csv", index_col=["year", "isocode"])
    incomes = np.log(table["rgdpna"] / table["pop"]).unstack()
    gaps = [incomes[a] - incomes[b] for a in incomes for b in incomes if a != b]
    assert not any(suits_logs(gap.dropna().to_numpy()) for gap in gaps)


@pytest.mark.parametrize(
    ("rate", "advised"), [(-0.02, False), (-0.08, True), (0.02, True)]
)
def test_only_a_steep_fall_is_told_to_take_logs(rate, advised):
    assert suits_logs(np.exp(rate * np.arange(70) + 0.01 * walk(70))) == advised
