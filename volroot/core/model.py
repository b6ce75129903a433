"""What tests and estimators share: a series, its terms, and the options as passed."""

from __future__ import annotations

from abc import ABC
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, ClassVar, TypeVar

import pandas as pd

from volroot.components.lags import LagRule
from volroot.data.sample import EmptySample, NoData, Sample, empty_sample, read_sample
from volroot.interface.aliases import Exog, FrameLike, Missing, SeriesLike, Time, Trend
from volroot.interface.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    each_warning_once,
    warn,
)
from volroot.interface.option_docs import shared_options
from volroot.interface.options import (
    FixedOptions,
    brief,
    check_entity,
    check_lags_fit,
    options_of,
)
from volroot.numerics.regression import BYTES_PER_PAIR

Self = TypeVar("Self", bound="Model")


class Model(FixedOptions, ABC):
    """A checked series with its deterministic terms and a lag rule."""

    sample: Sample
    trend: str
    exog: Any
    missing: Missing
    rule = LagRule()
    #: The option that adds seasonal terms, if there is one.
    _period_option: ClassVar[str] = ""
    #: Names for subclasses and for the engine, which ``dir`` keeps from users.
    _unlisted: ClassVar[set[str]] = {"sample", "rule", "use_lags", "detrender"}
    _as_passed: Mapping[str, str] = {}

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        shared_options(cls)

    def __init__(
        self,
        endog: SeriesLike,
        *,
        trend: Trend = "c",
        exog: Exog = None,
        missing: Missing = "trim",
    ) -> None:
        self.trend = trend
        self.exog = exog
        self.missing = missing
        self._as_passed = {**self._as_passed}
        self.sample = self._read_sample(endog, trend, exog, missing)
        self.terms = self.sample.terms
        if isinstance(self.sample, Sample):
            for advice in self.sample.seasonal_advice(self._period_option):
                warn(advice, SeasonalityWarning)
            for advice in self.sample.exog_advice():
                warn(advice)

    def _read_sample(self, endog: Any, trend: str, exog: Any, missing: str) -> Any:
        """Return the sample of the data, or an empty one for a template."""
        if isinstance(endog, NoData):
            return empty_sample(endog.nobs, trend, exog, missing)
        if isinstance(endog, EmptySample):
            return endog
        return read_sample(endog, trend, exog, missing)

    def _print_as_passed(self, **options: Any) -> None:
        """Keep for ``repr`` the options whose attributes hold what was made of them."""
        self._as_passed = {
            **self._as_passed,
            **{k: brief(v) for k, v in options.items()},
        }

    def __repr__(self) -> str:
        cls, sample, options = type(self), self.sample, []
        for name, default in list(options_of(cls).items())[1:]:
            text = self._as_passed.get(name) or brief(vars(self).get(name, default))
            if text != brief(default):
                options.append(f"{name}={text}")
        if isinstance(sample, Sample):
            data = f"<{sample.label}, {sample.span}>"
            return f"{cls.__name__}({', '.join([data, *options])})"
        return f"{cls.__name__}.template({', '.join([str(len(sample)), *options])})"

    def __dir__(self) -> list[str]:
        unlisted = self._unlisted - options_of(type(self)).keys()
        return [name for name in super().__dir__() if name not in unlisted]

    def _require_series(self) -> None:
        if not isinstance(self.sample, Sample):
            raise DataError(f"{self!r} has no series. Pass one to the constructor.")

    @cached_property
    def endog(self) -> pd.Series | pd.DataFrame | None:
        """The observations used, in time order; None for a template."""
        return self.sample.to_pandas() if isinstance(self.sample, Sample) else None

    @classmethod
    def from_formula(
        cls: type[Self],
        formula: str,
        data: FrameLike,
        *,
        time: Time = None,
        subset: Any = None,
        **options: Any,
    ) -> Self:
        """Build it from a patsy formula such as ``"np.log(y) ~ 1 + trend"``.

        Parameters
        ----------
        formula : str
            The series on the left, as arithmetic on columns; on the right ``0``,
            ``1``, ``trend``, ``step(date)``, ``ramp(date)``, ``pulse(date)``,
            ``seasonal()``, ``fourier(k)`` or columns. It runs as Python code, so never
            pass an untrusted one. In a test of several series, the terms made from
            numeric columns are series too.
        data : DataFrame
            From pandas or polars, or an Arrow table, an xarray Dataset or a dict.
        time : str or list of str, optional
            The column of dates, or columns such as ``["year", "quarter"]``.
        subset : boolean mask, labels or slice of dates, optional
            The rows to test; by default all.
        **options
            Passed to the constructor. The only `trend` allowed is "auto".
        """
        from patsy import EvalEnvironment

        caller = EvalEnvironment.capture(1)
        return cls._from_formula(formula, data, time, subset, caller, options)

    @classmethod
    def _from_formula(
        cls: type[Self],
        formula: str,
        data: Any,
        time: Any,
        subset: Any,
        caller: Any,
        options: dict[str, Any],
    ) -> Self:
        check_entity(cls, options)
        reading = {"time": time, "subset": subset, "caller": caller}
        with each_warning_once():
            read = partial(cls._read_formula, formula, data, **reading)
            endog, terms = formula_options(options, read)
            return cls(endog, **options | terms)

    @staticmethod
    def _read_formula(formula: str, data: Any, **reading: Any) -> tuple[Any, Any, Any]:
        from volroot.data.formulas.reading import read_formula

        return read_formula(formula, data, **reading)

    def use_lags(self, rule: LagRule) -> None:
        """Adopt a lag rule, after checking that it fits the length of the series."""
        n = len(self.sample)
        check_lags_fit(rule.largest(n, len(self.terms)), n, BYTES_PER_PAIR)
        self.rule = rule


def formula_options(
    options: Mapping[str, Any], read: Callable[..., tuple[Any, Any, Any]]
) -> tuple[Any, dict[str, Any]]:
    """Return what ``read(missing=...)`` finds in a formula: data, and options."""
    any_shape = options.get("trend") == "auto" and "auto"
    if "exog" in options or ("trend" in options and not any_shape):
        raise OptionError("With a formula, trend and exog go right of the '~'.")
    endog, trend, exog = read(missing=options.get("missing", "trim"))
    if any_shape and trend != "c":
        raise OptionError("With trend='auto' a formula has no trend, and no 0.")
    return endog, {"trend": any_shape or trend, "exog": exog}
