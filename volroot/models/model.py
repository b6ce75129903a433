"""What tests and estimators share: a series, its terms, and the options as passed."""

from __future__ import annotations

from abc import ABC
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, ClassVar, TypeVar

import pandas as pd

from volroot.components.lags import LagRule
from volroot.data.sample import Missing, Sample, read_setting
from volroot.data.terms import Trend
from volroot.exceptions import (
    DataError,
    OptionError,
    SeasonalityWarning,
    each_warning_once,
    warn,
)
from volroot.models.parameters import describe_shared
from volroot.numerics.regression import BYTES_PER_PAIR
from volroot.options import (
    FixedOptions,
    as_keywords,
    brief,
    check_lags_fit,
    defaults_of,
    explain_keywords,
    is_shipped,
)

Self = TypeVar("Self", bound="Model")


def keeps_arguments(constructor: Callable[..., None]) -> Callable[..., None]:
    """Record the call for ``repr``, and make the library's options attributes."""
    checked = explain_keywords(constructor)
    # An outside constructor may take what cannot be pickled, so it chooses for itself.
    defaults = defaults_of(constructor) if is_shipped(constructor) else {}

    @wraps(constructor)
    def construct(self: Model, *args: Any, **options: Any) -> None:
        checked(self, *args, **options)
        options.pop("endog", None)
        for name, default in defaults.items():
            if not hasattr(self, name):
                vars(self)[name] = options.get(name, default)
        self._call = (*map(brief, args[1:]), *as_keywords(constructor, options))

    return construct


class Model(FixedOptions, ABC):
    """A checked series with its deterministic terms and a lag rule."""

    trend: Trend
    exog: Any
    missing: Missing
    rule = LagRule()
    _call: tuple[str, ...] = ()
    #: Names for subclasses and for the engine, which ``dir`` keeps from users.
    _unlisted: ClassVar[set[str]] = {"sample", "rule", "use_lags", "detrender"}

    def __init_subclass__(cls) -> None:
        if cls.__doc__ and is_shipped(cls):
            cls.__doc__ = describe_shared(cls.__doc__)
        if "__init__" in vars(cls):
            cls.__init__ = keeps_arguments(cls.__init__)  # type: ignore[method-assign]

    def __init__(
        self,
        endog: Any,
        *,
        trend: Trend = "c",
        exog: Any = None,
        missing: Missing = "trim",
    ) -> None:
        self._setting = setting = read_setting(endog, trend, exog, missing)
        self.terms = setting.terms
        if isinstance(setting, Sample):
            self.sample = setting
            if setting.season is not None:
                warn(setting.season.advice(), SeasonalityWarning)

    def __repr__(self) -> str:
        name, setting = type(self).__name__, self._setting
        if isinstance(setting, Sample):
            data = f"<{setting.label}, {setting.span}>"
            return f"{name}({', '.join([data, *self._call])})"
        return f"{name}.template({', '.join([str(len(setting)), *self._call])})"

    def __dir__(self) -> list[str]:
        unlisted = self._unlisted - defaults_of(type(self)).keys()
        return [name for name in super().__dir__() if name not in unlisted]

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "endog" and is_shipped(type(self)):
            raise AttributeError(
                f"endog cannot be changed. Make a new {type(self).__name__} instead."
            )
        super().__setattr__(name, value)

    def _require_series(self) -> None:
        if not isinstance(self._setting, Sample) or "_stand_in" in vars(self):
            raise DataError(f"{self!r} has no series. Pass one to the constructor.")

    @cached_property
    def sample(self) -> Sample:
        """The checked series. The constructor sets it, unless there is none."""
        raise DataError(f"{self!r} has no series. Pass one to the constructor.")

    @cached_property
    def endog(self) -> pd.Series | None:
        """The observations used, in time order; None for a template."""
        sample = self._setting
        if not isinstance(sample, Sample):
            return None
        return sample.series(sample.values, sample.name)

    @classmethod
    def from_formula(
        cls: type[Self],
        formula: str,
        data: Any,
        *,
        time: Any = None,
        subset: Any = None,
        **options: Any,
    ) -> Self:
        """Build it from a patsy formula such as ``"np.log(y) ~ 1 + trend"``.

        Parameters
        ----------
        formula : str
            The series on the left, as arithmetic on columns; on the right ``0``,
            ``1``, ``trend``, ``step(date)``, ``ramp(date)``, ``seasonal()``,
            ``fourier(k)`` or columns. It runs as Python code, so never pass an
            untrusted one.
        data : DataFrame
            From pandas or polars, or an Arrow table, an xarray Dataset or a dict.
        time : str or list of str, optional
            The column of dates, or columns such as ``["year", "quarter"]``.
        subset : boolean mask, labels or slice of dates, optional
        **options
            Passed to the constructor. The only `trend` allowed is "auto".
        """
        from patsy import EvalEnvironment

        from volroot.data.formulas.reading import read_formula

        any_shape = options.get("trend") == "auto" and options.pop("trend")
        if {"trend", "exog"} & options.keys():
            raise OptionError("With a formula, trend and exog go right of the '~'.")
        caller, missing = EvalEnvironment.capture(1), options.get("missing", "trim")
        with each_warning_once():
            endog, trend, exog = read_formula(
                formula, data, time=time, subset=subset, missing=missing, caller=caller
            )
            if any_shape and trend != "c":
                raise OptionError("With trend='auto' a formula has no trend, and no 0.")
            return cls(endog, trend=any_shape or trend, exog=exog, **options)

    def use_lags(self, rule: LagRule) -> None:
        """Adopt a lag rule, after checking that it fits the length of the series."""
        n = len(self._setting)
        check_lags_fit(rule.largest(n, len(self.terms)), n, BYTES_PER_PAIR)
        self.rule = rule
