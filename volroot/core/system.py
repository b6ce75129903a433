"""The base of tests of several series at once."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from volroot.core.test import HypothesisTest, Test
from volroot.core.two_step import TwoStepTest
from volroot.data.sample import MIN_POINTS, NoData
from volroot.data.system import SystemSample, read_system
from volroot.data.values import MAX_POINTS
from volroot.interface.aliases import Exog, FrameLike, Missing, Time, Trend
from volroot.interface.exceptions import DataError
from volroot.interface.options import check_integer
from volroot.numerics.arrays import Array, difference, dot

MOST_SERIES = 12


class SystemTest(HypothesisTest):
    """Base class of tests of several series: ``compute`` gets arrays (..., p, n).

    Parameters
    ----------
    frame : DataFrame or 2-D array
        Two to twelve series in levels, a column each. The dates that all have are used.
    trend, exog, statistic, missing
        As in :class:`~volroot.HypothesisTest`.
    %(time)s

    Attributes
    ----------
    width : int
        The number of series, p.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot.extending import SystemTest
    >>> issubclass(vr.JohansenTest, SystemTest)
    True
    """

    width: int
    time: Time = None
    _axes = 2
    _unlisted = TwoStepTest._unlisted | {"width"}

    def __init__(
        self,
        frame: FrameLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: str | None = None,
        missing: Missing = "trim",
        time: Time = None,
    ) -> None:
        self.time = time
        sample: Any = frame
        if not isinstance(frame, NoData):
            sample = self._read_several(frame, trend, exog, missing)
        self.width = sample.width
        self._check_width()
        if isinstance(sample, SystemSample):
            _refuse_collinear(sample)
        super().__init__(
            sample, trend=trend, exog=exog, statistic=statistic, missing=missing
        )

    def _read_several(self, frame: Any, trend: str, exog: Any, missing: str) -> Any:
        return read_system(frame, trend, exog, missing, self.time)

    def _check_width(self) -> None:
        if not 2 <= self.width <= MOST_SERIES:
            advice = (
                "In a formula, all but one go right of the '~', as in 'a ~ b + c'. For "
                "one series use LikelihoodRatioTest."
                if self.width < 2
                else "To search many series for pairs, use screen_pairs."
            )
            raise DataError(
                f"{type(self).__name__} takes 2 to {MOST_SERIES} series, not "
                f"{self.width}. {advice}"
            )

    @classmethod
    def template(cls: type[Test], nobs: int, *, width: int = 2, **options: Any) -> Test:
        """Build the test with no data, to evaluate batches (..., `width`, `nobs`)."""
        nobs = check_integer("nobs", nobs, MIN_POINTS, MAX_POINTS)
        return cls(NoData(nobs, check_integer("width", width, 1)), **options)

    @staticmethod
    def _read_formula(formula: str, data: Any, **reading: Any) -> tuple[Any, Any, Any]:
        from volroot.data.formulas.reading import read_regression_formula

        return read_regression_formula(formula, data, **reading)


def _refuse_collinear(sample: SystemSample) -> None:
    steps = difference(sample.work)
    steps = steps / np.sqrt(dot(steps, steps))[:, None]
    mixes, sizes, _ = np.linalg.svd(steps, full_matrices=False)
    if sizes[-1] < 1e-6:
        names = [
            repr(n)
            for n, m in zip(sample.name, mixes[:, -1], strict=True)
            if abs(m) > 1e-4
        ]
        raise DataError(
            f"The series {', '.join(names)} are collinear: one is an exact combination "
            "of the others and the deterministic terms. Leave it out."
        )


def in_levels(sample: Any) -> Any:
    """Return a sample whose `work` keeps every term but the constant.

    A model with lags of the levels is not invariant to the others.
    """
    if not isinstance(sample, SystemSample):
        return sample
    first = 0.0 if sample.terms.trend == "n" else sample.values[:, :1]
    return replace(sample, work=(sample.values - first) / sample.scale)


def uncorrelated_copies(shocks: Array, width: int) -> Array:
    """Return shocks (B, p, T) for the examples of a null, from those of one series."""
    signs = np.random.default_rng(0).choice([-1, 1], (width, shocks.shape[-1]))
    return shocks[:, None] * signs
