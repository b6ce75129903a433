"""Rolling windows, the slopes of a grid, and the half-lives that take few draws."""

import numpy as np
import pandas as pd
from arch.data import sp500
from common import daily_returns, design, publish, repeated, run_parts
from scipy.signal import lfilter

import volroot as vr
from volroot import simulation as sim

MONTHS = pd.date_range("1991-01", periods=360, freq="MS")


def windows_that_reject(walk, seed):
    y = walk.simulate(499, rng=seed)
    found = {}
    for name, test in {
        "Likelihood ratio": vr.LikelihoodRatioTest,
        "ADF": vr.ADFTest,
    }.items():
        rejects = (
            vr.RollingTest(y, window=100, step=10, test=test)
            .fit(rng=seed)
            .table["reject"]
        )
        found |= {f"{name}: windows": rejects.mean(), f"{name}: any": rejects.any()}
    return found


def rolling(options):
    designs = {
        "constant volatility": design(),
        "early fall": design("early fall"),
        "GARCH": design(shocks="GARCH"),
        "S&P 500 returns": sim.Design(innovations=daily_returns(sp500)),
    }
    publish(
        repeated(windows_that_reject, designs, options, 400), "rolling_size", options
    )


def discoveries(grid, seed):
    """A common factor has `shared` of the variance of every cell's errors."""
    (errors, share, shared, count), rng = grid, np.random.default_rng(seed)
    noise = errors.simulate(359, count + 1, rng=rng)
    noise = np.sqrt(1 - shared) * noise[1:] + np.sqrt(shared) * noise[0]
    time, has_slope = np.arange(360), np.arange(count) < share * count
    seasons = rng.uniform(0, 8, (count, 1)) * np.cos(time * np.pi / 6)
    cells = pd.DataFrame((noise + seasons + has_slope[:, None] * time / 240).T, MONTHS)
    rejects = vr.MultipleTest(cells, test=vr.TrendRegression).fit().table["reject"]
    false = rejects[~has_slope].sum() / max(rejects.sum(), 1)
    return {"false discoveries": false, "slopes found": rejects[has_slope].mean()}


def maps(options):
    noise, count = design(root=0.3), 20 if options.quick else 1000
    designs = {
        "no slopes; a root of 0.3": (noise, 0, 0),
        "no slopes; a root of 0.9": (design(root=0.9), 0, 0),
        "no slopes; random walks": (design(), 0, 0),
        "slopes in a fifth; a root of 0.3": (noise, 0.2, 0),
        "the same, with a common factor": (noise, 0.2, 0.5),
        "the same, with skewed shocks": (design(shocks="skewed", root=0.3), 0.2, 0),
        "the same, with an early fall": (design("early fall", root=0.3), 0.2, 0),
    }
    grids = {name: (*each, count) for name, each in designs.items()}
    publish(repeated(discoveries, grids, options, 100), "map_discoveries", options)


def covers(case, seed):
    (process, length), found = case, {}
    y = process.simulate(length - 1, rng=seed)
    if isinstance(process.innovations, sim.Resampled):
        # Real returns are correlated, which would change the truth. Signs undo that.
        signs = np.random.default_rng([seed, 1]).choice([-1, 1], length)
        y = lfilter(
            [1], [1, -process.root], signs * lfilter([1, -process.root], [1], y)
        )
    latest = vr.RollingTest(y, window=length, test=vr.Persistence).fit(rng=seed).latest
    response = impulse_response(process)
    last = np.flatnonzero(response >= 0.5)[-1]
    life = last + (response[last] - 0.5) / (response[last] - response[last + 1])
    total = 1 - (1 - process.root) * (1 - sum(np.atleast_1d(process.ar)))
    for alpha in (0.05, 0.01):
        if alpha >= latest.smallest_alpha:
            (low, high), lives = (
                latest.conf_int(alpha),
                latest.half_life_conf_int(alpha),
            )
            found[f"sum, {1 - alpha:.0%}"] = low <= total <= high
            found[f"half-life, {1 - alpha:.0%}"] = lives[0] <= life <= lives[1]
    return found | {"normal limit used": latest.n_resamples == 0}


def impulse_response(process):
    lags = np.convolve([1, -process.root], np.r_[1, -np.atleast_1d(process.ar)])
    return lfilter([1], lags, np.eye(1, 5000)[0])


def half_lives(options):
    returns = {"innovations": daily_returns(sp500)}
    cases = {
        "n = 250, a root of 0.9": (design(root=0.9, ar=0.3), 250),
        "n = 250, a root of 0.97, early fall": (design("early fall", root=0.97), 250),
        "n = 1,000, a root of 0.5": (design(root=0.5), 1000),
        "n = 1,000, a root of 0.65, early fall": (
            design("early fall", root=0.65),
            1000,
        ),
        "n = 1,000, a root of 0.6, skewed": (design(shocks="skewed", root=0.6), 1000),
        "n = 1,000, a root of 0.85, GARCH": (design(shocks="GARCH", root=0.85), 1000),
        "n = 1,000, a root of 0.97, GARCH": (design(shocks="GARCH", root=0.97), 1000),
        "n = 5,000, a root of 0.9, GARCH": (
            design(shocks="GARCH", root=0.9, ar=0.3),
            5000,
        ),
        "n = 5,000, a root of 0.92, t(5)": (design(shocks="t(5)", root=0.92), 5000),
        "n = 5,000, a root of 0.9, S&P 500 sizes": (
            sim.Design(root=0.9, **returns),
            5000,
        ),
    }
    publish(repeated(covers, cases, options), "quick_half_lives", options)


if __name__ == "__main__":
    run_parts(__doc__, rolling, maps, half_lives)
