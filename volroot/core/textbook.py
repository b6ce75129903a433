"""The conventional form of a test of several series, to show beside ours."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from volroot.core.results import TestResults
from volroot.interface.exceptions import (
    SeasonalityWarning,
    VolrootError,
    VolrootWarning,
    each_warning_once,
)
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms


@dataclass(frozen=True, eq=False)
class Textbook:
    """A class of test, with the options that make its statistic the published one."""

    test: Any
    options: dict[str, Any]
    #: The columns that go to keywords of their own, and not into the first argument.
    roles: dict[str, range] = field(default_factory=dict)

    def fit(self, frame: pd.DataFrame, terms: Terms) -> Any:
        exog = pd.DataFrame(terms.exog, frame.index) if terms.exog else None
        roles = {name: frame.iloc[:, own] for name, own in self.roles.items() if own}
        first = frame.iloc[:, : frame.shape[1] - sum(map(len, self.roles.values()))]
        test = self.test(
            first, trend=terms.trend, exog=exog, period=1, **roles, **self.options
        )
        return test.fit(method="asymptotic")


@dataclass(frozen=True, eq=False, repr=False)
class SystemResults(TestResults):
    """Results of a test of several series that has a conventional form."""

    _textbook: Textbook | None = field(default=None, kw_only=True)

    @property
    def _given(self) -> Array:
        """The values as the user gave them."""
        return self.sample.values

    @property
    def conventional(self) -> Any:
        """The results of the textbook's test, which assumes constant variance.

        It has the same terms, the readings as given, no weights and an asymptotic
        p-value. It is None if no table fits the terms, as with a step.
        """
        return self._conventional

    @cached_property
    def _conventional(self) -> Any:
        if self._textbook is None:
            return None
        frame = pd.DataFrame(self._given.T, self.sample.index, self.endog.columns)
        try:
            with each_warning_once(VolrootWarning, SeasonalityWarning):
                return self._textbook.fit(frame, self.sample.terms)
        except VolrootError:
            return None
