"""Breaks in the mean, against literal regressions, outside values and simulation."""

from dataclasses import replace
from itertools import combinations

import literal_sup_f
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import nile
from support import (
    EARLY_FALL,
    assert_rate,
    assert_same,
    assert_within,
    macro,
    quick,
    rates,
    rough_walk,
    shared,
    size_check,
    slow,
    walk,
    words,
)

import volroot as vr
from volroot import simulation as sim
from volroot.averaging.more_breaks import break_columns
from volroot.models.mean_breaks import bai_perron

Breaks = vr.MeanBreakTest
NILE = nile.load_pandas().data.astype(int).set_index("year")["volume"]
TIME = np.arange(120)
NOISE = sim.Design(root=0.3).simulate(119, rng=0)


def search_of(y, **options):
    test = Breaks(y, **options)
    return test.evaluate(test.sample.work).model


def literal(likelihoods, model, y, dates):
    """Return ln L times the model's prior, by one penalised regression."""
    models, q, v = likelihoods.models, len(likelihoods.terms), likelihoods.variance
    columns = break_columns(likelihoods.change, np.array(dates), np.arange(len(y)))
    rows = np.vstack([likelihoods.terms, columns, y])
    *x, target = models.whitened(model, rows, likelihoods.sigma)
    gram = np.inner(x, x) + np.diag([0] * q + [1 / v] * len(dates))
    ssr = target @ target - (x @ target) @ np.linalg.solve(gram, x @ target)
    log_det = np.linalg.slogdet(gram)[1] + len(dates) * np.log(v)
    log_det += np.log(models.first_variance(len(y))[model])
    return np.log(models.prior[model]) - (log_det + (len(y) - q) * np.log(ssr)) / 2


@pytest.mark.parametrize("change", ["level", "slope"])
def test_the_likelihoods_equal_literal_regressions(change):
    search = search_of(rough_walk(), change=change, exog=np.cos(TIME)).given([100])
    fits, dates = search.likelihoods, [20, 47, 75]
    found = fits.products(search.x[None], np.array(dates)[:, None])
    gains = np.concatenate([0 * found.ssr[None], fits.one(found), fits.two(found)])
    sets = [(), *zip(dates), *combinations(dates, 2)]
    for model in range(len(fits.models)):
        expected = [literal(fits, model, search.x, each) for each in sets]
        assert_allclose((gains + fits.none(found))[:, model, 0], expected, atol=1e-5)


@pytest.mark.parametrize("change", ["level", "slope"])
def test_a_few_dates_stand_for_all(change):
    for size in (0, 2, 20):
        y = NOISE + size * break_columns(change, [53], TIME)[0] / (
            1 if change == "level" else 50
        )
        search = search_of(y, change=change, max_breaks=1).given([])
        exact = np.log(np.mean(np.exp(search.by_date())))
        # A block's one date errs most where the evidence is overwhelming anyway.
        assert search.log_ratio(search.x) == pytest.approx(exact, abs=0.5, rel=0.1)


def test_a_batch_of_draws_equals_each_alone_and_has_no_break():
    search = search_of(NOISE)
    search = replace(search, x=search.x + 6 * search.x.std() * (TIME >= 50))
    draws = search.process(np.random.default_rng(0).choice([-1.0, 1.0], (300, 119)))
    assert_allclose(
        search.log_ratio(draws)[-3:], [search.log_ratio(y) for y in draws[-3:]]
    )
    gaps = draws[:, 60:].mean(axis=1) - draws[:, :50].mean(axis=1)
    assert np.sqrt(np.mean(gaps**2)) < 0.2 * (
        search.x[60:].mean() - search.x[:50].mean()
    )
    # They keep the persistence of the errors, and not that of the step.
    assert np.mean(draws[:, 1:] * draws[:, :-1]) / np.mean(draws**2) == pytest.approx(
        0.3, abs=0.2
    )


@pytest.mark.parametrize("options", [{}, {"change": "slope"}, {"statistic": "supF"}])
def test_level_scale_and_sign_change_nothing(options):
    y = NOISE + 3 * (TIME >= 50)
    line = 5 * TIME * (options.get("change") == "slope")
    a, b = (quick(Breaks(x, **options)) for x in (y, -1e120 * (y + 1e5 + line)))
    assert_same(a, b, rtol=1e-6)
    assert (a.break_dates, a.break_ranges) == (b.break_dates, b.break_ranges)


