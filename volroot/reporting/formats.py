"""Numbers and p-values as text, and the breaking of text into lines."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from volroot.data.dates import format_label
from volroot.inference.plan import USUAL_DRAWS

if TYPE_CHECKING:
    from volroot.core.results import TestResults

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
NUMERIC_CELL = re.compile(r"(-?)(\d+\.?\d*(?:e[+-]\d+)?)(\**)")
CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
MOST_SIGNIFICANT = 6
MINUS_SIGN = re.compile(r"(?<![^\s(\[=<>])-(?=\d)")
DAGGER = "\N{DAGGER}"
# A number, perhaps a bound or in brackets, or an order of integration. The group is
# what follows its units digit.
AFTER_UNITS = re.compile(
    rf"(?:I\(\d\)|[(\[]?[<>]?-?\d+)((?:\.\d+)?(?:e[+-]\d+)?(?:\**|[)\]{DAGGER}]))"
)


class Span(NamedTuple):
    """The first and last date of an episode."""

    start: Any
    end: Any


class Rounded(str):
    """A number as it is printed, which keeps its `value` for a spreadsheet."""

    value: float

    def __new__(cls, text: str, value: float) -> Rounded:
        rounded = super().__new__(cls, text)
        rounded.value = float(value)
        return rounded

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def decorated(text: str, form: str) -> str:
    """Put a number in a form such as "({})", and keep its value."""
    shown = form.format(text)
    return Rounded(shown, text.value) if isinstance(text, Rounded) else shown


def series_in_words(name: Any) -> str:
    """Name a series in a sentence, where a bare number would read as a figure."""
    return f"series {name}" if isinstance(name, Integral) else str(name)


def list_in_words(items: Iterable[str]) -> str:
    """Join one or more items, as in "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def some_in_words(items: Iterable[str], most: int = 6) -> str:
    """Do the same, but count those beyond the first few, as in "a, b and 7 more"."""
    listed = list(items)
    if len(listed) > most + 1:
        listed[most:] = [f"{len(listed) - most} more"]
    return list_in_words(listed)


def dates_in_words(labels: Iterable[Any], most: int = 6) -> str:
    return some_in_words(map(format_label, labels), most)


def span_in_words(ends: Iterable[Any]) -> str:
    """Show two dates as "1990 to 1995", or as one if they are the same."""
    return " to ".join(dict.fromkeys(map(format_label, ends)))


def quoted(text: str) -> str:
    return f'"{text}"'


def joined(*sentences: str) -> str:
    """Make a paragraph of the sentences that are not empty."""
    return " ".join(filter(None, sentences))


def grouped(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, list[str]]:
    """From pairs of a finding and a name, return the names that share each finding."""
    groups: dict[Any, list[str]] = {}
    for finding, name in pairs:
        groups.setdefault(finding, []).append(str(name))
    return groups


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def percent(alpha: float) -> str:
    return f"{100 * alpha:g}%"


def format_number(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "n/a"
    if value != 0 and not 10.0**-digits <= abs(value) < 1e6:
        return Rounded(f"{value:.2e}", value)
    return Rounded(f"{value:.{digits}f}", value)


def format_estimate(figures: Iterable[float], digits: int = 3) -> list[str]:
    """Show an estimate and the ends of its interval, all to the same decimal.

    There are at least `digits` decimals. The estimate has as many significant digits,
    and the interval's width has two, unless that would take absurdly many.
    """
    values = list(figures)
    if not (finite := [x for x in values if math.isfinite(x)]):
        return [format_number(x) for x in values]
    largest, width = max(map(abs, finite)), max(finite) - min(finite)
    needed = max(digits - 1 - _exponent(finite[0]), 1 - _exponent(width or largest))
    most = max(digits, MOST_SIGNIFICANT) - 1 - _exponent(largest)
    decimals = min(needed, most)
    significant, decimals = decimals + 1 + _exponent(largest), max(decimals, digits)
    is_plain = not largest or 1e-5 <= largest < 1e9
    form = f".{decimals}f" if is_plain else f".{max(significant - 1, 0)}e"
    return [Rounded(format(x, form), x) if x in finite else "n/a" for x in values]


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value) or 1))


