"""Distaso (2007): Tables 1-10, and the GDP example from your own data.

For Tables 1-5 the figure is the 5% critical value. A column is named by its
statistic and its terms; "limit" uses the critical value at n = 1,000.
"""

from functools import cache

import numpy as np
from common import arguments, draws, point, published, read_series, rejection, report

import volroot as vr
from volroot import simulation as sim

STATISTICS = {
    "omega2": "root variance test",
    "rho": "mean root test",
    "joint": "joint test",
    "W(d)": "root variance test at a mean root of one",
    "H": "Leybourne-McCabe-Tremayne test",
    "Z": "McCabe-Tremayne test",
}
GDP_ESTIMATES = {"alpha": 7.352, "beta": 0.0085, "rho": 0.982, "omega2": 0.0005}
GDP_STATISTICS = {"joint": 1.194, "rho": -1.048, "omega2": 1.89e-10}


class AfterZero(sim.Design):
    """The paper's n points follow y_0 = 0, which is not itself in the sample."""

    def simulate(self, length=None, count=None, *, rng=None):
        return super().simulate(length + 1, count, rng=rng)[..., 1:]


class RestrictedScore(vr.UnitRootTest):
    """The score for omega2 with rho = 1 imposed, which Table 6 appears to use."""

    tails = {"W(d)": "upper"}

    def compute(self, y, spec):
        x2, d2 = y[..., :-1] ** 2, np.diff(y) ** 2
        excess = d2 / d2.mean(axis=-1, keepdims=True) - 1
        return vr.Evaluation(
            {"W(d)": (x2 * excess).sum(-1) ** 2 / (2 * (x2**2).sum(-1))}
        )


@cache
def statistics(name, trend, design, n, count):
    if name == "W(d)":
        test = sim.Procedure(RestrictedScore, trend=trend)
    elif name in ("H", "Z"):
        test = sim.Procedure(vr.StochasticUnitRootTest, trend=trend, lags=0)
    else:
        # Tables 3 and 4 come out only with the true variances plugged in.
        settings = {"correction": "none", "variances": (design.omega2, 1)}
        test = sim.Procedure(vr.RandomCoefficientTest, trend=trend, **settings)
    return draws(test, design, n - 1, count, options.jobs)[name]


def reproduce(cell):
    count = 500 if options.quick else 10_000
    name, trend, *limit = cell.column.split()
    volatility = (
        sim.GARCH(*map(float, cell.garch.split())) if cell.garch else sim.Constant()
    )
    design = AfterZero(root=cell.rho, omega2=cell.omega2, volatility=volatility)
    found = statistics(name, trend, design, cell.n, count)
    if cell.table <= 5:
        value, low, high = point(found, 0.05 if name == "rho" else 0.95)
        return value, (high - low) / 2
    null = statistics(name, trend, AfterZero(), 1000 if limit else cell.n, 3 * count)
    return rejection(found, null, upper=name != "rho")


def gdp(levels):
    print("\nGDP example: paper / ours")
    y = np.log(levels)
    estimates = vr.RandomCoefficientTest(y, trend="ct", correction="none").fit().params
    for name, figure in GDP_ESTIMATES.items():
        print(f"estimate of {name:7}{figure:10.4g} / {estimates[name]:.6g}")
    print("Subsampling p-values, with the block size chosen at 1%, 5% and 10%")
    forms = {name: {"correction": name} for name in ("none", "kernel", "lags")}
    for lags in (0, 1, 2, 4):
        forms[f"ALMR, {lags} lags"] = {
            "correction": "sandwich",
            "lags": lags,
            "bandwidth": 8,
        }
    for form, settings in forms.items():
        tables = [
            vr.RandomCoefficientTest(y, trend="ct", subsample_level=level, **settings)
            .fit(method="subsampling")
            .table
            for level in (0.01, 0.05, 0.1)
        ]
        for name, figure in GDP_STATISTICS.items():
            ours = tables[0].loc[name, "statistic"]
            pvalues = ", ".join(f"{each.loc[name, 'pvalue']:.2f}" for each in tables)
            print(f"{form:14}{name:8}{figure:10.4g} / {ours:.6f}, p = {pvalues}")


def rounding(cells):
    return np.where(cells["table"] <= 5, 0.0005, 0.05)


def in_words(column):
    name, trend, *limit = column.split()
    terms = "no terms" if trend == "n" else "a trend"
    return f"{STATISTICS[name]} with {terms}" + ", limiting critical value" * len(limit)


if __name__ == "__main__":
    options = arguments(__doc__, range(1, 11), data="US real GDP, in levels")
    report(published("distaso", options), reproduce, in_words, options, rounding)
    if options.data:
        gdp(read_series(options.data))
