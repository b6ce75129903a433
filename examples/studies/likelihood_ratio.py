"""Size and power of LikelihoodRatioTest in detail, for the manual's page on it."""

import numpy as np
import pandas as pd
from common import SHOCKS, VOLATILITY, design, publish, rates, run_parts, study

import volroot as vr
from volroot import simulation as sim

LEVELS = {0.05: "5%", 0.01: "1%", 0.0025: "0.25%"}
TERMS = {"constant": "c", "trend": "ct"}


def with_each_trend(n_resamples):
    return {
        name: sim.Procedure(
            vr.LikelihoodRatioTest, trend=trend, n_resamples=n_resamples
        )
        for name, trend in TERMS.items()
    }


def size(options):
    shocks = [name for name in SHOCKS if name != "skewed"]
    designs = {f"{v}|{s}": design(v, s) for v in VOLATILITY for s in shocks}
    found = study(with_each_trend(399), designs, options, 1, alpha=list(LEVELS))
    found[["volatility", "shocks"]] = found["design"].str.split("|", expand=True)
    found = found.rename(columns={"test": "terms"})
    found["rate"] = 100 * found["rejection_rate"]
    table = found[found["alpha"] == 0.05].pivot_table(
        "rate", ["terms", "volatility"], "shocks", sort=False
    )
    publish(table.round(1), "lr_size", options)
    found["level"] = found["alpha"].map(LEVELS)
    tails = found[found["alpha"] < 0.05].groupby(["level", "terms"], sort=False)["rate"]
    tails = tails.agg(lowest="min", mean="mean", highest="max")
    publish(tails.round(2), "lr_small_levels", options)


def power(options):
    designs = {f"root {root}": design(root=root) for root in (0.85, 0.7)}
    designs["white noise"] = design(root=0)
    tests = {"with a trend": with_each_trend(199)["trend"]}
    publish(rates(study(tests, designs, options, 2, count=1000)), "lr_power", options)


class Held(sim.VolatilityModel):
    """No shocks from 0.5 T to 0.8 T, like a policy rate on hold."""

    def sigma(self, s, innovations, rng):
        return np.where((s >= 0.5) & (s < 0.8), 0.0, 1.0)


class Rounded(sim.Design):
    """A series recorded to the nearest two standard deviations of a shock."""

    def simulate(self, *args, **kwargs):
        return 2 * np.round(super().simulate(*args, **kwargs) / 2)


class Geometric(sim.Design):
    """A walk in logs, with steps of 10%, tested in levels."""

    def simulate(self, *args, **kwargs):
        return np.exp(0.1 * super().simulate(*args, **kwargs))


def others(options):
    cancelling = {
        "MA(-0.25)": design(ma=-0.25),
        "MA(-0.8)": design(ma=-0.8),
        "ARMA(0.3, -0.7)": design(ar=0.3, ma=-0.7),
    }
    designs = {
        "volatility is a random walk in logs": sim.Design(volatility=sim.Stochastic(8)),
        "on hold for 0.3 T": sim.Design(volatility=Held()),
        "leverage": sim.Design(volatility=sim.GARCH(0.15, 0.8, leverage=1)),
        "skewed": design(shocks="skewed"),
        "volatility follows the level": Geometric(),
        "AR(0.98), nearly I(2)": design(ar=0.98),
        "rounded": Rounded(),
        **cancelling,
    }
    tests = with_each_trend(99)
    short = rates(study(tests, designs, options, 3))
    del cancelling["MA(-0.25)"]
    long = rates(study(tests, cancelling, options, 3, 250))
    table = pd.concat([short, long.rename("{}, T = 250".format)])
    publish(table.add_prefix("with a "), "lr_others", options)


if __name__ == "__main__":
    run_parts(__doc__, size, power, others)