def test_the_nile_has_one_break():
    found = Breaks(NILE).fit(n_resamples=199, rng=0)
    assert found.break_dates == (1899,)
    assert found.break_ranges[0].start <= 1899 <= found.break_ranges[0].end < 1905
    assert found.table.index.tolist() == [0, 1]
    assert found.regimes.iloc[1].tolist() == [1899, 1970, 72, NILE.loc[1899:].mean()]
    assert_allclose(found.fitted_mean.unique().round(6)[0], NILE.loc[:1898].mean())
    assert "finds one shift in level, at 1899" in words(found.summary())
    assert len(found.plot().axes[0].patches) == 1


def test_the_real_rate_and_temperatures_have_their_known_breaks():
    rate = shared("long/real_interest_garcia_perron.csv")["rate"]
    assert Breaks(rate).fit(n_resamples=399, rng=0).break_dates == ("1972Q4", "1980Q4")
    assert "break more than once" in words(vr.diagnose(rate, rng=0).summary())
    warmth = shared("long/global_temperature.csv")["gistemp"]
    dates = Breaks(warmth, change="slope").fit(n_resamples=399, rng=0).break_dates
    assert_allclose(dates, [1909, 1985], atol=3)
    assert "pass change='slope'" in words(quick(Breaks(warmth)).summary())


def test_bai_and_perrons_values():
    rate = shared("long/real_interest_garcia_perron.csv")["rate"]
    found = Breaks(rate, statistic="supF", min_length=15).fit(method="asymptotic")
    assert_allclose(
        found.against_none["statistic"],
        [57.9058, 43.0143, 33.3228, 24.7706, 18.3259],
        atol=1e-4,
    )
    assert_allclose(found.against_none["5%"], [8.58, 7.22, 5.96, 4.99, 3.91])
    assert_allclose(
        found.table["statistic"], [57.905826, 33.92749, 14.724635, 0.033044], atol=1e-6
    )
    assert_allclose(found.table["5%"], [8.58, 10.13, 11.14, 11.83])
    assert found.break_dates == tuple(rate.index[[24, 47, 79]])
    # So the literal version, which checks the series that are shipped, has them too.
    values = rate.to_numpy()
    splits = literal_sup_f.partitions(values, 15, 5)
    against_none = [literal_sup_f.f_statistic(values, k) for k in splits[1:]]
    assert_allclose(against_none, found.against_none["statistic"])
    steps = [literal_sup_f.one_more(values, k, 15) for k in splits[:4]]
    assert_allclose(steps, found.table["statistic"])


@pytest.mark.parametrize("y", [macro()["realint"].iloc[1:], NILE], ids=["rate", "Nile"])
def test_sup_f_is_literal(y):
    values, shortest = y.to_numpy(float), int(0.15 * len(y))
    found = Breaks(y, statistic="supF", min_length=0.15).fit(method="asymptotic")
    splits = literal_sup_f.partitions(values, shortest, 5)
    against_none = [literal_sup_f.f_statistic(values, k) for k in splits[1:]]
    assert_allclose(found.against_none["statistic"], against_none)
    steps = [literal_sup_f.one_more(values, k, shortest) for k in splits]
    # Bai and Perron's 5% points at 15% trimming.
    points = [8.58, 10.13, 11.14, 11.83, 12.25]
    count = next(k for k in range(5) if steps[k] < points[k])
    assert count > 0
    assert_allclose(found.table["statistic"], steps[: count + 1])
    assert_allclose(found.table["5%"], points[: count + 1])
    assert_allclose(found.against_none["5%"], [8.58, 7.22, 5.96, 4.99, 3.91])
    assert found.break_dates == tuple(y.index[list(splits[count])])


def test_the_partitions_are_the_best_of_all():
    y = walk(24)

    def ssr(dates):
        return sum(part.var() * len(part) for part in np.split(y, dates))

    for count, dates in enumerate(bai_perron.partitions(y, 5, 5)):
        allowed = [
            d for d in combinations(range(5, 20), count) if (np.diff(d) >= 5).all()
        ]
        assert dates == min(allowed, key=ssr)
    assert count == 3


