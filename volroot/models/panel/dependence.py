"""Pesaran's test of dependence between the units."""

from __future__ import annotations

import math

import numpy as np

from volroot.inference.distributions import NORMAL
from volroot.inference.plan import default_block_size
from volroot.models.panel.factor import standardised
from volroot.numerics.arrays import TINY, Array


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
    .. math:: CD = \sqrt{2T / (N (N - 1))} \sum_{i < j} \hat\rho_{ij}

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
    total, pairs = _over_pairs(z), max(_over_pairs(1.0 * has_change), 1.0)
    variance = pairs
    if robust:
        variance = same_date = _over_pairs(z * z)
        width = default_block_size(z.shape[-1])
        for lag in range(1, width):
            variance += 2 * (1 - lag / width) * _over_pairs(z[:, lag:] * z[:, :-lag])
        variance = max(variance, same_date)
    pvalue = 2 * NORMAL.cdf(-abs(total) / math.sqrt(variance + TINY))
    return total / math.sqrt(pairs), max(pvalue, 1e-16), total / pairs
