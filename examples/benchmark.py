"""Speed and memory, measured on one BLAS thread.

The yardstick is the time numpy's default generator takes to draw 1,999 x T standard
normals. The peers are needed only here: ``pip install arch urvol xarray``. Peak
memory is read from Linux's /proc.
"""

import os

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import argparse  # noqa: E402
import compileall  # noqa: E402
import signal  # noqa: E402
import statistics  # noqa: E402
import subprocess  # noqa: E402
import sys  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402
from functools import partial  # noqa: E402
from importlib.metadata import version  # noqa: E402
from pathlib import Path  # noqa: E402

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402

import volroot as vr  # noqa: E402
from volroot import simulation as sim  # noqa: E402

DEFAULT_TESTS = [vr.ADFTest, vr.TimeTransformedMTest, vr.AdaptiveTest]
PREAMBLE = """
import time, numpy as np, volroot as vr
def walk(n): return np.random.default_rng(0).standard_normal(n).cumsum()
def peak(): return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def seconds(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def ratio(call, reference, repeats):
    """Time two calls by turns, and return the ratio of their best times."""
    call(), reference()
    pairs = [(seconds(call), seconds(reference)) for _ in range(repeats)]
    return min(a for a, _ in pairs) / min(b for _, b in pairs)


def normals(count, length):
    return lambda: np.random.default_rng(0).standard_normal((count, length))


def fit(test, y, **settings):
    return lambda: test(y, **settings).fit(rng=0, progress=False)


def walk(length, seed=0, **shocks):
    return sim.Design(**shocks).simulate(length, rng=seed)


def python(code, folder=None):
    return subprocess.check_output([sys.executable, "-c", code], text=True, cwd=folder)


def yardsticks():
    for length, target, repeats in [(250, 5, 15), (1000, 4, 5), (10_000, 3, 2)]:
        reference = normals(1999, length)
        for test in DEFAULT_TESTS:
            name = f"{test.__name__}, T = {length:,}"
            most = min(target, 3) if (test, length) == (vr.ADFTest, 250) else target
            found = [
                ratio(fit(test, walk(length, s)), reference, repeats) for s in range(3)
            ]
            yield f"{name}: yardsticks", statistics.median(found), f"at most {most}"
    for test in DEFAULT_TESTS:
        found = ratio(fit(test, walk(1000, ma=-0.5)), normals(1999, 1000), 3)
        yield f"{test.__name__}, T = 1,000, MA(-0.5) shocks: yardsticks", found, ""
    yield (
        "Yardstick at T = 1,000: ms",
        1e3 * min(seconds(normals(1999, 1000)) for _ in range(5)),
        "",
    )


def likelihood_ratio():
    for length, target, repeats in [(250, 15, 7), (1000, 8, 5), (10_000, 4, 2)]:
        fits = (fit(vr.LikelihoodRatioTest, walk(length, s, ar=0.4)) for s in range(5))
        found = [ratio(call, normals(1999, length), repeats) for call in fits]
        name = f"LikelihoodRatioTest, T = {length:,}, AR(0.4) shocks: yardsticks"
        yield name, statistics.median(found), f"at most {target}"


def any_shape():
    auto = partial(fit, vr.LikelihoodRatioTest, trend="auto")
    found = [
        ratio(auto(y), fit(vr.LikelihoodRatioTest, y, trend="ct"), 2)
        for y in (walk(250, seed) for seed in range(5))
    ]
    name = 'trend="auto"'
    yield f'{name}, T = 250: fits with "ct"', statistics.median(found), "at most 20"
    for length in (100, 250, 1000, 10_000):
        yield ("seconds", f"T = {length:,}"), seconds(auto(walk(length))), ""
    code = f"""{PREAMBLE}
