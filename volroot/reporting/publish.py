"""The step from a report to the ``Summary`` that users get."""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.reporting.report import Report

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


def to_summary(report: Report) -> Summary:
    # statsmodels is slow to import, so it waits until a summary is asked for.
    from volroot.reporting import summary

    return summary.Summary(report)
