"""Size and power of the panel unit root tests."""

import pandas as pd
from arch.data import sp500
from common import daily_returns, publish, run_parts, study

import volroot as vr
from volroot import simulation as sim

FALL = sim.Shift(4, 1, at=0.25)
NAMES = ["IPS", "LLC", "Fisher", "CIPS"]
SHAPES = [(20, 60), (50, 30)]
CASES = {
    "independent": {"factor": 0},
    "a factor": {},
    "early fall": {"volatility": FALL},
    "early fall, trend": {"volatility": FALL, "trend": "ct"},
    "early fall, ragged ends": {"volatility": FALL, "ragged": 0.2},
    "AR(0.4)": {"ar": 0.4},
    "MA(-0.4)": {"ma": -0.4},
    "delays of 0 to 2": {"delay": 2},
    "daily S&P 500 returns": {"innovations": daily_returns(sp500)},
}


def _rates(case, units, dates, options, **procedure):
    """Return the rejections in per cent, by level and statistic."""
    fields = {"factor": 0.5, **case}
    trend = fields.pop("trend", "c")
    test = sim.Procedure(vr.PanelUnitRootTest, n_resamples=99, trend=trend, **procedure)
    design = sim.PanelDesign(width=units, **fields)
    settings = {"alpha": [0.05, 0.01], "all_statistics": True}
    found = study([test], [design], options, 33, dates - 1, 1000, **settings)
    table = found.pivot(index="alpha", columns="statistic", values="rejection_rate")
    return (100 * table[NAMES]).round(1)


def _by_shape(cases, options, **procedure):
    rows = {
        name: pd.concat(
            [
                _rates(case, n, t, options, **procedure).add_prefix(f"{n} by {t}, ")
                for n, t in SHAPES
            ],
            axis=1,
        )
        for name, case in cases.items()
    }
    return pd.concat(rows, names=["design"])


def size(options):
    found = _by_shape(CASES, options)
    publish(found.xs(0.05, level="alpha"), "panel_size", options)
    publish(found.xs(0.01, level="alpha"), "panel_small_level", options)


def usual_tables(options):
    cases = {name: CASES[name] for name in ("independent", "a factor", "early fall")}
    found = _by_shape(cases, options, method="asymptotic", lags=1)
    publish(found.xs(0.05, level="alpha"), "panel_asymptotic", options)


def power(options):
    cases = {"root 0.85": {"root": 0.85}, "root 0": {"root": 0.0}}
    publish(_by_shape(cases, options).xs(0.05, level="alpha"), "panel_power", options)


def other_shapes(options):
    fall, ma = CASES["early fall"], CASES["MA(-0.4)"]
    cases = {
        "200 by 25, independent": (CASES["independent"], 200, 25, {}),
        "200 by 25, early fall": (fall, 200, 25, {}),
        "200 by 25, MA(-0.4)": (ma, 200, 25, {}),
        "10 by 500, early fall": (fall, 10, 500, {}),
        "20 by 60, early fall, BIC": (fall, 20, 60, {"lags": "bic", "max_lags": 4}),
    }
    rows = {
        name: _rates(case, n, t, options, **procedure).loc[0.05]
        for name, (case, n, t, procedure) in cases.items()
    }
    publish(pd.DataFrame(rows).T.rename_axis("design"), "panel_shapes", options)


if __name__ == "__main__":
    run_parts(__doc__, size, usual_tables, power, other_shapes)
