"""The base of every estimator, and of its results."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from volroot.core.model import Model
from volroot.core.results import SampleResults, decision
from volroot.inference.runner import Runner
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_number, takes_keyword
from volroot.reporting.cells import EstimateCell, cell_of
from volroot.reporting.drawing import Layout
from volroot.reporting.estimates import Presenter

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

# How the columns of an estimate and of its interval end, in a table.
ENDINGS = ("", "_lower", "_upper")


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

    #: How many series go to :meth:`_rows_together` at a time.
    _at_once = 1

    @abstractmethod
    def fit(self) -> EstimatorResults:
        """Return the estimates."""

    @classmethod
    def _rows_together(cls, estimators: Sequence[Any], alpha: float) -> dict[int, Row]:
        """Return, by their places, the rows of any that are quicker fitted at once."""
        return {}

    def _quick_row(self, runner: Runner, alpha: float) -> Row | None:
        """Return a row from fewer draws than ``fit`` makes, if there is such a way."""
        return None


class Row(NamedTuple):
    """Some `results`, their `findings` for a table, and any p-value of the headline."""

    results: Any
    findings: dict[str, Any]
    pvalue: float | None = None

    @classmethod
    def of(cls, results: Any, alpha: float) -> Row:
        pvalue = headline_pvalue(results) if hasattr(results, "pvalues") else None
        return cls(results, results.findings(alpha), pvalue)


def headline_pvalue(results: Any) -> float:
    """Return the p-value of the parameter of most interest."""
    return float(results.pvalues[results.headline])


def check_fit_options(estimator: Estimator, named: Mapping[str, Any]) -> None:
    """Refuse any option of ``fit`` that is set, and that the estimator lacks."""
    for name, value in named.items():
        if value is not None and not takes_keyword(estimator.fit, name):
            raise OptionError(f"{type(estimator).__name__} takes no {name}.")


def fit_with(estimator: Estimator, **options: Any) -> EstimatorResults:
    """Fit an estimator with those of the options that are set, and that it takes."""
    fit = estimator.fit
    return fit(
        **{k: v for k, v in options.items() if v is not None and takes_keyword(fit, k)}
    )


def fit_in_a_run(estimator: Estimator, runner: Runner, **options: Any) -> Any:
    """Do the same with the seed and the workers of a run over many."""
    run = {"rng": runner.seed, "n_jobs": runner.n_jobs, "progress": False}
    return fit_with(estimator, **run, **options)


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
        params, columns = self.params, ["estimate", "lower", "upper"]
        return pd.DataFrame(np.column_stack([params, ends]), params.index, columns)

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
    def units(self) -> dict[str, str]:
        """The unit in time of any of the `findings`, such as "per month"."""
        return {}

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
            for end, value in zip(ENDINGS, row, strict=True)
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
