"""Size, power and coverage of the tests of cointegration."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from arch.data import nasdaq, sp500
from common import publish, publish_levels, rates, run_parts, study
from joblib import Parallel, delayed
from statsmodels.tsa.stattools import coint
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import volroot as vr
from volroot import simulation as sim

LENGTH, COUNT = 99, 1000
FALL, RISE = sim.Shift(5, 1, at=0.1), sim.Shift(1, 5, at=0.9)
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
    found = coint_johansen(y, 0, 1)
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
        "Engle-Granger": vr.EngleGrangerTest,
    }
    found = study(tests, cases, options, 32, LENGTH, COUNT)
    publish(rates(found), "cointegration_power", options)


def others(options):
    def returns(data):
        return sim.Resampled(np.log(data.load()["Adj Close"]).diff(), 60)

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
        "daily S&P 500 returns": system(innovations=returns(sp500), correlation=0),
        "daily NASDAQ returns, correlated": system(innovations=returns(nasdaq)),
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
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        test = vr.JohansenTest(design.simulate(LENGTH, rng=seed).T)
    found = test.fit(n_resamples=199, rng=seed, progress=False)
    related = found.with_rank(1)
    lower, upper = related.conf_int().loc[1]
    return {
        "rank found": found.rank == 1,
        "95% interval covers": lower <= -1 <= upper,
        "true vector rejected": related.test_vector([1, -1]).reject(),
    }


def coverage(options):
    rows, count = {}, 2 if options.quick else COUNT
    for name, design in designs(2, adjustment=0.4).items():
        outcomes = Parallel(options.jobs)(
            delayed(at_rank_one)(design, seed) for seed in range(count)
        )
        rows[name] = (100 * pd.DataFrame(outcomes).mean()).round(1)
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("volatility")
    publish(table, "cointegration_coverage", options)


if __name__ == "__main__":
    run_parts(__doc__, size, classical, power, others, coverage)
