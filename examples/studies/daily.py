"""Size at daily lengths, under leverage and skewness and on real daily returns.

About an hour on two cores.
"""

import warnings

import numpy as np
import pandas as pd
from arch.data import sp500
from common import (
    AGAINST_REVERSION,
    RANDOM_ROOT,
    chosen,
    publish,
    publish_rows,
    rates,
    run_parts,
    study,
)
from joblib import Parallel, delayed

import volroot as vr
from volroot import simulation as sim

LENGTHS = (250, 1000, 2500)
RETURNS = np.log(sp500.load()["Adj Close"]).diff()
SHOCKS = {
    "leverage": sim.Design.with_leverage,
    "S&P 500": lambda **changes: sim.Design(
        innovations=sim.Resampled(RETURNS, block_size=60), **changes
    ),
}
TESTS = {
    **AGAINST_REVERSION,
    **RANDOM_ROOT,
    "Trend break": vr.TrendBreakTest,
    "Zivot-Andrews": vr.ZivotAndrewsTest,
    "KPSS": vr.KPSSTest,
}


def size(options):
    settings = {"count": 1000, "alpha": [0.05, 0.01]}
    lengths = LENGTHS[:1] if options.quick else LENGTHS
    tables = {0.05: [], 0.01: []}
    for name, test in chosen(TESTS, options).items():
        root = 0.5 if test is vr.KPSSTest else 1.0
        designs = {shocks: make(root=root) for shocks, make in SHOCKS.items()}
        tests = {name: sim.Procedure(test, n_resamples=99)}
        found = study(tests, designs, options, 1, lengths, **settings)
        for alpha, rows in tables.items():
            row = sim.paper_table(found[found["alpha"] == alpha]).T
            rows.append(row.set_axis([f"{d}, {n:,}" for d, n in row.columns], axis=1))
        print(tables[0.05][-1].to_string(header=False), flush=True)
    publish_rows(pd.concat(tables[0.05]), "daily_size", options)
    publish_rows(pd.concat(tables[0.01]), "daily_small_level", options)


def covers_one(y, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        low, high = vr.Persistence(y).fit(n_resamples=99, rng=seed).conf_int(0.1)
    return low <= 1 <= high


def persistence(options):
    count, coverage = 1 if options.quick else 1000, {}
    for length in LENGTHS:
        walks = SHOCKS["S&P 500"]().simulate(length, count, rng=length)
        covered = Parallel(1 if options.quick else options.jobs)(
            delayed(covers_one)(y, seed) for seed, y in enumerate(walks)
        )
        coverage[f"T = {length:,}"] = round(100 * np.mean(covered), 1)
    publish(pd.DataFrame(coverage, ["S&P 500"]), "daily_coverage", options)


def power(options):
    paths = {
        "early fall": sim.Shift(5, 1, at=0.1),
        "stochastic": sim.Stochastic(nu=10, c=10, seed=5),
    }
    near = {"c": 10, "start": "stationary"}
    designs = {name: sim.Design(volatility=v, **near) for name, v in paths.items()}
    designs["leverage"] = sim.Design.with_leverage(**near)
    filters = {
        "default": None,
        "no pretest": vr.TwoSpeedVolatility(pretest=False),
        "kernel": vr.KernelVolatility(),
    }
    tests = {
        name: sim.Procedure(vr.LikelihoodRatioTest, volatility=v, n_resamples=99)
        for name, v in filters.items()
    }
    table = rates(study(tests, designs, options, 2, 250, 1000))
    publish(table.T, "daily_filters", options)


if __name__ == "__main__":
    run_parts(__doc__, size, persistence, power)
