"""Boswijk's power envelope, and the local power of four tests."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from volroot.data.values import MAX_POINTS
from volroot.inference.plan import GAUSSIAN_NOISE, MOST_DRAWS, Plan
from volroot.inference.processes import Process
from volroot.inference.runner import Runner
from volroot.interface.aliases import Progress, Seed
from volroot.interface.options import check_integer, check_number
from volroot.models.unit_root.adaptive import AdaptiveTest
from volroot.models.unit_root.adf import ADFTest
from volroot.models.unit_root.densities import ShockDensity, read_density
from volroot.models.unit_root.m import m_parts
from volroot.models.unit_root.rescaled import RescaledTest
from volroot.numerics.arrays import Array
from volroot.numerics.profile import transformed_dates
from volroot.simulation.volatility import VolatilityModel, as_model

TESTS = ["MLE", "Dickey-Fuller", "Cavaliere-Taylor", "Beare"]


def power_envelope(
    volatility: Any,
    c: float | Sequence[float] = range(21),
    *,
    score: Literal["gaussian", "t"] = "gaussian",
    df: float = 5.0,
    alpha: float = 0.05,
    n_replications: int = 10_000,
    steps: int = 1000,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: Progress = "auto",
) -> pd.DataFrame:
    r"""Return the most power any test can have, given a volatility path.

    Parameters
    ----------
    volatility : array_like, VolatilityModel or results
        Standard deviations, a model (of which one path is drawn), or a fitted
        test or filter, whose estimated volatility is used.
    c : float or sequence of float, default=range(0, 21)
        Local alternatives: the root is ``1 - c / T``.
    score : {"gaussian", "t"}, default="gaussian"
        The density of the shocks.

        - "gaussian": the normal.
        - "t": Student's.
    df : float, default=5.0
        The degrees of freedom of the t density.
    alpha : float, default=0.05
        The level. Every curve is corrected to this size.
    n_replications, steps : int, default=10000 and 1000
        The number and the length of the simulated paths.
    rng, n_jobs, progress
        As in :meth:`volroot.HypothesisTest.fit`.

    Returns
    -------
    DataFrame
        Power by c, for the ``envelope`` and four coefficient tests given the true
        volatility: Gaussian ``MLE``, ``Dickey-Fuller``, ``Cavaliere-Taylor`` and
        ``Beare``. :func:`plot_envelope` draws it.

    Raises
    ------
    OptionError
        If an alternative, the level or a count is out of range.

    See Also
    --------
    plot_envelope : Draws it.

    Notes
    -----
    At each c the envelope is the power of the test that rejects for large
    :math:`-c S - c^2 J / 2`, with S and J as in :class:`volroot.AdaptiveTest`.
    There are no deterministic terms; a constant removed by GLS changes nothing in
    the limit, but a trend lowers every curve.

    References
    ----------
    Boswijk [1]_, section 3.

    .. [1] Boswijk, H. P. (2005). Adaptive testing for a unit root with nonstationary
       volatility. UvA Econometrics Discussion Paper 2005/07.

    Examples
    --------
    >>> import volroot as vr
    >>> from statsmodels.datasets import macrodata
    >>> macro = macrodata.load_pandas().data
    >>> res = vr.AdaptiveTest(macro["tbilrate"]).fit(rng=0)
    >>> curves = vr.power_envelope(res, c=7, n_replications=2000, rng=0)
    >>> bool(curves.loc[7, "envelope"] > curves.loc[7, "Dickey-Fuller"])
    True
    """
    density, alpha = read_density(score, df), check_number("alpha", alpha, 0, 1)
    check_integer("steps", steps, 50, MAX_POINTS)
    check_integer("n_replications", n_replications, round(5 / alpha), MOST_DRAWS)
    given = np.atleast_1d(c).tolist()
    grid = [check_number("c", value, 0, steps, closed=True) for value in given]
    runner = Runner.read(rng, n_jobs, progress)
    if not isinstance(volatility, (VolatilityModel, pd.Series, pd.DataFrame)):
        volatility = getattr(volatility, "volatility", volatility)
    sigma = as_model(volatility).path(steps, runner.seed)
    task = partial(_statistics, sigma / sigma.max(), density, [0.0, *grid])
    plan = Plan("simulation", n_replications, GAUSSIAN_NOISE, None)
    null, *alternatives = np.moveaxis(plan.draw(task, steps, runner), 1, 0)

    rows = []
    for value, draws in zip(grid, alternatives, strict=True):
        reference, found = (
            np.column_stack([x[:, 0] + value * x[:, 1] / 2, x[:, 2:]])
            for x in (null, draws)
        )
        rows.append(np.mean(found < np.quantile(reference, alpha, axis=0), axis=0))
    curves = pd.DataFrame(rows, pd.Index(given, name="c"), ["envelope", *TESTS])
    curves.attrs["seed"] = runner.seed
    return curves


def _statistics(
    sigma: Array, density: ShockDensity, grid: list[float], noise: Array
) -> Array:
    """Return S, J and the four statistics, with shape (replications, c, 6)."""
    steps = len(sigma)
    options: dict[str, Any] = {"trend": "n", "lags": 0}
    gaussian = AdaptiveTest.template(steps + 1, volatility=sigma, **options)
    rescaled = RescaledTest.template(steps + 1, volatility=sigma, **options)
    plain = ADFTest.template(steps + 1, **options)
    if density.df is not None:
        options |= {"score": "t", "df": density.df}
    efficient = AdaptiveTest.template(steps + 1, volatility=sigma, **options)
    dates, innovations = transformed_dates(sigma**2), density.from_normal(noise)
    columns = []
    for c in grid:
        y = Process(sigma, root=1 - c / steps)(innovations)
        mle = best = gaussian.evaluate(y)
        if density.df is not None:
            best = efficient.evaluate(y)
        values = [
            best.details["S"],
            best.details["J"],
            mle.statistics["coefficient"],
            plain.evaluate(y).statistics["coefficient"],
            m_parts(y[:, dates], np.mean(sigma**2), subtract_start=False)[-1],
            rescaled.evaluate(y).statistics["coefficient"],
        ]
        columns.append(np.stack(values, axis=-1))
    return np.stack(columns, axis=1)
