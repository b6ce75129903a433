"""The options that many tests share, described once."""

from __future__ import annotations

import re
from typing import TypeVar

Documented = TypeVar("Documented")
SHARED = """
    endog : array_like, Series or one-column DataFrame
        The series, in levels. A pandas index gives the dates.
    trend : {"c", "n", "ct", "ctt"}, default="c"
        The deterministic terms.

        - "c": a constant.
        - "n": none.
        - "ct": a constant and a linear trend.
        - "ctt": a quadratic trend too.
    exog : array_like, DataFrame or DeterministicProcess, optional
        Further deterministic columns, such as dummies.
    missing : {"trim", "drop", "fill", "raise"}, default="trim"
        What to do with missing values.

        - "trim": remove those at the ends, and refuse any inside.
        - "drop": remove them all, and join the pieces.
        - "fill": interpolate those inside, around any seasons.
        - "raise": refuse them all.
    period : int or float, optional
        The observations in a seasonal cycle, whose fixed pattern is taken out. By
        default any clear pattern is, and with 1 none is.
    time : str or list of str, optional
        The column of dates, or columns such as ``["year", "quarter"]``.
    entity : str or array_like, optional
        For long data, the unit of each row or the name of that column. Each unit is
        then a series, and `time` may be a column itself.
    lags : int or {"auto", "rmaic", "maic", "mbic", "aic", "bic"}, default="auto"
        The number of lagged differences, or the criterion that chooses it.

        - "auto": the smaller of the rescaled MAIC's choice and BIC's plus two.
        - "rmaic": the modified AIC, on changes divided by their volatility.
        - "maic": the modified AIC of Ng and Perron.
        - "mbic": their modified BIC.
        - "aic": Akaike's criterion.
        - "bic": Schwarz's criterion.
    max_lags : int, optional
        The most lags tried; by default ``12 * (T / 100) ** 0.25``.
    volatility : VolatilityFilter, array_like or Series, optional
        An estimator, or known standard deviations. By default
        :class:`TwoSpeedVolatility`.
    weighted : bool, default=True
        Whether calm periods are given more weight.
    detrend : {"gls", "ols"} or Detrender, default="gls"
        How the deterministic terms are removed.

        - "gls": by least squares on quasi-differences.
        - "ols": by least squares.
    lrv : {"ar", "bartlett", "parzen", "qs"} or LongRunVariance, default="ar"
        The estimator of the long-run variance.

        - "ar": from an autoregression.
        - "bartlett": Bartlett's kernel.
        - "parzen": Parzen's kernel.
        - "qs": the quadratic spectral kernel.
    profile : {"restricted", "ar1", "adf"} or VolatilityFilter, default="restricted"
        Whose squares make the variance profile that ``method="simulation"`` uses.

        - "restricted": those of the differences.
        - "ar1": those of the residuals of an AR(1).
        - "adf": those of the residuals of the ADF regression.
    statistic : {"t", "coefficient"}, default="t"
        The statistic that decides.

        - "t": the t ratio of the lagged level.
        - "coefficient": its normalised coefficient.
"""
ENTRIES = {
    entry.split()[0]: entry.strip() for entry in re.split(r"\n(?=    \w)", SHARED)[1:]
}
ENTRIES["raises"] = """Raises
    ------
    DataError
        If the series cannot be read, is too short, has a gap, or has nothing random.
    OptionError
        If an option is not valid, or does not fit the length of the series."""
# For a test that means something else by lags="auto".
ENTRIES["criteria"] = "\n".join(
    line[4:] for line in ENTRIES["lags"].splitlines()[-5:]
).strip()


def shared_options(documented: Documented) -> Documented:
    """Put each option's entry in the place of a docstring's line such as %(trend)s."""

    def entry(line: re.Match[str]) -> str:
        return line[1] + ENTRIES[line[2]].replace("\n    ", f"\n{line[1]}")

    if text := documented.__doc__:
        placeholder = rf"^( *)%\(({'|'.join(ENTRIES)})\)s$"
        documented.__doc__ = re.sub(placeholder, entry, text, flags=re.MULTILINE)
    return documented
