"""Eroğlu and Yiğit (2016): Tables 1-4, with power both raw and size-adjusted."""

from functools import cache

import pandas as pd
from common import arguments, published, report, seed_of

import volroot as vr
from volroot import simulation as sim

PAPER_COUNT = 10_000  # replications, from section 3
VOLATILITY = {
    "CV": sim.Constant(),
    "SBV": sim.Shift(1, 3, at=0.2),
    "TV": sim.Trend(1, 3),
    "EISV": sim.Stochastic(nu=8),
}
SHOCKS = {
    1: {},
    2: {"ar": 0.5},
    3: {"ar": (0.1, 0.07), "ma": (-0.4, 0.2)},
    4: {"ma": (-0.2, 0.15)},
}
TESTS = {
    "tau": sim.Procedure(
        vr.FractionalVarianceRatioTest, walk="indexed", method="simulation"
    ),
    "MZt": sim.Procedure(vr.MTest, detrend="ols", lags="maic", method="simulation"),
}


@cache
def study(table, volatility, length, count):
    designs = {
        root: sim.Design(
            volatility=VOLATILITY[volatility], root=float(root), **SHOCKS[table]
        )
        for root in ("1", "0.93", "0.86")
    }
    found = sim.run_study(
        TESTS,
        designs,
        length,
        n_replications=count,
        rng=seed_of(table, volatility, length),
        n_jobs=options.jobs,
    )
    return found.set_index(["test", "design"])


def reproduce(cell):
    test, root, *adjusted = cell.column.split()
    count = 40 if options.quick else 1000
    row = study(cell.table, cell.design, cell.T, count).loc[test, root]
    names = (
        ["size_adjusted_power", "size_adjusted_se"]
        if adjusted
        else ["rejection_rate", "se"]
    )
    return *(100 * row[names]), count


def family(column):
    test, root, *adjusted = column.split()
    kind = "size" if root == "1" else "power"
    name = "variance ratio" if test == "tau" else "M test"
    return f"{name} {kind}" + ", size-adjusted" * len(adjusted)


if __name__ == "__main__":
    options = arguments(__doc__, range(1, 5))
    cells = published("eroglu_yigit", options)
    power = cells[~cells["column"].str.endswith(" 1")]
    adjusted = power.assign(column=power["column"] + " adjusted")
    cells = pd.concat([cells, adjusted], ignore_index=True)
    report(cells, reproduce, family, options, paper_count=PAPER_COUNT)
