"""Size, power and coverage of the error correction test."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from arch.data import sp500
from common import daily_returns, publish, repeated, run_parts
from statsmodels.tsa.ardl import UECM

import volroot as vr
from volroot import simulation as sim

COUNT, PANEL_COUNT = 2000, 1000
FALL, RISE = sim.Shift(5, 1, at=0.1), sim.Shift(1, 5, at=0.9)


@dataclass(frozen=True)
class Economies:
    """`units` systems of `n` dates, in which the gap is y less `long_run` times x.

    Their shocks are the changes of the unrelated walks of `shocks`, and a common such
    system with loadings about `factor`. A spread is a standard deviation across units.
    """

    shocks: sim.SystemDesign = sim.SystemDesign()  # noqa: RUF009  It is frozen.
    n: int = 100
    units: int = 1
    factor: float = 0.0
    closes: float = 0.0
    x_closes: float = 0.0
    ar: float = 0.0
    feedback: float = 0.0
    x_root: float = 1.0
    drift: float = 0.0
    ar_spread: float = 0.0
    drift_spread: float = 0.0
    long_run_spread: float = 0.0
    is_ragged: bool = False

    def levels(self, rng):
        count, width = self.units, self.shocks.width
        walks = self.shocks.simulate(self.n - 1, count + 1, rng=rng)
        loadings = self.factor * rng.uniform(0.5, 1.5, (count, 1, 1))
        shocks = np.diff(walks[1:] + loadings * walks[0])
        ar = self.ar + self.ar_spread * 3**0.5 * rng.uniform(-1, 1, (count, 1))
        drift = self.drift + self.drift_spread * rng.standard_normal((count, width))
        long_run = 1 + self.long_run_spread * rng.standard_normal(count)
        y, step = np.zeros((count, width, self.n)), np.zeros((count, width))
        for t in range(self.n - 1):
            gap, before = y[:, 0, t] - long_run * y[:, 1, t], step[:, 0]
            step = ar * step + shocks[..., t]
            step[:, 0] -= self.closes * gap
            step[:, 1] += self.x_closes * gap + self.feedback * before
            step[:, 1] -= (1 - self.x_root) * y[:, 1, t]
            y[..., t + 1] = y[..., t] + step + drift
        return y

    def __call__(self, rng):
        """Return one system as an array, or a panel as a long frame."""
        rng = np.random.default_rng(rng)
        y = self.levels(rng).swapaxes(1, 2)
        if self.units == 1:
            return y[0]
        if self.is_ragged:
            first, after = rng.integers(0, self.n // 4, (2, self.units, 1))
            y[(np.arange(self.n) < first) | (np.arange(self.n)[::-1] < after)] = np.nan
        rows = pd.MultiIndex.from_product([range(self.units), 1950 + np.arange(self.n)])
        return pd.DataFrame(y.reshape(len(rows), -1), rows)


def shocked(**fields):
    return {"shocks": sim.SystemDesign(**fields)}


def fitted(design, seed, test=vr.ErrorCorrectionTest):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vr.VolrootWarning)
        return test(design(seed)).fit(n_resamples=199, rng=seed, progress=False)


def sizes(design, seed):
    t, f = fitted(design, seed).table["pvalue"]
    return {"t at 5%": t <= 0.05, "t at 1%": t <= 0.01, "F at 5%": f <= 0.05}


def beside_statsmodels(design, seed):
    y = design(seed)
    found = UECM(y[:, 0], 2, y[:, 1:], 2).fit().bounds_test(3)
    # statsmodels 0.15 renamed the p-values.
    pvalues = found.pvalue if hasattr(found, "pvalue") else found.p_values
    return sizes(design, seed) | {"statsmodels": pvalues["upper"] <= 0.05}


def size(options):
    cases = {
        "constant": {},
        "early fall": shocked(volatility=FALL),
        "late rise": shocked(volatility=RISE),
        "AR(0.5)": {"ar": 0.5},
        "MA(-0.5)": shocked(ma=-0.5),
        "y feeds back into x": {"feedback": 0.5},
        "drift": {"drift": 0.5},
        "x stationary": {"x_root": 0.5},
        "4 series, n = 40": {"n": 40, **shocked(width=4)},
        "the same, early fall": {"n": 40, **shocked(width=4, volatility=FALL)},
        "fall in y alone": shocked(own_volatility=[FALL]),
        "MA(-0.5) in y alone": shocked(own_ma=[-0.5]),
        "the same, 3 series, n = 50": {"n": 50, **shocked(width=3, own_ma=[-0.5])},
        "daily S&P 500 returns, n = 1,000": {
            "n": 1000,
            **shocked(innovations=daily_returns(sp500)),
        },
    }
    cases = {name: Economies(**fields) for name, fields in cases.items()}
    found = repeated(beside_statsmodels, cases, options, COUNT)
    publish(found, "error_correction_size", options)


def covers(found):
    lower, upper = found.conf_int().iloc[0]
    return lower <= 1 <= upper


def beside_the_others(design, seed):
    found = fitted(design, seed)
    return {
        "error correction": found.pvalue <= 0.05,
        "Johansen": fitted(design, seed, vr.JohansenTest).pvalue <= 0.05,
        "Engle-Granger": fitted(design, seed, vr.EngleGrangerTest).pvalue <= 0.05,
        "covers": covers(found) if design.closes else np.nan,
        "unbounded": np.isinf(found.conf_int().iloc[0, 0]) if design.closes else np.nan,
    }


def power(options):
    cases = {
        "y closes 15%": {"closes": 0.15},
        "the same, early fall": {"closes": 0.15, **shocked(volatility=FALL)},
        "y closes half, 4 series, n = 40": {"closes": 0.5, "n": 40, **shocked(width=4)},
        "y closes 7%": {"closes": 0.07},
        "y closes 30%": {"closes": 0.3},
        "y closes 30%, MA(-0.5)": {"closes": 0.3, **shocked(ma=-0.5)},
        "y and x each close 15%": {"closes": 0.15, "x_closes": 0.15},
        "x closes 15%": {"x_closes": 0.15},
    }
    cases = {name: Economies(**fields) for name, fields in cases.items()}
    found = repeated(beside_the_others, cases, options, COUNT)
    publish(found, "error_correction_power", options)


def panels():
    factor = Economies(n=40, units=20, factor=1.0)
    fall = replace(factor, **shocked(volatility=FALL))
    return {
        "independent": replace(factor, factor=0.0),
        "a factor": factor,
        "and an early fall": fall,
        "and AR(0.4)": replace(fall, ar=0.4),
        "and a drift": replace(fall, ar=0.4, drift=0.5),
        "MA(-0.4)": replace(factor, factor=0.0, **shocked(ma=-0.4)),
    }


def short(design):
    return replace(design, n=30, units=50)


def panel_size(options):
    cases = panels()
    plain = cases["independent"]
    cases |= {
        "MA(-0.4) in y alone": replace(plain, **shocked(own_ma=[-0.4])),
        "unequal AR": replace(plain, ar=0.2, ar_spread=0.35),
        "unequal drifts": replace(plain, drift=0.3, drift_spread=0.3),
        "unbalanced, a factor, a fall": replace(
            cases["and an early fall"], is_ragged=True
        ),
        "daily S&P 500 returns": replace(
            cases["a factor"], **shocked(innovations=daily_returns(sp500))
        ),
    }
    parts = {
        "20 x 40": cases,
        "50 x 30": {name: short(design) for name, design in cases.items()},
    }
    tables = [
        repeated(sizes, own, options, PANEL_COUNT).add_prefix(f"{name}, ")
        for name, own in parts.items()
    ]
    publish(pd.concat(tables, axis=1), "error_correction_panel_size", options)


def pooled(design, seed):
    found = fitted(design, seed)
    return {
        "rejects": found.pvalue <= 0.05,
        "covers": covers(found),
        "mean estimate": found.params.iloc[0],
        "share closed": -found.adjustment,
        "less its bias": -found.corrected_adjustment,
    }


def panel_power(options):
    cases = {name: replace(each, closes=0.15) for name, each in panels().items()}
    slow = cases["independent"]
    quick = replace(slow, closes=0.3)
    cases |= {
        "independent, 50 x 30": short(slow),
        "MA(-0.4), 50 x 30": short(cases["MA(-0.4)"]),
        "30%, independent": quick,
        "30%, a factor": replace(quick, factor=1.0),
        "30%, unequal long runs": replace(quick, long_run_spread=0.2),
        "20%, and x closes 10%": replace(slow, closes=0.2, x_closes=0.1),
    }
    found = repeated(pooled, cases, options, PANEL_COUNT)
    publish(found, "error_correction_panel_power", options)


if __name__ == "__main__":
    run_parts(__doc__, size, power, panel_size, panel_power)
