"""The base of tests that choose a model from the data, and keep it in their draws."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, Generic, TypeVar, cast

import numpy as np

from volroot.core.test import HypothesisTest
from volroot.inference.engine import Replicator, Trial
from volroot.inference.evaluation import Evaluation, KeptModel, Specification
from volroot.numerics.arrays import Array

Chosen = TypeVar("Chosen", bound=KeptModel)


class TwoStepTest(HypothesisTest, Generic[Chosen]):
    """Base class of tests that choose a model once, and keep it in their draws.

    Write :meth:`choose_model` and :meth:`statistics_given` in place of ``compute``. The
    model is any object with ``x``, the series to test, and ``lags``. The null and the
    other hooks get it as ``observed.kept(ItsClass)``.

    Examples
    --------
    >>> import volroot as vr
    >>> from volroot.extending import TwoStepTest
    >>> issubclass(vr.SeasonalUnitRootTest, TwoStepTest)
    True
    """

    #: The axes of one data set: time alone, or the series of a system too.
    _axes: ClassVar[int] = 1
    _unlisted = HypothesisTest._unlisted | {"choose_model", "statistics_given"}

    @abstractmethod
    def choose_model(self, y: Array, spec: Specification) -> Chosen:
        """Return what is chosen from one data set, such as lags and weights."""

    @abstractmethod
    def statistics_given(
        self, model: Chosen, x: Array, spec: Specification
    ) -> dict[str, Array]:
        """Return the statistics of the model's own series, or of a batch of draws."""

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        if spec.model is not None:
            return Evaluation(self.statistics_given(cast(Chosen, spec.model), y, spec))
        if y.ndim > self._axes:
            return Evaluation.of_rows([self.compute(each, spec) for each in y])
        model = self.choose_model(y, spec)
        return self._evaluation(model, self.statistics_given(model, model.x, spec))

    def _evaluation(self, model: Chosen, statistics: dict[str, Array]) -> Evaluation:
        return Evaluation(statistics, np.array(model.lags), model=model)

    def null_draws(self, trial: Trial) -> Replicator:
        model = cast(KeptModel, trial.observed.model)
        kept = replace(trial.spec.with_lags(model.lags), model=model)
        return trial.replicate_each_null(kept, self._auxiliary_names())

    def _auxiliary_names(self) -> list[str]:
        """The further statistics that the draws of a test with several nulls keep."""
        return []
