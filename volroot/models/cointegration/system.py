"""One system with its short run chosen, and its fit and draws at any rank."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.system import uncorrelated_copies
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.processes import SeriesMaker
from volroot.interface.exceptions import DataError
from volroot.models.cointegration.short_run import (
    Recoloured,
    ShortRun,
    choose_short_run,
    without_moving_average,
)
from volroot.models.cointegration.vecm import Deterministics, ErrorCorrection, blocks
from volroot.models.cointegration.weights import precision_matrices, scalar_weights
from volroot.numerics.arrays import Array, difference, dot, pad_start
from volroot.numerics.filters import cumulate, recurse
from volroot.numerics.regression import factor

# A change that the past and the other changes explain up to this share is not random.
EXACT_FIT = 1e-7


@dataclass(frozen=True, eq=False)
class System:
    """Series `y`, and `x`, which is y without its common moving average."""

    y: Array
    x: Array
    terms: Deterministics
    short_run: ShortRun
    weighted: bool
    _fits: dict[int, ErrorCorrection] = field(default_factory=dict)
    #: The terms that the estimates take, if those are not the test's.
    terms_of_estimates: Deterministics | None = None

    @classmethod
    def of(
        cls, y: Array, rule: LagRule, terms: Deterministics, weighted: bool
    ) -> System:
        """Choose the short run with weights; `weighted` says whether fits use them."""
        _refuse_exact_fit(y, 0, terms)
        weights = np.ones(y.shape[-1] - 1)
        if isinstance(rule.lags, str):
            weights = scalar_weights(difference(y) - terms.drift(y))
        short_run = choose_short_run(y, rule, terms, weights)
        _refuse_exact_fit(y, short_run.lags, terms)
        x = without_moving_average(y, short_run.theta, terms) if short_run.theta else y
        return cls(y, x, terms, short_run, weighted)

    @property
    def lags(self) -> int:
        return self.short_run.lags

    def fit_with(self, rank: int, x: Array, lags: int) -> ErrorCorrection:
        ones = np.ones(x.shape[-1] - 1 - lags)
        unweighted = ErrorCorrection.at_rank(rank, x, lags, self.terms, ones)
        if not self.weighted:
            return unweighted
        # Weights from the residuals of a higher rank would favour that rank.
        weights = scalar_weights(unweighted.residuals)
        return ErrorCorrection.at_rank(rank, x, lags, self.terms, weights)

    def fit(self, rank: int) -> ErrorCorrection:
        """Return the model of x at this rank, weighted by its own residuals."""
        if rank not in self._fits:
            self._fits[rank] = self.fit_with(rank, self.x, self.lags)
        return self._fits[rank]

    def for_estimates(self, rank: int) -> System:
        """Return the system with the terms and short run of estimates at this rank."""
        by_rank, terms = self.short_run.by_rank, self.terms_of_estimates or self.terms
        if not by_rank and terms is self.terms:
            return self
        short_run, y = by_rank[rank] if by_rank else self.short_run, self.y
        x = without_moving_average(y, short_run.theta, terms) if short_run.theta else y
        return System(y, x, terms, short_run, self.weighted)

    @cached_property
    def half_lives(self) -> dict[int, float]:
        """Those of the slowest spread, at the ranks where they have been found."""
        return {}

    @cached_property
    def _precisions(self) -> dict[int, Array]:
        return {}

    def precisions(self, rank: int) -> Array:
        """Return a null rank's inverse covariance matrices (T, p, p)."""
        if rank not in self._precisions:
            unweighted = replace(self, weighted=False, _fits={}).fit(rank)
            self._precisions[rank] = precision_matrices(unweighted.residuals)
        return self._precisions[rank]

    def process(self, rank: int) -> SeriesMaker:
        """Return the map from multipliers to draws of x that have this rank."""
        own = self.short_run.own_thetas
        if own is None:
            return self.fit(rank).process()
        z = without_moving_average(self.y, own, self.terms)
        process = self.fit_with(rank, z, self.short_run.own_lags).process()
        return Recoloured(process, z, self.x, own, self.short_run.theta)


def _refuse_exact_fit(y: Array, lags: int, terms: Deterministics) -> None:
    parts = blocks(y, lags, terms)
    left = factor(parts).diagonal()[-len(y) :]
    if np.any(left <= EXACT_FIT * np.sqrt(dot(parts[-1], parts[-1]))):
        raise DataError(
            "The series are collinear: one is an exact combination of the others, of "
            "their past values and of the deterministic terms. Leave it out."
        )


@dataclass(frozen=True)
class CointegratingRank(NullHypothesis):
    """So many independent combinations of `width` series are stationary."""

    statement: str = "The series are not cointegrated."
    alternative: str = "Some combination of them is stationary."
    subject: str = "the absence of cointegration"
    kind: str = "no cointegration"
    rank: int = 0
    width: int = 2

    def example(self, shocks: Array) -> Array:
        return cumulate(uncorrelated_copies(shocks, self.width))

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        own = uncorrelated_copies(shocks, self.width)
        y = cumulate(own)
        y[:, 0] = y[:, 1] + recurse(pad_start(own[:, 0], 1), [0.5])
        return y

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        return observed.kept(System).process(self.rank)
