"""What a test computes from a batch of series."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.inference.sieve import SieveFits
from volroot.numerics.arrays import Array
from volroot.numerics.shape_likelihood import ShapeFits


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A test's statistics on a batch of series, and what it found on the way.

    Attributes
    ----------
    statistics : dict of str to ndarray
        One value per series for each statistic.
    lags : ndarray of int, optional
        The lag count of each series.
    detrended : ndarray of shape (..., n), optional
    volatility : ndarray of shape (..., T), optional
        Standard deviations of the shocks, if the test weights by them.
    details : dict of str to ndarray
        Anything else with one value per series.
    parts : tuple of Evaluation
        Those of the tests that this one combines.
    window : ndarray of int, optional
        The kernel window behind each series' `volatility`.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> walks = np.random.default_rng(0).standard_normal((50, 100)).cumsum(axis=-1)
    >>> vr.ADFTest.template(100).evaluate(walks).statistics["t"].shape
    (50,)
    """

    statistics: dict[str, Array]
    lags: Array | None = None
    detrended: Array | None = None
    volatility: Array | None = None
    details: dict[str, Array] = field(default_factory=dict)
    parts: tuple[Evaluation, ...] = ()
    window: Array | None = None
    #: The short-run models behind the draws, if they have been fitted already.
    sieve_fits: SieveFits | None = field(default=None, repr=False)
    #: The same for each shape of the mean, in a test that averages over those.
    shape_fits: ShapeFits | None = field(default=None, repr=False)

    def stacked(self) -> Array:
        """Return the statistics side by side on a new last axis."""
        return np.stack(list(self.statistics.values()), axis=-1)

    def scalars(self) -> dict[str, float]:
        """Return the statistics of a single series as plain numbers."""
        return {name: float(value) for name, value in self.statistics.items()}

    def regression(self, with_terms: bool = False) -> AuxiliaryRegression:
        """Return the ADF regression of one detrended series, weighted if it can be."""
        assert self.detrended is not None
        lags = int(self.lags or 0)
        return AuxiliaryRegression(self.detrended, lags, with_terms, self.volatility)

    def row(self, number: int) -> Evaluation:
        """Return the evaluation of one series of a two-dimensional batch."""
        sigma = self.volatility
        return Evaluation(
            {name: value[number] for name, value in self.statistics.items()},
            None if self.lags is None else self.lags[number],
            None if self.detrended is None else self.detrended[number],
            sigma if sigma is None or sigma.ndim == 1 else sigma[number],
            {name: value[number] for name, value in self.details.items()},
            tuple(part.row(number) for part in self.parts),
            None if self.window is None else self.window[number],
            self.sieve_fits and self.sieve_fits.row(number),
            self.shape_fits and self.shape_fits.row(number),
        )
