"""What the tests that search for breaks share."""

from __future__ import annotations

from typing import Any

import numpy as np

from volroot.core.test import HypothesisTest
from volroot.core.unit_root import UnitRootTest
from volroot.data.dates import format_label
from volroot.data.sample import check_length
from volroot.inference.asymptotic import tabulated
from volroot.inference.distributions import Distribution
from volroot.inference.evaluation import Evaluation
from volroot.interface.exceptions import OptionError
from volroot.interface.options import returning
from volroot.models.breaks.dates import check_trim
from volroot.models.breaks.results import BreakResults
from volroot.numerics.arrays import Array

USUAL_TRIM = 0.15


class BreakTest(UnitRootTest):
    """A unit root test that takes the smallest t ratio over break dates.

    `compute` puts the dates found in ``details["breaks"]``, as rows of the sample. For
    a single series it adds the rows searched and their t ratios.
    """

    methods = ("bootstrap", "simulation", "asymptotic")
    trim: float
    fit = returning(BreakResults, HypothesisTest.fit)

    def _check_search(self, trim: float, extra_terms: int, hint: str) -> None:
        name, n = type(self).__name__, len(self.sample)
        if self.trend != "ct":
            raise OptionError(
                f"{name} needs a constant and a linear trend: trend='ct', or 1 + trend "
                f"in a formula. {hint}"
            )
        check_trim(trim, n)
        self.trim = trim
        check_length(n, len(self.terms) + extra_terms)
        self.rule.largest(n, len(self.terms) + extra_terms)

    def _tabulated(self, key: str) -> Distribution | None:
        standard = self.terms.kind == "ct" and self.trim == USUAL_TRIM
        return tabulated(key, "lower") if standard else None

    def _break_dates(self, observed: Evaluation) -> tuple[Any, ...]:
        return tuple(self.sample.index[observed.details["breaks"]].tolist())

    def facts(self, observed: Evaluation) -> dict[str, str]:
        dates, index = self._break_dates(observed), self.sample.index
        first, last = map(format_label, index[observed.details["rows"][[0, -1]]])
        found = " and ".join(map(format_label, dates))
        name = "Break dates" if len(dates) > 1 else "Break date"
        return {name: f"{found} (searched from {first} to {last})"}

    def results(self, observed: Evaluation, **fields: Any) -> BreakResults:
        return BreakResults(
            **fields,
            break_dates=self._break_dates(observed),
            _rows=observed.details["rows"],
            _sequence=observed.details["sequence"],
        )


def by_date(rows: Array, ratios: Array) -> dict[str, Array]:
    """Return the details of one series, without the dates that were passed over."""
    usable = np.isfinite(ratios)
    return {"rows": rows[usable], "sequence": ratios[usable]}
