"""Coverage of the intervals for persistence, and size and power of the bubble test."""

import warnings

import numpy as np
import pandas as pd
from common import VOLATILITY, design, publish, rates, run_parts, study
from joblib import Parallel, delayed

import volroot as vr
from volroot import simulation as sim
from volroot.numerics.impulse import half_life, level_coefficients

SUMS, TERMS, LAG_SLOPE = (0.5, 0.8, 0.95, 1.0), {"constant": "c", "trend": "ct"}, 0.3
UNWEIGHTED_SHARE = 0.1


def one_cell(number, trend, total, volatility, count):
    """Return how often the 90% intervals cover, and their relative length."""
    ar = level_coefficients(total, [LAG_SLOPE])
    process = (
        design(volatility, ar=LAG_SLOPE)
        if total == 1
        else design(volatility, root=0, ar=ar)
    )
    life, covered, lengths = half_life(ar) if total < 1 else np.inf, [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        for seed, y in enumerate(process.simulate(100, count, rng=number)):
            draws = {"n_resamples": 99, "rng": seed}
            result = vr.Persistence(y, trend=trend).fit(**draws)
            (low, high), lives = result.conf_int(0.1), result.half_life_conf_int(0.1)
            covered.append([low <= total <= high, lives[0] <= life <= lives[1]])
            if seed < UNWEIGHTED_SHARE * count:
                plain = vr.Persistence(y, trend=trend, volatility=np.ones(101)).fit(
                    **draws
                )
                lengths.append((high - low) / np.ptp(plain.conf_int(0.1)))
    return [*100 * np.mean(covered, axis=0), np.median(lengths)]


def persistence(options):
    cells = pd.MultiIndex.from_product([TERMS, SUMS, VOLATILITY])
    count = 1 if options.quick else 400
    found = Parallel(1 if options.quick else options.jobs)(
        delayed(one_cell)(number, TERMS[terms], total, volatility, count)
        for number, (terms, total, volatility) in enumerate(cells)
    )
    names = ["persistence_coverage", "half_life_coverage", "persistence_length"]
    for name, values in pd.DataFrame(found, cells, names).items():
        table = values.unstack()[list(VOLATILITY)].round(2 if "length" in name else 1)
        table.index = [f"sum {total:g}, {terms}" for terms, total in table.index]
        publish(table, name, options)


class Bubble(sim.Design):
    """A walk that starts at 50, and has a root of 1.02 from 0.5 T to 0.65 T."""

    def simulate(self, length=None, count=None, *, rng=None):
        steps = np.diff(super().simulate(length, count, rng=rng))
        y = np.full((len(steps), length + 1), 50.0)
        for t in range(length):
            y[:, t + 1] = (1.02 if 0.5 <= t / length < 0.65 else 1) * y[:, t] + steps[
                :, t
            ]
        return y


def both_weightings(n_resamples):
    return {
        name: sim.Procedure(vr.BubbleTest, weighted=weighted, n_resamples=n_resamples)
        for name, weighted in {"": False, ", weighted": True}.items()
    }


def by_statistic(found):
    return rates(found.assign(test=found["statistic"] + found["test"])).T


def bubbles(options):
    tests = both_weightings(99)
    tests[", conventional"] = sim.Procedure(vr.BubbleTest, method="asymptotic")
    designs = {name: design(name) for name in VOLATILITY}
    designs |= {f"{name}, AR(0.3)": design(name, ar=0.3) for name in VOLATILITY}
    settings = {"count": 5000, "alpha": [0.05, 0.01], "all_statistics": True}
    found = study(tests, designs, options, 1, **settings)
    for alpha, name in [(0.05, "bubble_size"), (0.01, "bubble_small_level")]:
        publish(by_statistic(found[found["alpha"] == alpha]), name, options)


def bubble_drifts(options):
    designs = {d: design(deterministic=(0, d)) for d in (0, 0.1, 0.175, 0.3, 0.5)}
    found = study(both_weightings(99), designs, options, 3, [100, 240])
    table = rates(found.assign(test="GSADF" + found["test"])).unstack("design")
    table = table.stack("test").sort_index()[list(designs)]
    publish(table.add_prefix("drift "), "bubble_drifts", options)


def bubble_power(options):
    designs = {
        name: Bubble(volatility=VOLATILITY[name]) for name in list(VOLATILITY)[:3]
    }
    settings = {"count": 1000, "all_statistics": True}
    found = study(both_weightings(199), designs, options, 2, **settings)
    publish(by_statistic(found), "bubble_power", options)


if __name__ == "__main__":
    run_parts(__doc__, persistence, bubbles, bubble_drifts, bubble_power)
