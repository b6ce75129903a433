"""Which test a workflow runs when none is named."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from volroot.models.unit_root.base import UnitRootTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest


def default_test(
    options: Mapping[str, Any], other: type[UnitRootTest]
) -> type[UnitRootTest]:
    """Return the recommended test, unless an option is one that only `other` has.

    `other` was the workflow's default in release 0.1, and calls written for it must
    keep working.
    """
    ours, theirs = (
        inspect.signature(t).parameters for t in (LikelihoodRatioTest, other)
    )
    names_other = any(name in theirs and name not in ours for name in options)
    if names_other or options.get("statistic") in tuple(other.tails):
        return other
    return LikelihoodRatioTest
