"""Size, power and coverage of the tests of cointegration."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500
from common import (
    daily_returns,
    publish,
    publish_levels,
    rates,
    repeated,
    run_parts,
    study,
)
from scipy.stats import norm
from statsmodels.tsa.stattools import coint
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen

import volroot as vr
from volroot import simulation as sim

LENGTH, COUNT = 99, 1000
FALL, RISE = sim.Shift(5, 1, at=0.1), sim.Shift(1, 5, at=0.9)
HORIZON = 12
UNEQUAL_DRIFTS = [(0.1, 0), (0.2, -0.1), (0.5, 0.2)]
SHOCKS = {"independent": {}, "VAR(0.5)": {"ar": 0.5}, "MA(-0.5)": {"ma": -0.5}}
JOHANSEN = {"Johansen": sim.Procedure(vr.JohansenTest, n_resamples=99)}
ENGLE_GRANGER = {"Engle-Granger": sim.Procedure(vr.EngleGrangerTest, n_resamples=99)}


def designs(width, **fields):
    """The log standard deviation in the last is a common and an own Brownian motion."""
    volatility = {
        "constant": {},
        "early fall": {"volatility": FALL},
        "late rise": {"volatility": RISE},
        "fall in one": {"own_volatility": [FALL]},
        "stochastic": {
            "volatility": sim.Stochastic(nu=3, c=0),
            "own_volatility": [sim.Stochastic(nu=1.5, c=0)] * width,
        },
    }
    return {
        name: sim.SystemDesign(width=width, **own, **fields)
        for name, own in volatility.items()
    }


def classical_johansen(y):
    """The designs have no drift, which the critical values of order 0 assume."""
    found = coint_johansen(y - y[0], -1, 1)
    return float(found.lr1[0] <= found.cvt[0, 1])


def classical_engle_granger(y):
    return coint(y[:, 0], y[:, 1:], maxlag=0, autolag=None)[1]


def by_width(make):
    return {
        f"{p} series, {name}": each for p in (2, 4) for name, each in make(p).items()
    }


def size(options):
    parts = []
    for shocks, fields in SHOCKS.items():
        cases = by_width(lambda p, fields=fields: designs(p, **fields))
        tests = JOHANSEN | ENGLE_GRANGER
        found = study(tests, cases, options, 31, LENGTH, COUNT, alpha=[0.05, 0.01])
        parts.append(found.assign(column=found["test"] + ", " + shocks))
    found = pd.concat(parts).sort_values("test", ascending=False, kind="stable")
    publish_levels(found, "cointegration", options, "column")


def classical(options):
    tests = {"coint_johansen": classical_johansen, "coint": classical_engle_granger}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
        found = study(tests, by_width(designs), options, 31, LENGTH, COUNT)
    publish(rates(found), "cointegration_classical", options)


def power(options):
    cases = by_width(lambda p: designs(p, adjustment=0.075 * p))
    tests = {
        "Johansen": vr.JohansenTest,
        "unweighted": sim.Procedure(vr.JohansenTest, weighted=False),
        "matrix weights": sim.Procedure(vr.JohansenTest, weighted="matrix"),
        "Engle-Granger": vr.EngleGrangerTest,
    }
    found = study(tests, cases, options, 32, LENGTH, COUNT)
    publish(rates(found), "cointegration_power", options)


def drifts(options):
    cases = {f"{d:g} in both": {"deterministic": (0, d)} for d in (0, 0.1, 0.2, 0.5)}
    cases |= {f"{a:g} and {b:g}": {"drifts": (a, b)} for a, b in UNEQUAL_DRIFTS}
    cases["0.3 in both, early fall"] = {"deterministic": (0, 0.3), "volatility": FALL}
    cases = {name: sim.SystemDesign(**fields) for name, fields in cases.items()}
    for name, drift in [("power, no drift", 0), ("power, drift of 0.5", 0.5)]:
        cases[name] = sim.SystemDesign(adjustment=0.2, deterministic=(0, drift))
    tests = {
        name: sim.Procedure(vr.JohansenTest, n_resamples=99, **own)
        for name, own in [
            ("default", {}),
            ("maximum eigenvalue", {"statistic": "max"}),
            ("restricted=True", {"restricted": True}),
        ]
    }
    found = study(tests, cases, options, 34, LENGTH, COUNT)
    publish(rates(found).rename_axis("drift"), "cointegration_drifts", options)


def others(options):
    system = sim.SystemDesign
    short = {
        "MA(-0.5) in one of 2": system(own_ma=[-0.5]),
        "MA(-0.5) in one of 4": system(width=4, own_ma=[-0.5]),
        "MA(-0.5) in two of 4": system(width=4, own_ma=[-0.5, -0.5]),
        "MA(0.5)": system(ma=0.5),
        "AR(0.5) with MA(-0.8)": system(ar=0.5, ma=-0.8),
        "t(4) shocks, early fall": system(innovations="t", df=4, volatility=FALL),
        "skewed shocks, early fall": system(
            innovations="skewed", df=4, volatility=FALL
        ),
        "GARCH": system(volatility=sim.GARCH(0.1, 0.85)),
    }
    daily = {
        "daily S&P 500 returns": system(
            innovations=daily_returns(sp500), correlation=0
        ),
        "daily NASDAQ returns, correlated": system(innovations=daily_returns(nasdaq)),
    }
    cases = {name: replace(each, length=LENGTH) for name, each in short.items()}
    cases |= {f"{k}, n = 1,000": replace(v, length=999) for k, v in daily.items()}
    tests = JOHANSEN | ENGLE_GRANGER
    tests["matrix weights"] = sim.Procedure(
        vr.JohansenTest, n_resamples=99, weighted="matrix"
    )
    found = study(tests, cases, options, 33, None, COUNT, alpha=[0.05, 0.01])
    publish_levels(found, "cointegration_others", options)


def at_rank_one(design, seed):
    y = design.simulate(LENGTH + HORIZON, rng=seed).T
    test = vr.JohansenTest(y[:-HORIZON])
    found = test.fit(n_resamples=199, rng=seed, progress=False)
    related = found.with_rank(1)
    # The relation is solved for the second series if the first is a poor choice.
    other = 1 - related.loadings.columns[0]
    truth = np.array([-0.4 if other else 0.4, 0])
    vector = related.conf_int().loc[other]
    loadings = related.conf_int(of="loadings")
    covered = (loadings["lower"] <= truth) & (truth <= loadings["upper"])
    bands, later = related.forecast_interval(HORIZON), y[-HORIZON:]
    within = ((bands["lower"] <= later) & (later <= bands["upper"])).mean(axis=1)
    return {
        "rank found": found.rank == 1,
        "covers vector": vector["lower"] <= -1 <= vector["upper"],
        "covers loading of -0.4": covered[0],
        "covers loading of 0": covered[1],
        "band, 1 step": within.iloc[0],
        "band, 12 steps": within.iloc[-1],
        "size, vector": related.test_vector([1, -1]).reject(),
        "size, exogeneity": related.test_exogeneity(1).reject(),
    }


def at_rank_two(design, seed):
    test = vr.JohansenTest(design.simulate(LENGTH + HORIZON, rng=seed).T[:-HORIZON])
    related = test.fit(n_resamples=199, rng=seed, progress=False).with_rank(2)
    vectors = [[1, -1, 0, 0], [0, 0, 1, -1]]
    return {"size, 2 vectors of 4 series": related.test_vector(vectors).reject()}


def coverage(options):
    """The volatility changes at the usual dates of the sample, and then stays."""
    share = LENGTH / (LENGTH + HORIZON)
    parts = []
    for width, outcome in [(2, at_rank_one), (4, at_rank_two)]:
        fields = {"rank": width // 2, "adjustment": 0.4}
        cases = designs(width, **fields)
        cases["late rise"] = replace(
            cases["constant"], volatility=sim.Shift(1, 5, at=0.9 * share)
        )
        cases["daily S&P 500 returns"] = replace(
            cases["constant"], innovations=daily_returns(sp500)
        )
        cases["MA(-0.5)"] = replace(cases["constant"], ma=-0.5)
        parts.append(repeated(outcome, cases, options, COUNT))
    publish(pd.concat(parts, axis=1), "cointegration_coverage", options)


def true_responses(design, length):
    """Return (horizon, shock, response) for shocks of the sample's mean variance."""
    width = design.width
    variance = np.mean(design.volatility.path(length) ** 2)
    levels = [
        np.linalg.cholesky(variance * np.where(np.eye(width), 1, design.correlation))
    ]
    pi, change = np.zeros((width, width)), levels[0]
    pi[0, :2] = -design.adjustment, design.adjustment
    for _ in range(HORIZON):
        change = pi @ levels[-1] + np.sum(design.ar) * change
        levels.append(levels[-1] + change)
    return np.array(levels).swapaxes(1, 2)


