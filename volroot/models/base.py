"""The base of every test. It assumes no null hypothesis."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

from volroot.components.auxiliary import AuxiliaryRegression
from volroot.components.specification import Specification
from volroot.components.volatility import VarianceProfile, VolatilityFilter
from volroot.data.sample import MIN_POINTS, Missing, NoData
from volroot.data.terms import Trend
from volroot.data.values import MAX_POINTS
from volroot.inference.distributions import Distribution, Tail
from volroot.inference.engine import (
    Inference,
    Replicator,
    Trial,
    each_on_its_own,
    start,
)
from volroot.inference.evaluation import Evaluation
from volroot.inference.hypotheses import NullHypothesis
from volroot.inference.plan import Plan
from volroot.inference.runner import Progress, Runner
from volroot.models.assembly import assemble
from volroot.models.model import Model
from volroot.numerics.arrays import Array
from volroot.options import (
    check_choice,
    check_integer,
    explain_keywords,
    inherits,
    is_shipped,
)
from volroot.results.results import Doubt, UnitRootResults

Test = TypeVar("Test", bound="HypothesisTest")


class HypothesisTest(Model):
    """Base class of tests: set `title`, `tails` and `null`, and write :meth:`compute`.

    Parameters
    ----------
    endog : array_like, Series or one-column DataFrame
        The series, in levels.
    trend : {"c", "n", "ct", "ctt"}
        A constant, nothing, a linear trend or a quadratic one.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns.
    statistic : str, optional
        The statistic to headline; by default the first in `tails`.
    missing : {"trim", "drop", "raise"}
        Remove missing values at the ends, remove them anywhere, or refuse them.

    Attributes
    ----------
    title : str
        The name of the test in its summary.
    tails : dict of str to {"lower", "upper"}
        Each statistic, and the tail in which it rejects.
    labels : dict of str to str
        Statistics in words, for reports; by default their names are printed.
    null : NullHypothesis
        What is tested. It words the summary, and draws the bootstrap's series.
    methods : tuple of str
        The ways to a p-value, the default first.
    limit_is_robust : bool
        Whether :meth:`limits` hold under changing variance. If not, the summary warns.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> class SmoothnessTest(vr.HypothesisTest):
    ...     title = "Von Neumann ratio test of stationarity"
    ...     tails = {"ratio": "lower"}
    ...     null = vr.Stationarity()
    ...     def compute(self, y, spec):
    ...         x = spec.terms.residuals(y)
    ...         ratio = (np.diff(x) ** 2).sum(axis=-1) / (x**2).sum(axis=-1)
    ...         return vr.Evaluation({"ratio": ratio})
    >>> SmoothnessTest(np.log(macro["cpi"])).fit(rng=0).reject()
    True
    """

    title: ClassVar[str] = "Hypothesis test"
    tails: Mapping[str, Tail]
    labels: Mapping[str, str] = {}
    null: NullHypothesis
    methods: ClassVar[tuple[str, ...]] = ("bootstrap",)
    limit_is_robust: ClassVar[bool] = False
    profile: VolatilityFilter = VarianceProfile()
    #: Whether :meth:`pool` makes the statistic, so that it needs the draws.
    pools_draws: ClassVar[bool] = False
    trial_type: ClassVar[type[Trial]] = Trial
    _unlisted = Model._unlisted | {
        *("compute", "null_draws", "limits", "limit_is_robust", "facts", "notes"),
        *("doubts", "auxiliary", "results", "profile", "pools_draws", "trial_type"),
        *(
            "pool",
            "prepare_batch",
            "column_tails",
            "use_volatility",
            "labels",
            "effort",
        ),
    }

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        statistic: str | None = None,
        missing: Missing = "trim",
    ) -> None:
        self._check_declarations()
        name = next(iter(self.tails)) if statistic is None else statistic
        self.statistic = check_choice("statistic", name, self.tails)
        super().__init__(endog, trend=trend, exog=exog, missing=missing)

    def _check_declarations(self) -> None:
        name = type(self).__name__
        if inherits(self, HypothesisTest, "compute", "evaluate"):
            raise TypeError(f"{name} is abstract: it must implement compute(y, spec).")
        if not hasattr(type(self), "null") and "null" not in vars(self):
            raise TypeError(
                f"{name} must declare its null hypothesis, as in null = UnitRoot() or "
                "null = Stationarity()."
            )

    @classmethod
    def template(cls: type[Test], nobs: int, **options: Any) -> Test:
        """Build the test with no data, to :meth:`evaluate` batches of `nobs` points."""
        return cls(
            NoData(check_integer("nobs", nobs, MIN_POINTS, MAX_POINTS)), **options
        )

    @property
    def specification(self) -> Specification:
        """The terms, lag rule and volatility under which the test is run."""
        return Specification(self.terms, self.rule, self.profile)

    def evaluate(self, y: Array) -> Evaluation:
        """Return the statistics of a batch of series with time on the last axis."""
        return self.compute(y, self.specification)

    @explain_keywords
    def fit(
        self,
        *,
        method: str | None = None,
        n_resamples: int = 1999,
        rng: Any = None,
        n_jobs: int | None = None,
        progress: Progress = "auto",
        scheme: str | None = None,
        multiplier: str | None = None,
        block_size: int | None = None,
    ) -> UnitRootResults:
        """Compute the statistics and their p-values.

        Parameters
        ----------
        method : {"bootstrap", "simulation", "asymptotic", "subsampling", "permutation"}
            One of the test's `methods`; by default the first, which is the wild
            bootstrap for all but the tests of volatility.
        n_resamples : int
            The number of draws, from 99 to 1e7.
        rng : int or numpy Generator, optional
            With None, a fresh seed is drawn and kept in ``results.seed``.
        n_jobs : int, optional
            Workers for a long run; -1 uses every core. None means one, unless
            ``joblib.parallel_config`` sets it. The output is the same.
        progress : bool or "auto"
            Whether to show a progress bar; "auto" does so on long runs in a terminal
            or a notebook.
        scheme : {"sieve", "autoregressive", "block", "dependent"}, optional
            How the bootstrap copies serial correlation; by default "sieve".
        multiplier : {"rademacher", "gaussian", "mammen"}, optional
            By default random signs, but Gaussian for the autoregressive and
            dependent schemes.
        block_size : int, optional
            The length l of a dependent scheme, by default ``1.75 T ** (1/3)``,
            or of a subsample, by default chosen from the data.

        Returns
        -------
        UnitRootResults
        """
        self._require_series()
        plan = Plan.read(
            self.methods,
            len(self.sample) - 1,
            method,
            n_resamples,
            scheme,
            multiplier,
            block_size,
        )
        runner = Runner.read(rng, n_jobs, progress, random=plan.is_random)
        trial = start(self, plan)
        return assemble(trial, trial.infer(runner), runner)

    # Hooks for subclasses. Only the first must be written.

    def compute(self, y: Array, spec: Specification) -> Evaluation:
        """Return the statistics of a batch of series with time on the last axis.

        They must not change with the scale of a series, or when a combination of
        the deterministic terms is added to it.
        """
        raise NotImplementedError

    def null_draws(self, trial: Trial) -> Replicator:
        """Return the map from noise (draws, T) to statistics (draws, statistics).

        By default, :meth:`compute` is run on the series that the null hypothesis draws.
        """
        return trial.replicate(trial.process())

    def limits(self, observed: Evaluation) -> Mapping[str, Distribution | None]:
        """Return the asymptotic distribution of each statistic that has one."""
        return {}

    def facts(self, observed: Evaluation) -> dict[str, str]:
        """Return the test's own lines of the summary."""
        return {}

    def notes(self, observed: Evaluation, method: str) -> list[str]:
        """Return cautions about the method, to print under the conclusion."""
        return []

    def doubts(
        self, observed: Evaluation, distribution: Distribution, plan: Plan
    ) -> list[Doubt]:
        """Return remarks that are printed only if they bear on the verdict."""
        return []

    def auxiliary(self, observed: Evaluation) -> AuxiliaryRegression | None:
        """Return the regression behind the statistic, if there is one."""
        return None

    def results(self, observed: Evaluation, **fields: Any) -> UnitRootResults:
        """Build the results; a test with more to show returns a subclass."""
        return UnitRootResults(**fields)

    @property
    def effort(self) -> int:
        """About how many times longer than usual a draw takes.

        A slow test gets smaller chunks of draws, so that its progress can be seen.
        """
        return 1

    # What a test that is made of other tests must pass on to them.

    @property
    def column_tails(self) -> Mapping[str, Tail]:
        """The tail of each statistic that :meth:`compute` returns."""
        return self.tails

    def pool(self, observed: Evaluation, draws: Array) -> Inference:
        """Return the statistics with the null distributions that the draws make."""
        return each_on_its_own(observed, draws, self.column_tails)

    def prepare_batch(self, trial: Trial) -> Evaluation:
        """Fit the null to every series of a batch, which is far quicker than singly."""
        if not is_shipped(self.null_draws):
            return trial.observed  # Draws of its own may fit it to another series.
        return self.null.prepare_batch(trial.y, trial.sieve_spec, trial.observed)
