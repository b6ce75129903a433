"""How often the seasonal warning, the grades and integration_order are right."""

import warnings

import numpy as np
import pandas as pd
from common import design, publish, run_parts
from joblib import Parallel, delayed

import volroot as vr

MONTHS = pd.period_range("1990-01", periods=101, freq="M")


def share_warned(series, index):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", vr.SeasonalityWarning)
        for y in series:
            vr.ADFTest(pd.Series(y, index))
    return round(100 * len(caught) / len(series), 1)


def seasons(options):
    count, rng = 2 if options.quick else 2000, np.random.default_rng(1)
    designs = {
        "random walk": design(),
        "early fall, t(5) shocks": design("early fall", "t(5)"),
        "MA(-0.5) shocks": design(ma=-0.5),
        "white noise": design(root=0),
        "an irregular cycle of about 11 rows": design(root=0, ar=(1.4, -0.7)),
    }
    series = {name: d.simulate(100, count, rng=rng) for name, d in designs.items()}
    for size in (0.5, 1):
        pattern = size * rng.standard_normal((count, 12))[:, np.arange(101) % 12]
        series[f"walk with monthly effects of s.d. {size}"] = (
            series["random walk"] + pattern
        )
    rows = {
        name: {
            "monthly dates": share_warned(y, MONTHS),
            "no dates": share_warned(y, None),
        }
        for name, y in series.items()
    }
    publish(pd.DataFrame(rows).T.rename_axis("series"), "seasons", options)


def outcome(y, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        return vr.diagnose(y, n_resamples=99, rng=seed).outcome


def grades(options):
    rows, names = {}, ["reverts", "mostly reverts", "wanders", "unclear"]
    for ma in (0, -0.3, -0.5, -0.8):
        series = design(ma=ma).simulate(100, 1 if options.quick else 1000, rng=3)
        calls = (delayed(outcome)(y, seed) for seed, y in enumerate(series))
        found = np.array(Parallel(options.jobs)(calls))
        rows[ma] = {name: round(100 * np.mean(found == name)) for name in names}
    publish(pd.DataFrame(rows).T.rename_axis("moving average"), "grades", options)


def orders(options):
    walks = design().simulate(49, 2 if options.quick else 2000, rng=2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.SeasonalityWarning)
        found = [
            vr.integration_order(y, n_resamples=199, rng=seed).order.iloc[0]
            for seed, y in enumerate(walks)
        ]
    shares = {f"I({d})": [100 * np.mean(np.equal(found, d))] for d in range(3)}
    table = pd.DataFrame(shares, pd.Index(["random walk of 50 points"], name="series"))
    publish(table.round(1), "orders", options)


if __name__ == "__main__":
    run_parts(__doc__, seasons, grades, orders)
