"""What the results of both tests of cointegration give, and those of the simpler."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.textbook import SystemResults
from volroot.data.calendar import period_name
from volroot.data.future import later_series, places_of, read_later_rows, terms_at
from volroot.data.seasonal_terms import is_seasonal
from volroot.data.system import SystemSample
from volroot.data.terms import read_exog
from volroot.interface.aliases import Exog, FrameLike, Time
from volroot.interface.exceptions import (
    OptionError,
    SeasonalityWarning,
    VolrootWarning,
    each_warning_once,
)
from volroot.interface.options import check_flag
from volroot.models.cointegration.figures import relations_layout
from volroot.models.cointegration.report import engle_granger_report
from volroot.models.cointegration.reversion import spread_half_life
from volroot.models.cointegration.tuning import COINTEGRATION
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.numerics.arrays import Array
from volroot.numerics.regression import coefficients, factor


@dataclass(frozen=True, eq=False, repr=False)
class RelationResults(SystemResults):
    """What both tests of cointegration give."""

    sample: SystemSample
    #: After a formula, the code that made each series from the columns.
    _recipes: tuple[tuple[str, str | None], ...] = field(default=(), kw_only=True)
    #: The values as given, if those of `sample` have lost their spikes.
    _readings: Array | None = field(default=None, kw_only=True)

    @property
    def _given(self) -> Array:
        return self.sample.values if self._readings is None else self._readings

    @property
    def unit(self) -> str:
        """What half-lives are counted in, such as "month"; "period" without dates."""
        return period_name(self.sample.timeline)

    @cached_property
    def pvalues_alone(self) -> pd.Series:
        """The p-value of :class:`LikelihoodRatioTest` for each series on its own."""
        with each_warning_once(VolrootWarning, SeasonalityWarning):
            tests = [LikelihoodRatioTest(column) for column in self.sample.columns]
        draws = COINTEGRATION.draws_for_one_series
        run: dict[str, Any] = {"n_resamples": draws, "rng": self.seed or 0}
        pvalues = [test.fit(progress=False, **run).pvalue for test in tests]
        return pd.Series(pvalues, as_labels(self.sample.name), name="pvalue")

    @property
    def _term_labels(self) -> list[str]:
        """The names of the terms, told apart from any series of the same name."""
        names = self.sample.name
        return [f"{k} (term)" if k in names else k for k in self.sample.terms.names]

    @property
    def equations(self) -> pd.DataFrame:
        """A column for each relation, with a row for each series and for every term."""
        raise NotImplementedError

    def _equation_with(self, slopes: Array) -> pd.DataFrame:
        """Return the one relation with these slopes, and terms fitted to its gap."""
        sample, beta = self.sample, np.append(1.0, -slopes)
        basis, gaps = sample.terms.basis, beta @ sample.values
        terms = np.linalg.solve(basis @ sample.terms.matrix.T, basis @ gaps)
        index = as_labels([*sample.name, *self._term_labels])
        return pd.DataFrame(np.append(beta, -terms), index, as_labels(sample.name[:1]))

    @property
    def spreads(self) -> pd.DataFrame:
        """The dated gap from each relation, net of every deterministic term.

        It shows any spikes that the test passed over.
        """
        index = self.sample.index.copy(deep=True)
        return self._gaps(self._given, self.sample.terms.matrix, index)

    def _in_a_window(self) -> dict[str, Any]:
        """Add the one relation, as ``y = hedge_ratio x + terms + spread``."""
        names, relation = self.sample.name, -self.equations.iloc[:, 0]
        labels = (
            [f"slope_{name}" for name in names[1:]] if names[2:] else ["hedge_ratio"]
        )
        labels += self._term_labels
        is_shown = np.append([True] * (len(names) - 1), ~is_seasonal(self.sample.terms))
        found = dict(compress(zip(labels, relation.iloc[1:], strict=True), is_shown))
        spread = self.spreads.iloc[:, 0]
        found |= {
            "spread": spread.iloc[-1],
            "spread_std": self._tested_spreads.std().iloc[0],
        }
        life = np.ravel(self.half_life)[0]  # type: ignore[attr-defined]
        return found | {"half_life": float(life)} | self.findings

    @property
    def _tested_spreads(self) -> pd.DataFrame:
        sample = self.sample
        return self._gaps(sample.values, sample.terms.matrix, sample.index)

    def _gaps(self, values: Array, terms: Array, index: pd.Index) -> pd.DataFrame:
        equations = self.equations
        gaps = np.vstack([values, terms]).T @ equations.to_numpy()
        return pd.DataFrame(gaps, index, equations.columns)

    def spreads_of(
        self,
        rows: FrameLike,
        *,
        standardised: bool = False,
        exog: Exog = None,
        time: Time = None,
    ) -> pd.DataFrame:
        """Return the gap from each relation on any rows, with the fitted coefficients.

        Parameters
        ----------
        rows : DataFrame or 2-D array
            Levels of the series. If there are terms besides a constant, they must lie
            in the sample or after it. The rows of an array are those that come next.
            After a formula, a frame may hold the columns that the formula names.
        standardised : bool, default=False
            Whether to divide by the standard deviation of the spread in the sample,
            without its spikes.
        exog : array_like or DataFrame, optional
            The exog on these rows. Seasons, waves, steps and ramps need not be given.
        time : str or list of str, optional
            The column of dates.

        Returns
        -------
        DataFrame
            A column for each relation. It is missing where a series is.

        Raises
        ------
        DataError
            If a series is absent, or the value of a term is unknown.
        OptionError
            If the rank is zero.
        """
        sample = self.sample
        if self.equations.empty:
            raise OptionError(
                "At rank 0 there is no relation, and so no spread. To take one as "
                "given, use with_rank(1)."
            )
        frame, is_labelled = read_later_rows(rows, sample.name, time)
        values = later_series(frame, sample.name, dict(self._recipes))
        index = frame.index
        # A formula takes its dummies from the columns too.
        own = [k for k in sample.terms.exog if k in frame and k in dict(self._recipes)]
        if sample.terms.kind in ("n", "c"):
            places = np.zeros(len(index), dtype=int)
        elif is_labelled:
            places = places_of(sample.index, index)
        else:
            places = len(sample) + np.arange(len(index))
        terms = terms_at(sample, places, index, exog, read_exog(frame[own], index))
        gaps = self._gaps(values, terms, index)
        if check_flag("standardised", standardised):
            return gaps / self._tested_spreads.std()
        return gaps

    _layout = relations_layout


def as_labels(names: Any) -> pd.Index:
    return pd.Index(list(names), tupleize_cols=False)


@dataclass(frozen=True, eq=False, repr=False)
class EngleGrangerResults(RelationResults):
    """The test, and the least-squares relation whose residual it tests.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> vr.EngleGrangerTest(macro["tbilrate"], macro["infl"]).fit(rng=0).spreads.shape
    (203, 1)
    """

    @property
    def vectors(self) -> pd.DataFrame:
        """One column: one for the left side, and minus each regression coefficient.

        The terms of seasons that were found are in `equations` only.
        """
        found = int(is_seasonal(self.sample.terms).sum())
        return self.equations.iloc[: -found or None]

    @property
    def equations(self) -> pd.DataFrame:
        """The `vectors`, with the terms of any seasons that were found."""
        sample, work, scale = self.sample, self.sample.work, self.sample.scale[:, 0]
        slopes = coefficients(factor([sample.terms.basis, work[1:], work[:1]]))
        return self._equation_with(slopes[len(sample.terms) :] * scale[0] / scale[1:])

    @property
    def half_life(self) -> float:
        """The time, in `unit`, until half of a gap has closed. It errs low."""
        return spread_half_life(self._tested_spreads.to_numpy()[:, 0])

    _report = engle_granger_report
