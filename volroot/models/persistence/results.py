"""How persistent a series is: an estimate, and intervals at any level."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.estimator import EstimatorResults
from volroot.core.results import decision
from volroot.data.sample import Sample
from volroot.inference.distributions import NORMAL
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer, check_number
from volroot.models.persistence.curve import ConfidenceCurve
from volroot.models.persistence.report import PersistencePresenter
from volroot.models.persistence.slow_root import likeliest_arma, lingers, slowest_part
from volroot.numerics.arrays import Array
from volroot.numerics.impulse import impulse_response
from volroot.reporting.formats import format_duration

LONGEST_HORIZON = 10_000_000
SMALLEST_LEVEL = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class PersistenceResults(EstimatorResults):
    """The sum of the autoregressive coefficients, and the half-life of a shock.

    Attributes
    ----------
    estimate : float
        The median-unbiased sum: 1 is a unit root, and 0 no persistence at all.
    least_squares : float
        The weighted least-squares sum, which is biased downwards.
    lags : int
        The number of lagged differences.
    unit : str
        What half-lives are counted in, such as "quarter"; "period" without dates.
    n_resamples : int
        The number of draws at each sum; 0 if the normal limit was used.
    seed : int
        Pass it as ``rng`` to repeat the run.

    Examples
    --------
    >>> import pandas as pd
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
    >>> res = vr.Persistence(macro["unemp"]).fit(rng=0)
    >>> low, high = res.conf_int(0.10)
    >>> low < res.estimate < high, res.unit
    (True, 'quarter')
    """

    estimate: float
    least_squares: float
    lags: int
    unit: str
    n_resamples: int
    seed: int
    curve: ConfidenceCurve
    sample: Sample
    facts: tuple[tuple[str, str], ...]
    #: Whether the estimated weights rise and fall with the level.
    follows_level: bool = False

    title, null_value, method = "Persistence", 1.0, "bootstrap"
    presenter = PersistencePresenter()

    def __repr__(self) -> str:
        return (
            f"<Persistence of {self.sample.label}: {self.estimate:.3f}, "
            f"half-life {self.duration(self.half_life)}>"
        )

    @property
    def params(self) -> pd.Series:
        """The `estimate`, under the name "sum"."""
        return pd.Series({"sum": self.estimate})

    @property
    def counts(self) -> dict[str, int]:
        return {"lags": self.lags, **super().counts}

    @property
    def units(self) -> dict[str, str]:
        lives = "half_life", "half_life_lower", "half_life_upper", "slow_half_life"
        return dict.fromkeys(lives, f"{self.unit}s")

    @property
    def method_in_words(self) -> str:
        return dict(self.facts)["Method"]

    @decision
    def reject(self, alpha: float = 0.05) -> bool:
        """Return whether the interval lies below a unit root."""
        return self.conf_int(alpha)[1] < 1

    @property
    def half_life(self) -> float:
        """The time, in `unit`, until half of a shock is finally gone; perhaps inf."""
        return self.curve.half_life(self.estimate)

    @cached_property
    def slowest_part(self) -> tuple[float, float]:
        """The root behind `slow_half_life`, and the share of a shock that it holds."""
        sample = self.sample
        x = sample.terms.residuals(sample.work)
        most_lags = min(max(self.lags + 1, 2), len(x) // 4)
        return slowest_part(*likeliest_arma(x, most_lags))

    @property
    def slow_half_life(self) -> float:
        r"""The half-life of the most persistent part of a shock; at least `half_life`.

        Noise on top of a persistent series makes a shock halve at once and then linger.
        This is :math:`\ln 0.5 / \ln r`, for the largest positive root r that holds 5%
        of a shock or more. It comes from the autoregression or the ARMA model that BIC
        prefers, and has no interval.
        """
        root = self.slowest_part[0]
        if root >= 1:
            return math.inf
        return max(self.half_life, math.log(0.5) / math.log(root) if root else 0.0)

    @property
    def lingers(self) -> bool:
        """Whether half of a shock goes at once, and the rest far more slowly."""
        return lingers(self.half_life, self.slow_half_life)

    @property
    def smallest_alpha(self) -> float:
        """The lowest level that the draws allow."""
        return 2 / (self.n_resamples + 1) if self.n_resamples else SMALLEST_LEVEL

    def _level(self, alpha: float) -> float:
        if check_number("alpha", alpha, 0, 1) < self.smallest_alpha * (1 - 1e-9):
            raise OptionError(
                f"alpha={alpha:g} is beyond {self.n_resamples} draws. Fit with "
                f"n_resamples={math.ceil(2 / alpha) - 1} or more."
            )
        return alpha

    def conf_set(self, alpha: float = 0.05) -> list[tuple[float, float]]:
        """Return the sums not rejected: one interval or, with gaps, several."""
        return self.curve.accepted(self._level(alpha))

    def conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """Return the interval for the sum, with coverage ``1 - alpha``.

        It spans any gaps in :meth:`conf_set`, and the estimate.
        """
        pieces = self.conf_set(alpha)
        return min(pieces[0][0], self.estimate), max(pieces[-1][1], self.estimate)

    def pvalues_of(self, sums: Array) -> list[float]:
        """Return the two-sided p-value of each of these sums."""
        scores = np.interp(sums, self.curve.sums, self.curve.scores)
        return [2 * NORMAL.cdf(-abs(score)) for score in scores]

    def half_life_conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """Return the interval for the half-life; an end may be inf.

        It is the range over :meth:`conf_set`, widened for the error in the lags'
        slopes.
        """

        def log_life(*arguments: Any) -> float:
            return math.log(self.curve.half_life(*arguments))

        low, high = self.curve.bounds(log_life, self.estimate, self._level(alpha))
        return math.exp(low), math.exp(high)

    def impulse_response(
        self, horizon: int | None = None, alpha: float = 0.05
    ) -> pd.DataFrame:
        """Return the ``response`` to a unit shock, and its ``lower`` and ``upper``.

        The band is found as in :meth:`half_life_conf_int`. By default the horizon is
        four half-lives, but at least 12 periods and at most a quarter of the sample.
        """
        if horizon is None:
            horizon = int(max(min(4 * self.half_life, self.nobs / 4), 12))
        check_integer("horizon", horizon, 1, LONGEST_HORIZON)

        def path(*arguments: Any) -> Array:
            return impulse_response(self.curve.coefficients(*arguments), horizon)

        lower, upper = self.curve.bounds(path, self.estimate, self._level(alpha))
        columns = {"response": path(self.estimate), "lower": lower, "upper": upper}
        return pd.DataFrame(columns).rename_axis(f"{self.unit}s")

    def findings(self, alpha: float = 0.05) -> dict[str, Any]:
        """Return the estimates and their intervals, for a row in a table of many."""
        sums, lives = self.conf_int(alpha), self.half_life_conf_int(alpha)
        return {
            "estimate": self.estimate,
            "lower": sums[0],
            "upper": sums[1],
            "half_life": self.half_life,
            "half_life_lower": lives[0],
            "half_life_upper": lives[1],
            "slow_half_life": self.slow_half_life,
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures, with 95% intervals, as plain Python values."""
        names = (
            "estimate least_squares half_life slow_half_life unit lags nobs "
            "n_resamples seed"
        )
        return {
            "series": self.sample.label,
            **{name: getattr(self, name) for name in names.split()},
            "conf_int": self.conf_int(),
            "half_life_conf_int": self.half_life_conf_int(),
        }

    def duration(self, periods: float) -> str:
        """Return a time in words, such as "6 quarters"."""
        return format_duration(periods, self.unit)
