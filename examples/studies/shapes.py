"""Size and power of the likelihood ratio test with trend="auto".

About a quarter of an hour on two cores.
"""

from dataclasses import replace

import numpy as np
from arch.data import sp500
from common import design, publish, rates, run_parts, study

import volroot as vr
from volroot import simulation as sim

TIME = np.arange(101.0)


def step(size, at):
    return size * (at * 100 <= TIME)


def bend(before, after):
    return before * TIME + (after - before) * np.maximum(TIME - 50, 0)


def auto(n_resamples, trend="auto"):
    return sim.Procedure(vr.LikelihoodRatioTest, trend=trend, n_resamples=n_resamples)


NULLS = {
    "no drift": design(),
    "drift 0.1": design(mean=0.1 * TIME),
    "drift 2": design(mean=2 * TIME),
    "early fall": design("early fall"),
    "late rise": design("late rise"),
    "a jump of 5": design(mean=step(5, 0.5)),
    "drift falls by 0.5": design(mean=bend(1, 0.5)),
    "drift falls by 1, AR(0.5)": design(ar=0.5, mean=bend(1, 0)),
    "MA(-0.25)": design(ma=-0.25),
    "MA(-0.5)": design(ma=-0.5),
    "drift falls by 1, MA(-0.25)": design(ma=-0.25, mean=bend(1, 0)),
    "drift falls by 1, MA(-0.5)": design(ma=-0.5, mean=bend(1, 0)),
}
ALTERNATIVES = {
    "constant, root 0.93": design(root=0.93),
    "constant, root 0.85": design(root=0.85),
    "constant, white noise": design(root=0),
    "slope 0.2, root 0.85": design(root=0.85, mean=0.2 * TIME),
    "slope 0.2, root 0.7": design(root=0.7, mean=0.2 * TIME),
    "step of 4, root 0.5": design(root=0.5, mean=step(4, 0.3)),
    "step of 2, white noise": design(root=0, mean=step(2, 0.3)),
    "slope 1 to 0.5, root 0.7": design(root=0.7, mean=bend(1, 0.5)),
    "slope 0.3 to 0.05, root 0.5": design(root=0.5, mean=bend(0.3, 0.05)),
    "slope 0.3, step of -6, root 0.6": design(
        root=0.6, mean=0.3 * TIME + step(-6, 0.3)
    ),
    "two steps of 4, root 0.5": design(root=0.5, mean=step(4, 0.3) + step(-4, 0.7)),
}


def size(options):
    returns = sim.Resampled(np.log(sp500.load()["Adj Close"]).diff(), block_size=60)
    designs = NULLS | {
        "daily S&P 500 returns, T = 1,000": sim.Design(innovations=returns, length=1000)
    }
    designs = {k: replace(d, length=d.length or 100) for k, d in designs.items()}
    found = study({"size": auto(99)}, designs, options, 1, None, alpha=[0.05, 0.01])
    publish(rates(found).droplevel("T"), "shapes_size", options)


def power(options):
    tests = {f'"{trend}"': auto(99, trend) for trend in ("auto", "c", "ct")}
    found = study(tests, ALTERNATIVES, options, 2, count=1000)
    publish(rates(found), "shapes_power", options)


if __name__ == "__main__":
    run_parts(__doc__, size, power)
