"""Results of Johansen's test: the dynamics and forecasts of the model at its rank."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from volroot.core.results import TestResults
from volroot.data.future import next_labels, terms_at
from volroot.inference.plan import Plan
from volroot.inference.runner import Job, Runner, chunk_size
from volroot.interface.aliases import Exog, Seed
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer
from volroot.models.cointegration.dynamics import Dynamics, models_for_bands
from volroot.models.cointegration.figures import forecast_layout, responses_layout
from volroot.models.cointegration.forecast import Forecaster
from volroot.models.cointegration.rank_report import johansen_report
from volroot.models.cointegration.rank_results import upper_points
from volroot.models.cointegration.relations import as_labels
from volroot.models.cointegration.vector_results import VectorResults
from volroot.models.cointegration.whiteness import Whiteness
from volroot.numerics.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MOST_STEPS, MOST_VALUES = 1000, 50_000_000
# Responses beyond this, in units of a series' usual change, have no square.
EXPLODED = 1e100


@dataclass(frozen=True, eq=False, repr=False)
class JohansenResults(VectorResults):
    """A p-value for each rank, and the relations at the rank chosen.

    ``statistic`` and ``pvalue`` are those of rank 0, which is no cointegration. Each
    relation is named after the series that has a coefficient of one in it. With
    ``weighted="matrix"``, the relations and their inference use scalar weights.

    Attributes
    ----------
    imposed_rank : int or None
        The rank given to :meth:`with_rank`, if any.
    statistic_kind : {"trace", "max"}
        The statistic that decides.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot import simulation as sim
    >>> y = sim.SystemDesign(adjustment=0.4).simulate(200, rng=0)
    >>> res = vr.JohansenTest(y.T).fit(rng=0)
    >>> res.rank, res.test_vector([1, -1]).reject()
    (1, False)
    >>> res.impulse_responses(12).shape, res.test_whiteness().reject()
    ((13, 4), False)
    """

    def _collect(self, task: Any, size: int, plan: Plan, runner: Runner) -> Array:
        """Return the draws of a task that gives `size` values in each."""
        if plan.n_resamples * size > MOST_VALUES:
            raise OptionError(
                f"{plan.n_resamples:,} draws of {size:,} values are more than the "
                f"limit of {MOST_VALUES:,} values. Use fewer draws or fewer steps."
            )
        rows = self.nobs + size // self.sample.width
        chunk = chunk_size(rows * plan.relative_cost)
        return runner.collect(Job(task, plan.n_resamples, chunk))

    @property
    def _dynamics(self) -> Dynamics:
        return Dynamics(self._estimator.fit, self.moving_average)

    @property
    def moving_average(self) -> float:
        """The coefficient of the moving average in the model at `rank`, or zero."""
        return self._model.short_run.theta

    @property
    def resid(self) -> pd.DataFrame:
        """The dated shocks of the model at `rank`, in the units of the series.

        They are not weighted, and any moving average has been filtered out of them.
        """
        shocks = self.sample.scale * self._estimator.fit.residuals
        index = self.sample.index[-shocks.shape[-1] :].copy(deep=True)
        return pd.DataFrame(shocks.T, index, as_labels(self.sample.name))

    def test_whiteness(
        self,
        lags: int | None = None,
        *,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> TestResults:
        r"""Test that the residuals are not serially correlated.

        Parameters
        ----------
        lags : int, optional
            The number H of autocorrelations. By default it is 10, or two more than the
            model's lags if that is larger, and at most half the residuals.
        n_resamples, rng
            By default those of the fit.

        Returns
        -------
        TestResults
            Its p-value holds when volatility changes: the model is fitted again to
            each of its wild bootstrap draws.

        Notes
        -----
        With :math:`C_h` the autocovariances of the weighted residuals, the statistic is
        the portmanteau of Lütkepohl (2005, section 8.4.1),

        .. math:: Q = T \sum_{h=1}^H \operatorname{tr}(C_h' C_0^{-1} C_h C_0^{-1}).
        """
        fit = self._estimator.fit
        most = len(fit.weights) // 2
        lags = min(max(10, fit.lags + 2), most) if lags is None else lags
        test = Whiteness(fit, check_integer("lags", lags, 1, min(most, MOST_STEPS)))
        return self._test(test, test.about, n_resamples, rng)

    def _by_lag(self, gammas: Array) -> pd.DataFrame:
        names, lags = as_labels(self.sample.name), self._estimator.fit.lags
        columns = _pairs(pd.RangeIndex(1, lags + 1), names, ["lag", "series"])
        scale = self.sample.scale
        return pd.DataFrame(gammas * scale / np.tile(scale.T, lags), names, columns)

    @property
    def short_run(self) -> pd.DataFrame:
        """Gamma: a row for each equation, and a column (lag, series) for each change.

        It has no columns if the model has no lags.
        """
        return self._by_lag(self._dynamics.gammas(self._estimator.fit.psi))

    def short_run_interval(
        self, alpha: float = 0.05, *, n_resamples: int | None = None, rng: Seed = None
    ) -> pd.DataFrame:
        """Return wild bootstrap intervals, each with coverage ``1 - alpha``.

        Returns
        -------
        DataFrame
            ``ends["lower"]`` and ``ends["upper"]`` are laid out as :attr:`short_run`.
        """
        dynamics, centre = self._dynamics, self.short_run
        plan, runner = self._draws(n_resamples, rng)
        draws = self._collect(dynamics.drawn_gammas, centre.size, plan, runner)
        errors = np.abs(draws - dynamics.gammas(dynamics.fit.psi))
        margins = self._by_lag(upper_points(errors, alpha))
        return pd.concat({"lower": centre - margins, "upper": centre + margins}, axis=1)

    def _by_shock(self, paths: Array, first: int = 0) -> pd.DataFrame:
        names = as_labels(self.sample.name)
        index = pd.RangeIndex(first, first + len(paths), name=f"{self.unit}s")
        columns = _pairs(names, names, ["shock", "response"])
        return pd.DataFrame(paths.reshape(len(paths), -1), index, columns)

    def _responses(self, steps: int, fewest: int = 0) -> Array:
        steps = check_integer("steps", steps, fewest, MOST_STEPS)
        with np.errstate(over="ignore", invalid="ignore"):
            paths = self._dynamics.responses(steps)
        if not np.all(np.abs(paths) < EXPLODED):
            raise OptionError(
                f"The model at rank {self.rank} explodes within {steps} steps. Use "
                "fewer, or another rank."
            )
        return paths

    def impulse_responses(self, steps: int) -> pd.DataFrame:
        r"""Return the response of each level to a shock of one standard deviation.

        Parameters
        ----------
        steps : int
            The last horizon, at most 1,000.

        Returns
        -------
        DataFrame
            Rows 0 to `steps`, and columns (shock, response), in the units of the series
            that responds.

        Notes
        -----
        With :math:`\Phi_h` the moving-average coefficients of the levels, the responses
        are :math:`\Phi_h P`, where P is the Cholesky factor of the mean of
        :math:`e_t e_t'` over :attr:`resid` (Lütkepohl 2005, section 6.7). So a shock
        moves its own series and the later ones at once, and the earlier ones only after
        a period. Where volatility changes, it is a shock of the sample's mean variance.
        """
        return self._by_shock(self._responses(steps) * self.sample.scale[:, 0])

    def impulse_interval(
        self,
        steps: int,
        alpha: float = 0.05,
        *,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Return bands around :meth:`impulse_responses`, with coverage ``1 - alpha``.

        They hold at each horizon on its own, and take the rank as known. They allow for
        the error in the coefficients and in the covariance, and for one lag too few.
        The other arguments are those of :meth:`conf_int`.

        Returns
        -------
        DataFrame
            ``bands["lower"]`` and ``bands["upper"]`` have columns (shock, response).
        """
        centre, (plan, runner) = self._responses(steps), self._draws(n_resamples, rng)
        shocks, lower, upper = self._estimator.fit.shocks, centre, centre
        for model in models_for_bands(self._model, self.rank):
            task = partial(model.drawn_responses, shocks, steps)
            draws = self._collect(task, centre.size, plan, runner)
            lower = np.minimum(lower, -upper_points(-draws, alpha, sides=2))
            upper = np.maximum(upper, upper_points(draws, alpha, sides=2))
        ends = {"lower": lower, "upper": upper}
        scale = self.sample.scale[:, 0]
        return pd.concat(
            {k: self._by_shock(v * scale) for k, v in ends.items()}, axis=1
        )

    def plot_impulse_responses(
        self, steps: int, alpha: float = 0.05, *, ax: Any = None
    ) -> Figure:
        """Draw each response with its band: a row by series, and a column by shock.

        `ax` is a grid of axes of that shape.
        """
        width = self.sample.width
        if ax is not None and np.size(ax) != width**2:
            raise OptionError(f"ax must be a grid of {width} by {width} axes.")
        bands = self.impulse_interval(
            check_integer("steps", steps, 1, MOST_STEPS), alpha
        )
        layout = responses_layout(self.impulse_responses(steps), bands, alpha)
        return layout.draw(None, ax)

    def variance_decomposition(self, steps: int) -> pd.DataFrame:
        r"""Return each shock's share in the variance of each series' forecast errors.

        Parameters
        ----------
        steps : int
            The last horizon, at most 1,000.

        Returns
        -------
        DataFrame
            Rows 1 to `steps`, and columns (shock, response). The shares of a response
            sum to one.

        Notes
        -----
        With :math:`\theta_{ij,s}` the :meth:`impulse_responses` of series i to shock j,
        the share at horizon h is
        :math:`\sum_{s<h} \theta_{ij,s}^2 / \sum_k \sum_{s<h} \theta_{ik,s}^2`.
        """
        sums = np.cumsum(self._responses(steps, 1)[:-1] ** 2, axis=0)
        return self._by_shock(sums / sums.sum(axis=1, keepdims=True), first=1)

    def _forecaster(self, steps: int, exog: Any) -> tuple[Forecaster, pd.Index]:
        sample = self.sample
        index = next_labels(sample.index, check_integer("steps", steps, 1, MOST_STEPS))
        later = terms_at(sample, len(sample) + np.arange(steps), index, exog)
        # A spike is over once an ordinary row follows it. At the end it may be a leap.
        leap = (self._given - sample.values) / sample.scale
        leap[:, : np.flatnonzero(~leap.any(axis=0))[-1]] = 0.0
        fit = self._estimator.fit
        return Forecaster(self._model, fit, sample.terms, later, leap), index

    def forecast(self, steps: int, *, exog: Exog = None) -> pd.DataFrame:
        """Return the expected levels on the next dates, from the model at `rank`.

        Parameters
        ----------
        steps : int
            The number of dates, at most 1,000.
        exog : array_like or DataFrame, optional
            The exog on those dates. Seasons, waves and a formula's steps, ramps and
            pulses need not be given.

        Returns
        -------
        DataFrame
            A column for each series. Daily dates skip weekends if the sample does, but
            not holidays.

        Raises
        ------
        DataError
            If the later values of a term are unknown.
        """
        (forecaster, index), sample = self._forecaster(steps, exog), self.sample
        levels = self._given[:, -1:] + sample.scale * forecaster.expected()
        return pd.DataFrame(levels.T, index, as_labels(sample.name))

    def forecast_interval(
        self,
        steps: int,
        alpha: float = 0.05,
        *,
        exog: Exog = None,
        n_resamples: int | None = None,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Return bands around :meth:`forecast`, each with coverage ``1 - alpha``.

        They allow for the latest volatility, and for the error in it and in the
        coefficients. The other arguments are those of :meth:`conf_int`.

        Returns
        -------
        DataFrame
            ``bands["lower"]`` and ``bands["upper"]`` have a column for each series.
        """
        plan, runner = self._draws(n_resamples, rng)
        centre = self.forecast(steps, exog=exog)
        forecaster = self._forecaster(steps, exog)[0]
        task = partial(forecaster.errors, forecaster.volatility())
        errors = self._collect(task, centre.size, plan, runner)
        margins = (self.sample.scale * upper_points(errors, alpha)).T
        return pd.concat({"lower": centre - margins, "upper": centre + margins}, axis=1)

    def plot_forecast(
        self, steps: int, alpha: float = 0.05, *, exog: Exog = None, ax: Any = None
    ) -> Figure:
        """Draw the latest observations of each series, its forecast and its band."""
        bands = self.forecast_interval(steps, alpha, exog=exog)
        past = pd.DataFrame(self._given.T, self.endog.index, self.endog.columns)
        layout = forecast_layout(past, self.forecast(steps, exog=exog), bands, alpha)
        return layout.draw(None, ax)

    @property
    def findings(self) -> dict[str, Any]:
        """For a pair: how much of the second hedges the first, and the half-life."""
        if len(self.sample.columns) > 2:
            return {"rank": self.rank}
        related = self.with_rank(1)
        first, second = related.vectors.iloc[:2, 0]
        return {"hedge_ratio": -second / first, "half_life": related.half_life.iloc[0]}

    def _in_a_window(self) -> dict[str, Any]:
        """Two series have a relation in every window, so that its path has no gaps."""
        if len(self.sample.columns) > 2:
            return self.findings
        return VectorResults._in_a_window(self.with_rank(1))

    def to_dict(self) -> dict[str, Any]:
        """Return the headline figures as plain Python values, with the relations."""
        vectors = {
            str(name): {str(k): float(v) for k, v in column.items()}
            for name, column in self.vectors.items()
        }
        return super().to_dict() | {"rank": self.rank, "vectors": vectors}

    _report = johansen_report


def _pairs(outer: pd.Index, inner: pd.Index, names: list[str]) -> pd.MultiIndex:
    """Return every pair, with sorted codes so that pandas looks them up quietly."""
    codes = np.indices((len(outer), len(inner))).reshape(2, -1)
    return pd.MultiIndex([outer, inner], codes, names=names)
