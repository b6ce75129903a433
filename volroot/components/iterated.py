"""Distaso's iterated detrending."""

from __future__ import annotations

import numpy as np

from volroot.components.detrending import Detrender
from volroot.data.sample import BaseSample, Sample
from volroot.interface.exceptions import ConvergenceWarning, warn
from volroot.interface.options import check_integer, check_number
from volroot.numerics.arrays import (
    TINY,
    Array,
    cross,
    difference,
    project,
    solve_normal,
)
from volroot.numerics.regression import stack_rows
from volroot.numerics.terms import Terms


class IteratedDetrender(Detrender):
    r"""Detrend by GLS at the series' own autoregressive root.

    Parameters
    ----------
    tolerance : float, default=1e-10
        Stop when the root moves by less than this.
    max_iterations : int, default=5000
        Stop here at the latest; :meth:`fit` and the tests then warn.

    Raises
    ------
    OptionError
        If the tolerance or the limit on the steps is out of range.

    See Also
    --------
    RandomCoefficientTest : The test that uses it.

    Notes
    -----
    From the AR(1) root :math:`\rho` of the OLS-detrended series, alternate two
    regressions: :math:`(y_1, y_t - \rho y_{t-1})` on the like transform of the
    terms, and the detrended series on its lag. The result is a local optimum of
    the Gaussian likelihood. The global one is explosive in some 5% of random
    walks, and is not what the paper tabulates.

    References
    ----------
    Distaso [1]_, section 3.1.

    .. [1] Distaso, W. (2007). Testing for unit root processes in random coefficient
       autoregressive models. *Journal of Econometrics* 142(1), 581-609.

    Examples
    --------
    >>> import numpy as np
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> fit = vr.IteratedDetrender().fit(np.log(macro["realgdp"]), trend="ct")
    >>> round(float(fit.params["constant"]), 2)
    7.9
    """

    anchored = True

    def __init__(self, tolerance: float = 1e-10, max_iterations: int = 5000) -> None:
        self.tolerance = check_number("tolerance", tolerance, 0)
        self.max_iterations = check_integer("max_iterations", max_iterations, 1)

    def coefficients(self, y: Array, terms: Terms) -> Array:
        return self.iterate(y, terms)[0]

    def for_sample(self, sample: BaseSample) -> Detrender:
        if (
            isinstance(sample, Sample)
            and not self.iterate(sample.work, sample.terms)[1]
        ):
            warn(
                f"Iterated detrending did not converge in {self.max_iterations} "
                "steps. Raise max_iterations of IteratedDetrender.",
                ConvergenceWarning,
            )
        return self

    def iterate(self, y: Array, terms: Terms) -> tuple[Array, Array]:
        """Return the coefficients, and for each series whether they converged."""
        batch, q = y.shape[:-1], len(terms)
        if q == 0:
            return np.zeros((*batch, 0)), np.ones(batch, dtype=bool)
        # Both regressions need only these moments, so a step costs O(q^3).
        rows = stack_rows([terms.basis, y[..., None, :]]).reshape(
            -1, q + 1, y.shape[-1]
        )
        steps, levels = difference(rows), rows[..., :-1]
        mixed = cross(steps, levels)
        moments = np.stack(
            [
                cross(steps, steps) + rows[..., :1] * rows[:, None, :, 0],
                mixed + mixed.swapaxes(-1, -2),
                cross(levels, levels),
            ],
            axis=1,
        )
        result = project(y, terms.basis).reshape(-1, q)
        active, slope = np.arange(len(result)), _slope(result, moments)
        for _ in range(self.max_iterations):
            shift = slope[:, None, None]
            gram = moments[:, 0] + shift * (shift * moments[:, 2] - moments[:, 1])
            result[active] = update = solve_normal(gram[:, :q, :q], gram[:, :q, q])
            previous, slope = slope, _slope(update, moments)
            moving = np.abs(slope - previous) > self.tolerance
            if not moving.all():
                active, slope, moments = active[moving], slope[moving], moments[moving]
            if len(active) == 0:
                break
        converged = np.ones(len(result), dtype=bool)
        converged[active] = False
        return result.reshape(*batch, q), converged.reshape(batch)


def _slope(coefficients: Array, moments: Array) -> Array:
    """Return root - 1 for the series detrended with these coefficients."""
    mix = np.concatenate([-coefficients, np.ones((len(coefficients), 1))], axis=1)
    forms = np.einsum("bi,bkij,bj->kb", mix, moments[:, 1:], mix)
    return 0.5 * forms[0] / (forms[1] + TINY)
