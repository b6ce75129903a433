"""What the workflows share when some columns of a frame fail, and others do not."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from typing import Any, Generic, TypeVar

import pandas as pd

from volroot.inference.runner import Meter, Runner
from volroot.interface.exceptions import DataError, OptionError, VolrootError
from volroot.interface.options import check_number, list_choices

Found = TypeVar("Found")


class NoColumnError(DataError):
    """No column could be tested; `reasons` says why for each."""

    reasons: dict[Any, str]


def run_columns(
    step: Callable[[Any, Runner], Any],
    columns: dict[Any, Any],
    runner: Runner,
    errors: dict[Any, Any],
) -> dict[Any, Any]:
    """Return `step` of each column, and add to `errors` the columns that fail."""
    with closing(Meter(runner.progress, len(columns), "series")) as meter:
        return split_off_errors(runner.for_each(step, columns, meter), errors)


def split_off_errors(found: dict[Any, Any], errors: dict[Any, Any]) -> dict[Any, Any]:
    """Return what succeeded, and move the rest to `errors`."""
    errors |= {k: v for k, v in found.items() if isinstance(v, VolrootError)}
    usable = {name: each for name, each in found.items() if name not in errors}
    require_one(usable, errors)
    return usable


def require_one(usable: dict[Any, Any], errors: dict[Any, VolrootError]) -> None:
    """With no column left, the fault is more likely in the call: raise it."""
    if usable:
        return
    for error in errors.values():
        if isinstance(error, OptionError):
            raise error
    name, error = next(iter(errors.items()))
    failure = NoColumnError(f"No column can be tested. In {name!r}: {error}")
    failure.reasons = {name: str(error) for name, error in errors.items()}
    raise failure


class ByColumn(Generic[Found]):
    """Results for some of a frame's `_columns`, and `_errors` for the others."""

    _columns: pd.Index
    _results: dict[Any, Found]
    _errors: dict[Any, str]

    def __getitem__(self, column: Any) -> Found:
        if column in self._errors:
            raise OptionError(f"{column!r} was not tested. {self._errors[column]}")
        if column not in self._results:
            choices = list_choices(column, self._results)
            raise OptionError(f"{column!r} is not a column. {choices}")
        return self._results[column]

    def __contains__(self, column: Any) -> bool:
        return column in self._results

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    @property
    def first_results(self) -> Found:
        """The results of one column, for what all columns share."""
        return next(iter(self._results.values()))

    def _by_column(self, values: Mapping[Any, Any], absent: Any = None) -> list[Any]:
        return [values.get(name, absent) for name in self._columns]

    @property
    def errors(self) -> dict[Any, str]:
        """Why each column that is left out could not be tested."""
        return dict(self._errors)

    def reject(self, alpha: float | None = None) -> pd.Series:
        """Return whether each column is rejected, by default at the run's level."""
        tested = self._columns[[name in self for name in self._columns]]
        level = None if alpha is None else check_number("alpha", alpha, 0, 1)
        rejects = [self._rejects(name, level) for name in tested]
        return pd.Series(rejects, tested, name="reject")

    def _rejects(self, name: Any, alpha: float | None) -> bool:
        raise NotImplementedError
