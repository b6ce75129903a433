"""The choice of the number of lagged differences."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from volroot.arrays import TINY, Array, cumulate
from volroot.components.regression import adf_factor
from volroot.components.residuals import null_steps
from volroot.components.shock_filter import ShockFilter, fit_shock_filter
from volroot.components.smoothing import smooth_weights
from volroot.data.terms import Terms
from volroot.exceptions import OptionError
from volroot.options import check_choice, check_integer

Lags = int | Literal["auto", "rmaic", "maic", "mbic", "aic", "bic"]
CRITERIA = {
    "auto": "rescaled MAIC, at most BIC + 2",
    "rmaic": "rescaled MAIC",
    "maic": "MAIC",
    "mbic": "MBIC",
    "aic": "AIC",
    "bic": "BIC",
}
# MAIC protects size, but takes long lags far from a unit root, where they cost power.
MOST_BEYOND_BIC = 2


@dataclass(frozen=True)
class LagRule:
    """A fixed lag count, or a criterion that chooses one up to `max_lags`."""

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
                return min(int(12 * ((n - 1) / 100) ** 0.25), spare // 4)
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

    def choose(self, y: Array, terms: Terms, *, level: bool = True) -> Array:
        """Return each series' lag count.

        With ``level=False``, AIC and BIC judge a plain autoregression of the
        differences.
        """
        largest = self.largest(y.shape[-1], len(terms))
        if not isinstance(self.lags, str) or largest == 0:
            return np.full(y.shape[:-1], largest)
        if self.lags == "auto":
            lags = np.array(replace(self, lags="rmaic").choose(y, terms))
            long = lags > MOST_BEYOND_BIC
            if long.any():
                bic = replace(self, lags="bic").choose(y[long], terms, level=level)
                lags[long] = np.minimum(lags[long], bic + MOST_BEYOND_BIC)
            return lags[()]
        if self.lags == "rmaic":
            steps = null_steps(y, terms)
            steps *= smooth_weights(steps * steps)
            y = cumulate(steps)
        x = terms.residuals(y)
        return np.argmin(information_criteria(x, largest, self.lags, level), axis=-1)


def information_criteria(x: Array, largest: int, name: str, level: bool) -> Array:
    """Return the criterion at lags 0..largest, all on the same rows."""
    lower = adf_factor(x, largest)
    rows = x.shape[-1] - 1 - largest
    # What k lags leave of the level and the target is in columns k onwards.
    lagged_level, target = lower[..., -2, -2::-1], lower[..., -1, -2::-1]
    level_left = np.cumsum(lagged_level**2, axis=-1)[..., ::-1] + TINY
    shared = np.cumsum(lagged_level * target, axis=-1)[..., ::-1]
    unexplained = lower[..., -1, -1:] ** 2 + TINY
    ssr = np.cumsum(target**2, axis=-1)[..., ::-1]
    slope = shared / level_left
    modified = name not in ("aic", "bic")
    if level or modified:
        ssr = np.maximum(ssr - slope * shared, 0.0)
    variance = (ssr + unexplained) / rows
    cost = np.arange(largest + 1.0)
    if modified:
        cost = cost + slope**2 * level_left[..., :1] / variance
    penalty = math.log(rows) if name.endswith("bic") else 2.0
    return np.log(variance) + penalty * cost / rows
