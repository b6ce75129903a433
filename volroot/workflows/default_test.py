"""The test that a workflow runs if none is named."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from volroot.interface.options import options_of
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest


def default_test(options: Mapping[str, Any], other: Any) -> Any:
    """Return the likelihood ratio test, unless an option is one of `other` alone."""
    own = options_of(other).keys() - options_of(LikelihoodRatioTest).keys()
    names_other = own & options.keys() or options.get("statistic") in tuple(other.tails)
    return other if names_other else LikelihoodRatioTest
