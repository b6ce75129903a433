"""Regenerate the table of limits: ``python -m volroot.inference.make_limits``.

This script stands above the library: it runs the tests' own statistics on long
Gaussian random walks, and nothing imports it.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from volroot.inference.distributions import NORMAL, TABLE_GRID
from volroot.inference.limits import FRACTIONAL_ORDERS, TABLE_FILE, table_key
from volroot.inference.plan import GAUSSIAN_NOISE, Plan
from volroot.inference.runner import Runner
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.fractional import FractionalVarianceRatioTest
from volroot.models.unit_root.m import MTest
from volroot.models.volatility.stationary import StationaryVolatilityTest
from volroot.numerics.arrays import Array
from volroot.numerics.filters import cumulate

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", default=Path(__file__).with_name(TABLE_FILE))
    parser.add_argument("--replications", type=int, default=200_000)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    runner, count = Runner(SEED, arguments.jobs, "auto"), arguments.replications
    lines = [
        "# Written by volroot.inference.make_limits; do not edit.",
        "# A row: statistic, detrending and terms; quantiles at normal scores -3.5,",
        "# -3.4, ..., 3.5. The tau rows hold log(tau) / d.",
    ]
    parts = [(unit_root_statistics, 5000, count), (variance_ratios, 1000, count // 2)]
    for statistics, length, walks in parts:
        lines.append(f"# {walks} Gaussian random walks of {length} steps:")
        for key, row in quantiles(statistics, length, walks, runner).items():
            lines.append(",".join([key, *(f"{value:.5g}" for value in row)]))
    Path(arguments.output).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
