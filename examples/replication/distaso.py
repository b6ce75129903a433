"""Distaso (2007): Tables 1-10; the GDP example and Figure 1 from your own data.

A column is named by its statistic and its terms. In Tables 1-5 a quantile follows, and
"printed" marks the formulas with the Hessian. "limit" uses the critical value at
n = 1,000. The six powers of the full score, from the text of section 4, stand with
Tables 6 and 9.
"""

from functools import cache

import figures
import numpy as np
import pandas as pd
from common import arguments, draws, point, published, read_series, rejection, report
from distaso_scores import FullScore, RestrictedScore

import volroot as vr
from volroot import simulation as sim

PAPER_COUNT = 100_000  # replications, from section 4
STATISTICS = {
    "omega2": "root variance test",
    "rho": "mean root test",
    "joint": "joint test",
    "W(d)": "root variance test at a mean root of one",
    "H": "Leybourne-McCabe-Tremayne test",
    "Z": "McCabe-Tremayne test",
}
QUALIFIERS = {"limit": ", limiting critical value", "printed": ", printed formula"}
GDP_ESTIMATES = {"alpha": 7.352, "beta": 0.0085, "rho": 0.982, "omega2": 0.0005}
GDP_STATISTICS = {"joint": 1.194, "rho": -1.048, "omega2": 1.89e-10}


class AfterZero(sim.Design):
    """The paper's n points follow y_0 = 0, which is not itself in the sample."""

    def simulate(self, length=None, count=None, *, rng=None):
        return super().simulate(length + 1, count, rng=rng)[..., 1:]


def every_cell():
    """Return the published figures, once for each reading that is compared to them."""
    quantiles = published("distaso_quantiles", options, keys=5)
    quantiles["column"] = quantiles.pop("statistic") + " " + quantiles["column"]
    # The mean root test is the same under either information.
    printed = quantiles[~quantiles["column"].str.startswith("rho")]
    parts = [quantiles, printed.assign(column=printed["column"] + " printed")]
    parts.append(published("distaso", options))
    full = published("distaso_full_score", options)
    names = full.pop("statistic")
    parts += [
        full.assign(column=names + f"/{information} n")
        for information in ("conditional", "exact")
    ]
    return pd.concat(parts, ignore_index=True).fillna({"garch": ""})


@cache
def simulated(test, trend, information, design, n, count):
    settings = {"lags": 0} if test is vr.StochasticUnitRootTest else {}
    if test is vr.RandomCoefficientTest:
        # Tables 3 and 4 come out only with the true variances plugged in.
        settings = {
            "correction": "none",
            "information": information,
            "variances": (design.omega2, 1),
        }
    procedure = sim.Procedure(test, trend=trend, **settings)
    return draws(procedure, design, n - 1, count, options.jobs)


def statistics(column, design, n, count):
    name, trend, *rest = column.split()
    tests = [
        vr.RandomCoefficientTest,
        vr.StochasticUnitRootTest,
        RestrictedScore,
        FullScore,
    ]
    test = next(each for each in tests if name in each.tails)
    information = "printed" if "printed" in rest else "expected"
    return simulated(test, trend, information, design, n, count)[name]


def reproduce(cell):
    count = 500 if options.quick else 10_000
    name, _, *rest = cell.column.split()
    volatility = (
        sim.GARCH(*map(float, cell.garch.split())) if cell.garch else sim.Constant()
    )
    design = AfterZero(root=cell.rho, omega2=cell.omega2, volatility=volatility)
    found = statistics(cell.column, design, cell.n, count)
    if cell.table <= 5:
        value, low, high = point(found, float(rest[0].removesuffix("%")) / 100)
        return value, (high - low) / 2, count
    length = 1000 if "limit" in rest else cell.n
    null = statistics(cell.column, AfterZero(), length, 3 * count)
    return *rejection(found, null, upper=name != "rho"), count


def gdp(levels):
    print("\nGDP example: paper / ours")
    y = np.log(levels)
    estimates = vr.RandomCoefficientTest(y, trend="ct", correction="none").fit().params
    for name, figure in GDP_ESTIMATES.items():
        print(f"estimate of {name:7}{figure:10.4g} / {estimates[name]:.6g}")
    print("Subsampling p-values, with the block size chosen at 1%, 5% and 10%")
    # Section 5 uses lagged differences, and does not say how many.
    for lags in (1, 2, 4):
        settings = {"correction": "sandwich", "lags": lags, "bandwidth": 8}
        tables = [
            vr.RandomCoefficientTest(y, trend="ct", subsample_level=level, **settings)
            .fit(method="subsampling")
            .table
            for level in (0.01, 0.05, 0.1)
        ]
        for name, figure in GDP_STATISTICS.items():
            ours = tables[0].loc[name, "statistic"]
            pvalues = ", ".join(f"{each.loc[name, 'pvalue']:.2f}" for each in tables)
            print(
                f"ALMR, lags={lags}  {name:8}{figure:10.4g} / {ours:.6f}, p = {pvalues}"
            )


def rounding(cells):
    """Quantiles have three decimals, or one digit if they are smaller than that."""
    digit = 10 ** np.floor(np.log10(cells["paper"].abs().clip(1e-9, 1e-3)) + 1e-9)
    return np.where(cells["table"] <= 5, digit / 2, 0.05)


def in_words(column):
    name, trend, *rest = column.split()
    if name in FullScore.tails:
        return f"full score, {name.partition('/')[2]} information"
    terms = "no terms" if trend == "n" else "a trend"
    qualifiers = "".join(QUALIFIERS.get(word, "") for word in rest)
    return f"{STATISTICS[name]} with {terms}{qualifiers}"


if __name__ == "__main__":
    options = arguments(
        __doc__, range(1, 11), data="US real GDP, in levels", figures=True
    )
    cells = every_cell()
    report(
        cells, reproduce, in_words, options, paper_count=PAPER_COUNT, rounding=rounding
    )
    levels = read_series(options.data) if options.data else None
    if options.data:
        gdp(levels)
    if options.figures:
        figures.save(figures.output(levels), options.figures, "distaso_1")
