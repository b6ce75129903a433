"""One test on every column of a frame."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.estimator import Estimator
from volroot.core.model import formula_options
from volroot.core.test import HypothesisTest
from volroot.data.cube import Cube, is_cube, read_cube
from volroot.data.panel import Panel
from volroot.data.seasonality import joint_advice
from volroot.data.stacked import read_many
from volroot.inference.engine import null_of
from volroot.inference.multiplicity import CORRECTIONS, Correction
from volroot.inference.plan import Method, Multiplier, Scheme
from volroot.inference.runner import Runner
from volroot.interface.aliases import Entity, FrameLike, Progress, Seed, Time
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    VolrootError,
    attempt,
    each_warning_once,
    warn,
)
from volroot.interface.option_docs import shared_options
from volroot.interface.options import (
    FixedOptions,
    as_keywords,
    check_choice,
    check_number,
    explain_keywords,
)
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.likelihood_ratio import LikelihoodRatioTest
from volroot.workflows.columns import split_off_errors
from volroot.workflows.default_test import default_test
from volroot.workflows.multiple.estimating import check_correction, estimate_each
from volroot.workflows.multiple.report import EMPTY_CELL
from volroot.workflows.multiple.results import MultipleEstimates, MultipleResults
from volroot.workflows.multiple.testing import Family


@shared_options
class MultipleTest(FixedOptions):
    """Run a test on every column, and control the errors over all of them.

    Parameters
    ----------
    frame : DataFrame, 2-D array or xarray DataArray
        A column per series, and at most 50,000. They may start and end on different
        dates. An xarray array may have any shape, with a series in each cell. Its empty
        cells are skipped, and it may have a million cells and 200 million values.
    test : subclass of HypothesisTest or of Estimator, optional
        By default :class:`LikelihoodRatioTest`, or :class:`AdaptiveTest` if you pass an
        option that only that test has, such as ``score``.
    correction : str, optional
        How errors are controlled over the columns; by default "fdr_bh". An estimator
        takes one if its results have ``pvalues``, but not "romano_wolf" or "sqt".

        - "fdr_bh": the false discovery rate, by Benjamini and Hochberg.
        - "fdr_by": the same under any dependence, by Benjamini and Yekutieli.
        - "romano_wolf": the family-wise error rate, from the joint draws.
        - "holm": the family-wise error rate, by Holm.
        - "bonferroni": the same, by Bonferroni.
        - "sqt": the sequential quantile test.
        - "none": the p-values are left as they are.
    alpha : float, default=0.05
        The level.
    quantiles : sequence of float, optional
        For "sqt", the shares of stationary series to test in turn; by default
        quarters.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``. For an xarray
        array it is the dimension, which is found by default.
    %(entity)s
    **options
        Passed to the test: ``trend``, ``lags``, ``missing`` and so on.

    Raises
    ------
    DataError
        If the frame cannot be read, or none of its series can be tested.
    OptionError
        If an option is not valid, or does not fit the data.

    See Also
    --------
    diagnose : A full diagnosis of each column.
    integration_order : How often to difference each column.

    Notes
    -----
    All columns share one multiplier per date, so the draws keep their dependence.
    With m series and ordered p-values, Benjamini and Hochberg's adjusted value is
    :math:`\\min_{j \\ge i} m p_{(j)} / j`. A column that cannot be tested has its
    reason in the table and does not count in m.

    References
    ----------
    The rounds follow Besag and Clifford [1]_, and the sequential quantile test
    Smeekes [2]_.

    .. [1] Besag, J. and P. Clifford (1991). Sequential Monte Carlo p-values.
       *Biometrika* 78, 301-304.
    .. [2] Smeekes, S. (2015). Bootstrap sequential tests to determine the order of
       integration of individual units in a time series panel. *Journal of Time Series
       Analysis* 36, 398-415.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> panel = np.log(macro[["realgdp", "realcons", "realinv", "cpi"]])
    >>> res = vr.MultipleTest(panel, trend="ct").fit(rng=0)
    >>> list(res.table.columns[:4])
    ['statistic', 'pvalue', 'adjusted_pvalue', 'reject']
    """

    entity: Entity = None
    _call: tuple[str, ...] = ()
    _named_correction: str | None = None
    _cube: Cube | None = None
    _results_type = MultipleResults

    @each_warning_once()
    def __init__(
        self,
        frame: FrameLike,
        *,
        test: Callable[..., Any] | None = None,
        correction: Correction | None = None,
        alpha: float = 0.05,
        quantiles: Sequence[float] | None = None,
        time: Time | Entity = None,
        entity: Entity = None,
        **options: Any,
    ) -> None:
        if test is None and default_test(options, AdaptiveTest) is AdaptiveTest:
            test = AdaptiveTest
        self._named_correction = correction
        chosen = "fdr_bh" if correction is None else correction
        self.correction = check_choice("correction", chosen, CORRECTIONS)
        self.alpha = check_number("alpha", alpha, 0, 1)
        if quantiles is not None and correction != "sqt":
            raise OptionError("quantiles needs correction='sqt'.")
        self.quantiles = _read_quantiles(quantiles) if correction == "sqt" else None
        passed: dict[str, Any] = {
            "test": test,
            "correction": correction,
            "alpha": alpha,
        }
        passed |= {"quantiles": quantiles, "time": time, "entity": entity}
        self._call = tuple(as_keywords(MultipleTest, passed | options))
        test = LikelihoodRatioTest if test is None else test
        if not callable(test):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        cube = None
        if entity is None and is_cube(frame):
            frame, cube = read_cube(frame, time)
        panel = read_many(frame, entity, None if cube else time)
        panel = panel.for_missing(options.get("missing"))
        (self.columns, series), self.dates = self._series_of(panel), panel.frame.index
        # A function that builds tests is not kept, since it may not pickle.
        self.test, self.time = test if isinstance(test, type) else None, time
        self.entity = entity
        self.errors: dict[Any, VolrootError] = {}
        with each_warning_once(SeasonalityWarning):
            pairs = zip(self.columns, series, strict=True)
            built = {name: attempt(test, each, **options) for name, each in pairs}
        self.tests = split_off_errors(built, self.errors)
        if self._estimates:
            check_correction(next(iter(self.tests.values())), correction)
        elif not all(isinstance(each, HypothesisTest) for each in self.tests.values()):
            raise OptionError(f"test must be a class such as ADFTest, not {test!r}.")
        elif len({null_of(each).kind for each in self.tests.values()}) > 1:
            raise OptionError(
                "Every column must be tested for the same null hypothesis."
            )
        for advice in self._seasonal_advice():
            warn(advice, SeasonalityWarning)
        self._place_on(cube)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: FrameLike,
        *,
        entity: Entity = None,
        time: Time | Entity = None,
        subset: Any = None,
        **options: Any,
    ) -> MultipleTest:
        """Build it from a formula such as ``"np.log(.) ~ trend + step(2008)"``.

        Parameters
        ----------
        formula : str
            The right side holds the terms of every series, as in
            :meth:`HypothesisTest.from_formula`. On the left, a dot stands for each
            column or cell in turn, as does the name of an xarray array, or nothing at
            all. Without a dot it lists series, as in ``"a + np.log(b) + I(a - b)"``.
            With an `entity` it is one variable, worked out within each unit. A formula
            runs as Python code, so never pass an untrusted one.
        data : DataFrame or xarray DataArray
            Wide data, long data or a grid.
        entity, time
            As in the constructor.
        subset : boolean mask, labels or slice of dates, optional
            The rows to test; by default all.
        **options
            Passed to the constructor, such as ``test`` and ``correction``.
        """
        from patsy import EvalEnvironment

        from volroot.data.formulas.many import cube_for_formula, read_many_formula
        from volroot.data.formulas.stacked import read_stacked_formula

        reading = {"subset": subset, "caller": EvalEnvironment.capture(1)}
        read: Any = partial(read_stacked_formula, entity=entity)
        cube = None
        with each_warning_once():
            if entity is None:
                alias: str | None = "y"
                if is_cube(data):
                    data, cube, formula = cube_for_formula(formula, data, time)
                    time, alias = None, None
                read = partial(read_many_formula, alias=alias)
            read = partial(read, formula, data, time=time, **reading)
            found, terms = formula_options(options, read)
            panel, errors = found if entity is None else (*found.values(), {})
            built = cls(panel, **options | terms)
        built.errors |= errors
        built._place_on(cube)
        return built

    def _place_on(self, cube: Cube | None) -> None:
        """Give every cell of a grid its place among the columns, the empty ones too."""
        if cube is not None:
            self._cube, cells, empty = cube, cube.cells, DataError(EMPTY_CELL)
            self.errors |= dict.fromkeys(cells[~cells.isin(self.columns)], empty)
            self.columns = cells

    def _series_of(self, panel: Panel) -> tuple[pd.Index, Iterable[Any]]:
        """Return the names of the data sets to test, and the data of each."""
        return panel.frame.columns, (series for _, series in panel.items())

    @property
    def _estimates(self) -> bool:
        """Whether every column was given an estimator, and not a test."""
        return all(isinstance(each, Estimator) for each in self.tests.values())

    def _seasonal_advice(self) -> list[str]:
        return joint_advice({k: test.sample.season for k, test in self.tests.items()})

    def __repr__(self) -> str:
        arguments = [f"<{len(self.columns)} series>", *self._call]
        return f"MultipleTest({', '.join(arguments)})"

    @explain_keywords
    def fit(
        self,
        *,
        method: Method | None = None,
        n_resamples: int | None = None,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
        scheme: Scheme | None = None,
        multiplier: Multiplier | None = None,
        block_size: int | None = None,
    ) -> MultipleResults:
        """Test every column. The arguments are those of :meth:`HypothesisTest.fit`.

        Two defaults differ. Without `n_resamples` the draws come in rounds, and a
        column stops once its corrected decision is settled. A number that you name is
        made for every column, and more only if the correction could not otherwise
        reject one.

        With no `scheme`, each column has a sieve of its own, and the panel and
        sequential quantile tests also allow for dependence between columns at lags.
        """
        errors = dict(self.errors)
        results_type: type[MultipleResults]
        noise = {"scheme": scheme, "multiplier": multiplier, "block_size": block_size}
        if self._estimates:
            named = {"method": method, "n_resamples": n_resamples, **noise}
            runner, results_type = Runner.read(rng, n_jobs, progress), MultipleEstimates
            # An instance stored without the named correction still has "none".
            correction = "none" if self.correction == "none" else self._named_correction
            fields = estimate_each(
                self.tests, named, correction, self.alpha, runner, errors
            )
        else:
            family = Family(
                self.tests, self.dates, self.correction, self.alpha, self.quantiles
            )
            plan = family.plan(method, n_resamples, **noise)
            results_type = self._results_type
            runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
            lagged = (
                plan.method == "bootstrap" and scheme is None and block_size is None
            )
            fields = family.run(
                plan, runner, errors, named=n_resamples is not None, lagged=lagged
            )
        return results_type(
            alpha=self.alpha,
            remarks=tuple(self._seasonal_advice()),
            _columns=self.columns,
            cube=self._cube,
            _errors={name: str(error) for name, error in errors.items()},
            **fields,
        )


def _read_quantiles(quantiles: Sequence[float] | None) -> list[float]:
    shares = (0.25, 0.5, 0.75) if quantiles is None else np.ravel(quantiles)
    return [check_number("quantiles", q, 0, 1, closed=True) for q in shares if q]
