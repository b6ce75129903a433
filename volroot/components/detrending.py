"""Removing deterministic terms: the base class, OLS and GLS."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from volroot.components.component import Component
from volroot.components.known_volatility import read_volatility
from volroot.data.sample import BaseSample, read_sample
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.options import check_choice, check_number
from volroot.interface.rendering import Summarised
from volroot.numerics.arrays import Array, project, with_first
from volroot.numerics.regression import gls_coefficients
from volroot.numerics.terms import Terms

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


@dataclass(frozen=True, eq=False)
class DetrendResults(Summarised):
    """A series split into its deterministic part and the rest.

    Attributes
    ----------
    detrended, fitted : Series
        The two parts, on the user's index.
    params : Series
        Coefficients of the terms; the trend runs from 1 to n.
    """

    detrended: pd.Series
    fitted: pd.Series
    params: pd.Series

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.components import detrending_report

        return detrending_report(self).summary()


class Detrender(Component, ABC):
    """Base class of detrending methods: implement :meth:`coefficients`.

    Adding a combination of the terms to a series must leave the detrended series
    unchanged, because bootstrap samples are built without the terms.

    Attributes
    ----------
    anchored : bool
        Whether the detrended series starts near zero, as after GLS. If not, ADF
        regressions keep the terms and the M statistics subtract ``X_0 ** 2 / T``.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> class FirstValue(vr.Detrender):
    ...     anchored = True
    ...     def coefficients(self, y, terms):
    ...         return y[..., :1] / terms.basis[..., 0]
    >>> float(FirstValue().fit(macro["unemp"]).detrended.iloc[0])
    0.0
    """

    anchored: ClassVar[bool] = False

    @abstractmethod
    def coefficients(self, y: Array, terms: Terms) -> Array:
        """Return the (..., q) coefficients of series (..., n) on ``terms.basis``."""

    def detrend(self, y: Array, terms: Terms) -> Array:
        """Return a batch of series less their fitted deterministic terms."""
        return terms.remove(y, self.coefficients(y, terms)) if len(terms) else y

    def kept_terms(self, terms: Terms) -> Array | None:
        """Return the regressors that an ADF regression still needs afterwards."""
        return None if self.anchored or not len(terms) else terms.basis

    def for_sample(self, sample: BaseSample) -> Detrender:
        """Return the detrender with any dated options matched to a sample."""
        return self

    def limit_name(self, terms: Terms) -> str | None:
        """Return the detrending under which critical values are tabulated, if any."""
        return None

    def __str__(self) -> str:
        return type(self).__name__.removesuffix("Detrender") or "custom"

    def fit(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        missing: Missing = "trim",
    ) -> DetrendResults:
        """Detrend one series. The arguments are those of every test."""
        sample = read_sample(endog, trend, exog, missing)
        x = self.for_sample(sample).detrend(sample.work, sample.terms)
        return DetrendResults(
            sample.series(x * sample.scale, sample.name),
            sample.series(sample.values - x * sample.scale, "fitted"),
            sample.params(x),
        )


class OLSDetrender(Detrender):
    r"""Detrend by least squares: :math:`X_t = y_t - \hat\gamma' z_t`.

    See Also
    --------
    GLSDetrender : Has more power if the series starts near its mean.

    References
    ----------
    Cavaliere and Taylor [1]_, Remark 3.2.

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> fit = vr.OLSDetrender().fit(np.log(macro["realgdp"]), trend="ct")
    >>> round(float(fit.params["trend"]), 4)
    0.0079
    """

    def coefficients(self, y: Array, terms: Terms) -> Array:
        return project(y, terms.basis)

    def limit_name(self, terms: Terms) -> str | None:
        return "ols" if type(self).coefficients is OLSDetrender.coefficients else None


def default_cbar(terms: Terms) -> float:
    """Return the local alternative at which the best test has power one half."""
    return 13.5 if terms.trending else 7.0


class GLSDetrender(Detrender):
    r"""Detrend by least squares on quasi-differences.

    Parameters
    ----------
    cbar : float, optional
        The local alternative: by default 7, or 13.5 if a term trends.
    volatility : array_like or Series, optional
        Standard deviations, one per observation; each is divided by its own.

    Raises
    ------
    OptionError
        If `cbar` is out of range.

    See Also
    --------
    OLSDetrender : Has more power if the series starts far from its mean.

    Notes
    -----
    With :math:`a = 1 - \bar c / n`, regress :math:`(y_0, y_t - a y_{t-1})` on
    :math:`(z_0, z_t - a z_{t-1})` and subtract :math:`\hat\gamma' z_t` from
    :math:`y_t`. Dividing by the number of points n is arch's convention.

    References
    ----------
    Cavaliere and Taylor [1]_, Remark 7.5, after Elliott, Rothenberg and Stock [2]_.

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.
    .. [2] Elliott, G., T. J. Rothenberg and J. H. Stock (1996). Efficient tests for an
       autoregressive unit root. *Econometrica* 64, 813-836.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> fit = vr.GLSDetrender().fit(macro["unemp"])
    >>> round(float(fit.params["constant"]), 2)
    5.92
    """

    anchored = True
    cbar: float | None = None
    volatility: Any = None
    _weights: Array | None = None

    def __init__(self, cbar: float | None = None, *, volatility: Any = None) -> None:
        self.cbar = None if cbar is None else check_number("cbar", cbar, 0, closed=True)
        self.volatility = volatility

    def local_alternative(self, terms: Terms) -> float:
        """Return the cbar used with these terms."""
        return default_cbar(terms) if self.cbar is None else self.cbar

    def for_sample(self, sample: BaseSample) -> Detrender:
        if self.volatility is None:
            return self
        bound = copy.copy(self)
        bound._weights = 1 / with_first(read_volatility(self.volatility, sample))
        return bound

    def coefficients(self, y: Array, terms: Terms) -> Array:
        root = 1 - self.local_alternative(terms) / y.shape[-1]
        return gls_coefficients(y, terms.basis, root, self._weights)

    def limit_name(self, terms: Terms) -> str | None:
        standard = (
            type(self).coefficients is GLSDetrender.coefficients
            and self.volatility is None
            and self.local_alternative(terms) == default_cbar(terms)
        )
        return "gls" if standard else None


def read_detrender(detrend: str | Detrender, sample: BaseSample) -> Detrender:
    """Return the detrender that a test's ``detrend`` option names."""
    if isinstance(detrend, Detrender):
        return detrend.for_sample(sample)
    name = check_choice("detrend", detrend, ("ols", "gls"))
    return OLSDetrender() if name == "ols" else GLSDetrender()
