"""Knowing a transformer's own rows again, since scikit-learn may drop their labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array
from volroot.workflows.integration.continuation import is_renumbered
from volroot.workflows.integration.results import IntegrationOrder

# Two values are the same within this share of a usual change, or within rounding.
SAME, ROUNDING = 1e-6, 1e-14
# TransformedTargetRegressor tries an inverse on about so many of the fitted rows.
PROBED_ROWS = 10


@dataclass(frozen=True, eq=False)
class FittedRows:
    """The levels behind some `orders`, and where the rows as given stand among them."""

    orders: IntegrationOrder
    given: Array | None

    @property
    def levels(self) -> pd.DataFrame:
        return self.orders._frame

    def _are_same(self, rows: Any, fitted: Any) -> bool:
        """Whether rows hold these fitted values, at any scale and any level."""
        rows, fitted = np.asarray(rows, dtype=float), np.asarray(fitted, dtype=float)
        if rows.shape != fitted.shape:
            return False
        usual = self.levels.diff().abs().mean().fillna(0).to_numpy()
        is_close = np.abs(rows - fitted) <= SAME * usual + ROUNDING * np.abs(fitted)
        return bool((is_close | (np.isnan(rows) & np.isnan(fitted))).all())

    def before(self, levels: Any) -> pd.DataFrame | None:
        """Return the fitted levels before a frame that begins among them."""
        if not isinstance(levels, pd.DataFrame):
            return None
        row = self.levels.index.get_indexer(levels.index[:1])[0]
        is_inside = row > 0 and self._are_same(levels.iloc[0], self.levels.iloc[row])
        return self.levels.iloc[:row] if is_inside else None

    def begin(self, levels: Any) -> bool:
        """Whether these levels start where the fitted ones do, with none before."""
        return self._are_same(np.asarray(levels)[0], self.levels.iloc[0])

    @property
    def _probe(self) -> Array:
        count = len(self.levels)
        return np.arange(0, count, max(count // PROBED_ROWS, 1))

    def probed(self, levels: Any) -> Array | None:
        """Return the places of levels that are scikit-learn's probe of the fitted."""
        is_probe = isinstance(levels, np.ndarray) and self._are_same(
            levels, self.levels.iloc[self._probe]
        )
        return self._probe if is_probe else None

    def places_of(self, changes: Any, is_dated: bool) -> Array | None:
        """Return the places of rows that are the fitted differences, or their probe."""
        fitted, candidates = self.orders.differenced.fillna(0), [self.given]
        if isinstance(changes, np.ndarray):
            candidates.append(self._probe)
        elif list(changes) != list(fitted):
            return None
        elif is_dated:
            places = fitted.index.get_indexer(changes.index)
            candidates = [places] if places.min() >= 0 else []
        values = np.nan_to_num(np.asarray(changes, dtype=float))
        for places in candidates:
            if places is not None and self._are_same(values, fitted.iloc[places]):
                return places
        return None

    def without_placeholders(self, changes: Any, one_step: bool) -> Any:
        """Mark as missing the zeros that stand in the first of the fitted rows."""
        fitted, rows = self.orders.differenced, pd.DataFrame(changes, copy=True)
        is_placed = not is_renumbered(rows.index)
        if rows.columns.isin(fitted.columns).all():
            fitted = fitted[rows.columns]
        if rows.shape[1] != fitted.shape[1]:
            return changes
        shared = min(len(rows), len(fitted))
        unknown = np.zeros(rows.shape, dtype=bool)
        unknown[:shared] = fitted.isna().cummin()[:shared]
        if rows.isna().to_numpy()[unknown].all():
            return changes
        values = np.nan_to_num(rows.to_numpy(float))
        if values[unknown].any():
            if not (is_placed or one_step) and len(rows) == len(fitted):
                raise DataError(
                    f"These {len(rows)} rows are as many as the fitted ones, so they "
                    "may be fitted values or forecasts. Pass one_step=True for fitted "
                    "values, and the fitted levels as history for forecasts. In a "
                    "TransformedTargetRegressor, predict later rows only, and not "
                    "exactly so many."
                )
            return changes
        own = fitted.fillna(0).to_numpy()[:shared]
        is_own = shared > 1 and np.allclose(values[:shared], own, atol=0)
        if rows.index[0] == fitted.index[0] if is_placed else is_own:
            rows = rows.mask(unknown)
            return rows if isinstance(changes, pd.DataFrame) else rows.to_numpy()
        if not is_placed and values[:, unknown[0]].any():
            raise DataError(
                "These rows begin with the zeros that transform gives to rows with no "
                "earlier level, so their levels are unknown. Pass the levels before "
                "them as history, to both methods."
            )
        return changes