y, before = walk(100_000), peak()
vr.LikelihoodRatioTest(y, trend="auto").fit(n_resamples=99, rng=0, progress=False)
print((peak() - before) / 1024)
"""
    yield f"{name}, T = 100,000: megabytes", float(python(code)), "under 300"


def fred_md(path):
    dates = {"parse_dates": True, "date_format": "%m/%d/%Y"}
    frame = pd.read_csv(path, index_col=0, skiprows=[1], **dates)

    def test():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", vr.SeasonalityWarning)
            vr.MultipleTest(frame, missing="drop").fit(rng=0, progress=False)

    def reference():
        for count in frame.count():
            normals(1999, count - 1)()

    fit(vr.LikelihoodRatioTest, walk(100, ar=0.5))()
    before, elapsed, after = (seconds(call) for call in (reference, test, reference))
    yield "MultipleTest on FRED-MD: seconds", elapsed, ""
    name = "MultipleTest on FRED-MD: times the normals of its columns"
    yield name, 2 * elapsed / (before + after), "at most 2"


def diagnosis(fred_md=None, release=None):
    """Python imports the package in its working folder, so any checkout will do."""
    calls = {
        "A walk of 250 points": (
            "ys = np.random.default_rng(0).standard_normal((10, 250)).cumsum(axis=1)",
            "",
        )
    }
    if fred_md:
        options = "index_col=0, skiprows=[1], parse_dates=True, date_format='%m/%d/%Y'"
        read = f"pd.read_csv({str(fred_md.resolve())!r}, {options})"
        calls["FRED-MD"] = f"ys = [{read}]", "at most 0.4"
    for name, (data, target) in calls.items():
        code = f"""{PREAMBLE}
import pandas as pd
{data}
vr.diagnose(walk(100), n_resamples=99)
started = time.perf_counter()
for y in ys:
    found = vr.diagnose(y, missing="drop", rng=0, progress=False)
    str(found.summary()), y.ndim > 1 and found.table.to_string()
print((time.perf_counter() - started) / len(ys))
"""
        yield ("seconds", name), (ours := float(python(code))), ""
        if release:
            share = ours / float(python(code, release))
            yield f"{name}: share of the release's time", share, target
    theirs = "import warnings; from statsmodels.tsa.stattools import adfuller as call; "
    theirs += "warnings.simplefilter('ignore')"
    ours = "def call(y): str(vr.diagnose(y, rng=0).summary())"
    for root in (1, 0.9998, 0.5):
        code = f"""
y = vr.simulation.Design(root={root}).simulate(99_999, rng=0)
started = time.perf_counter()
call(y)
print(time.perf_counter() - started, peak() / 1024)
"""
        (elapsed, megabytes), (reference, _) = (
            map(float, python(PREAMBLE + call + code).split())
            for call in (ours, theirs)
        )
        name = "A walk of 100,000 points" if root == 1 else f"The same, root {root}"
        yield ("seconds", name) if root == 1 else f"{name}: seconds", elapsed, ""
        yield f"{name}: calls of adfuller", elapsed / reference, "at most 1"
        yield f"{name}: megabytes in all", megabytes, "under 1,000"


def windows(count, n_resamples=None, **settings):
    """Return a call that fits `count` windows of 250 points and makes their table."""
    y = walk(248 + count)
    run = {"n_resamples": n_resamples, "rng": 0, "progress": False}
    return lambda: vr.RollingTest(y, window=250, **settings).fit(**run).table


def cells(count, folder=None):
    """Return the seconds for the slopes. A release may take only a frame."""
    code = f"""{PREAMBLE}
