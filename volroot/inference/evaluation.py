"""What a statistic is computed under, and what it returns."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar, cast

import numpy as np

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.lags import LagRule
from volroot.components.volatility import VolatilityFilter
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms

Kept = TypeVar("Kept")


class KeptModel(Protocol):
    """What the engine reads of the model that a :class:`TwoStepTest` chooses."""

    @property
    def x(self) -> Array:
        """The series as the statistics see it, and as its draws are made."""

    @property
    def lags(self) -> int:
        """The lag count of the series and of every draw."""


class BatchModel(Protocol):
    """What a test has fitted to each series of a batch."""

    def row(self, number: int) -> BatchModel | KeptModel | None:
        """Return what belongs to one series."""


@dataclass(frozen=True, eq=False)
class ModelsByRow:
    """The models of a batch whose series were evaluated one by one."""

    models: tuple[BatchModel | KeptModel | None, ...]

    def row(self, number: int) -> BatchModel | KeptModel | None:
        return self.models[number]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A test's statistics on a batch of series, and what it found on the way.

    Attributes
    ----------
    statistics : dict of str to ndarray
        One value per series for each statistic.
    lags : ndarray of int, optional
        The lag count of each series.
    detrended : ndarray of shape (..., n), optional
        Each series less its fitted deterministic terms.
    volatility : ndarray of shape (..., T), optional
        Standard deviations of the shocks, if the test weights by them.
    details : dict of str to ndarray
        Anything else with one value per series.
    parts : tuple of Evaluation
        Those of the tests that this one combines.
    window : ndarray of int, optional
        The kernel window behind each series' `volatility`.
    model : KeptModel or BatchModel, optional
        What the test chose from the series, and keeps in its draws. That of a batch
        has a method ``row(number)``.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> walks = np.random.default_rng(0).standard_normal((50, 100)).cumsum(axis=-1)
    >>> vr.ADFTest.template(100).evaluate(walks).statistics["t"].shape
    (50,)
    """

    statistics: dict[str, Array]
    lags: Array | None = None
    detrended: Array | None = None
    volatility: Array | None = None
    details: dict[str, Array] = field(default_factory=dict)
    parts: tuple[Evaluation, ...] = ()
    window: Array | None = None
    model: BatchModel | KeptModel | None = field(default=None, repr=False)

    def kept(self, kind: type[Kept]) -> Kept:
        """Return the `model`, which must be of this class."""
        assert isinstance(self.model, kind), f"The test has kept no {kind.__name__}."
        return self.model

    def stacked(self) -> Array:
        """Return the statistics side by side on a new last axis."""
        return np.stack(list(self.statistics.values()), axis=-1)

    def scalars(self) -> dict[str, float]:
        """Return the statistics of a single series as plain numbers."""
        return {name: float(value) for name, value in self.statistics.items()}

    def regression(self, with_terms: bool = False) -> AuxiliaryRegression:
        """Return the ADF regression of one detrended series, weighted if it can be."""
        assert self.detrended is not None
        lags = int(self.lags or 0)
        return AuxiliaryRegression(self.detrended, lags, with_terms, self.volatility)

    @classmethod
    def of_rows(cls, rows: list[Evaluation]) -> Evaluation:
        """Return the evaluation of a batch whose series were evaluated one by one."""

        def joined(field: str) -> Any:
            values = [getattr(row, field) for row in rows]
            if isinstance(values[0], dict):
                return {k: np.array([each[k] for each in values]) for k in values[0]}
            return None if values[0] is None else np.array(values)

        fields = ("statistics", "lags", "detrended", "volatility", "details")
        models = ModelsByRow(tuple(row.model for row in rows))
        return cls(**{name: joined(name) for name in fields}, model=models)

    def row(self, number: int) -> Evaluation:
        """Return the evaluation of one series of a two-dimensional batch."""
        sigma = self.volatility
        return Evaluation(
            {name: value[number] for name, value in self.statistics.items()},
            lags=None if self.lags is None else self.lags[number],
            detrended=None if self.detrended is None else self.detrended[number],
            volatility=sigma if sigma is None or sigma.ndim == 1 else sigma[number],
            details={name: value[number] for name, value in self.details.items()},
            parts=tuple(part.row(number) for part in self.parts),
            window=None if self.window is None else self.window[number],
            model=self.model and cast(BatchModel, self.model).row(number),
        )


@dataclass(frozen=True, eq=False)
class Specification:
    """The terms, lag rule and volatility of a test. It holds no data.

    The library varies it where it needs to: a bootstrap draw may keep the volatility
    of the series, and a subsample has shorter terms. So a statistic reads these
    from the specification that it is given, and its other options from the test.

    Attributes
    ----------
    terms : Terms
        The deterministic terms. ``terms.residuals(y)`` removes them from a batch.
    lag_rule : LagRule
        ``lag_rule.choose(y, terms)`` gives each series' lag count.
    profile : VolatilityFilter
        Whose squares make the variance profile.
    volatility : VolatilityFilter or ndarray, optional
        For a weighted test: an estimator, or the standard deviations of the T shocks.
    statistics : tuple of str, optional
        If given, the only statistics that will be read; the others may be left out.
    model : KeptModel, optional
        In the draws of a ``TwoStepTest``, what it chose from the data.

    Examples
    --------
    >>> import volroot as vr
    >>> spec = vr.ADFTest.template(100, trend="ct", lags=2).specification
    >>> spec.nobs, str(spec.terms), spec.lag_rule.lags
    (100, 'constant, trend', 2)
    """

    terms: Terms
    lag_rule: LagRule
    profile: VolatilityFilter
    volatility: VolatilityFilter | Array | None = None
    statistics: tuple[str, ...] | None = None
    model: KeptModel | None = None

    @property
    def nobs(self) -> int:
        """The number of points in each series."""
        return self.terms.basis.shape[-1]

    def with_lags(self, lags: int) -> Specification:
        """Return the same specification at a fixed lag count."""
        return replace(self, lag_rule=LagRule(lags))

    def increments(self, y: Array, lags: Array | None = None) -> Array:
        """Return what accumulates into the variance profile of each series."""
        if lags is None:
            rule = self.lag_rule if self.profile.residuals == "adf" else LagRule(0)
            lags = rule.choose(y, self.terms)
        return self.profile.increments(y, self.terms, lags)
