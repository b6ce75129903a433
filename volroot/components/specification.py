"""What a statistic is computed under, apart from the series itself."""

from __future__ import annotations

from dataclasses import dataclass, replace

from volroot.components.lags import LagRule
from volroot.components.volatility import VolatilityFilter
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms


@dataclass(frozen=True, eq=False)
class Specification:
    """The terms, lag rule and volatility of a test. It holds no data.

    The library varies it where it needs to: a bootstrap draw may keep the volatility
    of the series, and a subsample has shorter terms. So a statistic reads these four
    from the specification that it is given, and its other options from the test.

    Attributes
    ----------
    terms : Terms
        The deterministic terms. ``terms.residuals(y)`` removes them from a batch.
    lag_rule : LagRule
        ``lag_rule.choose(y, terms)`` gives each series' lag count.
    profile : VolatilityFilter
        Whose squares make the variance profile.
    volatility : VolatilityFilter or ndarray, optional
        For a weighted test: an estimator, or the standard deviations of the T shocks.

    Examples
    --------
    >>> import volroot as vr
    >>> spec = vr.ADFTest.template(100, trend="ct", lags=2).specification
    >>> spec.nobs, str(spec.terms), spec.lag_rule.lags
    (100, 'constant, trend', 2)
    """

    terms: Terms
    lag_rule: LagRule
    profile: VolatilityFilter
    volatility: VolatilityFilter | Array | None = None

    @property
    def nobs(self) -> int:
        """The number of points in each series."""
        return self.terms.basis.shape[-1]

    def with_lags(self, lags: int) -> Specification:
        """Return the same specification at a fixed lag count."""
        return replace(self, lag_rule=LagRule(lags))

    def increments(self, y: Array, lags: Array | None = None) -> Array:
        """Return what accumulates into the variance profile of each series."""
        if lags is None:
            rule = self.lag_rule if self.profile.residuals == "adf" else LagRule(0)
            lags = rule.choose(y, self.terms)
        return self.profile.increments(y, self.terms, lags)
