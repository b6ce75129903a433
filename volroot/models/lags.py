"""The lags of the tests that fit one model as a whole: of systems, and of seasons."""

from __future__ import annotations

from typing import Any

from volroot.components.lags import LagRule
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice, check_integer
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import Array
from volroot.numerics.regression import lag_ceiling

# The rows that must be left once every coefficient of an equation has one.
SPARE_ROWS = 5


def check_lags(lags: Any) -> Any:
    """Refuse the criteria that only a Dickey-Fuller regression has."""
    criteria = ("auto", "aic", "bic")
    return check_choice("lags", lags, criteria) if isinstance(lags, str) else lags


def lag_blocks(x: Array, order: int) -> list[Array]:
    """Return systems (..., p, n) at lags 1 to `order`, on the dates that all have."""
    return [x[..., order - j : -j] for j in range(1, order + 1)]


def usual_var_lags(n: int, width: int) -> int:
    """Return the most lags that a criterion tries by default in a VAR."""
    affordable = n // (PUBLISHED.rows_per_var_lag * width)
    return min(lag_ceiling(n, PUBLISHED.var_lags), affordable)


def lags_in_play(rule: LagRule, usual: int, fewest: int, limit: int, data: str) -> int:
    """Return the most lags that the user asked for, or else the `usual` count."""
    name = "max_lags" if isinstance(rule.lags, str) else "lags"
    if (asked := getattr(rule, name)) is None:
        return usual
    if check_integer(name, asked, fewest) > limit:
        raise OptionError(
            f"{name}={asked} is too large for {data}: the limit is {limit}."
        )
    return int(asked)


def describe_lags(rule: LagRule, most: int, auto: str = "Hannan-Quinn") -> str:
    """Return how the lags were chosen, for a summary."""
    if not isinstance(rule.lags, str):
        return "fixed"
    return f"{auto if rule.lags == 'auto' else rule.lags.upper()}, up to {most}"
