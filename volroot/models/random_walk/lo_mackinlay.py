"""Lo and MacKinlay's variance ratio test of a random walk."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from volroot.core.results import Caveat
from volroot.core.test import HypothesisTest
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.inference.processes import Process, SeriesMaker, scrambled
from volroot.interface.aliases import Exog, Missing, SeriesLike, Trend
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_integer, returning
from volroot.models.random_walk.results import LoMacKinlayResults
from volroot.models.tuning import PUBLISHED
from volroot.numerics.arrays import Array, dot
from volroot.numerics.filters import cumulate, lagged_products, recurse
from volroot.numerics.regression import driftless_steps
from volroot.numerics.smoothing import RECORDED_TIE

HORIZONS = (2, 4, 8, 16)
MOST_HORIZONS = 500
NO_ERROR = 1e-7


@dataclass(frozen=True)
class RandomWalk(NullHypothesis):
    """The changes are uncorrelated, and of any volatility."""

    statement: str = "The series is a random walk: its changes are uncorrelated."
    alternative: str = "Past changes help to predict the next ones."
    subject: str = "a random walk"
    kind: str = "random walk"

    def example(self, shocks: Array) -> Array:
        return cumulate(shocks)

    def counterexample(self, shocks: Array, rng: np.random.Generator) -> Array:
        return cumulate(recurse(shocks, [0.5]))

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        steps = driftless_steps(y, spec.terms)
        moves = steps - np.median(steps)
        unchanged = np.abs(moves) <= RECORDED_TIE * np.abs(moves).mean()
        is_sparse = unchanged.mean() >= PUBLISHED.often_unchanged
        if not (is_sparse and len(spec.terms.differenced)):
            return Process(steps)
        # Less their mean, the dates without a move are equal, which signs would undo.
        if abs(moves.sum()) < PUBLISHED.one_sided * np.linalg.norm(moves):
            return partial(_with_shuffled_signs, moves, np.flatnonzero(~unchanged))
        return partial(_with_shuffled_dates, steps)


def _shuffled(values: Array, noise: Array) -> Array:
    """Return the values in a random order of its own for each noise path."""
    generators = map(np.random.default_rng, scrambled(noise))
    return np.array([each.permutation(values) for each in generators])


def _with_shuffled_signs(moves: Array, dates: Array, noise: Array) -> Array:
    steps = np.zeros(noise.shape)
    steps[:, dates] = np.abs(moves[dates]) * _shuffled(np.sign(moves[dates]), noise)
    return cumulate(steps)


def _with_shuffled_dates(steps: Array, noise: Array) -> Array:
    return cumulate(_shuffled(steps, noise))


class LoMacKinlayTest(HypothesisTest):
    r"""Lo and MacKinlay's variance ratio test of unpredictable changes.

    Parameters
    ----------
    endog : array_like, Series or one-column DataFrame
        The series in levels, such as log prices; not the returns.
    trend : {"c", "n", "ct", "ctt"}, default="c"
        The deterministic terms.

        - "c", "ct": the changes have a constant mean, so the levels have a trend.
        - "n": the changes have a mean of zero.
        - "ctt": the levels have a quadratic trend.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns of the levels, such as dummies.
    statistic : str, default="joint"
        The statistic that decides.

        - "joint": the largest absolute z over the horizons.
        - "horizon 2", "horizon 4" and so on: the absolute z at one of them.
    %(missing)s
    horizons : int or sequence of int, default=(2, 4, 8, 16)
        Up to 500 horizons in rows, from 2 to half the number of changes. A short
        sample keeps those of the default that fit.

    %(raises)s

    See Also
    --------
    LikelihoodRatioTest : Asks whether shocks last, whatever the short run does.

    Notes
    -----
    Let :math:`u_t` be the T changes less their mean. At horizon q, with
    :math:`m = q (T - q + 1) (1 - q / T)`,

    .. math::

       VR = \frac{\sum (u_t + \dots + u_{t-q+1})^2 / m}{\sum u_t^2 / (T - 1)}, \qquad
       z = (VR - 1) \Big/ \sqrt{4 \sum_{k<q} \Big(1 - \frac{k}{q}\Big)^2
           \frac{\sum u_t^2 u_{t-k}^2}{(\sum u_t^2)^2}}.

    These equal the defaults of arch's ``VarianceRatio``. The draws give each change a
    random sign. If the series rarely moves, they shuffle the signs among its moves, or
    the dates of the moves if those go mostly one way.

    References
    ----------
    Lo and MacKinlay [1]_; Chow and Denning [2]_ for the joint test; Kim [3]_ for the
    wild bootstrap.

    .. [1] Lo, A. W. and A. C. MacKinlay (1988). Stock market prices do not follow
       random walks: evidence from a simple specification test. *Review of Financial
       Studies* 1, 41-66.
    .. [2] Chow, K. V. and K. C. Denning (1993). A simple multiple variance ratio test.
       *Journal of Econometrics* 58, 385-401.
    .. [3] Kim, J. H. (2006). Wild bootstrapping variance ratio tests. *Economics
       Letters* 92, 38-43.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> gdp = np.log(macrodata.load_pandas().data["realgdp"])
    >>> res = vr.LoMacKinlayTest(gdp).fit(rng=0)
    >>> res.reject(), bool((res.ratios > 1).all())
    (True, True)
    """

    title = "Lo-MacKinlay variance ratio test"
    null = RandomWalk()
    fit = returning(LoMacKinlayResults, HypothesisTest.fit)

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        statistic: str = "joint",
        missing: Missing = "trim",
        horizons: int | Sequence[int] = HORIZONS,
    ) -> None:
        terms = "ct" if trend == "c" else trend
        sample = self._read_sample(endog, terms, exog, missing)
        self.horizons = _read_horizons(horizons, len(sample) - 1)
        self._print_as_passed(horizons=horizons)
        names = ["joint", *(f"horizon {q}" for q in self.horizons)]
        self.tails = dict.fromkeys(names, "upper")
        super().__init__(
            sample, trend=trend, exog=exog, statistic=statistic, missing=missing
        )

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        u = driftless_steps(y, spec.terms)
        x, length, total = cumulate(u), u.shape[-1], dot(u, u)[..., None]
        q, lags = np.array(self.horizons), np.arange(1, self.horizons[-1])
        changes = (x[..., k:] - x[..., :-k] for k in self.horizons)
        squares = np.stack([dot(each, each) for each in changes], axis=-1)
        m = q * (length - q + 1) * (1 - q / length)
        ratios = squares / m * (length - 1) / total
        clustering = lagged_products(u**2, len(lags))[..., 1:]
        sums = [clustering[..., : k - 1] @ (1 - lags[: k - 1] / k) ** 2 for k in q]
        errors = 2 * np.sqrt(np.maximum(np.stack(sums, axis=-1), 0)) / total
        # If no two moves fall within a horizon, it holds no evidence.
        sizes = np.abs(ratios - 1) / np.where(errors > NO_ERROR, errors, np.inf)
        values = [sizes.max(axis=-1), *np.moveaxis(sizes, -1, 0)]
        statistics = dict(zip(self.tails, values, strict=True))
        return Evaluation(statistics, details={"ratios": ratios, "errors": errors})

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.plan.noise.scheme != "sieve":
            raise OptionError(
                "LoMacKinlayTest takes no scheme or block_size: dependent multipliers "
                "would copy the very correlation that it tests for."
            )
        return super().null_draws(trial)

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        longest, ratio = self.horizons[-1], observed.details["ratios"][-1]
        # The changes of noise have a ratio of 1 / q at horizon q.
        if longest < PUBLISHED.long_horizon or longest * ratio > PUBLISHED.like_noise:
            return []
        text = (
            "The ratios are close to one over the horizon, as for a series of returns. "
            "If that is what this is, pass the log prices, or the returns' running sum."
        )
        return [Caveat(text, on_rejection=True)]

    def results(self, observed: Evaluation, **fields: Any) -> LoMacKinlayResults:
        ratios, errors = observed.details["ratios"], observed.details["errors"]
        return LoMacKinlayResults(
            **fields, horizons=self.horizons, _ratios=ratios, _errors=errors
        )


def _read_horizons(horizons: Any, length: int) -> tuple[int, ...]:
    if horizons is HORIZONS:
        return tuple(q for q in HORIZONS if q <= length // 2)
    given = list(horizons) if np.iterable(horizons) else [horizons]
    if not given:
        raise OptionError("horizons is empty. Pass whole numbers, such as (2, 4, 8).")
    if len(given) > MOST_HORIZONS:
        raise OptionError(
            f"There are {len(given):,} horizons, and the limit is {MOST_HORIZONS}. "
            "Neighbours say much the same, so double them, as in (2, 4, 8, 16)."
        )
    distinct = {check_integer("Each horizon", q, 2, length // 2) for q in given}
    return tuple(sorted(distinct))
