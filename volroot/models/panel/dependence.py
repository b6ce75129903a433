"""Pesaran's test of dependence between the units."""

from __future__ import annotations

import math

import numpy as np

from volroot.inference.distributions import NORMAL
from volroot.inference.plan import default_block_size
from volroot.models.panel.factor import standardised
from volroot.numerics.arrays import TINY, Array

PAIRS_AT_ONCE = 250_000


class Dependence(float):
    r"""Pesaran's CD statistic of the changes: a number, with two further attributes.

    Attributes
    ----------
    pvalue : float
        That of independence between the units. With the bootstrap it allows for
        changing volatility and serial correlation, and otherwise for neither.
    correlation : float
        The mean correlation between the changes of two units.

    Notes
    -----
    .. math:: CD = M^{-1/2} \sum_{i < j} \sqrt{T_{ij}} \, \hat\rho_{ij}

    Each correlation is taken over the :math:`T_{ij}` changes that the two units share,
    and M counts the pairs that share at least two.

    References
    ----------
    Pesaran [1]_.

    .. [1] Pesaran, M. H. (2021). General diagnostic tests for cross-sectional
       dependence in panels. *Empirical Economics* 60, 13-50.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> y = sim.PanelDesign(factor=0.5).simulate(200, rng=0).T
    >>> cd = vr.PanelUnitRootTest(y).fit(method="asymptotic").dependence
    >>> cd > 50, round(cd.correlation, 1)
    (True, 0.5)
    """

    pvalue: float
    correlation: float

    def __new__(cls, statistic: float, pvalue: float, correlation: float) -> Dependence:
        self = super().__new__(cls, statistic)
        self.pvalue, self.correlation = pvalue, correlation
        return self

    def __getnewargs__(self) -> tuple[float, float, float]:  # type: ignore[override]
        return self.statistic, self.pvalue, self.correlation

    @property
    def statistic(self) -> float:
        """The statistic as a plain float."""
        return float(self)


def _over_pairs(z: Array) -> float:
    """Return the sum of ``z_it z_jt`` over dates and pairs of units."""
    return float(np.sum(z.sum(axis=0) ** 2) - np.sum(z * z)) / 2


def cross_dependence(
    steps: Array, has_change: Array, robust: bool
) -> tuple[float, float, float]:
    """Return the arguments of :class:`Dependence` for changes (N, T)."""
    means = steps.sum(axis=-1, keepdims=True) / has_change.sum(axis=-1, keepdims=True)
    z = standardised((steps - means) * has_change, has_change)
    statistic, correlation = _pairwise(z, has_change)
    inflation = 1.0
    if robust:
        variance = same_date = _over_pairs(z * z)
        width = default_block_size(z.shape[-1])
        for lag in range(1, width):
            variance += 2 * (1 - lag / width) * _over_pairs(z[:, lag:] * z[:, :-lag])
        # Rounding can leave an empty sum below zero.
        variance = max(variance, same_date, TINY)
        inflation = variance / max(_over_pairs(1.0 * has_change), 1.0)
    pvalue = 2 * NORMAL.cdf(-abs(statistic) / math.sqrt(inflation))
    return statistic, max(pvalue, 1e-16), correlation


def _pairwise(z: Array, has_change: Array) -> tuple[float, float]:
    """Return CD and the mean correlation, from standardised changes (N, T)."""
    count, length = z.shape
    if (has_change == has_change[0]).all():
        pairs, length = count * (count - 1) / 2, int(has_change[0].sum())
        total = _over_pairs(z) / length
        return total * math.sqrt(length / pairs), total / pairs
    present, squares, size = 1.0 * has_change, z * z, max(PAIRS_AT_ONCE // count, 1)
    weighted = total = pairs = 0.0
    for start in range(0, count, size):
        i, j = slice(start, start + size), slice(start, None)
        shared = np.triu(present[i] @ present[j].T, 1)
        own, other, n = z[i] @ present[j].T, present[i] @ z[j].T, np.maximum(shared, 1)
        spread = squares[i] @ present[j].T - own**2 / n
        spread *= present[i] @ squares[j].T - other**2 / n
        counts = (shared > 1) & (spread > 1e-12)
        r = (z[i] @ z[j].T - own * other / n)[counts] / np.sqrt(spread[counts])
        weighted += float(np.sum(r * np.sqrt(shared[counts])))
        total, pairs = total + float(r.sum()), pairs + len(r)
    return weighted / math.sqrt(max(pairs, 1)), total / max(pairs, 1)