import warnings, pandas as pd, xarray; warnings.simplefilter("ignore")
months = pd.date_range("1991-01", periods=360, freq="MS", name="time")
y = vr.simulation.Design(root=0.3).simulate(359, {count}, rng=0).T
y += 5 * np.cos(np.arange(360) * np.pi / 6)[:, None]
data = xarray.DataArray(y.reshape(360, 50, -1), {{"time": months}}, ["time", "y", "x"])
data = pd.DataFrame(y, months) if {bool(folder)} else data
vr.MultipleTest(pd.DataFrame(y[:, :5], months), test=vr.TrendRegression).fit()
started = time.perf_counter()
vr.MultipleTest(data, test=vr.TrendRegression).fit(progress=False).table
print(time.perf_counter() - started)
"""
    return float(python(code, folder))


def windows_and_maps(release=None):
    from statsmodels.tsa.stattools import adfuller

    warnings.simplefilter("ignore", FutureWarning)
    y, each = walk(548), "milliseconds each"
    spans = [y[k : k + 250] for k in range(300)]
    adf = partial(windows, test=vr.ADFTest, n_resamples=199)
    lives = windows(100, test=vr.Persistence)
    found = ratio(adf(300), lambda: [adfuller(x) for x in spans], 7)
    yield "A window of ADFTest, 199 draws: calls of adfuller", found, "at most 1"
    found = ratio(lives, lambda: [fit(vr.Persistence, x)() for x in spans[:100:10]], 2)
    yield "A window's half-life: fits of Persistence", found / 10, "at most 0.2"
    for name, (call, count) in {
        "Windows of ADFTest, 199 draws": (adf(300), 300),
        "Windows of LikelihoodRatioTest": (windows(300), 300),
        "Windows of Persistence": (lives, 100),
    }.items():
        yield (name, each), 1e3 * min(seconds(call), seconds(call)) / count, ""
    found = ratio(adf(3000), adf(300), 2)
    yield "Ten times 300 windows: times as long", found, "at most 12"
    runs = [
        (cells(1000), cells(10_000), cells(10_000, release) if release else np.nan)
        for _ in range(3)
    ]
    few, many, before = np.min(runs, axis=0)
    yield ("Cells of TrendRegression", each), many / 10, ""
    yield "Ten times 1,000 cells: times as long", many / few, "at most 12"
    if release:
        yield "10,000 cells: share of the release's time", many / before, "at most 1/3"
    yield from refusals()


def refusals():
    import xarray

    def refuse(build):
        try:
            build()
        except ValueError:
            return
        raise AssertionError("the input was accepted")

    y, grid = walk(200_000), np.broadcast_to(1.0, (360, 1500, 1000))
    grid = xarray.DataArray(grid, dims=["time", "y", "x"])
    for name, build in {
        "windows": partial(vr.RollingTest, y, window=250),
        "cells": partial(vr.MultipleTest, grid),
    }.items():
        elapsed = seconds(partial(refuse, build))
        yield f"Too many {name}: seconds to refuse", elapsed, "at once"


def milliseconds():
    tests = [vr.LikelihoodRatioTest, vr.ADFTest, vr.PhillipsPerronTest, vr.MTest]
    tests += [vr.TimeTransformedMTest, vr.AdaptiveTest, vr.RescaledTest]
    tests += [vr.FractionalVarianceRatioTest, vr.UnionTest, vr.KPSSTest]
    tests += [vr.TrendBreakTest, vr.ZivotAndrewsTest, vr.BubbleTest, vr.Persistence]
    tests += [vr.ConstantVolatilityTest, vr.StationaryVolatilityTest]
    tests += [vr.RandomCoefficientTest, vr.StochasticUnitRootTest, vr.LoMacKinlayTest]
    tests += [vr.MeanBreakTest]
    one, two = sim.Design(), sim.SystemDesign(width=2)
    monthly = partial(vr.SeasonalUnitRootTest, period=12)
    rows = {test.__name__: (test, one) for test in tests} | {
        "SeasonalUnitRootTest, monthly": (monthly, sim.SeasonalDesign(period=12)),
        "JohansenTest, two series": (vr.JohansenTest, two),
        "EngleGrangerTest, two series": (vr.EngleGrangerTest, two),
        "ErrorCorrectionTest, two series": (vr.ErrorCorrectionTest, two),
        "GrangerCausalityTest": (vr.GrangerCausalityTest, two),
    }
    fit(vr.ADFTest, walk(100, ar=0.5))()
    for name, (test, design) in rows.items():
        for length in (100, 250, 1000):
            series = (design.simulate(length, rng=seed).T for seed in range(3))
            times = [seconds(fit(test, y)) for y in series]
            yield (name, f"T = {length:,}"), 1e3 * statistics.median(times), ""


def two_breaks():
    for points in (250, 1000):
        call = fit(vr.TrendBreakTest, walk(points - 1), breaks=2)
        yield ("seconds", f"n = {points:,}"), seconds(call), ""


def against_adf():
    targets = {vr.KPSSTest: 5, vr.PhillipsPerronTest: 5, vr.RandomCoefficientTest: 10}
    targets |= {vr.TrendBreakTest: 30, vr.ZivotAndrewsTest: 30, vr.Persistence: 25}
    y = walk(250)
    for test, target in targets.items():
        found = ratio(fit(test, y), fit(vr.ADFTest, y), 2)
        yield f"{test.__name__}, T = 250: ADFTest fits", found, f"at most {target}"
    found = ratio(fit(vr.BubbleTest, walk(400)), normals(1999, 400), 2)
    yield "BubbleTest, T = 400: yardsticks", found, "at most 150"


def peers():
    """Time the calls as they are printed."""
    from arch.unitroot import ADF, ZivotAndrews
    from statsmodels.tsa.stattools import adfuller
    from urvol import wild_bootstrap_test

    names = vars(vr) | {
        f.__name__: f for f in (ADF, ZivotAndrews, adfuller, wild_bootstrap_test)
    }
    table = 'fit(method="asymptotic")'
    adf, breaks = (f'{t}Test(y, lags="aic").{table}' for t in ("ADF", "ZivotAndrews"))
    pairs = [
        ("urvol", "wild_bootstrap_test(y, k=0, N=1999)", "MTest(y, lags=0).fit()", 2),
        ("arch", 'ADF(y, method="aic").pvalue', adf, 30),
        ("statsmodels", "adfuller(y)", adf, 30),
        ("arch", "ZivotAndrews(y).pvalue", breaks, 5),
    ]
    warnings.simplefilter("ignore", FutureWarning)
    for package, theirs, ours, repeats in pairs:
        label = f"``{ours}`` against ``{theirs}`` in {package} {version(package)}"
        for length in (250, 1000):
            scope = names | {"y": walk(length)}
            calls = (partial(eval, code, scope) for code in (theirs, ours))
            yield (label, f"T = {length:,}"), ratio(*calls, repeats), ""


def studies():
    for test in [*DEFAULT_TESTS, vr.FractionalVarianceRatioTest]:
        settings = {"statistic": "t"} if test is vr.AdaptiveTest else {}
        procedure = sim.Procedure(test, method="asymptotic", **settings)

        def cell(procedure=procedure):
            run = {"n_replications": 10_000, "rng": 0, "n_jobs": 1, "progress": False}
            sim.run_study(procedure, sim.Design(), 250, **run)

        found = ratio(cell, normals(10_000, 250), 3)
        yield f"Study cell, {test.__name__}: times its normals", found, "at most 25"


def scale():
    for test in [vr.LikelihoodRatioTest, *DEFAULT_TESTS]:
        code = f"""{PREAMBLE}