def format_pvalue(pvalue: float, smallest: float = 0.0) -> str:
    """Show a p-value, or a bound when it is beyond the table or the last draw."""
    if math.isnan(pvalue):
        return "n/a"
    if pvalue <= max(smallest * (1 + 1e-9), 0.99e-4):
        return f"<{math.ceil(max(pvalue, 1e-4) * 1e4 - 1e-6) / 1e4:.4f}"
    return ">0.9995" if pvalue > 0.9995 else Rounded(f"{pvalue:.4f}", pvalue)


def format_drawn_pvalue(pvalue: float, draws: int) -> str:
    """Show a p-value down to the first digit of its Monte Carlo error.

    It is rounded up, so that it never seems to be on the other side of a level.
    """
    error = max(math.sqrt(pvalue * (1 - pvalue) / draws), 1 / (draws + 1))
    digits = math.ceil(-math.log10(error) - 1e-9)
    shown = max(math.ceil(pvalue * 10**digits - 1e-9), 1) / 10**digits
    if shown == 1:
        return f">{1 - 10**-digits:.{digits}f}"
    return f"{'<' if pvalue * (draws + 1) < 1.5 else ''}{shown:.{digits}f}"


def pvalue_phrase(pvalue: float, smallest: float) -> str:
    return _as_phrase(format_pvalue(pvalue, smallest))


def _as_phrase(text: str) -> str:
    """Turn a formatted p-value into "p = 0.03" or "p < 0.01"."""
    return f"p {text[0]} {text[1:]}" if text[0] in "<>" else f"p = {text}"


def shown_pvalue(result: TestResults) -> str:
    """Return a p-value with no more digits than its draws support; a table has none."""
    return format_drawn_pvalue(result.pvalue, result.n_resamples or USUAL_DRAWS)


def evidence(result: TestResults) -> str:
    """Return the same for a sentence, such as "p = 0.43"."""
    return _as_phrase(shown_pvalue(result))


def format_periods(periods: float) -> str:
    """Show a length of time no more finely than it can be known."""
    if math.isinf(periods):
        return "infinite"
    if periods >= 10:
        return format_ratio(periods)
    return f"{periods:.1f}".removesuffix(".0")


def format_duration(periods: float, unit: str) -> str:
    """Show it with its unit, as in "6 quarters"."""
    count = format_periods(periods)
    return count if math.isinf(periods) else f"{count} {unit}{'s' * (count != '1')}"


def format_ratio(ratio: float) -> str:
    """Show two significant digits, with an exponent only if it saves many zeros."""
    if ratio and not 1e-6 <= abs(ratio) < 1e9:
        return f"{ratio:.1e}"
    return np.format_float_positional(ratio, 2, fractional=False, trim="-")


def format_significant(value: float, digits: int = 4) -> str:
    """Show so many significant digits, with an exponent only if it saves many zeros."""
    if value and not 1e-5 <= abs(value) < 1e9:
        return Rounded(f"{value:.{digits - 1}e}", value)
    decimals = digits - 1 - _exponent(value)
    return Rounded(f"{round(value, decimals):.{max(decimals, 0)}f}", value)


def significant_to_tell_apart(values: Iterable[float]) -> int:
    """Return the significant digits, two or more, at which no two look the same."""
    distinct = set(values)
    shown = ({format_significant(x, k) for x in distinct} for k in range(2, 9))
    return next((k for k, x in enumerate(shown, 2) if len(x) == len(distinct)), 9)


def digits_to_tell_apart(values: Iterable[float]) -> int:
    """Return the decimals, three or more, at which no two values look the same."""
    distinct = set(values)
    shown = ({f"{x:.{k}f}" for x in distinct} for k in range(3, 8))
    return next((k for k, x in enumerate(shown, 3) if len(x) == len(distinct)), 8)


def one_line(text: str) -> str:
    """Keep a name from breaking a row, or from sending commands to a terminal."""
    return CONTROL_CHARACTERS.sub(" ", text)
