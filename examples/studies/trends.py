"""Coverage of the trend regression, and size and power of the test of breaks."""

from functools import partial

import numpy as np
import pandas as pd
from arch.data import sp500
from common import (
    VOLATILITY,
    daily_returns,
    publish,
    publish_levels,
    repeated,
    run_parts,
    study,
)
from scipy.stats import kendalltau

import volroot as vr
from volroot import simulation as sim

FALL, RISE = VOLATILITY["early fall"], VOLATILITY["late rise"]
DAILY = {"innovations": daily_returns(sp500)}
ERRORS = {
    "unit root": {},
    "root 0.9": {"root": 0.9},
    "root 0.5": {"root": 0.5},
    "white noise": {"root": 0},
    "unit root, early fall": {"volatility": FALL},
    "unit root, late rise": {"volatility": RISE},
    "unit root, AR(0.5)": {"ar": 0.5},
    "unit root, MA(-0.5)": {"ma": -0.5},
    "unit root, daily S&P 500 returns": DAILY,
}
TIME = np.arange(100)


def simulate(fields, seed, points=100):
    return sim.Design(start="stationary", **fields).simulate(points - 1, rng=seed)


def covers(fields, seed):
    found = {}
    for points in (50, 100, 250):
        fit = vr.TrendRegression(simulate(fields, seed, points)).fit()
        found[f"T = {points}"] = fit.pvalues["trend"] > 0.05
    y = simulate(fields, seed)
    fit, step = (
        vr.TrendRegression(y, exog=x).fit() for x in (None, 1.0 * (TIME >= 40))
    )
    _, low, high = fit.newey_west().loc["trend"]
    return found | {
        "a step": step.pvalues.iloc[-1] > 0.05,
        "Newey-West": low <= 0 <= high,
    }


def coverage(options):
    publish(repeated(covers, ERRORS, options), "trend_coverage", options)
    widths = {}
    for name, fields in ERRORS.items():
        fits = [
            vr.TrendRegression(simulate(fields, seed)).fit()
            for seed in range(2 if options.quick else 1000)
        ]
        ours = [np.ptp(fit.slopes().iloc[0, 1:]) for fit in fits]
        usual = [np.ptp(fit.newey_west().loc["trend"]) for fit in fits]
        widths[name] = {"ours": np.median(ours), "Newey-West": np.median(usual)}
    table = pd.DataFrame(widths).T.round(3).rename_axis("design")
    publish(table, "trend_width", options)


def covers_across_holes(fields, seed):
    y = pd.Series(simulate(fields, seed), 1900 + TIME)
    kept = {
        "30 in a row": np.r_[0:25, 55:100],
        "40 at random": np.sort(np.random.default_rng(seed).permutation(100)[:60]),
        "two in three at first": np.r_[0:60:3, 60:100],
    }
    fits = {name: vr.TrendRegression(y.iloc[rows]).fit() for name, rows in kept.items()}
    return {name: fit.pvalues["trend"] > 0.05 for name, fit in fits.items()}


def finds_a_slope(case, seed):
    y = case(np.random.default_rng(seed))
    return {
        "TrendRegression": vr.TrendRegression(y).fit().pvalues["trend"] <= 0.05,
        "Mann-Kendall": kendalltau(TIME, y).pvalue <= 0.05,
    }


def holes_and_ranks(options):
    errors = {k: ERRORS[k] for k in [*ERRORS][:4]}
    publish(repeated(covers_across_holes, errors, options), "trend_holes", options)
    cases = {
        "a slope of 0.015 in normal noise": lambda rng: (
            0.015 * TIME + rng.normal(size=100)
        ),
        "the same in t(2) noise": lambda rng: 0.015 * TIME + rng.standard_t(2, 100),
        "no slope, in a random walk": lambda rng: rng.normal(size=100).cumsum(),
    }
    publish(repeated(finds_a_slope, cases, options), "trend_kendall", options)


