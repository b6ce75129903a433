"""Numbers and p-values as text."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
#: The row of a diagnosis that holds the usual Dickey-Fuller test.
CONVENTIONAL = "ADF, conventional"


class Span(NamedTuple):
    """The first and last date of an episode."""

    start: Any
    end: Any


def format_number(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "n/a"
    if value != 0 and not 10.0**-digits <= abs(value) < 1e6:
        return f"{value:.2e}"
    return f"{value:.{digits}f}"


def format_pvalue(pvalue: float, smallest: float = 0.0) -> str:
    """Show a p-value, or a bound when it is beyond the table or the last draw."""
    if math.isnan(pvalue):
        return "n/a"
    if pvalue <= max(smallest * (1 + 1e-9), 0.99e-4):
        return f"<{math.ceil(max(pvalue, 1e-4) * 1e4 - 1e-6) / 1e4:.4f}"
    return ">0.9995" if pvalue > 0.9995 else f"{pvalue:.4f}"


def pvalue_phrase(pvalue: float, smallest: float) -> str:
    text = format_pvalue(pvalue, smallest)
    return f"p {text[0]} {text[1:]}" if text[0] in "<>" else f"p = {text}"


def format_periods(periods: float) -> str:
    """Show a length of time no more finely than it can be known."""
    if math.isinf(periods):
        return "infinite"
    return f"{periods:.0f}" if periods >= 10 else f"{periods:.1f}".removesuffix(".0")


def format_ratio(ratio: float) -> str:
    """Show two significant digits, without an exponent."""
    return np.format_float_positional(ratio, 2, fractional=False, trim="-")


def digits_to_tell_apart(values: Iterable[float]) -> int:
    """Return the decimals, three or more, at which no two values look the same."""
    distinct = set(values)
    return next(
        (
            k
            for k in range(3, 8)
            if len({f"{x:.{k}f}" for x in distinct}) == len(distinct)
        ),
        8,
    )
