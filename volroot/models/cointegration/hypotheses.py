"""Reading the restrictions that users state, and putting them into words."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from volroot.core.results import Description
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_number, list_choices
from volroot.models.cointegration.report import equation
from volroot.numerics.arrays import Array
from volroot.reporting.formats import series_in_words


def read_vectors(vectors: Any, names: tuple[Any, ...], rank: int) -> list[Array]:
    """Return each vector's coefficient for each series, NaN where it is free."""
    if isinstance(vectors, pd.DataFrame):
        by_rows = {*vectors.columns} <= {*names} and not {*vectors.index} & {*names}
        listed = [column for _, column in (vectors.T if by_rows else vectors).items()]
    elif isinstance(vectors, (list, tuple)) and any(map(_is_named, vectors)):
        listed = list(vectors)
    elif not _is_named(vectors) and (matrix := np.array(vectors, object)).ndim == 2:
        listed = list(matrix.T if len(matrix) == len(names) else matrix)
    else:
        listed = [vectors]
    found = [_read_vector(each, names) for each in listed]
    if not 0 < len(found) <= rank:
        raise OptionError(f"There are {len(found)} vectors, and the rank is {rank}.")
    if min(np.count_nonzero(~np.isnan(each)) for each in found) <= rank:
        raise OptionError(
            f"At rank {rank} that restricts nothing. Give the coefficients of at least "
            f"{rank + 1} series."
        )
    known = np.nan_to_num(found)
    if np.linalg.matrix_rank(known / np.abs(known).max(axis=1)[:, None]) < len(found):
        raise OptionError("One of the vectors is a combination of the others.")
    return found


def _is_named(vector: Any) -> bool:
    return isinstance(vector, (Mapping, pd.Series))


def _check_name(name: Any, names: tuple[Any, ...]) -> None:
    if name not in names:
        raise OptionError(f"{name!r} is not a series. {list_choices(name, names)}")


def _read_vector(vector: Any, names: tuple[Any, ...]) -> Array:
    if _is_named(vector):
        vector = dict(vector.items())
        for name in vector:
            _check_name(name, names)
        vector = [vector.get(name) for name in names]
    entries = np.ravel(np.array(vector, dtype=object)).tolist()
    if len(entries) != len(names):
        raise OptionError(
            f"vector has {len(entries)} entries, and there are {len(names)} series. "
            "The deterministic terms are always free."
        )
    given = np.array(
        [np.nan if pd.isna(c) else check_number("vector", c) for c in entries]
    )
    if not np.nan_to_num(given).any():
        raise OptionError("vector needs a coefficient that is not zero.")
    return given


def span_of(vector: Array, term_count: int) -> Array:
    """Return the columns that span a vector with its free coefficients and terms."""
    vector = np.append(vector, np.full(term_count, np.nan))
    known = np.nan_to_num(vector)
    free = np.eye(len(known))[:, np.isnan(vector)]
    return np.column_stack([known / np.abs(known).max(), free])


def read_exogenous(named: Any, names: tuple[Any, ...], rank: int) -> Array:
    """Return which series are to be weakly exogenous."""
    listed = list(named) if isinstance(named, (list, pd.Index, np.ndarray)) else [named]
    if isinstance(named, tuple) and named not in names:
        listed = list(named)
    for name in listed:
        _check_name(name, names)
    is_named = np.array([name in listed for name in names])
    if not 0 < is_named.sum() <= len(names) - rank:
        raise OptionError(
            f"At rank {rank}, at least {rank} series must close the spreads. Name from "
            f"1 to {len(names) - rank}, not {is_named.sum()}."
        )
    return is_named


def _in_words(vector: Array, names: tuple[Any, ...]) -> str:
    pairs = list(zip(map(series_in_words, names), vector, strict=True))
    free = ", ".join(name for name, value in pairs if np.isnan(value))
    words = equation((name, value) for name, value in pairs if np.nan_to_num(value))
    return f"{words}, with some multiple of {free}," if free else words


def about_vectors(vectors: list[Array], names: tuple[Any, ...]) -> Description:
    words = " and ".join(_in_words(vector, names) for vector in vectors)
    if len(vectors) == 1:
        return Description(
            "Test of a cointegrating vector",
            f"The combination {words} is stationary.",
            "It is not among the relations.",
            "the vector",
        )
    return Description(
        "Joint test of cointegrating vectors",
        f"The combinations {words} are stationary.",
        "At least one is not among the relations.",
        "the vectors",
    )


def about_exogeneity(is_named: Array, names: tuple[Any, ...]) -> Description:
    own = list(map(series_in_words, compress(names, is_named)))
    verb, which = ("responds", "It") if len(own) == 1 else ("respond", "At least one")
    return Description(
        "Test of weak exogeneity",
        f"{' and '.join(own)} {verb} to no spread: the others close the gaps.",
        f"{which} responds to a spread.",
        "weak exogeneity",
    )
