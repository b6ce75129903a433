"""What to do with a diagnosed series, in the differences of integration_order."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from volroot.data.calendar import period_name
from volroot.data.panel import read_dated_panel
from volroot.inference.early_stopping import is_settled
from volroot.inference.plan import USUAL_DRAWS
from volroot.reporting.formats import list_in_words
from volroot.workflows.diagnosis.draws import Draws
from volroot.workflows.diagnosis.phrases import GIVEN
from volroot.workflows.integration.orders import orders_of
from volroot.workflows.multiple.multiple import MultipleTest
from volroot.workflows.multiple.results import MultipleResults

if TYPE_CHECKING:
    from volroot.data.sample import Sample
    from volroot.workflows.diagnosis.results import Diagnosis

QUICK_DRAWS = 399


class NeededDifferences(NamedTuple):
    """The `ordinary` differences, and the period of a `seasonal` one, or zero."""

    ordinary: int
    seasonal: int = 0


class Advice(NamedTuple):
    """What to do, in a few words for a table and in full."""

    action: str
    text: str


def differences_needed(
    endog: Any, draws: Draws, *, trend: str, exog: Any, missing: str
) -> NeededDifferences:
    runner = draws.runner
    found = orders_of(
        read_dated_panel(endog),
        {"correction": "none", "alpha": draws.alpha},
        {
            "n_resamples": draws.named,
            "rng": runner.seed,
            "n_jobs": runner.n_jobs,
            "progress": False,
        },
        {"missing": missing},
        trend=trend,
        exog=exog,
        shortcut=None if draws.named else partial(_if_settled, draws),
    )
    period = int(found.seasonal_order.item()) * (found.period or 0)
    return NeededDifferences(int(found.order.item()), period)


def _if_settled(draws: Draws, many: MultipleTest) -> MultipleResults | None:
    """Decide a step from a few draws, unless all of them might decide otherwise."""
    ((name, test),) = many.tests.items()
    runner, most = replace(draws.runner, progress=False), draws.most(len(test.sample))
    is_long = most < USUAL_DRAWS
    count = most if is_long else min(QUICK_DRAWS, most)
    found = test._fit_in_rounds(runner, draws.alpha, count, decides_only=True)
    if is_long or is_settled(
        found.distribution, found.statistic, found.n_resamples, most, draws.alpha
    ):
        return MultipleResults._of_one(name, found, draws.alpha)
    return None


def advise(diagnosis: Diagnosis) -> Advice:
    sample, needed = diagnosis._despiked, diagnosis._differences
    needed = needed or NeededDifferences(int(not diagnosis.reverts))
    if sample.suits_logs:
        return Advice(
            "take logs",
            "Take logs, since the series moves by percentages, and diagnose those.",
        )
    if diagnosis.explosive:
        return Advice(
            "date the bubble",
            "Date the explosive episode with BubbleTest, and model it apart. No "
            "difference makes an explosive series stationary.",
        )
    if needed.seasonal:
        return _seasonal_difference(needed, sample)
    parts = _parts_of_the_mean(diagnosis)
    if diagnosis.reverts and parts and needed.ordinary < 2:
        return _take_out(parts, needed, diagnosis)
    if needed.ordinary:
        return _difference(needed, diagnosis)
    if diagnosis.reverts:
        return _as_it_is(diagnosis, "")
    named = [GIVEN] * diagnosis.has_further_terms if diagnosis._mean else parts
    if not named:
        return _as_it_is(diagnosis, ", if its mean is constant")
    action, text = _take_out(named, needed, diagnosis)
    return Advice(action, f"{text} If you doubt those terms, take a difference.")


def _parts_of_the_mean(diagnosis: Diagnosis) -> list[str]:
    mean = diagnosis._mean
    given = [GIVEN] * diagnosis.has_further_terms
    if mean is None:
        return ["the trend"] * (diagnosis.sample.terms.trend in ("ct", "ctt")) + given
    shifts = f"the shift{'s' * (len(mean.shifts) > 1)} in level"
    return ["the trend"] * mean.trends + [shifts] * bool(mean.shifts) + given


def _seasons_too(diagnosis: Diagnosis) -> str:
    return " Allow for its seasonal pattern too." * bool(diagnosis.seasonal_period)


def _as_it_is(diagnosis: Diagnosis, condition: str) -> Advice:
    text = (
        f"The series is stationary as it is{condition}, so use it with no difference."
    )
    if diagnosis.seasonal_period:
        text = (
            f"Apart from its seasons the series is stationary as it is{condition}, so "
            "allow for those and take no difference."
        )
    if condition:
        text += " If you doubt that, a difference is the safer choice."
    return Advice("use as it is", text)


def _take_out(
    parts: list[str], needed: NeededDifferences, diagnosis: Diagnosis
) -> Advice:
    text = f"Take out {list_in_words(parts)}: what is left is stationary."
    if needed.ordinary:
        text += (
            " In a model with no terms for that, take a difference instead, as "
            "integration_order does."
        )
    elif diagnosis._mean and not diagnosis.has_further_terms:
        text += " No difference is needed."
    return Advice(f"take out {parts[0]}", text + _seasons_too(diagnosis))


def _difference(needed: NeededDifferences, diagnosis: Diagnosis) -> Advice:
    unit = period_name(diagnosis._despiked.timeline)
    changes = f"work with the change from one {unit} to the next"
    if needed.ordinary > 1:
        text = f"Take a difference twice: even the change from one {unit} to the next "
        text += "wanders, so work with the changes in that."
        return Advice("take a difference twice", text + _seasons_too(diagnosis))
    why = {
        "reverts": " That is the safer choice, as the evidence of reversion is narrow.",
        "mostly reverts": " Even a small permanent part matters to a forecast.",
        "unclear": " That is the safer choice while a unit root remains possible.",
        "wanders": "",
    }[diagnosis.outcome]
    text = f"Take a difference: {changes}.{why}"
    return Advice("take a difference", text + _seasons_too(diagnosis))


def _seasonal_difference(needed: NeededDifferences, sample: Sample) -> Advice:
    span = f"{needed.seasonal} {period_name(sample.timeline)}s"
    text = f"Take a seasonal difference: work with the change over {span}."
    if needed.ordinary:
        return Advice(
            "take a seasonal and an ordinary difference",
            f"{text} Then take a difference of that.",
        )
    return Advice("take a seasonal difference", text)
