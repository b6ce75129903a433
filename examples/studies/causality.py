"""Size and power of the test of Granger causality."""

import numpy as np
from arch.data import sp500
from common import daily_returns, publish, repeated, run_parts
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

import volroot as vr
from volroot import simulation as sim

LENGTH, SHOCK = 100, 15
FALL, RISE = sim.Shift(5, 1, at=0.1), sim.Shift(1, 5, at=0.9)


def simulate(case, seed):
    """Three series whose changes are AR(0.3). The second's may lead the first's."""
    fields = dict(case)
    root, effect, count = (
        fields.pop(*each) for each in [("root", 1), ("effect", 0), ("shocks", 0)]
    )
    generator = np.random.default_rng(seed)
    shocks = np.diff(
        sim.SystemDesign(width=3, **fields).simulate(LENGTH, rng=generator)
    )
    dates = generator.choice(LENGTH, count, replace=False)
    shocks[:, dates] += SHOCK * generator.choice([-1, 1], (3, count))
    steps = lfilter([1], [1, -0.3], shocks)
    steps[0] += lfilter([0, effect], [1, -0.3], steps[1])
    return lfilter([1], [1, -root], steps).T


def rejections(case, seed):
    y, run = simulate(case, seed), {"n_resamples": 99, "rng": seed, "progress": False}
    chosen = vr.GrangerCausalityTest(y[:, :2]).fit(**run)
    third = vr.GrangerCausalityTest(y[:, 0], y[:, 1], given=y[:, 2]).fit(**run)
    return {
        "statsmodels": VAR(y[:, :2]).fit(2).test_causality(0, 1).pvalue <= 0.05,
        "two lags": vr.GrangerCausalityTest(y[:, :2], lags=2).fit(**run).reject(),
        "chosen lags": chosen.reject(),
        "a third series": third.reject(),
        "chosen lags, at 1%": chosen.pvalue <= 0.01,
    }


def size_and_power(options):
    cases = {
        "walks": {},
        "early fall": {"volatility": FALL},
        "late rise": {"volatility": RISE},
        "stochastic": {"volatility": sim.Stochastic(nu=3, c=0)},
        "stationary, early fall": {"root": 0.5, "volatility": FALL},
        "three shocks of 15 s.d.": {"shocks": 3},
        "daily S&P 500 returns": {"innovations": daily_returns(sp500)},
        "power, effect of 0.3": {"effect": 0.3},
    }
    publish(repeated(rejections, cases, options), "causality", options)


if __name__ == "__main__":
    run_parts(__doc__, size_and_power)
