"""The first sentence of a diagnosis."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.inference.hypotheses import TERMS_IN_WORDS
from volroot.reporting.formats import evidence, format_ratio, percent
from volroot.workflows.diagnosis.phrases import GIVEN
from volroot.workflows.diagnosis.tuning import DIAGNOSIS

if TYPE_CHECKING:
    from volroot.workflows.diagnosis.results import Diagnosis

LONGEST_ODDS = 1000.0


def verdict_in_words(diagnosis: Diagnosis) -> str:
    level = f"at the {percent(diagnosis.alpha)} level"
    p, mean = evidence(diagnosis.decisive_results), _mean(diagnosis)
    if diagnosis.outcome == "reverts":
        return f"A unit root is rejected {level} ({p}): the series reverts to {mean}."
    if diagnosis.outcome == "mostly reverts":
        return (
            "The series mostly reverts: most of each shock dies out, and it "
            f"returns to {mean} ({evidence(diagnosis.basis)}), but a small permanent "
            f"part is not ruled out {level} ({p})."
        )
    if diagnosis.explosive:
        return (
            "The series is explosive: it runs away faster than a unit root process "
            f"does, and shows no sign of reversion ({p})."
        )
    kpss, odds = diagnosis.stationarity_test, diagnosis.odds or 0
    is_rejected = diagnosis._rejects(kpss)
    if diagnosis.outcome == "wanders":
        opening = "The series wanders: a unit root describes it better than reversion"
        if odds >= DIAGNOSIS.clear_odds or kpss is None:
            return f"{opening}, at {_odds(odds)}, and is not rejected {level} ({p})."
        return (
            f"{opening}, since {level} stationarity is rejected ({evidence(kpss)}) and "
            f"a unit root is not ({p}){f', at {_odds(odds)}' * bool(odds)}."
        )
    would_wander = odds >= DIAGNOSIS.clear_odds or is_rejected
    if would_wander and diagnosis._differences == (0, 0):
        return (
            f"The answer is unclear: a unit root is not rejected {level} ({p}), but "
            "the plainer test of integration_order does reject it."
        )
    if kpss is None:
        return f"The answer is unclear: a unit root is not rejected {level} ({p})."
    if is_rejected:
        return (
            f"The answer is unclear: {level} stationarity is rejected "
            f"({evidence(kpss)}) and a unit root is not ({p}), but the odds of a "
            "unit root are under two to one."
        )
    return (
        "The answer is unclear: this sample cannot tell a unit root from "
        f"reversion, since {level} it rejects neither a unit root ({p}) nor "
        f"stationarity ({evidence(kpss)}){_leaning(diagnosis.odds)}."
    )


def _mean(diagnosis: Diagnosis) -> str:
    terms = diagnosis.sample.terms
    mean = diagnosis.description or TERMS_IN_WORDS.get(terms.trend, "a quadratic trend")
    if not diagnosis.has_further_terms:
        return mean
    return GIVEN if mean in ("a constant", "zero") else f"{mean} plus {GIVEN}"


def _odds(odds: float) -> str:
    if odds > LONGEST_ODDS:
        return f"odds of more than {LONGEST_ODDS:,.0f} to one"
    return f"odds of {format_ratio(odds)} to one"


def _leaning(odds: float | None) -> str:
    if odds is None or odds >= DIAGNOSIS.clear_odds:
        return ""
    if 1 / DIAGNOSIS.even_odds < odds < DIAGNOSIS.even_odds:
        return ", and the odds are about even"
    side = "a unit root" if odds > 1 else "reversion"
    # Rounding must not show the odds at which the series would wander.
    shown = min(odds, DIAGNOSIS.clear_odds - 0.1) if odds > 1 else 1 / max(odds, 1e-9)
    return f", though it leans to {side} at {_odds(shown)}"