y, before = walk(100_000), peak()
started = time.perf_counter()
vr.{test.__name__}(y).fit(rng=0, progress=False)
print(time.perf_counter() - started, (peak() - before) / 1024)
"""
        elapsed, megabytes = map(float, python(code).split())
        name = test.__name__
        yield (name, "seconds"), elapsed, ""
        yield (name, "megabytes beyond the imports"), megabytes, "under 300"
        # T log T times the lag count grows 22.6-fold from 10,000 to 100,000.
        growth = elapsed / seconds(fit(test, walk(10_000)))
        yield (name, "time relative to 10,000 points"), growth, "at most 22.6"


def million():
    y = walk(1_000_000)
    yield (
        "AdaptiveTest, one million points: seconds",
        seconds(lambda: vr.AdaptiveTest(y).fit(rng=0)),
        "works",
    )


def workers():
    def timed(length, draws, n_jobs):
        code = f"""{PREAMBLE}
test = vr.AdaptiveTest(walk({length})); test.fit(n_resamples=99, progress=False)
started = time.perf_counter()
res = test.fit(n_resamples={draws}, rng=0, n_jobs={n_jobs}, progress=False)
print(time.perf_counter() - started, hash(tuple(res.null_distribution)))
"""
        return python(code).split()

    for name, draws, target in [
        ("long", 99_999, "at least 1.6"),
        ("short", 999, "about 1"),
    ]:
        (one, first), (two, second) = (
            timed(10_000, draws, n_jobs) for n_jobs in (1, 2)
        )
        assert first == second, "the draws depend on n_jobs"
        label = f"n_jobs=2 on a {name} job ({float(one):.1f} s): times as fast"
        yield label, float(one) / float(two), target
    for n_jobs in (1, 2):
        call = f"vr.AdaptiveTest(walk(10**4)).fit(n_resamples=10**6, n_jobs={n_jobs})"
        child = subprocess.Popen(
            [sys.executable, "-c", PREAMBLE + call], stderr=subprocess.DEVNULL
        )
        time.sleep(6)
        child.send_signal(signal.SIGINT)
        yield (
            f"Ctrl-C with n_jobs={n_jobs}: seconds to exit",
            seconds(child.wait),
            "prompt",
        )


def many_series():
    """Half of the columns are random walks, and half have a root of 0.8."""

    def timed(count, n_jobs):
        code = f"""{PREAMBLE}
