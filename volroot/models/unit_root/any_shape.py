"""What the likelihood ratio test does differently with ``trend="auto"``."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from volroot.averaging.grid import ShortRunModels, default_ma_bound
from volroot.averaging.shapes.likelihood import (
    DATES_IN_A_DRAW,
    ShapeFits,
    ShapeLikelihoods,
    possible_with_break,
    with_break,
)
from volroot.core.results import TestResults
from volroot.data.sample import Sample, check_length
from volroot.inference.evaluation import Evaluation, Specification
from volroot.inference.hypotheses import UnitRoot
from volroot.inference.processes import SeriesMaker
from volroot.inference.shape_draws import fit_at_lags, mix_shapes, shapes_of
from volroot.inference.sieve import SieveFits
from volroot.interface.exceptions import OptionError
from volroot.models.unit_root.likeliest_shape import shape_results
from volroot.models.unit_root.named_trend import NamedTrend
from volroot.numerics.arrays import Array, by_group
from volroot.numerics.terms import Terms

MOST_SHAPE_TERMS = 3


@dataclass(frozen=True)
class UnitRootOfAnyShape(UnitRoot):
    """A unit root, around any of the shapes. Its draws keep the likely ones."""

    statement: str = (
        "The series has a unit root. It may drift, and its drift may change or its "
        "level jump once."
    )
    alternative: str = (
        "The series reverts to a constant or a trend, which may shift or bend once."
    )

    def bootstrap(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> SeriesMaker:
        sigma, fits = shapes_of(y, spec.terms, observed)
        return mix_shapes(y, spec.terms, sigma, fits, sieve=spec.lag_rule.lags != 0)

    def prepare_batch(
        self, y: Array, spec: Specification, observed: Evaluation
    ) -> Evaluation:
        return observed


@lru_cache(maxsize=2)
def _with_trend(terms: Terms) -> Terms:
    return terms.with_trend("ct")


class AnyShape(NamedTrend):
    """Averages over the deterministic specifications and their break dates too."""

    null = UnitRootOfAnyShape()
    relative_cost = 4

    def check(self, sample: Sample) -> None:
        if sample.terms.spans(1):
            raise OptionError(
                "trend='auto' decides whether there is a linear trend, but exog "
                "holds one. Leave it out, or name the trend."
            )
        check_length(len(sample), len(sample.terms) + MOST_SHAPE_TERMS)

    def ma_bound(self, sample: Sample) -> float:
        return default_ma_bound(len(sample) - 1, trending=False)

    def for_volatility(self, spec: Specification) -> Specification:
        return replace(spec, terms=_with_trend(spec.terms))

    def ratio(
        self, y: Array, sigma: Array, spec: Specification, models: ShortRunModels
    ) -> Evaluation:
        batch, rows = y.shape[:-1], y.reshape(-1, y.shape[-1])
        paths = sigma if sigma.ndim == 1 else sigma.reshape(len(rows), -1)
        if spec.lag_rule.lags != "auto":

            def at_lag(k: int, y: Array, sigma: Array) -> tuple[Array]:
                return (fit_at_lags(y, sigma, spec.terms, k).log_ratio(),)

            lags = spec.lag_rule.choose(rows, _with_trend(spec.terms))
            (ratio,) = by_group(lags, at_lag, rows, paths)
            return Evaluation(
                {"LR": ratio.reshape(batch)[()]}, lags.reshape(batch)[()], None, sigma
            )
        fits = ShapeLikelihoods(spec.terms, models, with_break(models))(rows, paths)
        likeliest = [fits.row(k).model_weights().argmax() for k in range(len(rows))]
        return Evaluation(
            {"LR": fits.log_ratio().reshape(batch)[()]},
            models.order[likeliest].reshape(batch)[()],
            volatility=sigma,
            model=fits.row(0) if y.ndim == 1 else fits if y.ndim == 2 else None,
        )

    def in_draws(
        self, spec: Specification, models: ShortRunModels, fits: SieveFits | ShapeFits
    ) -> ShapeLikelihoods:
        assert isinstance(fits, ShapeFits)
        broken = possible_with_break(models, fits)
        return ShapeLikelihoods(spec.terms, models, broken, DATES_IN_A_DRAW)

    def unbroken_terms(self, terms: Terms, fits: SieveFits | ShapeFits) -> Terms | None:
        assert isinstance(fits, ShapeFits)
        weights = fits.weights(null=False)
        name = max(weights, key=lambda name: weights[name].sum())
        return {"constant": terms, "trend": _with_trend(terms)}.get(name)

    def results(
        self, sample: Sample, observed: Evaluation, fields: dict[str, Any]
    ) -> TestResults:
        return shape_results(sample, observed, fields)
