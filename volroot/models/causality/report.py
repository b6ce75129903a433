"""The summary of the test of Granger causality."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.reporting.formats import series_in_words
from volroot.reporting.report import Report
from volroot.reporting.single import single_report

if TYPE_CHECKING:
    from volroot.models.causality.results import CausalityResults


def causality_report(results: CausalityResults, alpha: float) -> Report:
    tested = " and ".join(map(series_in_words, results.causing))
    predicted = series_in_words(results.predicted)
    level = f"At the {100 * alpha:g}% level"
    claim = (
        f"the past of {tested} helps to predict {predicted} ({results.pvalue_phrase})"
    )
    if results.reject(alpha):
        conclusion = (
            f"{level}, {claim}. That is a matter of timing: both may respond to "
            "something else, or the one may anticipate the other."
        )
    else:
        conclusion = (
            f"{level} there is no clear sign that {claim}. A weak effect, or one "
            "within the same period, is not ruled out."
        )
    return single_report(results, alpha, conclusions=[conclusion])
