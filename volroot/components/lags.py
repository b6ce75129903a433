"""The choice of the number of lagged differences, and the filter of that order."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from volroot.interface.aliases import Lags
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice, check_integer
from volroot.numerics.arrays import TINY, Array, lagged, pad_start
from volroot.numerics.filters import cumulate
from volroot.numerics.regression import (
    driftless_steps,
    factor,
    information_criteria,
    lag_ceiling,
    nested_bic,
)
from volroot.numerics.smoothing import smooth_weights
from volroot.numerics.terms import Terms
from volroot.numerics.tuning import WEIGHTING

CRITERIA = {
    "auto": "rescaled MAIC, at most BIC + 2",
    "rmaic": "rescaled MAIC",
    "maic": "MAIC",
    "mbic": "MBIC",
    "aic": "AIC",
    "bic": "BIC",
}


# Smaller coefficients of the autoregression that an MA(1) implies are dropped.
NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class ShockFilter:
    """AR coefficients (..., K), zero beyond each order, whether an MA(1)'s, and BIC."""

    ar: Array
    moving_average: Array
    bic: Array | float = 0.0


def fit_shock_filter(
    steps: Array, weights: Array, largest: int, choose: bool
) -> ShockFilter:
    """Fit a weighted autoregression of order `largest`, or choose one by BIC.

    The choice is among orders 0..largest and the long autoregression that an MA(1)
    implies. Short autoregressions understate how nearly a negative moving average
    cancels a unit root, and freely fitted long ones are too noisy.
    """
    batch, length = steps.shape[:-1], steps.shape[-1]
    if largest == 0:
        return ShockFilter(np.zeros((*batch, 0)), np.zeros(batch, dtype=bool))
    windows = lagged(pad_start(steps, largest), largest)
    lower = factor([windows[..., 1:, :], windows[..., :1, :]], weights)
    orders, penalty = np.arange(largest + 1), math.log(length)
    bic = nested_bic(lower[..., -1, :], length)
    order = np.argmin(bic, axis=-1)[..., None] if choose else largest
    # With the later entries zeroed, the triangular system gives the shorter fit.
    explained = lower[..., -1, :-1] * (orders[1:] <= order)
    upper = np.swapaxes(lower[..., :-1, :-1], -1, -2)
    ar = np.linalg.solve(upper, explained[..., None])[..., 0]
    if not choose:
        return ShockFilter(ar, np.zeros(batch, dtype=bool))

    roots = np.linspace(-WEIGHTING.largest_ma, WEIGHTING.largest_ma, WEIGHTING.ma_count)
    powers = roots[:, None] ** np.roll(orders, -1)
    powers[np.abs(powers) < NEGLIGIBLE] = 0.0
    ma_ssr = ((powers @ lower) ** 2).sum(axis=-1)
    ma_bic = length * np.log(ma_ssr.min(axis=-1) + TINY) + penalty
    wins = ma_bic < bic.min(axis=-1)
    ar = np.where(wins[..., None], -powers[np.argmin(ma_ssr, axis=-1), :-1], ar)
    used = np.flatnonzero(ar.reshape(-1, largest).any(axis=0))
    least = np.minimum(ma_bic, bic.min(axis=-1))
    return ShockFilter(ar[..., : used.max(initial=-1) + 1], wins, least)


