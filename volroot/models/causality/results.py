"""Results of the test of Granger causality."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from volroot.core.results import TestResults
from volroot.models.causality.report import causality_report
from volroot.reporting.plots import system_layout


@dataclass(frozen=True, eq=False, repr=False)
class CausalityResults(TestResults):
    """Whether some series help to predict another. `lags` counts those tested.

    Attributes
    ----------
    predicted : label
        The name of the series that is predicted.
    causing, given : tuple
        The names of the series that are tested, and of those that are taken as known.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> rates = macro[["unemp", "infl", "tbilrate"]]
    >>> vr.GrangerCausalityTest(rates, "infl", given="tbilrate").fit(rng=0).given
    ('tbilrate',)
    """

    predicted: Any
    causing: tuple[Any, ...]
    given: tuple[Any, ...]

    _report = causality_report
    _layout = system_layout
