"""How many lags the equations have room for, and how many their estimates take."""

from __future__ import annotations

import numpy as np

from volroot.components.lags import LagRule
from volroot.interface.exceptions import DataError, OptionError
from volroot.models.cointegration.short_run import most_lags
from volroot.models.error_correction.equations import Equations
from volroot.models.error_correction.tuning import ERROR_CORRECTION
from volroot.models.lags import SPARE_ROWS
from volroot.models.panel.units import Units
from volroot.numerics.arrays import Array


def _affordable_lags(units: Units, width: int, most: int, lags_terms: bool) -> Array:
    """Return the most lags, up to `most`, that each unit has room for, or else -1."""
    afforded = np.full(len(units), -1)
    for lags in reversed(range(most + 1)):
        df = Equations.of(units, lags, 1.0, lags_terms).df_resid(width)
        afforded = np.maximum(afforded, np.where(df >= SPARE_ROWS, lags, -1))
        if afforded.min() >= 0:
            break
    return afforded


def rule_that_fits(
    rule: LagRule, units: Units, width: int, lags_terms: bool
) -> LagRule:
    """Return the rule with no more lags to try than half of the units have room for."""
    # The draws of one equation can have both a step and its change.
    count = len(units.terms) + len(units.terms.differenced) * (len(units) == 1)
    n = units.is_present.shape[-1]
    without_lags = _affordable_lags(units, width, 0, lags_terms)
    if min(most_lags(LagRule("bic"), n, width, count), without_lags.max()) < 0:
        raise DataError(
            f"Too few observations follow one another for {width} series with these "
            "terms. Use fewer series or terms."
        )
    most = most_lags(rule, n, width, count)
    afforded = _affordable_lags(units, width, most, lags_terms)
    if isinstance(rule.lags, str):
        return LagRule(rule.lags, int(np.median(afforded[afforded >= 0])))
    if afforded.max() < most:
        raise OptionError(
            f"lags={most} is too large for these terms and dates: the limit is "
            f"{afforded.max()}."
        )
    return rule


def lags_of_estimates(lags: int, theta: float, rule: LagRule) -> int:
    """Return the test's `lags`, or more in the place of its moving average."""
    needed = bool(theta) + (abs(theta) > ERROR_CORRECTION.slight_theta)
    return max(lags, min(needed, rule.max_lags or 0))
