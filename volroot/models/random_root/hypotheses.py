"""The nulls about a root that may be random."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from volroot.components.lags import LagRule
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis, UnitRoot
from volroot.inference.processes import (
    LARGEST_ROOT,
    Process,
    SeriesMaker,
    starting_value,
    stationary,
)
from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.filters import ar_filter, recurse
from volroot.numerics.outliers import multiplier_dates
from volroot.numerics.regression import driftless_steps, fit_adf
from volroot.numerics.smoothing import pilot_weights
from volroot.numerics.terms import Terms

GAUSSIAN_ONLY = (
    "The simulated p-value assumes Gaussian shocks of constant variance and is "
    "not valid when volatility changes; method='bootstrap' is."
)
LEVERAGE = (
    "This test looks for a variance that depends on the level. Leverage, by which "
    "falls raise volatility as in stock prices, makes one too, and is rejected up to "
    "three times as often as the level says."
)


@dataclass(frozen=True)
class ExactUnitRoot(UnitRoot):
    """A unit root that is not random. Its simulation is Gaussian, as in the papers."""

    statement: str = "The series has an exact unit root."
    alternative: str = "Its root varies at random around one."
    subject: str = "an exact unit root"
    against_reversion: bool = False
    #: The shocks' standard deviation in a simulation, if it is known.
    sigma: float | None = None
    # Leverage ties the variance to the level, which is what a random root does.
    allows_leverage = False

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array | None:
        if self.against_reversion:
            return super().counterexample(shocks, rng)
        return _with_random_root(shocks, 1.0, rng)

    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Process:
        return _gaussian(y, spec.terms, self.sigma)


@dataclass(frozen=True)
class FixedRoot(NullHypothesis):
    """A root that is not random, and is drawn at its estimate."""

    statement: str = "The root is fixed."
    alternative: str = "The root varies at random."
    subject: str = "a fixed root"
    kind: str = "fixed root"
    sigma: float | None = None
    allows_leverage = False

    def example(self, shocks: Array) -> Array:
        return recurse(pad_start(shocks, 1), [0.9])

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return _with_random_root(shocks, 0.9, rng)

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        assert observed.detrended is not None
        root = fitted_root(observed.detrended, int(observed.lags or 0))
        if root >= 1:
            return UnitRoot().bootstrap(y, spec, observed)
        return fit_root_sieve(observed.detrended, spec.terms, spec.lag_rule, root)

    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Process:
        assert observed.detrended is not None
        root = fitted_root(observed.detrended, int(observed.lags or 0))
        return replace(_gaussian(y, spec.terms, self.sigma), root=root)


def _gaussian(y: Array, terms: Terms, sigma: float | None) -> Process:
    shocks = np.full(len(y) - 1, sigma or driftless_steps(y, terms).std())
    return Process(shocks, start=starting_value(y, terms))


def _with_random_root(shocks: Array, mean: float, rng: np.random.Generator) -> Array:
    y, roots = pad_start(shocks, 1), mean + 0.2 * rng.standard_normal(shocks.shape)
    for t in range(shocks.shape[-1]):
        y[:, t + 1] += roots[:, t] * y[:, t]
    return y


def fitted_root(u: Array, lags: int) -> float:
    """Return the dominant root of a detrended series, but at most one."""
    fit = fit_adf(u, np.array(lags))
    phi_at_one = max(1 - float(fit.lag_sum), 1 - LARGEST_ROOT)
    return float(np.clip(1 + fit.slope / phi_at_one, -LARGEST_ROOT, 1.0))


def fit_root_sieve(u: Array, terms: Terms, rule: LagRule, root: float) -> Process:
    """Model a detrended series given its dominant root."""
    steps = u[1:] - root * u[:-1]
    ar = stationary(rule.shock_filter(steps, pilot_weights(steps), terms).ar)
    start, dates = starting_value(u, terms), multiplier_dates(steps)
    return Process(ar_filter(steps, ar), ar, start, root, dates=dates)
