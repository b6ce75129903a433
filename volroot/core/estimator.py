"""The base of every estimator, and of its results."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from volroot.core.model import Model
from volroot.core.results import SampleResults, decision
from volroot.interface.options import check_number, takes_keyword
from volroot.reporting.cells import EstimateCell, cell_of
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import Presenter

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


class Estimator(Model):
    """Base class of estimators: write ``fit``, and return :class:`EstimatorResults`.

    The base adds the input checks and ``from_formula``. :class:`MultipleTest` and
    studies pass ``fit`` whichever it takes of ``n_resamples``, ``multiplier``, ``rng``,
    ``n_jobs`` and ``progress``.

    Parameters
    ----------
    endog, trend, exog, missing
        As in :class:`HypothesisTest`.

    Attributes
    ----------
    sample : Sample
        The checked series, with its dates and terms.

    Examples
    --------
    >>> import volroot as vr
    >>> issubclass(vr.Persistence, vr.Estimator)
    True
    """

    @abstractmethod
    def fit(self) -> EstimatorResults:
        """Return the estimates."""


def fit_with(estimator: Estimator, **options: Any) -> EstimatorResults:
    """Fit an estimator with those of the options that are set, and that it takes."""
    fit = estimator.fit
    return fit(
        **{k: v for k, v in options.items() if v is not None and takes_keyword(fit, k)}
    )


class EstimatorResults(SampleResults):
    """Base class of estimates: a dataclass with `sample`, `params` and ``conf_int``.

    Attributes
    ----------
    sample : Sample
        The checked series, with its dates and terms.
    params : Series
        The estimates, by name.
    title : str
        The name of the estimator in its summary.
    null_value : float
        What a table of many, and a study, hold the interval of `headline` against.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> res = vr.Persistence(macrodata.load_pandas().data["unemp"]).fit(rng=0)
    >>> list(res.intervals().columns)
    ['estimate', 'lower', 'upper']
    """

    title: ClassVar[str] = "Estimates"
    null_value: ClassVar[float] = 0.0
    #: How the intervals are found, in a word.
    method: ClassVar[str] = "formula"
    presenter: ClassVar[Presenter[Any]] = Presenter()

    if TYPE_CHECKING:

        @property
        def params(self) -> pd.Series: ...

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame | tuple[float, float]:
        """Return a lower and an upper end for each of `params`, or for the only one."""
        raise NotImplementedError

    def intervals(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return each ``estimate`` with its ``lower`` and ``upper`` end."""
        ends = np.reshape(
            np.asarray(self.conf_int(check_number("alpha", alpha, 0, 1))), (-1, 2)
        )
        return self.params.to_frame("estimate").assign(
            lower=ends[:, 0], upper=ends[:, 1]
        )

    def __repr__(self) -> str:
        value = self.params[self.headline]
        return f"<{self.title} of {self.sample.label}: {self.headline} = {value:.4g}>"

    @property
    def headline(self) -> str:
        """The parameter of most interest; by default the first."""
        return self.params.index[0]

    @property
    def counts(self) -> dict[str, int]:
        """The whole numbers that describe the fit, such as ``nobs``."""
        return {"nobs": self.nobs}

    @property
    def method_in_words(self) -> str:
        """The summary's line on the method."""
        return self.method

    @decision
    def reject(self, alpha: float = 0.05) -> bool:
        """Return whether the interval of `headline` leaves out `null_value`."""
        _, lower, upper = self.intervals(alpha).loc[self.headline]
        return not lower <= self.null_value <= upper

    def findings(self, alpha: float = 0.05) -> dict[str, Any]:
        """Return the estimates and their intervals, for a row in a table of many."""
        return {
            f"{name}{end}": float(value)
            for name, row in self.intervals(alpha).iterrows()
            for end, value in zip(("", "_lower", "_upper"), row, strict=True)
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures, with 95% intervals, as plain Python values."""
        return {"series": self.sample.label, **self.findings(), **self.counts}

    def summary(self, alpha: float = 0.05) -> Summary:
        """Return the report as a statsmodels ``Summary``, with intervals at `alpha`."""
        return self.presenter.report(self, alpha).summary()

    def _layout(self) -> Layout:
        return self.presenter.layout(self)


cell_of.register(EstimatorResults, EstimateCell)
