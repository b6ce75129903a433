"""Asymptotic null distributions: known formulas, and the shipped table."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from volroot.inference.distributions import (
    TABLE_GRID,
    Distribution,
    FormulaDistribution,
    TabulatedDistribution,
    Tail,
)
from volroot.numerics.arrays import Array
from volroot.numerics.jumps import jump_pvalue

TABLE_FILE = "quantiles.csv"
FRACTIONAL_ORDERS = (0.001, 0.05, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0)

# MacKinnon (1994): the normal score of the Dickey-Fuller t ratio is a polynomial in it.
# Each row has the lowest ratio, the one at which the polynomial changes, the highest,
# and the coefficients below and above the change.
MACKINNON = {
    "n": (
        -19.04,
        -1.04,
        math.inf,
        (0.6344, 1.2378, 0.032496),
        (0.4797, 0.93557, -0.06999, 0.033066),
    ),
    "c": (
        -18.83,
        -1.61,
        2.74,
        (2.1659, 1.4412, 0.038269),
        (1.7339, 0.93202, -0.12745, -0.010368),
    ),
    "ct": (
        -16.18,
        -2.89,
        0.7,
        (3.2512, 1.6047, 0.049588),
        (2.5261, 0.61654, -0.37956, -0.060285),
    ),
    "ctt": (
        -17.17,
        -3.21,
        0.54,
        (4.0003, 1.658, 0.048288),
        (3.0778, 0.49529, -0.41477, -0.059359),
    ),
}
# His approximations for a regression's residual go up to this many series.
MACKINNON_SERIES = 6


@cache
def _table() -> dict[str, Array]:
    text = files(__package__).joinpath(TABLE_FILE).read_text(encoding="utf-8")
    rows = [line.split(",") for line in text.splitlines() if not line.startswith("#")]
    return {row[0]: np.array(row[1:], dtype=float) for row in rows}


def table_key(statistic: str, detrending: str | None, kind: str | None) -> str:
    """Name a table row. Without terms there is nothing to detrend."""
    return f"{statistic} {'gls' if kind == 'n' else detrending} {kind}"


def tabulated(key: str, tail: Tail) -> TabulatedDistribution | None:
    """Return the tabulated distribution of a statistic, if there is one."""
    return TabulatedDistribution(_table()[key], tail) if key in _table() else None


def variance_ratio(
    d: float, detrending: str | None, kind: str | None
) -> Distribution | None:
    """Return the distribution of the variance ratio, interpolated over d."""
    from scipy.interpolate import CubicSpline

    orders = np.array(FRACTIONAL_ORDERS)
    keys = [table_key(f"tau({order:g})", detrending, kind) for order in orders]
    if d > orders[-1] or keys[0] not in _table():
        return None
    # The rows hold log(tau) / d, which is smooth in d and has a limit at zero.
    spline = CubicSpline(np.log1p(orders), [_table()[key] for key in keys])
    return TabulatedDistribution(np.exp(d * np.sort(spline(np.log1p(d)))), "upper")


def by_length(name: str, lengths: Sequence[int], n: int) -> Distribution | None:
    """Return an upper-tailed distribution between those tabulated at some lengths."""
    if not lengths[0] <= n <= lengths[-1]:
        return None
    columns = np.transpose([_table()[f"{name} {length}"] for length in lengths])
    quantiles = [np.interp(np.log(n), np.log(lengths), column) for column in columns]
    return TabulatedDistribution(np.array(quantiles), "upper")


@dataclass(frozen=True)
class ClosedForm:
    """A tail probability, held by name so that it is stored as a name."""

    name: str

    def __call__(self, statistic: float, *arguments: Any) -> float:
        return float(CLOSED_FORMS[self.name](statistic, *arguments))


def _mackinnon_tail(statistic: float, kind: str) -> float:
    lowest, switch, highest, small, large = MACKINNON[kind]
    if not lowest <= statistic <= highest:
        return 0.0 if statistic < lowest else 1.0
    coefficients = small if statistic <= switch else large
    score = sum(c * statistic**power for power, c in enumerate(coefficients))
    return _normal_tail(score)


def _residual_tail(statistic: float, kind: str, width: int) -> float:
    from statsmodels.tsa.adfvalues import mackinnonp

    return mackinnonp(statistic, kind, width)


def _kolmogorov_tail(statistic: float) -> float:
    from scipy.special import kolmogorov

    return kolmogorov(statistic)


def _kuiper_tail(statistic: float) -> float:
    if statistic < 0.3:
        return 1.0
    squares = (np.arange(1, 40) * statistic) ** 2
    return 2 * np.sum((4 * squares - 1) * np.exp(-2 * squares))


def _chi_square_tail(statistic: float, df: int) -> float:
    from scipy.special import chdtrc

    return chdtrc(df, statistic)


def _normal_tail(statistic: float) -> float:
    return math.erfc(-statistic / math.sqrt(2)) / 2


def _sup_f_tail(statistic: float, trimming: float, count: int, factor: float) -> float:
    """The chance that one of `count` squared Ornstein-Uhlenbeck paths passes it."""
    from scipy.linalg import eigh_tridiagonal

    if not 0 < (bound := factor * statistic) < 45:
        return float(bound <= 0)
    # The process as a chain on a fine grid, which ends at the bound on either side.
    grid, step = np.linspace(-1, 1, 402, retstep=True)
    grid, step = grid * math.sqrt(bound), step * math.sqrt(bound)
    root_density = np.exp(-(grid**2) / 4)
    diagonal = (root_density[2:] + root_density[:-2]) / root_density[1:-1]
    rates, modes = eigh_tridiagonal(diagonal, -np.ones(len(grid) - 3))
    weights = (root_density[1:-1] @ modes) ** 2 * step / math.sqrt(2 * math.pi)
    span = math.log((1 - trimming) / trimming)
    inside = np.sum(weights * np.exp(-rates * span / step**2))
    return 1 - min(float(inside), 1.0) ** count


def _warped_sup_f_tail(
    statistic: float, count: int, published: tuple[float, ...], own: tuple[float, ...]
) -> float:
    """The same at 15% trimming, with each `published` point moved to our `own`."""
    factor = np.interp(statistic, published, np.divide(own, published))
    return _sup_f_tail(statistic, 0.15, count, float(factor))


CLOSED_FORMS: dict[str, Callable[..., float]] = {
    "mackinnon": _mackinnon_tail,
    "kolmogorov": _kolmogorov_tail,
    "kuiper": _kuiper_tail,
    "chi-square": _chi_square_tail,
    "normal": _normal_tail,
    "sup F": _sup_f_tail,
    "published sup F": _warped_sup_f_tail,
    "jump": jump_pvalue,
    "residual t": _residual_tail,
}
(
    MACKINNON_TAIL,
    KOLMOGOROV_TAIL,
    KUIPER_TAIL,
    CHI_SQUARE_TAIL,
    NORMAL_TAIL,
    SUP_F_TAIL,
    PUBLISHED_SUP_F_TAIL,
    JUMP_TAIL,
    RESIDUAL_TAIL,
) = map(ClosedForm, CLOSED_FORMS)


def dickey_fuller_distributions(
    detrending: str | None, kind: str | None
) -> dict[str, Distribution | None]:
    """Return the distributions of the t and coefficient statistics.

    Where MacKinnon's approximation covers t, it is used, as in ``adfuller``.
    """
    found: dict[str, Distribution | None] = {
        name: tabulated(table_key(name, detrending, kind), "lower")
        for name in ("t", "coefficient")
    }
    if kind == "n" or (detrending == "ols" and kind is not None):
        found["t"] = FormulaDistribution(MACKINNON_TAIL, "lower", (-15.0, 8.0), (kind,))
    return found


def residual_distribution(kind: str, width: int) -> Distribution | None:
    """Return that of the t ratio of the residual among `width` series."""
    if width > MACKINNON_SERIES:
        return tabulated(f"residual t {kind} {width}", "lower")
    return FormulaDistribution(RESIDUAL_TAIL, "lower", (-15.0, 0.0), (kind, width))


def chi_square(df: Array) -> Distribution:
    """Return the chi-square distribution; a batch may have a `df` for each series."""
    from scipy.special import chdtri, ndtr

    if df.ndim:
        return TabulatedDistribution(chdtri(df[..., None], ndtr(-TABLE_GRID)), "upper")
    support = 0.0, 200.0 + 10 * int(df)
    return FormulaDistribution(CHI_SQUARE_TAIL, "upper", support, (int(df),))


KOLMOGOROV = FormulaDistribution(KOLMOGOROV_TAIL, "upper", (0.1, 6.0))
KUIPER = FormulaDistribution(KUIPER_TAIL, "upper", (0.3, 6.0))
