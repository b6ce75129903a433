"""Tabulate the asymptotic distributions: ``python -m volroot.simulation.tabulate``.

This runs the tests' own statistics on long Gaussian random walks.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from volroot.core.system import MOST_SERIES
from volroot.core.test import HypothesisTest
from volroot.inference.asymptotic import (
    FRACTIONAL_ORDERS,
    MACKINNON_SERIES,
    TABLE_FILE,
    table_key,
)
from volroot.inference.distributions import NORMAL, TABLE_GRID
from volroot.inference.plan import GAUSSIAN_NOISE, Plan
from volroot.inference.runner import Runner
from volroot.models.breaks.trend_break import TrendBreakTest
from volroot.models.breaks.zivot_andrews import CHANGES, ZivotAndrewsTest
from volroot.models.bubbles.bubble import TABLE_LENGTHS, BubbleTest
from volroot.models.cointegration.vecm import given_rows, trace_statistics
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.fractional import FractionalVarianceRatioTest
from volroot.models.unit_root.m import MTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.numerics.arrays import Array, combine, difference, dot
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import coefficients, factor
from volroot.numerics.terms import TRENDS

Statistics = Callable[[Array], dict[str, Array]]
CASES = [("gls", "n")] + [(d, k) for d in ("ols", "gls") for k in ("c", "ct", "ctt")]
# In each of Johansen's cases, how many powers of time are free, and how many there are.
JOHANSEN_CASES = {1: (0, 0), 2: (0, 1), 3: (1, 2), 4: (1, 2), 5: (2, 3)}
SEED = 20041101


def unit_root_statistics(y: Array) -> dict[str, Array]:
    values = {}
    for detrend, kind in CASES:
        for test in (ADFTest, MTest):
            template = test.template(y.shape[-1], trend=kind, detrend=detrend, lags=0)
            for name, value in template.evaluate(y).statistics.items():
                values[table_key(name, detrend, kind)] = value
    volatility = StationaryVolatilityTest.template(y.shape[-1]).evaluate(y)
    return values | {name: volatility.statistics[name] for name in ("AD", "CVM")}


def variance_ratios(y: Array) -> dict[str, Array]:
    values = {}
    for detrend, kind in CASES:
        for d in FRACTIONAL_ORDERS:
            template = FractionalVarianceRatioTest.template(
                y.shape[-1], trend=kind, detrend=detrend, d=d
            )
            tau = template.evaluate(y).statistics["tau"]
            values[table_key(f"tau({d:g})", detrend, kind)] = np.log(tau) / d
    return values


def _on_walks(statistics: Statistics, noise: Array) -> Array:
    return np.stack(list(statistics(cumulate(noise)).values()), axis=-1)


def quantiles(
    statistics: Statistics, length: int, count: int, runner: Runner
) -> dict[str, Array]:
    """Return each statistic's quantiles at the table's probabilities."""
    plan = Plan("simulation", count, GAUSSIAN_NOISE, None)
    draws = plan.draw(partial(_on_walks, statistics), length, runner)
    names = statistics(cumulate(np.random.default_rng(0).standard_normal(length)))
    table = np.quantile(draws, [NORMAL.cdf(score) for score in TABLE_GRID], axis=0)
    return dict(zip(names, table.T, strict=True))


def kpss(y: Array) -> dict[str, Array]:
    noise, options = difference(y), {"lags": 0}
    tests = {k: KPSSTest.template(noise.shape[-1], trend=k, **options) for k in TRENDS}
    return {f"KPSS {k}": t.evaluate(noise).statistics["KPSS"] for k, t in tests.items()}


def one_break(y: Array) -> dict[str, Array]:
    tests: dict[str, HypothesisTest] = {
        f"ZA {change}": ZivotAndrewsTest.template(y.shape[-1], change=change, lags=0)
        for change in CHANGES
    }
    tests["MDF 1"] = TrendBreakTest.template(y.shape[-1], lags=0)
    return {key: test.evaluate(y).stacked()[..., 0] for key, test in tests.items()}


def two_breaks(y: Array) -> dict[str, Array]:
    test = TrendBreakTest.template(y.shape[-1], breaks=2, lags=0)
    return {"MDF 2": test.evaluate(y).statistics["MDF"]}


def bubbles(y: Array) -> dict[str, Array]:
    found = BubbleTest.template(y.shape[-1]).evaluate(y).statistics
    return {f"{name} {y.shape[-1]}": values for name, values in found.items()}


def cointegration(y: Array) -> dict[str, Array]:
    """Cut each walk into a system, and take its first 1, 2, ... series."""
    changes = difference(y).reshape(*y.shape[:-1], MOST_SERIES, -1)
    length, found = changes.shape[-1], {}
    powers = np.linspace(-1, 1, length) ** np.arange(3)[:, None]
    # The rows of this factor have the cross-products of the variables themselves.
    rows = factor([powers, cumulate(changes)[..., :-1], changes])
    powers, levels, changes = np.split(rows, [3, 3 + MOST_SERIES], axis=-2)
    for case, (free, related) in JOHANSEN_CASES.items():
        for width in range(1, MOST_SERIES + 1):
            # A free last term gives the series a trend, which dominates one walk.
            walks = width - (case in (3, 5))
            own = [powers[..., :related, :], levels[..., :walks, :]]
            lower = factor([*own, changes[..., :width, :]])[..., free:, free:]
            traces = trace_statistics(lower, width, length)
            found[f"trace {case} {width}"] = traces[..., 0]
            found[f"max {case} {width}"] = traces[..., 0] - traces[..., 1]
    for count, kind in enumerate(TRENDS):
        net = given_rows(levels, powers[..., :count, :])
        for width in range(MACKINNON_SERIES + 1, MOST_SERIES + 1):
            slopes = coefficients(factor([net[..., :width, :]]))
            gap, step = (
                x[..., width - 1, :] - combine(slopes, x[..., : width - 1, :])
                for x in (net, changes)
            )
            r = dot(gap, step) / np.sqrt(dot(gap, gap) * dot(step, step))
            found[f"residual t {kind} {width}"] = r * np.sqrt(length / (1 - r**2))
    return found


def bounds(y: Array) -> dict[str, Array]:
    """Regress the changes of a walk on its level, and on white noise or other walks."""
    changes = difference(y).reshape(*y.shape[:-1], MOST_SERIES, -1)
    levels, length, found = cumulate(changes)[..., :-1], changes.shape[-1], {}
    powers = np.linspace(-1, 1, length) ** np.arange(3)[:, None]
    rows = factor([powers, levels, changes])
    powers, levels, changes = np.split(rows, [3, 3 + MOST_SERIES], axis=-2)
    own = [levels[..., :1, :], changes[..., :1, :]]
    for count, kind in enumerate(TRENDS):
        for width in range(2, MOST_SERIES + 1):
            for order, regressors in enumerate([changes, levels]):
                blocks = [powers[..., :count, :], regressors[..., 1:width, :], *own]
                last = factor(blocks)[..., -1, count:]
                ratios = (
                    last[..., :-1] / last[..., -1:] * (length - count - width) ** 0.5
                )
                found[f"bound F {kind} {width} I({order})"] = np.mean(
                    ratios**2, axis=-1
                )
            found[f"bound t {kind} {width} I(1)"] = ratios[..., -1]
    return found


# Each part: its statistics, the steps in a walk, and its share of the replications.
PARTS: dict[str, tuple[Statistics, int, float]] = {
    "unit_root": (unit_root_statistics, 5000, 1),
    "variance_ratio": (variance_ratios, 1000, 0.5),
    "kpss": (kpss, 1000, 1),
    "one_break": (one_break, 1000, 0.2),
    "two_breaks": (two_breaks, 400, 0.1),
    "cointegration": (cointegration, 5000 * MOST_SERIES, 0.5),
    "bounds": (bounds, 1000 * MOST_SERIES, 1),
    **{f"bubbles_{n}": (bubbles, n - 1, 0.1) for n in TABLE_LENGTHS},
}

SHIPPED_TABLE = Path(__file__).parents[1] / "inference" / TABLE_FILE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", default=SHIPPED_TABLE)
    parser.add_argument("--replications", type=int, default=200_000)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--parts", nargs="+", choices=list(PARTS), default=list(PARTS))
    arguments = parser.parse_args()
    runner = Runner(SEED, arguments.jobs, "auto")
    head, *old = SHIPPED_TABLE.read_text(encoding="utf-8").split("\n# Part ")
    sections = {section.partition(":")[0]: section.rstrip() for section in old}
    for name in arguments.parts:
        statistics, length, share = PARTS[name]
        walks = round(share * arguments.replications)
        lines = [f"{name}: {walks} Gaussian random walks of {length} steps."]
        for key, row in quantiles(statistics, length, walks, runner).items():
            lines.append(",".join([key, *(f"{value:.5g}" for value in row)]))
        sections[name] = "\n".join(lines)
    text = "\n# Part ".join([head, *sections.values()])
    Path(arguments.output).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
