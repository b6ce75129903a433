"""Tabulate the asymptotic distributions: ``python -m volroot.simulation.tabulate``.

This runs the tests' own statistics on long Gaussian random walks.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from volroot.core.test import HypothesisTest
from volroot.inference.asymptotic import FRACTIONAL_ORDERS, TABLE_FILE, table_key
from volroot.inference.distributions import NORMAL, TABLE_GRID
from volroot.inference.plan import GAUSSIAN_NOISE, Plan
from volroot.inference.runner import Runner
from volroot.models.breaks.trend_break import TrendBreakTest
from volroot.models.breaks.zivot_andrews import CHANGES, ZivotAndrewsTest
from volroot.models.bubbles.bubble import TABLE_LENGTHS, BubbleTest
from volroot.models.stationarity.kpss import KPSSTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.fractional import FractionalVarianceRatioTest
from volroot.models.unit_root.m import MTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.numerics.arrays import Array, difference
from volroot.numerics.filters import cumulate
from volroot.numerics.terms import TRENDS

Statistics = Callable[[Array], dict[str, Array]]
CASES = [("gls", "n")] + [(d, k) for d in ("ols", "gls") for k in ("c", "ct", "ctt")]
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


# Each part: its statistics, the steps in a walk, and its share of the replications.
PARTS: dict[str, tuple[Statistics, int, float]] = {
    "unit_root": (unit_root_statistics, 5000, 1),
    "variance_ratio": (variance_ratios, 1000, 0.5),
    "kpss": (kpss, 1000, 1),
    "one_break": (one_break, 1000, 0.2),
    "two_breaks": (two_breaks, 400, 0.1),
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
