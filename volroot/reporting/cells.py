"""What one result puts in a comparison."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from volroot.data.dates import format_label
from volroot.results.formats import format_number, format_periods, format_pvalue
from volroot.results.persistence import PersistenceResults
from volroot.results.results import TestResults

STAR_LEVELS = (0.10, 0.05, 0.01)
SUM, SUM_INTERVAL = "Sum of AR coefficients", "95% interval"
HALF_LIFE, HALF_LIFE_INTERVAL = "Half-life", "Its 95% interval"
SHAPE, BREAKS, TERMS = "Likeliest shape", "Break date", "Deterministic terms"
# Rows that hold findings, and so stay in the table even if all columns agree.
FINDINGS = (
    "Statistic",
    "p-value",
    SHAPE,
    BREAKS,
    SUM,
    SUM_INTERVAL,
    HALF_LIFE,
    HALF_LIFE_INTERVAL,
)
METHODS = {"bootstrap": "wild bootstrap"}


@dataclass(frozen=True, eq=False)
class Cell:
    """One result, with the p-value to show: its own, or an adjusted one."""

    result: TestResults
    pvalue: float

    @property
    def stars(self) -> str:
        return "*" * sum(self.pvalue <= level for level in STAR_LEVELS)

    @property
    def shape(self) -> str:
        return getattr(self.result, "shape", "")

    @property
    def break_dates(self) -> str:
        return " and ".join(map(format_label, getattr(self.result, "break_dates", ())))

    def fields(self) -> dict[str, Any]:
        result = self.result
        return {
            "statistic": result.statistic,
            "pvalue": self.pvalue,
            "stars": self.stars,
            **_common_fields(result),
            "statistic_name": result.statistic_name,
            "method": result.method,
            **({"shape": self.shape} if self.shape else {}),
            **({"break_dates": self.break_dates} if self.break_dates else {}),
        }

    def text(self, digits: int, stars: bool) -> dict[str, str]:
        result = self.result
        statistic = format_number(result.statistic, digits)
        return {
            "Statistic": statistic + self.stars if stars else statistic,
            "p-value": format_pvalue(self.pvalue, result.smallest_pvalue),
            **({SHAPE: self.shape} if self.shape else {}),
            **({BREAKS: self.break_dates} if self.break_dates else {}),
            "Lags": result.lags_in_words,
            **_common_text(result),
            "Method": METHODS.get(result.method, result.method),
            "Null hypothesis": re.sub("^(an?|the) ", "", result.about.subject),
            "Type of statistic": result.statistic_label,
        }


@dataclass(frozen=True, eq=False)
class PersistenceCell:
    """An estimate of persistence, with its 95% intervals."""

    result: PersistenceResults

    def fields(self) -> dict[str, Any]:
        result = self.result
        names = ("lower", "upper", "half_life_lower", "half_life_upper")
        ends = (*result.conf_int(), *result.half_life_conf_int())
        found = {"estimate": result.estimate, "half_life": result.half_life}
        return found | dict(zip(names, ends, strict=True)) | _common_fields(result)

    def text(self, digits: int, stars: bool) -> dict[str, str]:
        result = self.result
        sums = (f"{total:.{digits}f}" for total in result.conf_int())
        return {
            SUM: f"{result.estimate:.{digits}f}",
            SUM_INTERVAL: " to ".join(sums),
            HALF_LIFE: result.duration(result.half_life),
            HALF_LIFE_INTERVAL: " to ".join(
                map(format_periods, result.half_life_conf_int())
            ),
            "Lags": str(result.lags),
            **_common_text(result),
            "Method": METHODS["bootstrap"],
        }


def _common_fields(result: TestResults | PersistenceResults) -> dict[str, Any]:
    sample = result.sample
    return {
        "lags": result.lags,
        "nobs": result.nobs,
        "start": format_label(sample.index[0]),
        "end": format_label(sample.index[-1]),
        "series": sample.label,
        "terms": result.terms_in_words,
    }


def _common_text(result: TestResults | PersistenceResults) -> dict[str, str]:
    sample = result.sample
    return {
        "Series": sample.label,
        "Sample": sample.span,
        "Observations": str(result.nobs),
        TERMS: result.terms_in_words,
    }


def cell_of(result: TestResults | PersistenceResults) -> Cell | PersistenceCell:
    if isinstance(result, PersistenceResults):
        return PersistenceCell(result)
    return Cell(result, result.pvalue)
