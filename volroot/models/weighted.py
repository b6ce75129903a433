"""What the tests that divide by a volatility path have in common."""

from __future__ import annotations

from abc import abstractmethod
from functools import partial
from typing import Any

import numpy as np

from volroot.arrays import Array
from volroot.components.known_volatility import read_volatility
from volroot.components.regression import ar_filter
from volroot.components.residuals import null_steps, residuals_of
from volroot.components.smoothing import pilot_weights
from volroot.components.volatility import KernelVolatility, VolatilityFilter
from volroot.exceptions import OptionError
from volroot.inference.plan import Plan
from volroot.models.base import Replicator, UnitRootTest
from volroot.models.evaluation import Evaluation


class WeightedTest(UnitRootTest):
    """A test given the shocks' standard deviations, known or estimated."""

    limit_is_robust = True
    volatility: VolatilityFilter | Array

    def use_volatility(self, volatility: Any) -> None:
        """Adopt the ``volatility`` option: a filter, or a known path."""
        if isinstance(volatility, (str, type)):
            raise OptionError(
                f"volatility={volatility!r} is not valid. Pass a filter such as "
                "KernelVolatility(), or an array of standard deviations."
            )
        self.volatility = KernelVolatility() if volatility is None else volatility
        if isinstance(self.volatility, VolatilityFilter):
            self.volatility.check_length(len(self.sample) - 1)
        else:
            self.volatility = read_volatility(volatility, self.sample)

    @abstractmethod
    def evaluate_given(self, y: Array, sigma: Array) -> Evaluation:
        """Return the statistics for standard deviations of shape (T,) or (..., T)."""

    def evaluate(self, y: Array) -> Evaluation:
        if not isinstance(self.volatility, VolatilityFilter):
            return self.evaluate_given(y, self.volatility)
        shocks = self._shocks(y, self.volatility.residuals)
        return self.evaluate_given(y, self.volatility.volatility(shocks))

    def _shocks(self, y: Array, kind: str) -> Array:
        if kind != "restricted":
            return residuals_of(kind, y, self.terms, self.rule.choose(y, self.terms))
        weights = pilot_weights(null_steps(y, self.terms))
        steps = null_steps(y, self.terms, weights)
        return ar_filter(steps, self.rule.shock_filter(steps, weights, self.terms).ar)

    @property
    def keeps_volatility(self) -> bool:
        """Whether draws can keep the estimate: signs leave restricted squares alone."""
        return getattr(self.volatility, "residuals", "restricted") == "restricted"

    def bootstrap(self, y: Array, observed: Evaluation, plan: Plan) -> Replicator:
        kept = self.keeps_volatility
        test = self.altered(volatility=observed.volatility) if kept else self
        return partial(test.replicate, self.sieve(y, observed, plan))

    def facts(self, observed: Evaluation) -> dict[str, str]:
        source = self.volatility
        if isinstance(source, np.ndarray):
            return {"Volatility": "known"}
        window = source.window_used(self._shocks(self.sample.work, source.residuals))
        return {"Volatility": str(source) + (f", window {window}" if window else "")}