def break_size(options):
    dip = -20 * 0.9 ** np.maximum(TIME - 50, 0) * (TIME >= 50)
    cases = {
        "white noise": {"root": 0},
        "root 0.5": {"root": 0.5},
        "root 0.9": {"root": 0.9},
        "unit root": {},
        "root 0.5, early fall": {"root": 0.5, "volatility": FALL},
        "unit root, late rise": {"volatility": RISE},
        "root 0.9, stochastic": {"root": 0.9, "volatility": VOLATILITY["stochastic"]},
        "unit root, MA(-0.5)": {"ma": -0.5},
        "unit root, slow dip": {"mean": dip},
        "daily S&P 500 returns": {"root": 0, **DAILY},
        "the same, summed": DAILY,
    }
    test, sup_f = (
        partial(sim.Procedure, vr.MeanBreakTest, n_resamples=99),
        {"statistic": "supF", "min_length": 0.15},
    )
    tests = {
        "level": test(),
        "slope": test(change="slope"),
        "sup F": test(**sup_f),
        "sup F, asymptotic": test(method="asymptotic", **sup_f),
    }
    designs = {k: sim.Design(start="stationary", **v) for k, v in cases.items()}
    found = study(tests, designs, options, 34, 99, 1000, alpha=[0.05, 0.01])
    publish_levels(found, "mean_break", options)


def finds(case, seed):
    root, change, sizes = case
    since = TIME - np.array([*sizes])[:, None]
    paths = 1.0 * (since >= 0) if change == "level" else np.maximum(since, 0)
    y = simulate({"root": root, "mean": [*sizes.values()] @ paths}, seed)
    found = vr.MeanBreakTest(y, change=change).fit(
        n_resamples=199, rng=seed, progress=False
    )
    right = len(found.break_dates) == len(sizes)
    held = [
        a <= date <= b for (a, b), date in zip(found.break_ranges, sizes, strict=False)
    ]
    return {
        "a break is found": found.reject(),
        "the count is right": right,
        "then a range holds its date": np.mean(held) if right else np.nan,
    }


def break_power(options):
    cases = {
        "a shift of 2, root 0.5": (0.5, "level", {50: 2}),
        "a shift of 4 and back, root 0.5": (0.5, "level", {33: 4, 66: -4}),
        "a bend of 0.25, root 0.5": (0.5, "slope", {50: 0.25}),
        "a bend of 0.6, unit root": (1, "slope", {50: 0.6}),
    }
    publish(repeated(finds, cases, options), "mean_break_power", options)


def is_right(case, seed):
    points, sizes, wrong = case
    time = np.arange(points)
    y = np.random.default_rng(seed).standard_normal(points) + wrong * (time == 70)
    y += sum(size * (time >= row) for row, size in sizes.items())
    found = vr.MeanBreakTest(y).fit(n_resamples=99, rng=seed, progress=False)
    dates = np.array(found.break_dates)
    return {"right": len(dates) == len(sizes) and np.abs(dates - [*sizes]).max() <= 3}


def plain_breaks(options):
    eight = dict(zip(range(50, 450, 50), [4, 4, -4, 4, -4, -4, 4, -4], strict=True))
    cases = {
        "35 points, a step of 30 at row 20": (35, {20: 30}, 0),
        "300 points, a step of 5, and one reading 30 too low": (300, {150: 5}, -30),
        "120 points, a step of 5 at row 114": (120, {114: 5}, 0),
        "600 points, raised by 3 for 25 rows": (600, {300: 3, 325: -3}, 0),
        "450 points, eight steps of 4": (450, eight, 0),
        "100 points, a step of 1.5": (100, {50: 1.5}, 0),
    }
    publish(repeated(is_right, cases, options, 400), "mean_break_plain", options)


if __name__ == "__main__":
    run_parts(__doc__, coverage, holes_and_ranks, break_size, break_power, plain_breaks)