def test_the_limit_of_sup_f_equals_its_simulation():
    limit = bai_perron.limit(0, 100, 1000)
    points = [limit.critical_value(a) for a in (0.1, 0.05, 0.01)]
    steps = np.random.default_rng(0).standard_normal((4000, 1000))
    sums, t = (
        (steps - steps.mean(axis=1, keepdims=True)).cumsum(axis=1),
        np.arange(100, 901),
    )
    largest = (sums[:, t - 1] ** 2 * 1000 / (t * (1000 - t))).max(axis=1)
    for point, level in zip(points, (0.1, 0.05, 0.01), strict=True):
        # A finite grid misses a few of the peaks.
        assert_within(np.mean(largest > point), 0.9 * level, level, 4000)


def test_three_shifts_are_counted_and_the_limit_is_stated():
    y = NOISE + 6 * (TIME >= 30) - 9 * (TIME >= 61) + 7 * (TIME >= 93)
    assert quick(Breaks(y)).break_dates == (30, 61, 93)
    capped = quick(Breaks(y, max_breaks=2))
    assert len(capped.break_dates) == 2
    assert "There may be more" in words(capped.summary())
    assert vr.diagnose(y, rng=0).further_breaks.dates == (30, 61, 93)
    assert vr.diagnose(NILE, rng=0).further_breaks is None


def test_a_bend_has_its_slopes_and_a_trend_is_no_staircase():
    found = quick(Breaks(NOISE + np.maximum(TIME - 70, 0), change="slope"))
    assert_allclose(found.break_dates, [70], atol=1)
    assert_allclose(found.regimes["slope"], [0, 1], atol=0.03)
    assert "The series seems to trend" in words(
        quick(Breaks(NOISE + 0.5 * TIME)).summary()
    )


def test_the_level_decides_how_far_the_search_goes():
    found = Breaks(NOISE + 3 * (TIME >= 50)).fit(n_resamples=999, rng=0)
    assert len(found.at_level(0.1).break_dates) == 1
    assert found.at_level(0.001).break_dates == (
        found.break_dates if found.reject(0.001) else ()
    )
    with pytest.raises(vr.OptionError, match="alpha"):
        found.at_level(0.2)
    none = quick(Breaks(NOISE))
    assert (none.break_dates, len(none.regimes), len(none.table)) == ((), 1, 1)
    assert "That does not show that there is none" in words(none.summary())


def test_many_series_and_a_comparison_show_the_dates():
    frame = pd.DataFrame({"flat": NOISE, "shift": NOISE[::-1] + 5 * (TIME >= 50)})
    many = vr.MultipleTest(frame, test=Breaks).fit(n_resamples=199, rng=0)
    assert many.table["break_dates"].tolist() == [(), (50,)]
    assert "Break date 50" in words(vr.compare([many["shift"]]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"change": "variance"}, "'level', 'slope'"),
        ({"max_breaks": 101}, "max_breaks"),
        ({"max_breaks": 6, "statistic": "supF"}, "max_breaks"),
        ({"min_length": 0.6}, "min_length"),
        ({"min_length": 61}, "min_length"),
        ({"trend": "n"}, "'c', 'ct'"),
        ({"statistic": "supF", "change": "slope"}, "statistic='LR'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(vr.OptionError, match=message):
        Breaks(NOISE, **options)


@pytest.mark.filterwarnings("ignore:Only 1")
@pytest.mark.parametrize("options", [{}, {"change": "slope"}, {"statistic": "supF"}])
def test_the_shortest_series_get_an_answer(options):
    for n in (11, 14, 19):
        found = quick(Breaks(NOISE[:n] + 30 * (TIME[:n] > 5), **options))
        assert np.isfinite(found.table).all(axis=None)
        assert "level" in words(found.summary())


@slow
@size_check
@pytest.mark.parametrize("change", ["level", "slope"])
def test_size_with_and_without_a_unit_root(change):
    designs = [sim.Design(), sim.Design(root=0.5, volatility=EARLY_FALL)]
    assert_rate(rates(Breaks, designs, 99, 500, change=change), 0.03, 0.075, 500)
