"""The scorecard: size and power of every test at its defaults.

About an hour on two cores.
"""

import warnings

import pandas as pd
from common import (
    AGAINST_REVERSION,
    MAIN,
    RANDOM_ROOT,
    VOLATILITY,
    chosen,
    design,
    publish,
    publish_rows,
    rates,
    run_parts,
    study,
)
from statsmodels.tsa.stattools import adfuller

import volroot as vr
from volroot import simulation as sim

SPREAD = (1 - 0.9**2) ** -0.5


class Outliers(sim.Design):
    """A walk with each of `patterns` added at a date drawn for each replication."""

    def simulate(self, length=None, count=None, *, rng=None):
        y = sim.Design(start=self.start).simulate(length, count, rng=rng)
        for row in y:
            for pattern in self.patterns:
                date = rng.integers(5, length - 5)
                row[date : date + len(pattern)] += pattern[: len(row) - date]
        return y


class Dip(Outliers):
    patterns = ((-15, -7, -2),)


class SlowDip(Outliers):
    patterns = (tuple(-20 * 0.9**k for k in range(100)),)


class Spikes(Outliers):
    patterns = ((10,), (-10,))


def statsmodels_adfuller(y):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return adfuller(y)[1]


def procedures(tests, n_resamples, **settings):
    return {
        name: sim.Procedure(test, n_resamples=n_resamples, **settings)
        for name, test in tests.items()
    }


def beside_adfuller(tests, n_resamples):
    return procedures(tests, n_resamples) | {"adfuller": statsmodels_adfuller}


def size(options):
    designs = {name: design(name) for name in VOLATILITY}
    designs |= {name: design(shocks=name) for name in ("AR(0.5)", "MA(-0.5)")}
    designs |= {"dip": Dip(), "slow dip": SlowDip(), "spikes": Spikes()}
    designs["skewed, early fall"] = design("early fall", "skewed")
    tests = beside_adfuller(AGAINST_REVERSION | RANDOM_ROOT, 99)
    table = rates(study(chosen(tests, options), designs, options, 1))
    publish_rows(table.T, "scorecard_size", options)


def power(options):
    designs = {
        "0.93": design(root=0.93),
        "0.93, early fall": design("early fall", root=0.93),
        "0.93, stochastic": design("stochastic", root=0.93),
        "0.93, from the mean": design(root=0.93, start=0),
        "0.9, from 2 s.d.": design(root=0.9, start=2 * SPREAD),
        "0.9, from 4 s.d.": design(root=0.9, start=4 * SPREAD),
        "0.85": design(root=0.85),
        "0.7": design(root=0.7),
        "white noise": design(root=0),
    }
    tests = beside_adfuller(AGAINST_REVERSION, 199)
    table = rates(study(chosen(tests, options), designs, options, 2, count=1000))
    publish_rows(table.T, "scorecard_power", options)


def small_levels(options):
    # The likelihood ratio test has these for all designs on its own page.
    tests = {
        k: AGAINST_REVERSION[k] for k in ("Adaptive", "ADF", "M", "Variance ratio")
    }
    tests, designs = procedures(tests, 399, trend="ct"), {"MA": design(ma=-0.5)}
    found = study(tests, designs, options, 3, alpha=[0.05, 0.01, 0.0025])
    table = 100 * found.pivot_table("rejection_rate", "test", "alpha", sort=False)
    table = table.rename(columns=lambda alpha: f"{100 * alpha:g}%")
    publish(table.round(2), "scorecard_small_levels", options)


def lengths(options):
    null = {f"size, {name}": design(name) for name in ("constant", "early fall")}
    null["size, MA(-0.5)"] = design(ma=-0.5)
    tables = {}
    for length, root in [(50, 0.7), (250, 0.93)]:
        near = {"power": design(root=root)}
        tables[length] = pd.concat(
            [
                rates(study(beside_adfuller(MAIN, 99), null, options, 4, length)),
                rates(
                    study(beside_adfuller(MAIN, 199), near, options, 5, length, 1000)
                ),
            ]
        ).T
    publish(pd.concat(tables, names=["T", "test"]), "scorecard_lengths", options)


def other_hypotheses(options):
    tests = {
        "Constant volatility": vr.ConstantVolatilityTest,
        "Stationary volatility": vr.StationaryVolatilityTest,
    }
    shocks = ("normal", "AR(0.5)", "MA(-0.5)", "skewed", "GARCH")
    designs = {name: design(shocks=name) for name in shocks}
    designs |= {name: design(name) for name in list(VOLATILITY)[1:]}
    table = rates(study(procedures(tests, 99), designs, options, 6))
    publish(table.T, "scorecard_volatility", options)
    designs = {"random root": design(omega2=0.01)}
    table = rates(study(procedures(RANDOM_ROOT, 199), designs, options, 7, count=1000))
    publish(table.T, "scorecard_random_root", options)


if __name__ == "__main__":
    run_parts(__doc__, size, power, small_levels, lengths, other_hypotheses)
