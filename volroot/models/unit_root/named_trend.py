"""The likelihood ratio around terms that the user has named."""

from __future__ import annotations

from typing import Any

from volroot.averaging.grid import ShortRunModels, default_ma_bound
from volroot.averaging.ratio_kernel import Likelihoods
from volroot.averaging.shapes.likelihood import ShapeFits, ShapeLikelihoods
from volroot.core.results import TestResults, UnitRootResults
from volroot.data.sample import Sample
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import NullHypothesis, UnitRoot
from volroot.inference.sieve import SieveFits
from volroot.numerics.arrays import Array
from volroot.numerics.terms import Terms


class NamedTrend:
    """Averages over short-run models. `AnyShape` averages over the terms too."""

    null: NullHypothesis = UnitRoot()
    relative_cost = 1

    def check(self, sample: Sample) -> None:
        """Refuse a sample that this average cannot take."""

    def ma_bound(self, sample: Sample) -> float:
        return default_ma_bound(len(sample) - 1, sample.terms.trending)

    def for_volatility(self, spec: Specification) -> Specification:
        """Return the specification under which the shocks are found."""
        return spec

    def ratio(
        self, y: Array, sigma: Array, spec: Specification, models: ShortRunModels
    ) -> Evaluation:
        """Return the log likelihood ratio over all `models`, or at one lag count."""
        fits = Likelihoods(spec.terms, models)(y, sigma)
        if spec.lag_rule.lags == "auto":
            lags, ratio = models.order[fits.weights.argmax(axis=-1)], fits.log_ratio()
            kept = SieveFits(models, fits)
            return Evaluation({"LR": ratio}, lags, None, sigma, model=kept)
        lags = spec.lag_rule.choose(y, spec.terms)
        ratio = fits.log_ratio(models.order == lags[..., None])
        return Evaluation({"LR": ratio}, lags, None, sigma)

    def in_draws(
        self, spec: Specification, models: ShortRunModels, fits: SieveFits | ShapeFits
    ) -> Likelihoods | ShapeLikelihoods | None:
        """Return what fits the draws of this sieve, if those `models` are enough."""
        return Likelihoods(spec.terms, models) if spec.lag_rule.lags == "auto" else None

    def unbroken_terms(self, terms: Terms, fits: SieveFits | ShapeFits) -> Terms | None:
        """Return the likeliest terms under reversion, unless they have a break."""
        return terms

    def results(
        self, sample: Sample, observed: Evaluation, fields: dict[str, Any]
    ) -> TestResults:
        return UnitRootResults(**fields)