@dataclass(frozen=True)
class LagRule:
    """A fixed lag count, or a criterion that chooses one up to `max_lags`.

    Examples
    --------
    >>> from volroot.extending import LagRule
    >>> LagRule("bic").largest(n=101, term_count=1)
    12
    """

    lags: Lags = "auto"
    max_lags: int | None = None

    def __post_init__(self) -> None:
        if self.max_lags is not None:
            check_integer("max_lags", self.max_lags, 0)
        if isinstance(self.lags, str):
            check_choice("lags", self.lags, CRITERIA)
        elif self.lags is None:
            raise OptionError(f"lags must be an integer or one of {list(CRITERIA)}.")
        else:
            check_integer("lags", self.lags, 0, self.max_lags)

    @property
    def is_default(self) -> bool:
        """Whether nobody may have chosen this rule; 0.1 had "rmaic" as default."""
        return self.lags in ("auto", "rmaic") and self.max_lags is None

    def largest(self, n: int, term_count: int) -> int:
        """Return the most lags in play for n points, or raise if they do not fit."""
        spare = n - 1 - term_count
        name, asked = "lags", self.lags
        if isinstance(asked, str):
            if self.max_lags is None:
                return min(lag_ceiling(n - 1), spare // 4)
            name, asked = "max_lags", self.max_lags
        limit = (spare - 4) // 2
        if asked > limit:
            raise OptionError(
                f"{name}={asked} is too large for {n} observations: the limit is "
                f"{limit}. {name}={asked} needs at least {2 * asked + term_count + 5}."
            )
        return int(asked)

    def shock_filter(self, steps: Array, weights: Array, terms: Terms) -> ShockFilter:
        """Fit the differences at the fixed order, or at a chosen one up to the most."""
        largest = self.largest(steps.shape[-1] + 1, len(terms))
        return fit_shock_filter(steps, weights, largest, isinstance(self.lags, str))

    def describe(self, n: int, term_count: int) -> str:
        if not isinstance(self.lags, str):
            return "fixed"
        return f"{CRITERIA[self.lags]}, up to {self.largest(n, term_count)}"

    def choose_in(
        self,
        target: Array,
        lagged: Array,
        others: Array | None = None,
        weights: Array | None = None,
    ) -> Array:
        r"""Return the lag count of any regression, all counts judged on the same rows.

        Parameters
        ----------
        target : ndarray of shape (..., p, N)
            The left sides of p equations, on the N dates that the most lags leave.
        lagged : ndarray of shape (..., K * p, N)
            The p regressors of lag 1, then those of lag 2, and so on up to lag K.
        others : ndarray of shape (..., r, N), optional
            Regressors that every count keeps, such as terms and lagged levels.
        weights : ndarray of shape (..., N), optional
            What each date is multiplied by.

        Notes
        -----
        The count minimises :math:`N \ln \det \hat\Omega_k + C k p^2`. C is 2 for "aic",
        "maic" and "rmaic", and :math:`\ln N` for the other criteria. A fixed count is
        returned as it is.
        """
        *batch, width, rows = target.shape
        if not isinstance(self.lags, str):
            return np.full(batch, self.lags)
        kept = [] if others is None else [others]
        lower = factor([*kept, lagged, target], weights)
        # What k lags leave of the targets is in the factor's columns from k p onwards.
        tail = lower[..., -width:, -lagged.shape[-2] - width :]
        by_lag = tail.reshape(*batch, width, -1, width).swapaxes(-3, -2)
        products = by_lag @ by_lag.swapaxes(-1, -2)  # (..., K + 1, p, p)
        left = np.cumsum(products[..., ::-1, :, :], axis=-3)[..., ::-1, :, :]
        cost = 2.0 if self.lags.endswith("aic") else math.log(rows)
        penalty = cost * width**2 * np.arange(left.shape[-3])
        return np.argmin(rows * np.linalg.slogdet(left)[1] + penalty, axis=-1)

    def choose(self, y: Array, terms: Terms, *, level: bool = True) -> Array:
        """Return each series' lag count in its Dickey-Fuller regression.

        With ``level=False``, AIC and BIC judge a plain autoregression of the
        differences.
        """
        largest = self.largest(y.shape[-1], len(terms))
        if not isinstance(self.lags, str) or largest == 0:
            return np.full(y.shape[:-1], largest)
        if self.lags == "auto":
            lags = np.array(replace(self, lags="rmaic").choose(y, terms))
            long = lags > WEIGHTING.most_beyond_bic
            if long.any():
                bic = replace(self, lags="bic").choose(y[long], terms, level=level)
                lags[long] = np.minimum(lags[long], bic + WEIGHTING.most_beyond_bic)
            return lags[()]
        if self.lags == "rmaic":
            steps = driftless_steps(y, terms)
            y = cumulate(steps, weights=smooth_weights(steps * steps))
        x = terms.residuals(y)
        return np.argmin(information_criteria(x, largest, self.lags, level), axis=-1)
