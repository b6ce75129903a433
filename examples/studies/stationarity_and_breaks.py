"""Size and power of the KPSS test and of the tests with breaks, for the scorecard."""

import warnings

import numpy as np
import pandas as pd
from common import (
    VOLATILITY,
    chosen,
    design,
    publish,
    publish_rows,
    rates,
    run_parts,
    study,
)
from statsmodels.tsa.stattools import kpss as statsmodels_kpss

import volroot as vr
from volroot import simulation as sim


def conventional_kpss(y):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Its table stops at 1% and 10%.
        return statsmodels_kpss(y, regression="c", nlags="auto")[1]


def by_volatility(tests, options, seed, length=100, count=2000, alpha=0.05, **fields):
    """Return a row for each test and level, with the volatility designs across."""
    designs = {name: design(name, **fields) for name in VOLATILITY}
    return rates(study(tests, designs, options, seed, length, count, alpha=alpha)).T


def kpss(options):
    default = sim.Procedure(vr.KPSSTest, n_resamples=199)
    size, power = {}, {}
    for length in (100, 250):
        for root in (0, 0.5, 0.8):
            found = by_volatility(
                {"": default}, options, 1, length, alpha=[0.05, 0.01], root=root
            )
            size[f"T = {length}, root {root}"] = found.iloc[0]
            size[f"T = {length}, root {root}, at the 1% level"] = found.iloc[1]
        tests = {
            f"T = {length}": default,
            f"T = {length}, not weighted": sim.Procedure(vr.KPSSTest, weighted=False),
        }
        power |= dict(by_volatility(tests, options, 2, length, 1000).iterrows())
    trend = {"T = 100, with a trend": sim.Procedure(vr.KPSSTest, trend="ct")}
    size["T = 100, root 0.8, with a trend"] = by_volatility(
        trend, options, 1, root=0.8
    ).iloc[0]
    power |= dict(by_volatility(trend, options, 2, count=1000).iterrows())
    for root in (0, 0.8):
        found = by_volatility({"": conventional_kpss}, options, 1, root=root)
        size[f"statsmodels kpss, T = 100, root {root}"] = found.iloc[0]
    size = pd.DataFrame(size).T
    small = size.index.str.endswith("level")
    publish(size[~small], "kpss_size", options)
    publish(
        size[small].rename(lambda row: row.split(", at")[0]),
        "kpss_small_level",
        options,
    )
    publish(pd.DataFrame(power).T, "kpss_power", options)


def slope_break(volatility="constant", size=1.0):
    """A change in drift at T / 2, in root mean square shocks a period."""
    typical = np.sqrt(np.mean(VOLATILITY[volatility].path(100, 0) ** 2))
    return size * typical * np.maximum(np.arange(101) - 50, 0)


def break_size(options):
    tests = {
        "Trend break": sim.Procedure(vr.TrendBreakTest, n_resamples=99),
        "Zivot-Andrews, level": sim.Procedure(vr.ZivotAndrewsTest, n_resamples=99),
        "Zivot-Andrews, level, conventional": sim.Procedure(
            vr.ZivotAndrewsTest, lags="aic", method="asymptotic"
        ),
        "Zivot-Andrews, level and slope": sim.Procedure(
            vr.ZivotAndrewsTest, change="both", n_resamples=99
        ),
    }
    designs = {name: design(name, "AR(0.5)") for name in VOLATILITY}
    designs |= {
        f"{name}, with a break": design(name, "AR(0.5)", mean=slope_break(name))
        for name in VOLATILITY
    }
    large = slope_break(size=4)
    designs["constant, with a large break"] = design(shocks="AR(0.5)", mean=large)
    designs |= {f"MA({ma})": design(ma=ma) for ma in (-0.25, -0.5)}
    found = study(chosen(tests, options), designs, options, 3, alpha=[0.05, 0.01])
    for alpha, name in [(0.05, "break_size"), (0.01, "break_small_level")]:
        publish_rows(rates(found[found["alpha"] == alpha]).T, name, options)


def break_power(options):
    tests = {"Trend break": sim.Procedure(vr.TrendBreakTest, n_resamples=1999)}
    designs = {
        "from its own distribution": design(root=0.7, mean=slope_break(size=0.5)),
        "from the trend": design(root=0.7, mean=slope_break(size=0.5), start=0),
    }
    publish(rates(study(tests, designs, options, 4)).T, "break_power", options)


def two_breaks(options):
    tests = {"Two breaks": sim.Procedure(vr.TrendBreakTest, breaks=2, n_resamples=99)}
    designs = {name: design(name, "AR(0.5)") for name in ("constant", "early fall")}
    designs["constant, with a break"] = design(shocks="AR(0.5)", mean=slope_break())
    designs["MA(-0.5)"] = design(shocks="MA(-0.5)")
    publish(
        rates(study(tests, designs, options, 5, count=1000)).T,
        "two_breaks_size",
        options,
    )


if __name__ == "__main__":
    run_parts(__doc__, kpss, break_size, break_power, two_breaks)
