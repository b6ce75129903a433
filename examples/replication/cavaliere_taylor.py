"""Cavaliere and Taylor (2004): Tables 1-10; Table 11 and Figure 1 from your data."""

from fractions import Fraction
from functools import cache

import figures
import pandas as pd
from common import arguments, draws, published, read_series, rejection, report, seed_of

import volroot as vr
from volroot import simulation as sim

PAPER_COUNT = 10_000  # replications, from section 6
VOLATILITY_TESTS = ["R", "KS", "CVM", "AD"]
# Equation (12) takes the residuals of an AR(1) for the variance profile. Section 6 says
# that its tables take the changes instead, so both are run.
EQUATION_12 = ", equation (12)"
TABLE_11 = {
    ("MTest", "raw"): [-9.686, -2.132, 0.220],
    ("MTest", "demeaned"): [-15.559, -2.785, 0.179],
    ("TimeTransformedMTest", "raw"): [-11.754, -2.337, 0.199],
    ("TimeTransformedMTest", "demeaned"): [-14.299, -2.633, 0.184],
    ("StationaryVolatilityTest", "raw"): [1.439, 1.404, 0.471, 2.544],
}


def design(label, length, c=0):
    """Read a label such as "shift 5 0.1; ar 0.5": delta first, then the date."""
    volatility, _, ar = label.partition("; ar ")
    kind, *numbers = volatility.split()
    # The paper's shift takes effect at date tau T, and Shift's one date later.
    step = 1 / length
    models = {
        "constant": sim.Constant,
        "shift": lambda delta, at: sim.Shift(1, 1 / delta, at - step),
        "double": lambda delta, at: sim.DoubleShift(
            1, 1 / delta, 1, at - step, 1 - at - step
        ),
        "trend": lambda delta: sim.Trend(1, 1 / delta),
        "stochastic": sim.Stochastic,
    }
    model = models[kind](*(float(Fraction(number)) for number in numbers))
    return sim.Design(volatility=model, ar=float(ar) if ar else (), c=c)


@cache
def statistics(test, trend, lags, profile, process, length, count):
    if test is vr.StationaryVolatilityTest:
        lrv = vr.ARLongRunVariance("bic" if lags else 0)
        procedure = sim.Procedure(test, trend=trend, lrv=lrv, profile=profile)
    else:
        procedure = sim.Procedure(
            test, trend=trend, lags=lags, detrend="ols", profile=profile
        )
    return draws(procedure, process, length, count, options.jobs)


@cache
def theorem_6(label, length, profile, count):
    """With a trend, each replication simulates its own critical value."""
    test = sim.Procedure(
        vr.TimeTransformedMTest,
        trend="ct",
        lags=0,
        method="simulation",
        detrend="ols",
        profile=profile,
    )
    study = sim.run_study(
        test,
        design(label, length),
        length,
        n_replications=count,
        all_statistics=True,
        rng=seed_of(label, length),
        n_jobs=options.jobs,
    )
    return 100 * study.set_index("statistic")[["rejection_rate", "se"]]


def reproduce(cell):
    count, is_power = (500 if options.quick else 10_000), 5 <= cell.table <= 8
    profile = "ar1" if cell.column.endswith(EQUATION_12) else "restricted"
    name, _, trend = cell.column.removesuffix(EQUATION_12).partition(" ")
    test = plain = vr.MTest
    if name in VOLATILITY_TESTS:
        test = plain = vr.StationaryVolatilityTest
        trend = "ct" if cell.table == 10 else "n"
    elif name.endswith("^H"):
        test, name = vr.TimeTransformedMTest, name.removesuffix("^H")
        if trend == "ct":
            count //= 5
            return *theorem_6(cell.design, cell.T, profile, count).loc[name], count
    lags = "maic" if cell.table == 9 else 0
    process = design(cell.design, cell.T, 7 * is_power)
    found = statistics(test, trend, lags, profile, process, cell.T, count)
    # Power is size-adjusted. Size uses the exact point of the standard test under
    # constant variance, as the paper does.
    if is_power and name not in VOLATILITY_TESTS:
        process = design(cell.design, cell.T)
        null = statistics(test, trend, 0, profile, process, cell.T, count)
    else:
        null = statistics(plain, trend, 0, profile, sim.Design(), cell.T, 5 * count)
    return *rejection(found[name], null[name], upper=name in VOLATILITY_TESTS), count


def family(column):
    if column.endswith(EQUATION_12):
        return family(column.removesuffix(EQUATION_12)) + EQUATION_12
    if column in VOLATILITY_TESTS:
        return "stationary volatility"
    return "time-transformed" if "^H" in column else "standard M"


def unemployment(y):
    print("\nTable 11: paper / ours. The raw series is X_t - X_0.")
    for (name, form), paper in TABLE_11.items():
        series, trend = (y - y.iloc[0], "n") if form == "raw" else (y, "c")
        rows, settings = ["MZa", "MZt", "MSB"], {"lags": "maic", "detrend": "ols"}
        if len(paper) == 4:
            rows, settings = VOLATILITY_TESTS, {}
        # Section 8 takes the profile under the null, and asymptotic critical values.
        test = getattr(vr, name)(series, trend=trend, profile="restricted", **settings)
        table = test.fit(method="asymptotic").table
        for row, figure in zip(rows, paper, strict=True):
            ours, pvalue = table.loc[row, ["statistic", "pvalue"]]
            print(
                f"{name:25}{form:9}{row:4}{figure:9.3f} /{ours:9.3f}   p = {pvalue:.3f}"
            )


if __name__ == "__main__":
    options = arguments(
        __doc__, range(1, 11), data="the male unemployment rate", figures=True
    )
    files = ["cavaliere_taylor", "cavaliere_taylor_trend"]
    cells = pd.concat([published(name, options) for name in files], ignore_index=True)
    again = cells[cells["column"].map(family) != "standard M"]
    cells = pd.concat(
        [cells, again.assign(column=again["column"] + EQUATION_12)], ignore_index=True
    )
    report(cells, reproduce, family, options, paper_count=PAPER_COUNT)
    rate = read_series(options.data) if options.data else None
    if options.data:
        unemployment(rate)
    if options.figures:
        figures.save(figures.unemployment(rate), options.figures, "cavaliere_taylor_1")