def statsmodels_bands(y, lags):
    """Return the asymptotic 90% bands that the plot of a VECM's responses draws."""
    found = VECM(y, k_ar_diff=lags, deterministic="ci").fit().irf(HORIZON)
    margins = norm.ppf(0.95) * found.stderr(orth=True)
    return [(found.orth_irfs + k * margins).swapaxes(1, 2) for k in (-1, 1)]


def banded(design, seed):
    y, width = design.simulate(design.length, rng=seed).T, design.width
    found = vr.JohansenTest(y).fit(n_resamples=199, rng=seed, progress=False)
    related, truth = found.with_rank(1), true_responses(design, design.length)
    ends = related.impulse_interval(HORIZON, 0.1)
    bands = {
        "ours": [ends[k].to_numpy().reshape(truth.shape) for k in ("lower", "upper")],
        "statsmodels": statsmodels_bands(y, int(np.any(design.ar))),
    }
    return {
        (f"{name}, {h}", *pair): lower[h][pair] <= truth[h][pair] <= upper[h][pair]
        for name, (lower, upper) in bands.items()
        for h in (1, 4, HORIZON)
        for pair in np.ndindex(width, width)
    }


def responses(options):
    """statsmodels is told the true lag count, and our test chooses its own."""
    models = {
        "2 series": {"adjustment": 0.4, "length": LENGTH},
        "2 series, slow, VAR(0.3)": {"adjustment": 0.2, "ar": 0.3, "length": LENGTH},
        "3 series, VAR(0.5), n = 200": {
            "width": 3,
            "adjustment": 0.3,
            "ar": 0.5,
            "length": 199,
        },
    }
    volatility = {"constant": sim.Constant(), "early fall": FALL, "late rise": RISE}
    cases = {
        f"{name}, {change}": sim.SystemDesign(volatility=path, **fields)
        for name, fields in models.items()
        for change, path in volatility.items()
    }
    by_band = repeated(banded, cases, options, COUNT).T.groupby(level=0, sort=False)
    mean, least = (
        each.T.map("{:.0f}".format) for each in (by_band.mean(), by_band.min())
    )
    publish(mean + " (" + least + ")", "cointegration_responses", options)


