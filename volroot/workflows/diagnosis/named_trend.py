"""Whether a series clearly contradicts the trend that a user named."""

from __future__ import annotations

import numpy as np

from volroot.averaging.shapes.likelihood import ShapeFits
from volroot.averaging.shapes.specifications import SHAPES
from volroot.data.sample import MIN_POINTS, Sample
from volroot.inference.evaluation import Evaluation
from volroot.models.unit_root.any_shape import MOST_SHAPE_TERMS
from volroot.models.unit_root.likeliest_shape import LikeliestShape
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.workflows.diagnosis.tuning import DIAGNOSIS

# The shapes that each named trend can follow.
COVERED = {
    "n": ("constant",),
    "c": ("constant",),
    "ct": ("constant", "trend"),
    "ctt": ("constant", "trend", "bend"),
}


def leaves_room_for_shapes(sample: Sample) -> bool:
    """Whether a sample with a constant is long enough, and has no trend in its exog."""
    needed = MIN_POINTS + len(sample.terms) + MOST_SHAPE_TERMS
    return len(sample) >= needed and not sample.terms.spans(1)


def _chance_of_a_mean(observed: Evaluation) -> float:
    """Return the weight of the models in which the series keeps close to a path."""
    fits = observed.kept(ShapeFits)
    of_null = (1 - np.tanh(observed.statistics["LR"] / 2)) / 2
    wandering = fits.fits["constant"].models.theta > DIAGNOSIS.strong_ma
    return float(1 - of_null * fits.model_weights(alternative=False)[wandering].sum())


def contradiction(sample: Sample, trend: str) -> str | None:
    """Return the likeliest shape in words, if the named trend is clearly not it."""
    unshaped = sample.with_terms(sample.terms.with_trend("c"))
    if not leaves_room_for_shapes(unshaped):
        return None
    observed = LikelihoodRatioTest(unshaped, trend="auto").evaluate(unshaped.work)
    found = LikeliestShape.of(unshaped, observed)
    covered = set(COVERED[trend])
    reverts = _chance_of_a_mean(observed) > DIAGNOSIS.has_a_mean
    if not reverts:
        # In a random walk a jump is just a large shock, and a bend a run of them.
        trends = "trend" in covered
        covered |= {
            name for name, shape in SHAPES.items() if trends or not shape.trends
        }
    # A unit root with a strong moving average can follow any mean, so it has no vote.
    posterior = observed.kept(ShapeFits).weights(null=not reverts)
    probability = sum(posterior[name].sum() for name in covered)
    if found.name not in covered and probability < 1 - DIAGNOSIS.contradicts:
        return found.in_words(unshaped)
    far = abs(np.mean(sample.values)) > DIAGNOSIS.far_from_zero * np.std(sample.values)
    if trend == "n" and reverts and far and len(unshaped.terms) == 1:
        return f"{found.in_words(unshaped)}, well away from zero"
    return None
