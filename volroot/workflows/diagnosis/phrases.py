"""Pieces of sentences that the paragraphs of a diagnosis share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from volroot.data.calendar import date_in_words, period_name

if TYPE_CHECKING:
    from volroot.workflows.diagnosis.results import Diagnosis

GIVEN = "the terms that you gave"


def date_of(diagnosis: Diagnosis, label: Any) -> tuple[str, str]:
    sample = diagnosis.decisive_results.sample
    return date_in_words(sample.timeline, sample.index.get_loc(label))


def unit_of(diagnosis: Diagnosis) -> str:
    return period_name(diagnosis.decisive_results.sample.timeline)


def mean_in_words(diagnosis: Diagnosis) -> str:
    if diagnosis.description is None:
        return "the terms above"
    if diagnosis.reverts:
        return "that mean"
    if not diagnosis.break_dates:
        return "a linear trend" if diagnosis.shape == "trend" else "a constant"
    return diagnosis.description
