"""One of every kind of object that a user can store, and figures that each gives.

Each ``tests/data/objects_*.pickle`` holds what ``build()`` gave in that release,
with the oldest supported numpy and pandas. A later format gets a file of its own:
``python tests/stored.py FILE``.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import volroot as vr
from volroot import simulation as sim

FEW = {"n_resamples": 99, "rng": 0}


def _disturbed(y):
    """Add seasons, a spike, a jump and a hole."""
    time = np.arange(len(y))
    y = y + 5 * (y.index.quarter == 1) + 50 * (time == 9) + 20 * (time >= 45)
    return y.drop(y.index[20:28])


def _turning(frame):
    """Two walks, of which one has a drift that turns."""
    return frame.assign(b=frame["b"].cumsum() + 2 * np.abs(np.arange(len(frame)) - 30))


def _tests(y, frame):
    sigma = np.linspace(2, 1, len(y))
    classes = [getattr(vr, name) for name in vr.__all__ if name.endswith("Test")]
    systems = (vr.JohansenTest, vr.EngleGrangerTest, vr.GrangerCausalityTest)
    systems += (vr.PanelUnitRootTest, vr.ErrorCorrectionTest)
    others = (vr.HypothesisTest, vr.UnitRootTest, vr.MultipleTest, *systems)
    others += (vr.RollingTest,)
    plain = [c for c in classes if c not in others]
    pair = frame.assign(b=frame["a"] + frame["b"])
    return {test.__name__: test(y) for test in plain} | {
        **{test.__name__: test(pair) for test in systems},
        "formula": vr.ADFTest.from_formula("a ~ trend + step('1995')", frame, lags=1),
        "known volatility": vr.AdaptiveTest(y, volatility=sigma, score="t"),
        "filter": vr.RescaledTest(y, volatility=vr.KernelVolatility(1, decay=0.7)),
        "components": vr.MTest(
            y,
            trend="ct",
            detrend=vr.GLSDetrender(10, volatility=sigma),
            lrv=vr.KernelLongRunVariance("qs"),
            profile="adf",
        ),
        "variances": vr.RandomCoefficientTest(y, variances=(0.01, 1.0)),
        "own union": vr.UnionTest(y, tests={"m": vr.MTest, "adf": vr.ADFTest}),
        "text dates": vr.LikelihoodRatioTest.from_formula(
            "a - b ~ 1", frame.assign(when=y.index.astype(str)), time="when", lags=1
        ),
        "seasonal": vr.ADFTest(y + 5 * (y.index.quarter == 1)),
        "TrendRegression": vr.TrendRegression(y),
        "jumps": vr.MeanBreakTest(_disturbed(frame["b"])),
        "a spike set aside": vr.LikelihoodRatioTest(y + 50 * (np.arange(len(y)) == 9)),
        "sup F": vr.MeanBreakTest(y + 9 * (np.arange(len(y)) > 20), statistic="supF"),
        "Persistence": vr.Persistence(y, lags=1),
        "any shape": vr.LikelihoodRatioTest(y, trend="auto"),
        "weighted bubbles": vr.BubbleTest(y, weighted=True),
        "template": vr.ADFTest.template(40, lags="bic"),
    }


def _laboratory():
    models = [
        sim.Constant(2),
        sim.Shift(5, 1, 0.1),
        sim.DoubleShift(1, 5, 1, 0.3, 0.6),
        sim.Trend(1, 5),
        sim.Logistic(1, 4),
        sim.Periodic(1, 3, 4),
        sim.Stochastic(5, 1, seed=2),
        sim.GARCH(),
        sim.Path([1, 2]),
        sim.Trend(1, 2) * sim.GARCH(),
    ]
    return {type(model).__name__: model for model in models} | {
        "Design": sim.Design(volatility=models[1], ar=0.3, ma=0.2, c=5, start=1.0),
        "SystemDesign": sim.SystemDesign(adjustment=0.3, own_volatility=models[1:2]),
        "real shocks": sim.Design(innovations=sim.Resampled(series()[1]["b"], 4)),
        "PanelDesign": sim.PanelDesign(width=3, factor=0.5),
        "SeasonalDesign": sim.SeasonalDesign(seasonal_ma=-0.5),
        "Procedure": sim.Procedure(vr.ADFTest, lags=1, method="asymptotic"),
    }


def series():
    shocks = np.random.default_rng(0).standard_normal((2, 60))
    index = pd.period_range("1990Q1", periods=60, freq="Q")
    frame = pd.DataFrame({"a": shocks[0].cumsum(), "b": shocks[1]}, index)
    return frame["a"], frame


def _long(frame):
    pair = frame[["a", "b"]]
    units = {"north": pair, "south": pair.iloc[5:] + pair.to_numpy()[:4:-1, ::-1]}
    return pd.concat(units, names=["unit", "date"])


def _windows_and_grids(y, frame):
    import xarray

    from volroot.pipelines import Differencer

    rolling = vr.RollingTest(y, window=50, step=4, test=vr.ADFTest)
    pair = frame.assign(b=frame["a"] + frame["b"])
    related = vr.RollingTest.from_formula(
        "a ~ b + step('1995')", pair, window=50, step=10, test=vr.EngleGrangerTest
    )
    cells = np.random.default_rng(1).standard_normal((60, 2, 4))
    cells[:, 0, 0] = np.nan
    places = {"time": y.index.to_timestamp(), "lat": [1.5, 2.5], "lon": range(4)}
    grid = vr.MultipleTest(xarray.DataArray(cells, places), test=vr.TrendRegression)
    return {
        "RollingTest": rolling,
        "RollingResults": rolling.fit(**FEW),
        "rolling relations": related.fit(**FEW),
        "rolling half-lives": vr.RollingTest(y, window=59, test=vr.Persistence).fit(
            rng=0
        ),
        "a map": grid.fit(),
        "long orders": vr.integration_order(_long(frame), entity="unit", **FEW),
        "long features": Differencer(entity="unit", **FEW).fit(_long(frame)),
        "deferred diagnoses": vr.diagnose(frame, rng=0),
    }


def _tables(frame, results):
    grouped = {("Levels", k): results[f"{k}Test fitted"] for k in ("ADF", "KPSS")}
    of_series = vr.unit_root_table(frame.assign(flat=1.0), conventional=True, **FEW)
    return {
        "Table 1": of_series,
        "Table 1 of a panel": vr.unit_root_table(_long(frame)[["a"]], **FEW),
        "groups in a line": vr.compare({"a": grouped}, one_line=True, show_lags=False),
        "a summary with groups": of_series.summary(),
    }


def build():
    y, frame = series()
    tests = _tests(y, frame)
    components = [
        vr.OLSDetrender(),
        vr.GLSDetrender(5),
        vr.IteratedDetrender(),
        vr.ARLongRunVariance("bic"),
        vr.KernelLongRunVariance("parzen", 4),
        vr.VarianceProfile("ar1"),
        vr.KernelVolatility(window=9),
        vr.TwoSpeedVolatility(pretest=False),
    ]
    many = vr.MultipleTest(frame.assign(flat=1.0), correction="sqt")
    results = {
        f"{name} fitted": test.fit(**FEW)
        for name, test in tests.items()
        if name not in ("template", "TrendRegression")
    }
    results |= {
        "TrendResults": tests["TrendRegression"].fit(),
        "trend with a hole": vr.TrendRegression(_disturbed(frame["b"])).fit(),
        "table": tests["MTest"].fit(method="asymptotic"),
        "closed form": tests["StationaryVolatilityTest"].fit(),
        "subsampled": tests["RandomCoefficientTest"].fit(method="subsampling"),
        "simulated": tests["AdaptiveTest"].fit(method="simulation", **FEW),
    }
    for result in results.values():
        assert len(
            getattr(result, "volatility", [0])
        )  # Leaves the cached path in the pickle.
    objects = tests | results | _laboratory()
    drifting = (
        y + objects["SeasonalDesign"].simulate(59, rng=0) + 9 * (y.index.quarter == 1)
    )
    objects |= {type(c).__name__: c for c in components}
    objects |= {f"{type(c).__name__} fitted": c.fit(y) for c in components}
    objects |= {
        "MultipleTest": many,
        "MultipleResults": many.fit(**FEW),
        "many episodes": vr.MultipleTest(frame, test=vr.BubbleTest).fit(**FEW),
        "many half-lives": vr.MultipleTest(frame, test=vr.Persistence).fit(**FEW),
        "PairResults": vr.screen_pairs(
            frame.assign(b=frame["a"] + frame["b"]), trend="n", **FEW
        ),
        "vector": results["JohansenTest fitted"].test_vector([1, -1]),
        "a slow spread": (slow := vr.JohansenTest(_turning(frame)).fit(**FEW)),
        "every rank": vr.compare({"ours": slow, "conventional": slow.conventional}),
        "asymptotic residual": tests["EngleGrangerTest"].fit(method="asymptotic"),
        "a panel's long run": (pooled := vr.ErrorCorrectionTest(_long(frame))),
        "its results": pooled.fit(**FEW),
        "long runs": vr.compare([results["ErrorCorrectionTest fitted"]]),
        "by series": vr.compare({"adaptive": many.fit(**FEW)}),
        "IntegrationOrder": vr.integration_order(frame.assign(flat=1.0), **FEW),
        "Diagnosis": vr.diagnose(y, exog=np.arange(60) > 30, **FEW),
        "seasonal orders": vr.integration_order(drifting, **FEW),
        "filled": vr.ADFTest(y.drop(y.index[9]), missing="fill").fit(**FEW),
        "filled orders": vr.integration_order(
            frame.drop(y.index[9]), missing="fill", **FEW
        ),
        "an episode": vr.diagnose(y - 30.0 * (y.index.year == 1999), rng=0),
        "dates in a zone": vr.ADFTest(
            y.set_axis(pd.date_range("2020-03-01", periods=60, tz="Europe/Paris"))
        ).fit(**FEW),
        "diagnosed jump": vr.diagnose(_disturbed(frame["b"]), **FEW),
        "drifting seasons": vr.diagnose(drifting, trend="c", **FEW),
        "Diagnoses": vr.diagnose(frame.assign(flat=1.0), **FEW),
        "Evaluation of shapes": tests["any shape"].evaluate(y.to_numpy()),
        "Summary": results["ADFTest fitted"].summary(),
        "Evaluation": tests["UnionTest"].evaluate(y.to_numpy()),
        "DataError": vr.DataError("stored"),
        "OptionError": vr.OptionError("stored"),
    }
    objects |= _windows_and_grids(y, frame) | _tables(frame, results)
    return {name: (item, figures(item)) for name, item in objects.items()}


def _on_the_former_stand_in(template):
    """Release 0.3 fitted a template to a made-up series, and its figures are stored."""
    from volroot.compat.stand_in import stand_in_series

    y = stand_in_series(template.specification.nobs)
    return template.evaluate(y).stacked().tolist()


def figures(item):
    """Return plain values that depend on what the object holds, and not on draws."""
    if isinstance(item, vr.TrendRegression):
        return figures(item.fit())
    if isinstance(item, vr.MeanBreakTest):
        return [item.fit(**FEW).statistic]
    if isinstance(item, vr.Persistence):
        return [item.fit(**FEW).least_squares]
    if isinstance(item, vr.PersistenceResults):
        return [item.estimate, *item.conf_int(), *item.impulse_response(3).loc[3]]
    if isinstance(item, vr.HypothesisTest) and item.endog is None:
        return _on_the_former_stand_in(item)
    if isinstance(item, vr.UnionTest):
        return item.fit(**FEW).components["statistic"].tolist()
    if isinstance(item, (vr.HypothesisTest, vr.MultipleTest, vr.RollingTest)):
        return item.fit(**FEW).table["statistic"].dropna().tolist()
    if isinstance(item, (vr.Detrender, vr.LongRunVariance, vr.VolatilityFilter)):
        return figures(item.fit(series()[0]))
    if isinstance(item, vr.UnitRootResults):
        parts = [item.table, item.detrended, item.resid, item.volatility]
        return np.concatenate([np.ravel(part) for part in parts]).tolist()
    if isinstance(item, (vr.JohansenResults, vr.EngleGrangerResults)):
        return [*np.ravel(item.table), *np.ravel(item.spreads)]
    if isinstance(item, (vr.ErrorCorrectionResults, vr.PanelErrorCorrectionResults)):
        estimates = [*item.params, item.adjustment]
        return [*np.ravel(item.table), *estimates, *np.ravel(item.spreads.fillna(0))]
    if isinstance(item, vr.PanelResults):
        return [*np.ravel(item.table), *item.units["pvalue"], item.dependence]
    if isinstance(item, vr.DetrendResults):
        return [*item.detrended, *item.params]
    if isinstance(item, vr.LongRunVarianceResults):
        return [item.long_run_variance]
    if isinstance(item, vr.VolatilityResults):
        return [*item.volatility, *item.variance_profile]
    if isinstance(item, sim.VolatilityModel):
        return item.path(12, rng=0).tolist()
    if isinstance(item, sim.Design):
        return item.simulate(12, rng=0).tolist()
    if isinstance(item, sim.Procedure):
        found = sim.simulate_statistics(item, sim.Design(), 30, n_replications=3, rng=0)
        return np.ravel(found).tolist()
    if isinstance(item, vr.Evaluation):
        return item.stacked().tolist()
    if hasattr(item, "order_"):
        return np.ravel(item.transform(_long(series()[1])).fillna(0)).tolist()
    if isinstance(item, Exception):
        return [len(str(item))]
    if hasattr(item, "tables") and len(item.tables) == 1:
        return [float(item.tables[0].data[1][2].rstrip("*"))]
    if hasattr(item, "tables"):
        return [float(cell) for cell in item.tables[1].data[1][1:3]]
    table = item.table.select_dtypes("number")
    return np.ravel(table.to_numpy(float, na_value=np.nan)).tolist()


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(build(), protocol=4))
