"""The paragraph of a diagnosis on how long shocks last."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from volroot.models.persistence.report import half_life_in_words
from volroot.reporting.estimates import coverage
from volroot.reporting.formats import evidence, joined
from volroot.workflows.diagnosis.phrases import mean_in_words
from volroot.workflows.diagnosis.tuning import DIAGNOSIS

if TYPE_CHECKING:
    from volroot.models.persistence.results import PersistenceResults
    from volroot.workflows.diagnosis.results import Diagnosis

AT_ODDS = "That is at odds with the verdict, so treat the rejection as fragile."


def persistence_paragraph(diagnosis: Diagnosis) -> str:
    if (persistence := diagnosis.persistence) is None:
        return ""
    alpha = max(diagnosis.alpha, persistence.smallest_alpha)
    opening = f"Persistence: measured around {mean_in_words(diagnosis)}, "
    if persistence.conf_int(alpha)[0] > 1:
        return (
            f"{opening}shocks do not die out: the whole {coverage(alpha)} interval for "
            f"the sum of the coefficients lies above one. {_above_one(diagnosis)}"
        )
    if not diagnosis.reverts:
        return _if_it_reverted(diagnosis, persistence, alpha)
    words = half_life_in_words(persistence, alpha)
    low = persistence.half_life_conf_int(alpha)[0]
    if math.isinf(persistence.half_life) and math.isfinite(low):
        words = (
            f"The half-life of a shock is at least {persistence.duration(low)}, and "
            f"the {coverage(alpha)} interval sets no upper limit."
        )
    return joined(
        opening + words[0].lower() + words[1:],
        _beside_the_verdict(diagnosis, persistence, alpha),
        _unweighted(diagnosis, persistence, alpha),
    )


def _if_it_reverted(
    diagnosis: Diagnosis, persistence: PersistenceResults, alpha: float
) -> str:
    """Return how long shocks last in a series that is not found to revert."""
    if diagnosis.outcome == "wanders":
        return "Persistence: part of each shock lasts for good, with no half-life."
    low, life = persistence.half_life_conf_int(alpha)[0], persistence.slow_half_life
    mean = mean_in_words(diagnosis)
    opening = f"Persistence: if the series reverts to {mean}, the half-life"
    if math.isfinite(life):
        part = "the lasting part of a shock" if persistence.lingers else "a shock"
        return f"{opening} of {part} is about {persistence.duration(life)}."
    if math.isinf(low) or persistence.lingers:
        return f"{opening} is too long for this sample to measure."
    return f"{opening} of a shock is at least {persistence.duration(low)}."


def _above_one(diagnosis: Diagnosis) -> str:
    if diagnosis.bubble_test is not None and diagnosis.explosive:
        phrase = evidence(diagnosis.bubble_test)
        return f"BubbleTest agrees ({phrase}): the series is explosive."
    if diagnosis.suits_logs:
        return "Steady growth in levels implies that."
    if diagnosis.reverts:
        return AT_ODDS
    return "A trend that curves can cause that, and so can changing volatility."


def _unweighted(
    diagnosis: Diagnosis, weighted: PersistenceResults, alpha: float
) -> str:
    if (life := diagnosis.unweighted_half_life) is None:
        return ""
    low, high = weighted.half_life_conf_int(alpha)
    shorter, longer = sorted([life, weighted.half_life])
    inside = low <= life <= high
    factor = DIAGNOSIS.different_half_life if inside else DIAGNOSIS.similar_half_life
    if longer <= max(factor * shorter, shorter + 1) or (inside and math.isinf(high)):
        return ""
    pace = "faster" if life == shorter else "more slowly"
    return (
        "The estimate weights calm periods more. Unweighted, the half-life is "
        f"{weighted.duration(life)}, because shocks fade {pace} in turbulent ones."
    )


def _beside_the_verdict(
    diagnosis: Diagnosis, persistence: PersistenceResults, alpha: float
) -> str:
    """Return what reconciles a half-life with the rest of the diagnosis."""
    low, high = persistence.half_life_conf_int(alpha)
    endless = math.isinf(persistence.slow_half_life)
    if math.isinf(low) or (diagnosis.reject and endless and persistence.lingers):
        return AT_ODDS
    if diagnosis.cycle_period and not endless and not persistence.lingers:
        return "That is how long the swings take to stay below half of the shock."
    if math.isinf(high) and not persistence.lingers:
        return "That can go with a rejection, since the interval is two-sided."
    return ""
