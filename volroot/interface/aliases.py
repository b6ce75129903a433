"""Names for the kinds of data, and of options, that users pass."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


class Columnar(Protocol):
    """A table of polars or Arrow, or a labelled array or dataset of xarray."""

    def to_pandas(self) -> Any: ...


class InSample(Protocol):
    """A ``DeterministicProcess`` of statsmodels."""

    def in_sample(self) -> Any: ...


SeriesLike: TypeAlias = ArrayLike | pd.Series | pd.DataFrame | Columnar
FrameLike: TypeAlias = SeriesLike | Mapping[Any, SeriesLike]
Exog: TypeAlias = FrameLike | InSample | None
#: The column of dates, or columns such as ``["year", "quarter"]``.
Time: TypeAlias = Hashable | list[Any] | None
#: In long data, a column with one label for each row, or its name.
Entity: TypeAlias = Hashable | SeriesLike | None

Trend = Literal["n", "c", "ct", "ctt"]
TrendOrAuto = Literal["n", "c", "ct", "ctt", "auto"]
Missing = Literal["trim", "drop", "fill", "raise"]
Lags = int | Literal["auto", "rmaic", "maic", "mbic", "aic", "bic"]
Progress = bool | Literal["auto"]
Seed = int | np.random.Generator | np.random.SeedSequence | None
Jobs = int | Literal["auto"] | None
