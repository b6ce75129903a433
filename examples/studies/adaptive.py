"""Size and power of AdaptiveTest and UnionTest, for the manual's pages on them."""

import numpy as np
import pandas as pd
from common import SHOCKS, VOLATILITY, arguments, design, publish, rates

import volroot as vr
from volroot import simulation as sim


def study(tests, designs, options, seed, length=100, replications=4000):
    count = 20 if options.quick else replications
    return sim.run_study(
        tests, designs, length, n_replications=count, rng=seed, n_jobs=options.jobs
    )


def size(options):
    tests = {
        trend: sim.Procedure(vr.AdaptiveTest, trend=trend) for trend in ("c", "ct")
    }
    shocks = [name for name in SHOCKS if name != "skewed"]
    designs = {f"{v}|{s}": design(v, s) for v in VOLATILITY for s in shocks}
    found = rates(study(tests, designs, options, seed=1))
    rows = {
        (trend, v): [found.loc[f"{v}|{s}", trend] for s in shocks]
        for trend in tests
        for v in VOLATILITY
    }
    table = pd.DataFrame(rows, index=shocks).T
    publish(table.rename_axis(["trend", "volatility"]), "adaptive_size", options)


def power(options):
    tests = {"default": sim.Procedure(vr.AdaptiveTest, n_resamples=1999)}
    designs = {v: design(v, c=7) for v in VOLATILITY}
    found = study(tests, designs, options, seed=2)
    table = pd.DataFrame(
        {
            "power": (100 * found["rejection_rate"]).round(1).to_numpy(),
            "standard error": (100 * found["se"]).round(1).to_numpy(),
        },
        index=pd.Index(VOLATILITY, name="volatility"),
    )
    publish(table, "adaptive_power", options)


def envelope(options):
    volatility = {name: VOLATILITY[name] for name in ("late rise", "early fall")}
    volatility["early rise"] = sim.Shift(1, 5, at=0.1)
    tests = {"AdaptiveTest": sim.Procedure(vr.AdaptiveTest, lags=0, n_resamples=999)}
    designs = {k: sim.Design(volatility=v, c=7) for k, v in volatility.items()}
    table = rates(study(tests, designs, options, seed=3, length=1000))
    count = 200 if options.quick else 100_000
    bounds = [
        vr.power_envelope(model, 7, n_replications=count, rng=3).loc[7, "envelope"]
        for model in volatility.values()
    ]
    table["envelope"] = np.round(100 * np.array(bounds), 1)
    publish(table, "adaptive_envelope", options)


class Held(sim.VolatilityModel):
    """No shocks from 0.5 T to 0.8 T, like a policy rate on hold."""

    def sigma(self, s, innovations, rng):
        return np.where((s >= 0.5) & (s < 0.8), 0.0, 1.0)


class Rounded(sim.Design):
    """A series recorded to the nearest two standard deviations of a shock."""

    def simulate(self, *args, **kwargs):
        return 2 * np.round(super().simulate(*args, **kwargs) / 2)


def others(options):
    designs = {
        "rise and fall": sim.Design(volatility=sim.DoubleShift(1, 4, 1, 0.4, 0.6)),
        "trending down": sim.Design(volatility=sim.Trend(6, 1)),
        "logistic rise": sim.Design(volatility=sim.Logistic(1, 4, at=0.7)),
        "seasonal": sim.Design(volatility=sim.Periodic(1, 4, period=12)),
        "random walk in log": sim.Design(volatility=sim.Stochastic(nu=8)),
        "on hold for 0.3 T": sim.Design(volatility=Held()),
        "rounded": Rounded(),
        "t(3)": sim.Design(innovations="t", df=3),
        "skewed, chi-square(4)": design("constant", "skewed"),
        "skewed, chi-square(1)": sim.Design(innovations="skewed", df=1),
        "leverage": sim.Design(volatility=sim.GARCH(0.15, 0.8, leverage=1)),
        "MA(0.5)": sim.Design(ma=0.5),
        "MA(-0.25)": sim.Design(ma=-0.25),
        "MA(-0.8)": sim.Design(ma=-0.8),
        "ARMA(0.3, -0.7)": sim.Design(ar=0.3, ma=-0.7),
    }
    tests = {f"size, {t}": sim.Procedure(vr.AdaptiveTest, trend=t) for t in ("c", "ct")}
    table = rates(study(tests, designs, options, seed=4, replications=2000))
    publish(table, "adaptive_others", options)


def union(options):
    spread = (1 - 0.9**2) ** -0.5
    designs = {
        "unit root": sim.Design(),
        "unit root, early fall": design("early fall"),
        "unit root with drift": sim.Design(deterministic=(0, 0.5)),
        **{
            f"root 0.9, start at {k} s.d.": sim.Design(root=0.9, start=k * spread)
            for k in (0, 2, 4, 6)
        },
        "root 0.8 about a trend": sim.Design(root=0.8, deterministic=(0, 0.5)),
        "white noise, start at 1 s.d.": sim.Design(root=0, start=1),
    }
    tests = {
        "AdaptiveTest": vr.AdaptiveTest,
        "AdaptiveTest, lags='bic'": sim.Procedure(vr.AdaptiveTest, lags="bic"),
        "ADFTest": vr.ADFTest,
        "UnionTest": vr.UnionTest,
    }
    table = rates(study(tests, designs, options, seed=5, replications=1000))
    publish(table, "union", options)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (power, size, envelope, others, union)}
    options = arguments(__doc__, parts)
    for name in options.parts:
        parts[name](options)
