"""Null hypotheses: their statements, and how to draw series under each."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.processes import Process, SeriesMaker, starting_value
from volroot.inference.sieve import SieveFits, fit_models, fit_sieve
from volroot.inference.stationary_process import fit_stationary_process
from volroot.interface.exceptions import OptionError
from volroot.numerics.arrays import Array, pad_start, residualise, with_first
from volroot.numerics.filters import cumulate, recurse
from volroot.numerics.terms import Terms

TERMS_IN_WORDS = {"n": "zero", "c": "a constant", "ct": "a linear trend"}
UNIT_ROOT_KIND = "unit root"


def terms_in_a_sentence(terms: Terms) -> str:
    """Return what completes "The series reverts to"."""
    return TERMS_IN_WORDS.get(terms.kind or "", "its deterministic terms")


@dataclass(frozen=True)
class NullHypothesis(ABC):
    """Base class of null hypotheses. A test declares one as its ``null``.

    Parameters
    ----------
    statement, alternative : str
        The two hypotheses, as sentences. ``{terms}`` stands for the deterministic
        terms in words.
    subject : str
        The null as the object of "rejects".
    kind : str
        What the null says, in a word or two. Only tests of one kind are combined.
    against_reversion : bool, default=False
        Whether a rejection means that the series reverts to its terms.

    Examples
    --------
    >>> import volroot as vr
    >>> vr.ADFTest.null.statement
    'The series has a unit root.'
    """

    statement: str
    alternative: str
    subject: str
    kind: str
    against_reversion: bool = False
    #: Whether the null leaves the volatility of the shocks free.
    allows_changing_volatility: ClassVar[bool] = True
    #: Whether it may also respond to the signs of past shocks.
    allows_leverage: ClassVar[bool] = True
    #: Whether the counterexample is the example plus an effect, which can be scaled.
    effect_adds: ClassVar[bool] = False

    def in_words(self, terms: Terms) -> tuple[str, str, str]:
        """Return the statement, the alternative and the subject, for these terms."""
        words = terms_in_a_sentence(terms)
        return (
            self.statement.replace("{terms}", words),
            self.alternative.replace("{terms}", words),
            self.subject,
        )

    def draws_like(self, other: NullHypothesis) -> bool:
        """Whether two hypotheses differ in their words alone."""
        words = ("statement", "alternative", "subject", "against_reversion")
        return self is other or self == replace(
            other, **{name: getattr(self, name) for name in words}
        )

    @abstractmethod
    def example(self, shocks: Array) -> Array:
        """Return series (B, T + 1) for which the null holds, from shocks (B, T)."""

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array | None:
        """Return series that any test of this null should often reject."""
        return None

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        """Fit one series under the null; return the map from multipliers to series."""
        raise OptionError(f"{type(self).__name__} has no bootstrap.")

    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        """Return the map from standard normal noise to series under the null."""
        raise OptionError(f"{type(self).__name__} cannot be simulated.")

    def prepare_batch(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Evaluation:
        """Do for a whole batch what :meth:`bootstrap` would do for each series."""
        return observed


@dataclass(frozen=True)
class UnitRoot(NullHypothesis):
    r"""The series has a unit root, and shocks of any volatility.

    Notes
    -----
    A draw is :math:`X^*_t = X^*_{t-1} + u^*_t`, where :math:`u^*` follows a model
    fitted to the differences, driven by its residuals times random multipliers.

    References
    ----------
    Cavaliere and Taylor [1]_; for the sieve, Cavaliere and Taylor [2]_.

    .. [1] Cavaliere, G. and A. M. R. Taylor (2008). Bootstrap unit root tests for time
       series with nonstationary volatility. *Econometric Theory* 24, 43-71.
    .. [2] Cavaliere, G. and A. M. R. Taylor (2009). Heteroskedastic time series with a
       unit root. *Econometric Theory* 25, 1228-1276.

    Examples
    --------
    >>> import volroot as vr
    >>> vr.UnitRoot(alternative="The series is explosive.").subject
    'a unit root'
    """

    statement: str = "The series has a unit root."
    alternative: str = "The series reverts to {terms}."
    subject: str = "a unit root"
    kind: str = UNIT_ROOT_KIND
    against_reversion: bool = True

    def example(self, shocks: Array) -> Array:
        return cumulate(shocks)

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array | None:
        return _reverting(shocks) if self.against_reversion else None

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        fitted = observed.model if isinstance(observed.model, SieveFits) else None
        return fit_sieve(y, spec.terms, spec.lag_rule, observed.volatility, fitted)

    def simulation(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        sigma = np.sqrt(spec.increments(y, observed.lags))
        return Process(sigma, start=starting_value(y, spec.terms))

    def prepare_batch(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Evaluation:
        if observed.model or not isinstance(spec.lag_rule.lags, str):
            return observed
        fitted = fit_models(y, spec.terms, spec.lag_rule, observed.volatility)
        return replace(observed, model=fitted)


@dataclass(frozen=True)
class Stationarity(NullHypothesis):
    r"""The series reverts to its terms, with shocks of any volatility.

    Notes
    -----
    A draw is an autoregression fitted to the detrended series, driven by its residuals
    times random multipliers. The sum of its coefficients is at most
    :math:`1 - 1 / \sqrt n`: without a bound a random walk would be drawn as one, and
    could not be rejected.

    References
    ----------
    The bound is that of Sul, Phillips and Choi [1]_.

    .. [1] Sul, D., P. C. B. Phillips and C.-Y. Choi (2005). Prewhitening bias in HAC
       estimation. *Oxford Bulletin of Economics and Statistics* 67, 517-546.

    Examples
    --------
    >>> import volroot as vr
    >>> vr.Stationarity().subject
    'stationarity'
    """

    statement: str = "The series is stationary around {terms}."
    alternative: str = "The series has a unit root."
    subject: str = "stationarity"
    kind: str = "stationarity"

    def example(self, shocks: Array) -> Array:
        return _reverting(shocks)

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return cumulate(shocks)

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        sigma = observed.volatility
        weights = None if sigma is None else 1 / with_first(sigma)
        return fit_stationary_process(residualise(y, spec.terms.basis, weights), sigma)


def _reverting(shocks: Array) -> Array:
    return recurse(pad_start(shocks, 1), [0.5])
