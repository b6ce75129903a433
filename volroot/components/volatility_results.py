"""What a volatility filter finds in one series."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.components.long_run_variance import profile_band
from volroot.data.sample import Sample
from volroot.interface.exceptions import OptionError
from volroot.interface.rendering import Plotted
from volroot.numerics.arrays import Array, with_first
from volroot.numerics.profile import transformed_dates, variance_profile

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from volroot.reporting.drawing import Layout


@dataclass(frozen=True, eq=False, repr=False)
class VolatilityResults(Plotted):
    """The volatility and variance profile of a series.

    Attributes
    ----------
    window : int or None
        The kernel window, given or chosen.
    """

    sample: Sample
    _residuals: Array
    _sigma: Array
    _increments: Array
    window: int | None = None

    def __repr__(self) -> str:
        return f"<VolatilityResults: {self.sample.label}, {self.sample.span}>"

    @property
    def volatility(self) -> pd.Series:
        """The standard deviation of the shock at each date."""
        sigma = with_first(self._sigma) * self.sample.scale
        return self.sample.series(sigma, "volatility")

    @property
    def resid(self) -> pd.Series:
        """The residuals whose squares were used."""
        return self.sample.series(self._residuals * self.sample.scale, "resid")

    @property
    def variance_profile(self) -> pd.Series:
        """The share of total variance accrued by each date, from 0 to 1."""
        profile = variance_profile(self._increments)
        return self.sample.series(profile, "variance_profile")

    @property
    def profile_band(self) -> Array:
        """The two edges of the profile's 95% band, if the variance is constant."""
        return profile_band(self._residuals)

    def inverse(self, share: Any) -> Any:
        """Return the fraction of the sample by which `share` has accrued."""
        share = np.asarray(share, dtype=float)
        if not ((share >= 0) & (share <= 1)).all():
            raise OptionError("share must lie between 0 and 1.")
        profile = variance_profile(self._increments)
        fraction = np.interp(share, profile, np.linspace(0, 1, len(profile)))
        return np.where(share == 0, 0.0, fraction)[()]

    def transform(self) -> pd.Series:
        """Return the series in variance time, indexed by the dates sampled.

        Volatile dates repeat and calm ones are skipped.
        """
        dates, sample = transformed_dates(self._increments), self.sample
        return pd.Series(sample.values[dates], sample.index[dates], name=sample.name)

    def summary(self) -> Summary:
        """Return the report as a statsmodels ``Summary``."""
        from volroot.reporting.components import volatility_report

        return volatility_report(self).summary()

    def _layout(self) -> Layout:
        from volroot.reporting.plots import volatility_layout

        return volatility_layout(self)
