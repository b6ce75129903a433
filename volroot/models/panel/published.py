"""The published adjustments and limits, which assume a constant variance."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import numpy as np

from volroot.inference.asymptotic import NORMAL_TAIL, chi_square
from volroot.inference.distributions import (
    NORMAL,
    TABLE_GRID,
    Distribution,
    FormulaDistribution,
    TabulatedDistribution,
)
from volroot.numerics.arrays import Array

MOST_TABULATED_LAGS = 8
CIPS_LEVELS, CIPS_UNITS = (1, 5, 10), (10, 15, 20, 30, 50, 70, 100, 200)


@cache
def _curves() -> dict[str, Array]:
    text = files(__package__).joinpath("published.csv").read_text(encoding="utf-8")
    rows = [line.split(",") for line in text.splitlines() if not line.startswith("#")]
    return {
        name: np.array([pair.split(":") for pair in pairs], dtype=float).T
        for name, *pairs in rows
    }


def _at(name: str, length: Array | float) -> Array:
    """Return a tabulated figure: linear in the length, and flat beyond the table."""
    return np.asarray(np.interp(length, *_curves()[name]))


def ips_moments(trend: str, rows: Array) -> Array:
    """Return a t ratio's mean and variance (2, K + 1, N), given `rows` by lags."""
    return np.array(
        [
            [
                _at(f"IPS {trend} {name} {min(k, MOST_TABULATED_LAGS)}", counts)
                for k, counts in enumerate(rows)
            ]
            for name in ("mean", "var")
        ]
    )


def llc_adjustments(trend: str, nobs: float) -> tuple[float, float]:
    return float(_at(f"LLC {trend} mu", nobs)), float(_at(f"LLC {trend} sigma", nobs))


def limits(trend: str, units: int, nobs: float) -> dict[str, Distribution | None]:
    """Return each statistic's distribution. That of CIPS extends its three points."""
    points = [
        np.interp(
            units, CIPS_UNITS, [_at(f"CIPS {trend} {a} {n}", nobs) for n in CIPS_UNITS]
        )
        for a in CIPS_LEVELS
    ]
    scores = [NORMAL.inv_cdf(level / 100) for level in CIPS_LEVELS]
    beyond = TABLE_GRID - np.clip(TABLE_GRID, scores[0], scores[-1])
    slope = (points[-1] - points[0]) / (scores[-1] - scores[0])
    cips = np.interp(TABLE_GRID, scores, points) + slope * beyond
    normal = FormulaDistribution(NORMAL_TAIL, "lower", (-9.0, 9.0))
    return {
        "IPS": normal,
        "LLC": normal,
        "Fisher": chi_square(np.array(2 * units)),
        "CIPS": TabulatedDistribution(cips, "lower"),
    }
