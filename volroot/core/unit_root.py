"""What the tests of a unit root against mean reversion share."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

import numpy as np

from volroot.components.lags import LagRule
from volroot.core.results import Caveat, UnitRootResults
from volroot.core.test import HypothesisTest
from volroot.inference.distributions import Distribution
from volroot.inference.engine import Replicator, Trial, start
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import NullHypothesis, UnitRoot
from volroot.inference.plan import Plan
from volroot.inference.runner import Runner
from volroot.interface.options import returning

# Fewer lags get a few draws of their own if they bring the p-value below this.
WORTH_A_CHECK, CHECK_DRAWS = 0.5, 199


class UnitRootTest(HypothesisTest):
    """Base class of tests of a unit root: set `title` and `tails`, write `compute`.

    It is a :class:`HypothesisTest`, with the same parameters, whose null is
    :class:`UnitRoot`. It adds ``method="simulation"``, which runs the statistic without
    lags on Gaussian walks that have the variance profile of the series.

    See Also
    --------
    HypothesisTest : The parameters and the hooks.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> class VonNeumannTest(vr.UnitRootTest):
    ...     title = "Von Neumann ratio test"
    ...     tails = {"ratio": "upper"}
    ...     def compute(self, y, spec):
    ...         x = spec.terms.residuals(y)
    ...         ratio = (np.diff(x) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)
    ...         return vr.Evaluation({"ratio": ratio})
    >>> VonNeumannTest(np.log(macro["cpi"])).fit(rng=0).reject()
    False
    """

    title = "Unit root test"
    null: NullHypothesis = UnitRoot()
    methods: ClassVar[tuple[str, ...]] = ("bootstrap", "simulation")
    fit = returning(UnitRootResults, HypothesisTest.fit)

    def null_draws(self, trial: Trial) -> Replicator:
        if trial.plan.method == "bootstrap":
            return super().null_draws(trial)
        return trial.replicate(trial.process(), trial.spec.with_lags(0))

    def caveats(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Caveat]:
        """Say so if the statistic at BIC's lag count would have rejected."""
        y, lags, name = self.sample.work, int(observed.lags or 0), self.statistic
        if lags == 0 or "rule" not in vars(self) or self.rule.lags == "bic":
            return []
        fewer = int(LagRule("bic", lags).choose(y, self.terms))
        pvalue = distribution.pvalue(float(observed.statistics[name]))
        if fewer == lags or pvalue <= 0.01:
            return []
        trial = start(self, replace(plan, n_resamples=CHECK_DRAWS), y, observed)
        with np.errstate(all="ignore"):
            trial = trial.under(trial.spec.with_lags(fewer))
        value = float(trial.observed.statistics[name])
        pvalue = distribution.pvalue(value)
        if not np.isfinite(value) or pvalue > WORTH_A_CHECK:
            return []
        if plan.is_random:
            # Long lags widen the null distribution, so the check needs its own draws.
            pvalue = trial.infer(Runner(0, nested=True)).pvalue(name)
        text = (
            f"The lag count decides this. With lags={fewer}, which BIC prefers to "
            f"{lags}, the test rejects. Long lags guard against false rejections, but "
            "cost power far from a unit root; LikelihoodRatioTest needs no such choice."
        )
        return [Caveat(text, pvalue)]