import warnings; warnings.simplefilter("ignore", vr.SeasonalityWarning)
halves = [vr.simulation.Design(root=root) for root in (1, 0.8)]
y = np.vstack([d.simulate(249, {count} // 2, rng=k) for k, d in enumerate(halves)])
vr.MultipleTest(y[-3:].T).fit(n_resamples=99, progress=False)
started = time.perf_counter()
found = vr.MultipleTest(y.T).fit(rng=0, n_jobs={n_jobs}, progress=False)
print(time.perf_counter() - started, peak() / 1024, found.table["pvalue"].sum())
"""
        return tuple(map(float, python(code).split()))

    small, large, shared = timed(1000, 1), timed(10_000, 1), timed(10_000, 2)
    assert large[2] == shared[2], "the p-values depend on n_jobs"
    for name, (elapsed, megabytes, _) in {"1,000": small, "10,000": large}.items():
        yield (f"{name} columns", "seconds"), elapsed, ""
        yield (f"{name} columns", "megabytes in all"), megabytes, "under 1,000"
    yield "Ten times the columns: times as long", large[0] / small[0], "at most 12"
    yield (
        "10,000 columns, n_jobs=2: times as fast",
        large[0] / shared[0],
        "at least 1.6",
    )


def cointegration():
    from statsmodels.tsa.stattools import coint

    adf = fit(vr.ADFTest, walk(249))
    for width, target in [(2, 4), (4, 15), (8, 60)]:
        y = sim.SystemDesign(width=width, ar=0.4).simulate(249, rng=0).T
        found = ratio(fit(vr.JohansenTest, y), adf, 3)
        yield f"JohansenTest, {width} series: ADFTest fits", found, f"at most {target}"
    y = sim.SystemDesign(width=3, adjustment=0.3, ar=0.4).simulate(199, rng=0).T
    related = fit(vr.JohansenTest, y)().with_rank(1)
    found = ratio(lambda: related.impulse_interval(20), fit(vr.JohansenTest, y), 5)
    yield "Bands of 20 responses, three series: fits", found, "at most 5"
    y = sim.SystemDesign(ar=0.4).simulate(249, rng=0).T
    found = ratio(fit(vr.GrangerCausalityTest, y), adf, 5)
    yield "GrangerCausalityTest: ADFTest fits", found, "at most 5"
    short, long = (sim.SystemDesign().simulate(n, rng=0).T for n in (10**4, 10**5))
    found = seconds(fit(vr.JohansenTest, long)) / seconds(fit(vr.JohansenTest, short))
    yield "JohansenTest, ten times 10,000 rows: times as long", found, "at most 15"
    y = sim.SystemDesign(width=100, rank=10, adjustment=0.3).simulate(249, rng=0)
    started = time.perf_counter()
    found = vr.screen_pairs(y.T, rng=0, progress=False)
    elapsed = time.perf_counter() - started
    loop = seconds(lambda: [coint(y[a], y[b]) for a, b in found.columns])
    true = sum(a < 20 and a % 2 == 0 and b == a + 1 for a, b in found.rejected)
    yield "screen_pairs, 100 series: true pairs found", true, "of 10"
    yield "screen_pairs, 100 series: false ones", len(found.rejected) - true, ""
    yield "screen_pairs, 100 series: seconds", elapsed, ""
    yield "screen_pairs: times a loop of coint", elapsed / loop, "at most 5"


def panels():
    def data(units):
        return sim.PanelDesign(width=units, factor=0.5).simulate(99, rng=0).T

    usual, wide = (fit(vr.PanelUnitRootTest, data(units)) for units in (50, 500))
    name = "PanelUnitRootTest, 50 units of 100 dates"
    yield f"{name}: yardsticks", ratio(usual, normals(1999, 5000), 5), "at most 5"
    yield "Ten times the units: times as long", ratio(wide, usual, 1), "at most 12"
    for units in (50, 5000):
        code = f"""{PREAMBLE}
y = vr.simulation.PanelDesign(width={units}, factor=0.5).simulate(99, rng=0).T
vr.PanelUnitRootTest(y[:, :5]).fit(n_resamples=99)
started = time.perf_counter()
vr.PanelUnitRootTest(y).fit(rng=0, progress=False)
print(time.perf_counter() - started, peak() / 1024)
"""
        elapsed, megabytes = map(float, python(code).split())
        yield (f"{units:,} units", "seconds"), elapsed, ""
        yield (f"{units:,} units", "megabytes in all"), megabytes, "under 1,000"


def error_correction():
    for width, length in [(2, 49), (2, 99), (4, 99), (2, 999)]:
        y = sim.SystemDesign(width=width, ar=0.4).simulate(length, rng=0).T
        found = ratio(fit(vr.ErrorCorrectionTest, y), fit(vr.EngleGrangerTest, y), 9)
        name = f"ErrorCorrectionTest, {width} series, n = {length + 1}"
        yield f"{name}: Engle-Granger fits", found, "at most 1.5"
    times = {}
    for units in (20, 200, 2000):
        code = f"""{PREAMBLE}
import pandas as pd
y = vr.simulation.SystemDesign(adjustment=0.2, ar=0.4).simulate(39, {units}, rng=0)
rows = pd.MultiIndex.from_product([range({units}), range(1980, 2020)])
long = pd.DataFrame(y.swapaxes(1, 2).reshape(-1, 2), rows)
vr.ErrorCorrectionTest(long.loc[:4]).fit(n_resamples=99).summary()
started = time.process_time()
found = vr.ErrorCorrectionTest(long).fit(rng=0, progress=False)
fitted = time.process_time()
found.summary()
print(fitted - started, time.process_time() - fitted, peak() / 1024)
"""
        times[units], summary, megabytes = map(float, python(code).split())
        yield (f"{units:,} units", "seconds to fit"), times[units], ""
        yield (f"{units:,} units", "seconds for the intervals"), summary, ""
        yield (f"{units:,} units", "megabytes in all"), megabytes, "under 1,000"
        if (fewer := units // 10) in times:
            found = times[units] / times[fewer]
            yield f"Ten times {fewer} units: times as long", found, "at most 12"


def trends(release=None):
    y, shifts = walk(249), 6.0 * (np.arange(250) // 65 % 2)
    found = ratio(lambda: vr.TrendRegression(y).fit().conf_int(), fit(vr.ADFTest, y), 9)
    yield "TrendRegression, T = 250: ADFTest fits", found, "at most 1"
    for name, x in {"no": y, "three": walk(249, root=0.5) + shifts}.items():
        auto = fit(vr.LikelihoodRatioTest, x, trend="auto")
        found = ratio(fit(vr.MeanBreakTest, x), auto, 1)
        yield f'MeanBreakTest, {name} breaks: fits with "auto"', found, "at most 2"
    for root, points in [(1, 100), (1, 250), (0, 250), (1, 1000)] if release else ():
        code = f"""{PREAMBLE}
vr.MeanBreakTest(walk(50)).fit(n_resamples=99)
times = []
for y in vr.simulation.Design(root={root}).simulate({points - 1}, 7, rng=0):
    started = time.process_time()
    vr.MeanBreakTest(y).fit(rng=0, progress=False)
    times.append(time.process_time() - started)
print(np.median(times))
"""
        share = float(python(code)) / float(python(code, release))
        name = f"MeanBreakTest, root {root}, n = {points}: share of the release's time"
        yield name, share, "at most 1.5"
    code = f"""{PREAMBLE}
def timed(n):
    started = time.perf_counter()
    vr.MeanBreakTest(walk(n)).fit(rng=0, progress=False)
    return time.perf_counter() - started
timed(50)
print(1 / timed(1000) * timed(10_000), peak() / 1024)
"""
    growth, megabytes = map(float, python(code).split())
    yield "MeanBreakTest, ten times 1,000 points: times as long", growth, "at most 15"
    yield "MeanBreakTest, 10,000 points: megabytes in all", megabytes, "under 500"


def seasons():
    adf = fit(vr.ADFTest, walk(239))
    airline = sim.SeasonalDesign(period=12, root=1, ma=-0.4, seasonal_ma=-0.55)
    monthly = fit(vr.SeasonalUnitRootTest, airline.simulate(239, rng=0), period=12)
    name = "n = 240: ADFTest fits"
    yield f"SeasonalUnitRootTest, {name}", ratio(monthly, adf, 7), "at most 10"
    ratios = fit(vr.LoMacKinlayTest, walk(239))
    yield f"LoMacKinlayTest, {name}", ratio(ratios, adf, 7), "at most 2"


def cold_start():
    # As an installed package is, and statsmodels too.
    compileall.compile_dir(vr.__path__[0], quiet=1)
    series = (
        "import numpy as np; y = np.random.default_rng(0).normal(size=250).cumsum()"
    )
    ours = "import volroot; print(volroot.diagnose(y, trend='c').summary())"
    theirs = (
        "import warnings; warnings.simplefilter('ignore'); "
        "from statsmodels.tsa.stattools import adfuller; print(adfuller(y))"
    )
    calls = (partial(python, f"{series}; {code}") for code in (ours, theirs))
    yield "A first diagnose: times a first adfuller", ratio(*calls, 7), "under 1"


def imports():
    def load(module):
        code = f"import time; t = time.perf_counter(); import {module}; "
        return float(python(code + "print(time.perf_counter() - t)"))

    ours, theirs = (
        min(load(module) for _ in range(5)) for module in ("volroot", "pandas")
    )
    yield "import volroot: times import pandas", ours / theirs, "at most 2"


if __name__ == "__main__":
    parts = {
        f.__name__: f
        for f in (
            likelihood_ratio,
            any_shape,
            diagnosis,
            yardsticks,
            milliseconds,
            two_breaks,
            against_adf,
            peers,
            studies,
            scale,
            million,
            workers,
            many_series,
            windows_and_maps,
            cointegration,
            panels,
            error_correction,
            trends,
            seasons,
            cold_start,
            imports,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--save", type=Path, help="folder for the manual's tables")
    parser.add_argument("--fred-md", type=Path, help="also time this FRED-MD file")
    parser.add_argument(
        "--release", type=Path, help="a checkout to time some fits in too"
    )
    options = parser.parse_args()
    parts["diagnosis"] = partial(diagnosis, options.fred_md, options.release)
    parts["trends"] = partial(trends, options.release)
    parts["windows_and_maps"] = partial(windows_and_maps, options.release)
    if options.fred_md:
        parts["fred_md"] = partial(fred_md, options.fred_md)
        options.parts = [*options.parts, "fred_md"]
    for part in options.parts:
        grid = {}
        for label, value, target in parts[part]():
            text = label if isinstance(label, str) else ", ".join(label)
            print(f"{text:66}{value:8.2f}  {target}", flush=True)
            if isinstance(label, tuple):
                shown = (
                    f"{value:.1f}" if value < 10 else f"{float(f'{value:.2g}'):,.0f}"
                )
                grid.setdefault(label[0], {})[label[1]] = shown
        if options.save and grid:
            table = pd.DataFrame.from_dict(grid, orient="index")
            table.to_csv(options.save / f"speed_{part}.csv", lineterminator="\n")
