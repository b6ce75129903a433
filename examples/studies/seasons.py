"""Size and power of the tests of seasonal unit roots and of a random walk."""

import warnings

import numpy as np
import pandas as pd
from arch.data import sp500
from common import VOLATILITY, design, publish, publish_levels, rates, run_parts, study
from joblib import Parallel, delayed
from statsmodels.datasets import macrodata

import volroot as vr
from volroot import simulation as sim

COUNT, LEVELS = 1000, [0.05, 0.01]
SAMPLES = {"quarterly, 120": (4, 120), "monthly, 240": (12, 240)}
AIRLINE = {"root": 1, "ma": -0.4, "seasonal_ma": -0.55}
GROWTH = np.log(macrodata.load_pandas().data["realinv"]).diff()
RETURNS = np.log(sp500.load()["Adj Close"]).diff()


def by_sample(cases, samples, options, seed, n_resamples, **settings):
    """Run the test on `cases(period, n)`, with a column for each kind of sample."""
    parts = []
    for name, (period, n) in samples.items():
        test = sim.Procedure(
            vr.SeasonalUnitRootTest, period=period, trend="ct", n_resamples=n_resamples
        )
        designs = {
            label: sim.SeasonalDesign(period=period, start="stationary", **fields)
            for label, fields in cases(period, n).items()
        }
        parts.append(
            study({name: test}, designs, options, seed, n - 1, COUNT, **settings)
        )
    return pd.concat(parts)


def size(options):
    def cases(period, n):
        one_season = np.where(np.arange(n - 1) % period, 1.0, 4.0)
        fall = VOLATILITY["early fall"]
        return {
            **{name: {"volatility": model} for name, model in VOLATILITY.items()},
            "one volatile season": {"volatility": one_season},
            "seasonal MA(-0.5)": {"seasonal_ma": -0.5},
            "the same, early fall": {"seasonal_ma": -0.5, "volatility": fall},
            "seasonal MA(-0.7)": {"seasonal_ma": -0.7},
            "airline model": AIRLINE,
            "MA(0.5)": {"ma": 0.5},
            "real shocks": {"innovations": sim.Resampled(GROWTH, block_size=8)},
        }

    samples = SAMPLES | {"quarterly, 400": (4, 400)}
    found = by_sample(cases, samples, options, 41, 99, alpha=LEVELS)
    publish_levels(found, "hegy", options)


def power(options):
    def cases(period, n):
        fall = VOLATILITY["early fall"]
        return {
            "walk with fixed seasons": {"seasonal_root": 0, "root": 1},
            "noise with fixed seasons": {"seasonal_root": 0},
            "seasonal root 0.5": {"seasonal_root": 0.5},
            "seasonal root 0.8": {"seasonal_root": 0.8},
            "the same, early fall": {"seasonal_root": 0.8, "volatility": fall},
        }

    found = by_sample(cases, SAMPLES, options, 42, 99)
    table = found.pivot_table("rejection_rate", "design", "test", sort=False)
    publish((100 * table).round(1), "hegy_power", options)


def orders_of(process, seed):
    generator = np.random.default_rng(seed)
    y = process.simulate(239, rng=generator) + np.tile(generator.normal(size=12), 20)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        found = vr.integration_order(y, period=12, n_resamples=99, rng=seed)
    return found.order.iloc[0], found.seasonal_order.iloc[0]


def orders(options):
    cases = {
        "noise with fixed seasons": ({"seasonal_root": 0}, (0, 0)),
        "walk with fixed seasons": ({"seasonal_root": 0, "root": 1}, (1, 0)),
        "seasonal walk": ({}, (0, 1)),
        "airline model": (AIRLINE, (1, 1)),
    }
    rows, count = {}, 2 if options.quick else COUNT
    for name, (fields, truth) in cases.items():
        process = sim.SeasonalDesign(period=12, start="stationary", **fields)
        found = Parallel(options.jobs)(
            delayed(orders_of)(process, seed) for seed in range(count)
        )
        right = np.equal(found, truth)
        shares = 100 * np.append(right.mean(axis=0), right.all(axis=1).mean())
        rows[f"{name}: d = {truth[0]}, D = {truth[1]}"] = shares.round(1)
    table = pd.DataFrame(rows, ["d is right", "D is right", "both are right"]).T
    publish(table.rename_axis("series"), "seasonal_orders", options)


def random_walk(options):
    designs = {name: design(name) for name in VOLATILITY}
    designs |= {name: design(shocks=name) for name in ("GARCH", "skewed")}
    designs["leverage"] = sim.Design.with_leverage()
    designs["S&P 500 returns, shuffled"] = sim.Design(innovations=RETURNS)
    test = sim.Procedure(vr.LoMacKinlayTest, n_resamples=199)
    found = study(test, designs, options, 43, [100, 240, 1000], 4000, alpha=LEVELS)
    found["length"] = found["T"].map("T = {:,}".format)
    publish_levels(found, "lo_mackinlay", options, "length")
    designs = {f"AR({ar})": design(ar=ar) for ar in (0.1, 0.2, -0.2)}
    designs["root 0.9"] = design(root=0.9)
    found = study(test, designs, options, 44, [100, 240, 1000], COUNT)
    table = rates(found).iloc[:, 0].unstack("T").loc[list(designs)]
    publish(table.rename(columns="T = {:,}".format), "lo_mackinlay_power", options)


if __name__ == "__main__":
    run_parts(__doc__, size, power, orders, random_walk)