def checked(design, seed):
    y = design.simulate(design.length, rng=seed).T
    test = vr.JohansenTest(y, lags=1)
    related = test.fit(n_resamples=199, rng=seed, progress=False).with_rank(1)
    ours, ends = related.test_whiteness(10).pvalue, related.short_run_interval()
    theirs = VECM(y, k_ar_diff=1, deterministic="ci").fit().test_whiteness(10).pvalue
    truth = np.sum(design.ar) * np.eye(design.width)
    within = (ends["lower"] <= truth) & (truth <= ends["upper"])
    return {
        "rejects at 5%": ours <= 0.05,
        "rejects at 1%": ours <= 0.01,
        "statsmodels rejects at 5%": theirs <= 0.05,
        "covers the short run": np.nan if design.ma else within.to_numpy().mean(),
    }


def whiteness(options):
    cases = designs(2, adjustment=0.4, ar=0.3, length=LENGTH)
    plain = cases["constant"]
    cases["GARCH"] = replace(plain, volatility=sim.GARCH(0.1, 0.85))
    cases["daily S&P 500 returns, n = 1,000"] = replace(
        plain, innovations=daily_returns(sp500), length=999
    )
    cases["power, MA(0.7)"] = replace(plain, ma=0.7)
    cases["power, MA(0.7), early fall"] = replace(plain, ma=0.7, volatility=FALL)
    publish(
        repeated(checked, cases, options, COUNT), "cointegration_whiteness", options
    )


if __name__ == "__main__":
    run_parts(
        __doc__, size, classical, power, drifts, others, coverage, responses, whiteness
    )
