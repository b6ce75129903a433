"""What one result puts in a comparison."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from volroot.data.dates import format_label
from volroot.reporting.formats import decorated, format_number, format_pvalue

if TYPE_CHECKING:
    from volroot.core.estimator import EstimatorResults
    from volroot.core.results import TestResults

STAR_LEVELS = (0.10, 0.05, 0.01)
SHAPE, BREAKS, TERMS = "Likeliest shape", "Break date", "Deterministic terms"
RANK, OF_RANK, SLOW = "Rank at 5%", " of rank ", "Spread too slow to reject rank"
STAR_NOTE = "*, ** and *** mark rejection at the 10%, 5% and 1% levels."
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
    def _mean(self) -> dict[str, str]:
        """What the test found of the shape of the mean, if anything."""
        found = self.result.findings
        dates = " and ".join(map(format_label, found.get("break_dates", ())))
        texts = {"shape": found.get("shape"), "break_dates": dates}
        return {name: text for name, text in texts.items() if text}

    def fields(self) -> dict[str, Any]:
        result = self.result
        return {
            "statistic": result.statistic,
            "pvalue": self.pvalue,
            "stars": self.stars,
            "lags": result.lags,
            **_common_fields(result),
            "statistic_name": result.statistic_name,
            "method": result.method,
            **self._mean,
        }

    def findings(self, digits: int, stars: bool) -> dict[str, str]:
        """Return the rows that stay in the table even if all columns agree."""
        statistic = format_number(self.result.statistic, digits)
        return {
            "Statistic": decorated(statistic, "{}" + self.stars * stars),
            "p-value": format_pvalue(self.pvalue, self.result.smallest_pvalue),
            **{SHAPE if k == "shape" else BREAKS: v for k, v in self._mean.items()},
        }

    def settings(self) -> dict[str, str]:
        result = self.result
        return {
            "Lags": result.lags_in_words,
            **_common_settings(result),
            "Null hypothesis": re.sub("^(an?|the) ", "", result.about.subject),
            "Type of statistic": result.statistic_label,
        }


@dataclass(frozen=True, eq=False)
class EstimateCell:
    """Estimates, with their 95% intervals."""

    result: EstimatorResults

    def fields(self) -> dict[str, Any]:
        return self.result.findings() | self.result.counts | _common_fields(self.result)

    def findings(self, digits: int, stars: bool) -> dict[str, str]:
        return self.result.presenter.column(self.result, digits)

    def settings(self) -> dict[str, str]:
        counts = self.result.counts
        lags = {"Lags": str(counts["lags"])} if "lags" in counts else {}
        return lags | _common_settings(self.result)


@dataclass(frozen=True, eq=False)
class Cells:
    """The cell of each series that has one, and the correction of their p-values."""

    by_series: dict[Any, Cell | EstimateCell | None]
    correction: str
    #: The p-value of the test that the null holds for every series, as text.
    panel_pvalue: str = ""


@dataclass(frozen=True, eq=False)
class CellRow:
    """The cell of each statistic of one variable, and the one that stands for all."""

    by_statistic: dict[Any, Cell]
    headline: Cell
    name: Any = None


@singledispatch
def cell_of(results: Any) -> Cell | EstimateCell | Cells | CellRow | None:
    """Return what results put in a comparison. Each base of results registers here."""
    return None


def _common_fields(result: TestResults | EstimatorResults) -> dict[str, Any]:
    sample = result.sample
    return {
        "nobs": result.nobs,
        "start": format_label(sample.index[0]),
        "end": format_label(sample.index[-1]),
        "series": sample.label,
        "terms": result.terms_in_words,
    }


def _common_settings(result: TestResults | EstimatorResults) -> dict[str, str]:
    sample = result.sample
    return {
        "Series": sample.label,
        "Sample": sample.span,
        "Observations": str(result.nobs),
        TERMS: result.terms_in_words,
        "Method": METHODS.get(result.method, result.method),
    }
