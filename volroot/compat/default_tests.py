"""An option that only a workflow's test of release 0.1 has still selects that test."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from functools import partial, wraps
from typing import Any

from volroot.compat.attaching import accept_keywords
from volroot.interface.options import options_of
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.workflows.integration import orders
from volroot.workflows.multiple.multiple import MultipleTest


def default_test(options: Mapping[str, Any], other: Any) -> Any:
    own = options_of(other).keys() - options_of(LikelihoodRatioTest).keys()
    names_other = own & options.keys() or options.get("statistic") in tuple(other.tails)
    return other if names_other else LikelihoodRatioTest


def _select(former: Any, keywords: dict[str, Any]) -> None:
    if keywords.get("test") is None and default_test(keywords, former) is former:
        keywords["test"] = former


def install() -> None:
    accept_keywords(MultipleTest, (), partial(_select, AdaptiveTest))
    todays = orders.integration_order

    @wraps(todays)
    def integration_order(*arguments: Any, **keywords: Any) -> Any:
        _select(ADFTest, keywords)
        return todays(*arguments, **keywords)

    for module in (orders, sys.modules["volroot"]):
        vars(module)["integration_order"] = integration_order
