"""Size and power of the test of Granger causality."""

from functools import partial

import numpy as np
from arch.data import sp500
from common import daily_returns, publish, repeated, run_parts
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR

import volroot as vr
from volroot import simulation as sim

LENGTH, SHOCK = 100, 15
EVENT_DATES, EVENT_EFFECT = 300, 3
FALL, RISE = sim.Shift(5, 1, at=0.1), sim.Shift(1, 5, at=0.9)


def system(generator, root=1, effect=0, count=0, **fields):
    """Three series whose changes are AR(0.3). The second's may lead the first's."""
    shocks = np.diff(
        sim.SystemDesign(width=3, **fields).simulate(LENGTH, rng=generator)
    )
    dates = generator.choice(LENGTH, count, replace=False)
    shocks[:, dates] += SHOCK * generator.choice([-1, 1], (3, count))
    steps = lfilter([1], [1, -0.3], shocks)
    steps[0] += lfilter([0, effect], [1, -0.3], steps[1])
    return lfilter([1], [1, -root], steps).T


def seasons(generator):
    """Each series has a monthly pattern of its own, which the test is not told of."""
    y = system(generator)
    return y + 3 * generator.standard_normal((12, 3))[np.arange(len(y)) % 12]


def cointegrated(generator):
    """The second series closes 30% of its distance from the first in each period."""
    y = system(generator)
    y[:, 1] = y[:, 0] + lfilter([1, -1], [1, -0.7], y[:, 1] - y[:, 0])
    return y


def crash(generator, lasting, root=1):
    """One crash reaches the second series, and the first a period later."""
    y, date = system(generator, root), generator.integers(20, 80)
    path = SHOCK * lasting ** np.arange(len(y) - date)
    y[date:, 1] -= path
    y[date + 1 :, 0] -= path[:-1]
    return y


def events(generator, share, effect, skewed=False):
    """The second series is 1 on a fixed share of the dates, and 0 on the others."""
    y = generator.standard_normal((EVENT_DATES, 3))
    if skewed:
        y[:, 0] = generator.exponential(size=EVENT_DATES)
    y[:, 1] = generator.permutation(EVENT_DATES) < round(share * EVENT_DATES)
    y[1:, 0] += effect * y[:-1, 1]
    return y


def rejections(simulate, seed):
    y = simulate(np.random.default_rng(seed))
    run = {"n_resamples": 99, "rng": seed, "progress": False}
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
        "walks": system,
        "early fall": partial(system, volatility=FALL),
        "late rise": partial(system, volatility=RISE),
        "stochastic": partial(system, volatility=sim.Stochastic(nu=3, c=0)),
        "stationary, early fall": partial(system, root=0.5, volatility=FALL),
        "three shocks of 15 s.d.": partial(system, count=3),
        "daily S&P 500 returns": partial(system, innovations=daily_returns(sp500)),
        "power, effect of 0.3": partial(system, effect=0.3),
    }
    publish(repeated(rejections, cases, options), "causality", options)


def default_rejections(simulate, seed):
    y = simulate(np.random.default_rng(seed))[:, :2]
    result = vr.GrangerCausalityTest(y).fit(n_resamples=99, rng=seed, progress=False)
    return {
        "statsmodels": VAR(y).fit(2).test_causality(0, 1).pvalue <= 0.05,
        "defaults": result.reject(),
        "defaults, at 1%": result.pvalue <= 0.01,
    }


def events_and_crashes(options):
    cases = {
        "seasons": seasons,
        "cointegrated": cointegrated,
        "a crash a period apart": partial(crash, lasting=1.0),
        "the crash, with a recovery": partial(crash, lasting=0.8),
        "the crash, in stationary series": partial(crash, lasting=1.0, root=0.5),
        "events on 5% of dates": partial(events, share=0.05, effect=0),
        "the events, skewed noise": partial(events, share=0.05, effect=0, skewed=True),
        "power, events on 5%": partial(events, share=0.05, effect=EVENT_EFFECT),
        "power, events on 2%": partial(events, share=0.02, effect=EVENT_EFFECT),
    }
    publish(repeated(default_rejections, cases, options), "causality_events", options)


def adjusting_pair(generator, length, volatility, causal):
    """One series closes 20% of the gap each period, and the other ignores it.

    The predicted series comes first. If it is the one that adjusts, the gap is the only
    channel of causality. If it is the other, there is no causality.
    """
    design = sim.SystemDesign(adjustment=0.2, ar=0.3, volatility=volatility)
    y = design.simulate(length, rng=generator).T
    return y if causal else y[:, ::-1]


def cointegrated_pairs(options):
    paths = {"constant volatility": sim.Constant(), "early fall": FALL}
    cases = {
        f"{kind}, T = {length}, {name}": partial(
            adjusting_pair, length=length, volatility=path, causal=kind == "power"
        )
        for kind in ("size", "power")
        for length in (50, 100, 400)
        for name, path in paths.items()
    }
    table = repeated(default_rejections, cases, options)
    publish(table, "causality_cointegrated", options)


if __name__ == "__main__":
    run_parts(__doc__, size_and_power, events_and_crashes, cointegrated_pairs)
