"""Data generating processes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from volroot.components.lags import LagRule
from volroot.components.volatility import KernelVolatility
from volroot.core.results import UnitRootResults
from volroot.data.values import MAX_POINTS
from volroot.inference.runner import as_generator
from volroot.inference.sieve import fit_sieve
from volroot.interface.aliases import Seed
from volroot.interface.exceptions import OptionError
from volroot.interface.options import check_choice, check_integer, check_number
from volroot.numerics.arrays import Array, pad_start
from volroot.numerics.filters import ar_filter, recurse
from volroot.simulation.resampled import Resampled
from volroot.simulation.volatility import GARCH, Constant, Path, as_model, sigma_of

RUN_IN = 100
INNOVATIONS = ("normal", "t", "skewed", "left_skewed")


@dataclass(frozen=True, kw_only=True)
class Design:
    r"""A process that generates series :math:`y_0, \dots, y_T`.

    Parameters
    ----------
    volatility : VolatilityModel or array_like
        The standard deviation :math:`\sigma_t` of the shocks.
    ar, ma : float or sequence of float, default=()
        Coefficients of the ARMA shocks, which start from zero unless run in.
    innovations : str, Resampled or array_like, default="normal"
        The shocks, standardised to variance one. Real ones are resampled singly, or as
        :class:`Resampled` says.

        - "normal": Gaussian.
        - "t": Student's t.
        - "skewed": a centred chi-square.
        - "left_skewed": its negative.
    df : float, default=5.0
        Degrees of freedom of the t or the chi-square.
    root, c : float, default=1.0 and 0.0
        The mean root is ``root - c / T``: fixed, or local to unity.
    omega2 : float, default=0.0
        The variance of a Gaussian random root.
    deterministic : sequence of float, default=()
        Coefficients of :math:`1, t, t^2, \dots`, added to the series.
    mean : array_like, default=()
        Any other deterministic path of T + 1 values, such as a break.
    start : float or "stationary", default=0.0
        The starting value :math:`X_0`. With "stationary" the process is run in at
        its first volatility, so that it starts from its own distribution; one with
        a unit root, which has none, starts at zero with its shocks run in.
    length : int, optional
        T, for when a study or :meth:`simulate` is not given one.

    Raises
    ------
    OptionError
        If a field is out of range, or does not go with another.

    Notes
    -----
    .. math::

       y_t = d_t + X_t, \quad X_t = \rho_t X_{t-1} + u_t, \quad
       u_t = \sum_i a_i u_{t-i} + \sigma_t e_t + \sum_j m_j \sigma_{t-j} e_{t-j}.

    References
    ----------
    Cavaliere and Taylor [1]_, equations (1) to (3); Distaso [2]_, (1).

    .. [1] Cavaliere, G. and A. M. R. Taylor (2004). Testing for unit roots in time
       series models with non-stationary volatility. Working paper.
    .. [2] Distaso, W. (2007). Testing for unit root processes in random coefficient
       autoregressive models. *Journal of Econometrics* 142(1), 581-609.

    Examples
    --------
    >>> from volroot import simulation as sim
    >>> design = sim.Design(volatility=sim.Shift(5, 1, at=0.1), ma=-0.5, c=7)
    >>> design.simulate(100, 1000, rng=0).shape
    (1000, 101)
    """

    volatility: Any = field(default_factory=Constant)
    ar: Any = ()
    ma: Any = ()
    innovations: Any = "normal"
    df: float = 5.0
    root: float = 1.0
    c: float = 0.0
    omega2: float = 0.0
    deterministic: Any = ()
    mean: Any = field(default=(), repr=False)
    start: float | Literal["stationary"] = 0.0
    length: int | None = None
    width = 1  # The series that are made at once.

    def __post_init__(self) -> None:
        object.__setattr__(self, "volatility", as_model(self.volatility))
        self._as_tuples("ar", "ma", "deterministic", "mean")
        if isinstance(self.innovations, str):
            check_choice("innovations", self.innovations, INNOVATIONS)
        elif not isinstance(self.innovations, Resampled):
            object.__setattr__(self, "innovations", Resampled(self.innovations))
        check_number("df", self.df, 2 if self.innovations == "t" else 0)
        check_number("omega2", self.omega2, 0, closed=True)
        check_number("root", self.root)
        check_number("c", self.c)
        if isinstance(self.start, str):
            check_choice("start", self.start, ("stationary",))
        else:
            check_number("start", self.start)
        if self.ar and np.abs(np.roots([1, *np.negative(self.ar)])).max() >= 1:
            raise OptionError(
                f"ar={self.ar} is not stationary; a unit root goes in root."
            )

    def _as_tuples(self, *names: str) -> None:
        for name in names:
            values = np.ravel(getattr(self, name)).tolist()
            object.__setattr__(self, name, tuple(check_number(name, v) for v in values))

    @classmethod
    def from_result(cls, result: UnitRootResults, **changes: Any) -> Design:
        """Return a unit root process with a series' volatility, lags and length.

        `changes` override any field: ``c=7`` or ``root=0.9`` asks about power.

        Examples
        --------
        >>> import volroot as vr
        >>> from volroot import simulation as sim
        >>> from statsmodels.datasets import macrodata
        >>> macro = macrodata.load_pandas().data
        >>> res = vr.ADFTest(macro["tbilrate"]).fit(method="asymptotic")
        >>> sim.Design.from_result(res, c=7).length
        202
        """
        sample = result.sample
        model = fit_sieve(sample.work, sample.terms, LagRule(result.lags), None)
        sigma = KernelVolatility().volatility(model.shocks) * sample.scale
        fields: dict[str, Any] = {
            "volatility": Path(sigma),
            "ar": model.ar,
            "start": model.start * sample.scale,
            "length": len(sample) - 1,
        }
        return cls(**(fields | changes))

    @classmethod
    def with_leverage(cls, **changes: Any) -> Design:
        r"""Return a walk whose shocks behave like daily stock returns.

        Falls are larger than rises, and only they raise the volatility:
        :math:`h_{t+1} = 0.02 + 0.18 u_t^2 1(u_t < 0) + 0.89 h_t`, with innovations
        that are a negated chi-square(32). `changes` override any field.

        Examples
        --------
        >>> from volroot import simulation as sim
        >>> sim.Design.with_leverage(c=10).simulate(1000, rng=0).shape
        (1001,)
        """
        fields: dict[str, Any] = {
            "volatility": GARCH(0.09, 0.89, leverage=1),
            "innovations": "left_skewed",
            "df": 32,
        }
        return cls(**(fields | changes))

    def under_null(self) -> Design:
        """Return the same design with an exact unit root."""
        return replace(self, root=1.0, c=0.0, omega2=0.0)

    def mean_root(self, length: int) -> float:
        """Return the mean of the root in a sample of this length."""
        return self.root - self.c / length

    def check_length(self, length: int | None) -> int:
        """Return T as given or as the design has it, or raise if it cannot be."""
        length = self.length if length is None else length
        length = check_integer("length", length, 2, MAX_POINTS)
        if self.mean and len(self.mean) != length + 1:
            raise OptionError(
                f"mean has {len(self.mean)} values; T + 1 is {length + 1}."
            )
        return length

    def simulate(
        self, length: int | None = None, count: int | None = None, *, rng: Seed = None
    ) -> Array:
        """Return one series of ``length + 1`` points, or `count` of them as rows.

        One system has the shape (p, ``length + 1``). One panel has the shape
        (N, ``length + 1``), with NaN where a unit is absent.
        """
        length, generator = self.check_length(length), as_generator(rng)
        rows = 1 if count is None else check_integer("count", count, 1)
        y = self._stochastic_part(generator, rows, length)
        if self.deterministic:
            y += np.polyval(self.deterministic[::-1], np.arange(length + 1.0))
        if self.mean:
            y += self.mean
        return y[0] if count is None else y

    def _stochastic_part(
        self, generator: np.random.Generator, count: int, length: int
    ) -> Array:
        innovations = self._innovations(generator, (count, length))
        sigma = sigma_of(self.volatility, innovations, generator)
        shocks, root = innovations * sigma, self.mean_root(length)
        if self.start == "stationary":
            return self._run_in(shocks, sigma[..., :1], root, generator)
        return self._levels(shocks, self.start, root, generator)

    def _arma(self, shocks: Array) -> Array:
        return recurse(ar_filter(shocks, np.negative(self.ma)), self.ar)

    def _levels(
        self, shocks: Array, start: Any, root: float, generator: np.random.Generator
    ) -> Array:
        y = pad_start(self._arma(shocks), 1)
        y[:, 0] = start
        if not self.omega2:
            return recurse(y, [root])
        roots = root + math.sqrt(self.omega2) * generator.standard_normal(shocks.shape)
        for t in range(shocks.shape[-1]):
            y[:, t + 1] += roots[:, t] * y[:, t]
        return y

    def _run_in(
        self, shocks: Array, first: Array, root: float, generator: np.random.Generator
    ) -> Array:
        earlier = first * self._innovations(generator, (len(shocks), RUN_IN))
        shocks, start = np.hstack([earlier, shocks]), np.zeros(len(shocks))
        decay = 1 - root**2 - self.omega2
        if decay <= 0:
            # Only the shocks can be run in.
            steps = self._arma(shocks)[:, RUN_IN:]
            return replace(self, ar=(), ma=())._levels(steps, start, root, generator)
        # A slow root still remembers the start of the run, so that is drawn too.
        size = first[..., 0] * (1 + sum(self.ma)) / (1 - sum(self.ar))
        start += size / math.sqrt(decay) * generator.standard_normal(len(shocks))
        return self._levels(shocks, start, root, generator)[:, RUN_IN:]

    def _innovations(self, generator: np.random.Generator, shape: Any) -> Array:
        df = self.df
        if isinstance(self.innovations, Resampled):
            return self.innovations.draw(generator, *shape)
        if self.innovations == "t":
            return generator.standard_t(df, shape) * math.sqrt((df - 2) / df)
        if self.innovations in ("skewed", "left_skewed"):
            skewed = (generator.chisquare(df, shape) - df) / math.sqrt(2 * df)
            return skewed if self.innovations == "skewed" else -skewed
        return generator.standard_normal(shape)
