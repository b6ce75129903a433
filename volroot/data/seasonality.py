"""Finding a fixed seasonal pattern that the deterministic terms leave out.

Such a pattern is a set of lines in the spectrum of the changes. Each line is compared
with its neighbours, so serial correlation and cycles of irregular length do not count.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from volroot.data import calendar
from volroot.data.dates import DAY
from volroot.data.timeline import Timeline
from volroot.data.tuning import SEASONALITY
from volroot.interface.options import remembered
from volroot.numerics.arrays import TINY, Array, difference, residualise
from volroot.numerics.regression import driftless_steps
from volroot.numerics.smoothing import pilot_weights

if TYPE_CHECKING:
    from volroot.data.sample import Sample

CALENDAR_PERIODS: dict[str, tuple[float, ...]] = {
    "year": (),
    "half": (2,),
    "quarter": (4,),
    "month": (12,),
    "week": (52, 52.1775),
    "day": (7, 365.25),
    "hour": (24, 168),
}
ROUNDING, MOST_NAMED = 1e-20, 40
Calendar = tuple[dict[float, float], Array, bool]


@dataclass(frozen=True)
class Season:
    """A pattern that repeats every `period` rows, and whether the dates imply it."""

    period: float
    from_dates: bool = False

    @property
    def term(self) -> str:
        """The formula term that allows for it."""
        if self.period > SEASONALITY.most_dummies:
            return f"fourier({SEASONALITY.waves}, {self.period:g})"
        return "seasonal()" if self.from_dates else f"seasonal({self.period:g})"

    def columns(self, sample: Sample) -> dict[str, Array]:
        """Return regressors for it: dummies that sum to zero, or a few waves."""
        return self.at(_calendar(sample)[1])

    def at(
        self, places: Array, name: str = "season", waves: int | None = None
    ) -> dict[str, Array]:
        """Return the same at any places in the calendar.

        As many `waves` as the period has room for are the same as its dummies.
        """
        period, waves = self.period, waves or SEASONALITY.waves
        if period <= max(SEASONALITY.most_dummies, 2 * waves) and period == int(period):
            return seasonal_dummies(name, places, period)
        return {
            f"{name}[{wave.__name__} {k}]": wave(2 * np.pi * k * places / period)
            for k in range(1, min(waves, math.ceil(period / 2) - 1) + 1)
            for wave in (np.sin, np.cos)
        }

    def advice(self, subject: str = "The series has", option: str = "") -> str:
        """Return a caution. `option` names a test's own argument for a period."""
        is_short = self.period <= SEASONALITY.most_dummies
        smooth = f" or fourier(k, {self.period:g})" if is_short else ""
        add = f"Pass {option}={self.period:g}, add" if option and is_short else "Add"
        return (
            f"{subject} a seasonal pattern, repeating every {self.period:g} "
            "observations, that the deterministic terms leave out. It can pass for "
            f"mean reversion, or hide it. {add} {self.term}{smooth} to a formula, or "
            "pass seasonal dummies as exog."
        )


def seasonal_dummies(name: str, places: Array, period: float) -> dict[str, Array]:
    """Return a dummy for each season but the first, less that of the first."""
    dummies = 1.0 * (places % period == np.arange(period)[:, None])
    return {f"{name}[{j}]": row for j, row in enumerate(dummies[1:] - dummies[0], 1)}


def joint_advice(seasons: Mapping[Any, Season | None], option: str = "") -> list[str]:
    """Return one caution for all the series that share a seasonal pattern."""
    names: dict[Season, list[str]] = {}
    for name, season in seasons.items():
        if season is not None:
            names.setdefault(season, []).append(str(name))
    return [
        season.advice(f"{_listed(own)} {'has' if len(own) == 1 else 'have'}", option)
        for season, own in names.items()
    ]


def _listed(names: list[str]) -> str:
    if len(names) <= MOST_NAMED:
        return ", ".join(names)
    return f"{', '.join(names[:3])} and {len(names) - 3:,} more"


def seasonal_columns(seasons: Sequence[Season], places: Array) -> dict[str, Array]:
    """Return the regressors of several patterns; later ones name their period."""
    columns: dict[str, Array] = {}
    for each in seasons:
        name = f"season of {each.period:g}" if columns else "season"
        columns |= each.at(places, name)
    return columns


def seasonal_places(sample: Sample) -> Array:
    return _calendar(sample)[1]


def _calendar(sample: Sample) -> Calendar:
    """Return the periods to try, each row's place in the calendar, and if dated."""
    if sample.kept is None:
        return _whole_calendar(sample.timeline)
    return _calendar_of(sample.timeline, sample.kept)


@remembered
def _whole_calendar(timeline: Timeline) -> Calendar:
    return _calendar_of(timeline, None)


def _calendar_of(timeline: Timeline, kept: Array | None) -> Calendar:
    if (days := calendar.business_days(timeline)) is not None:
        return {5: 1}, np.busday_count(days[0], days), True
    places = calendar.clock_places(timeline, kept)
    unit = calendar.spacing(timeline)
    if unit == "month" and timeline.local is not None:
        # A month that is absent every year still has its place.
        days = (timeline.local - timeline.local[0]) / DAY
        places = np.rint(days / calendar.SPACINGS[unit]).astype(int)
        places = np.append(0, np.maximum(np.diff(places), 1).cumsum())
    if (day := calendar.rows_in_a_day(timeline)) is not None:
        # A market's day has only the hours in which it is open.
        rows = calendar.seasonal_period(timeline) or day
        periods: dict[float, float] = {day: 1, 7 * day: 1} if rows == day else {rows: 1}
        return periods, places, unit is not None
    if unit is None and (year := calendar.rows_in_a_year(timeline)):
        return dict.fromkeys([round(year), year], 1), places, False
    if unit is None:
        usual = zip(SEASONALITY.usual_periods, SEASONALITY.period_weights, strict=True)
        return dict(usual), places, False
    return dict.fromkeys(CALENDAR_PERIODS[unit], 1), places, True


def _harmonics(period: float) -> Array:
    return np.arange(1, min(int(period // 2), SEASONALITY.most_harmonics) + 1)


@lru_cache(maxsize=16)
def _screen(length: int, periods: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """Return each date's season in every period, where periods begin, and limits."""
    whole = np.array(periods, dtype=int)
    firsts = np.cumsum(whole) - whole
    seasons = (np.arange(length) % np.array(periods)[:, None]).astype(int)
    seasons = np.minimum(seasons, whole[:, None] - 1) + firsts[:, None]
    # For independent changes, what the means explain is chi-square with whole - 1.
    by_chance = whole - 1 + SEASONALITY.worth_a_test * np.sqrt(2 * whole - 2)
    unusual = np.maximum(by_chance, SEASONALITY.smallest_share * length)
    limits = np.where(whole > SEASONALITY.slow_period, 0, unusual / whole)
    return seasons.ravel(), firsts, limits


def _worth_a_test(steps: Array, periods: tuple[float, ...]) -> list[float]:
    """Return the periods whose seasonal means stand out: a quick screen."""
    steps = steps[-SEASONALITY.screened :]
    seasons, firsts, limits = _screen(len(steps), periods)
    sums = np.bincount(seasons, np.concatenate([steps] * len(periods)))
    passed = np.add.reduceat(sums * sums, firsts) > limits * (steps @ steps)
    return list(compress(periods, passed))


class _Lines(NamedTuple):
    """The seasonal ordinates of a periodogram, and those `around` each.

    `waves` holds the cosines at lags 0, 1 and 2 of every frequency.
    """

    places: Array
    df: Array
    around: Array
    distinct: Array
    waves: Array


@lru_cache(maxsize=16)
def _lines(cycles: int, period: float, neighbours: int) -> _Lines:
    size, reach = round(cycles * period), min(neighbours, cycles - 1)
    lines = cycles * _harmonics(period)
    around = (lines[:, None] + np.r_[-reach:0, 1 : reach + 1]) % size
    angles = 2 * np.pi * np.arange(size) / size
    return _Lines(
        lines,
        # An ordinate has two degrees of freedom, but one at the highest frequency.
        np.where(2 * lines == size, 1, 2),
        around,
        np.unique(np.minimum(around, size - around)),
        np.cos(np.arange(3)[:, None] * angles),
    )


def _line_pvalue(steps: Array, period: float) -> float:
    """Return the chance of lines this high at the seasonal frequencies."""
    from scipy.special import fdtrc

    cycles = int(len(steps) // period)
    find = _lines if len(steps) <= SEASONALITY.screened else _lines.__wrapped__
    lines, df, around, distinct, waves = find(cycles, period, SEASONALITY.neighbours)
    power, count = np.abs(np.fft.fft(steps[-waves.shape[1] :])) ** 2, around.shape[1]
    is_faint = 2 * power[lines].sum() < SEASONALITY.smallest_share * power.sum()
    if is_faint and period < SEASONALITY.slow_period:
        return 1.0
    # An AR(2) takes the curvature out of the spectrum; tall lines must not bend it.
    capped = power.copy()
    cap = SEASONALITY.tall_line * power[around].sum(axis=-1) / count
    capped[lines] = capped[-lines] = np.minimum(power[lines], cap)
    c0, c1, c2 = (waves @ capped).tolist()
    r1, r2 = c1 / (c0 + TINY), c2 / (c0 + TINY)
    second = (r2 - r1 * r1) / max(1 - r1 * r1, 1e-15)
    first = r1 * (1 - second)
    gain = [1 + first**2 + second**2, 2 * first * (second - 1), -2 * second]
    power *= np.abs(gain @ waves)
    ratios = power[lines] / (power[around].sum(axis=-1) / count + TINY)
    total = df.sum()
    pooled = power[lines] @ df / total / (power[distinct].sum() / len(distinct) + TINY)
    alone = len(lines) * fdtrc(df, count * df, ratios).min()
    return 2 * float(min(alone, fdtrc(total, 2 * len(distinct), pooled)))


def find_season(
    sample: Sample, known: Sequence[float] = (), *, faint: bool = False
) -> Season | None:
    """Return the clearest seasonal pattern that the sample's terms leave, if any.

    A few waves leave something of a long pattern, so `known` periods are passed over.
    A `faint` pattern hardly moves the changes, but can hide a slope or a break.
    """
    periods, places, dated = _calendar(sample)
    periods = {p: w for p, w in periods.items() if round(p) not in map(round, known)}
    steps = driftless_steps(sample.work, sample.terms)
    period = _clearest(steps, places, periods)
    # A mere count of periods says nothing of which cycle to expect.
    if period is None and sample.timeline.local is not None:
        period = _by_regression(steps, places, periods, faint)
    return None if period is None else Season(period, dated)


def all_seasons(
    sample: Sample, first: Season | None = None, *, faint: bool = False
) -> list[Season]:
    """Return the clearest pattern, and any that it hid, as a week's hides a year's."""
    seasons: list[Season] = []
    found = first or (find_season(sample, faint=True) if faint else sample.season)
    while found is not None:
        seasons.append(found)
        if {*map(round, _calendar(sample)[0])} <= {round(k.period) for k in seasons}:
            break
        own = {f"{found.period} {k}": v for k, v in found.columns(sample).items()}
        terms = sample.terms.with_trend(sample.terms.trend, own)
        sample = sample.with_terms(terms)
        found = find_season(sample, [each.period for each in seasons], faint=faint)
    return seasons


def has_pattern(sample: Sample, period: int) -> bool:
    """Whether the series repeats with this period, whatever its terms allow for."""
    periods: dict[float, float] = {period: 1}
    if period == 52:
        periods = dict.fromkeys(CALENDAR_PERIODS["week"], 1)
    steps, places = difference(sample.values / sample.scale), seasonal_places(sample)
    return any(find(steps, places, periods) for find in (_clearest, _by_regression))


def _by_regression(
    steps: Array, places: Array, periods: dict[float, float], faint: bool = False
) -> float | None:
    """Return a period that a regression finds, in too few cycles for the spectrum.

    For a `faint` pattern it is run on any number of cycles, and on one wave alone too.
    """
    from scipy.special import fdtrc

    steps, places = steps[-SEASONALITY.screened :], places[-SEASONALITY.screened - 1 :]
    levels, length = np.append(0, steps.cumsum()), places[-1] + 1 - places[0]
    others = np.array([np.ones(len(steps)), places[1:], levels[:-1]])
    fewest, most = SEASONALITY.regression_cycles
    most = math.inf if faint else most
    for period in periods:
        if not fewest * period <= length <= most * period:
            continue
        designs = [np.array([*Season(period).at(places[1:]).values()])]
        if SEASONALITY.most_dummies < period <= SEASONALITY.longest_for_dummies:
            # A few waves miss a spike, such as Christmas week.
            cycle = round(period)
            designs.append(1.0 * (places[1:] % cycle == np.arange(1, cycle)[:, None]))
        if faint and period > 4 and length >= SEASONALITY.fewest_cycles * period:
            angles = 2 * np.pi * places[1:] / period
            designs.append(np.array([np.sin(angles), np.cos(angles)]))
        before = np.sum(residualise(steps, others) ** 2)
        for terms in designs:
            df_resid = len(steps) - len(others) - len(terms)
            if df_resid < SEASONALITY.least_df or before <= ROUNDING * (steps @ steps):
                continue
            after = np.sum(residualise(steps, np.vstack([others, terms])) ** 2)
            ratio = (before - after) / len(terms) / (after / df_resid + TINY)
            if fdtrc(len(terms), df_resid, ratio) < SEASONALITY.false_alarms:
                return period
    return None


def _clearest(steps: Array, places: Array, periods: dict[float, float]) -> float | None:
    """Return the period of the clearest pattern in changes between these places."""
    # Rows that are absent count as no change, to keep the seasons in step.
    spaced = np.zeros(places.max())
    spaced[places[1:] - 1] = steps = steps - steps.mean()
    fewest = SEASONALITY.fewest_cycles
    periods = {p: w for p, w in periods.items() if fewest * p <= len(spaced)}
    if not periods:
        return None
    # Outliers would drown the pattern.
    limit = SEASONALITY.clipped_at * np.abs(steps).mean()
    candidates = _worth_a_test(spaced.clip(-limit, limit), tuple(periods))
    if not candidates:
        return None
    plain = spaced.copy()
    steps = steps * pilot_weights(steps.clip(-limit, limit))
    limit = SEASONALITY.clipped_at * np.abs(steps).mean()
    spaced[places[1:] - 1] = steps.clip(-limit, limit)
    total = sum(periods.values())
    pvalues = {p: _line_pvalue(spaced, p) * total / periods[p] for p in candidates}
    clear = [p for p in candidates if pvalues[p] < SEASONALITY.false_alarms]
    if len(clear) < 2:
        return next(iter(clear), None)
    return min(clear, key=lambda p: _bic(plain, p))


def _bic(steps: Array, period: float) -> float:
    """Judge a period against its divisors and multiples, which share its lines."""
    steps = steps[: round(len(steps) // period * period)]
    harmonics, length = _harmonics(period), len(steps)
    time = 2j * np.pi * np.arange(length) / period
    power = [abs(steps @ np.exp(h * time)) ** 2 for h in harmonics]
    df = np.where(2 * harmonics == period, 1, 2)
    left = max(steps @ steps - df @ power / length, 1e-3 * (steps @ steps))
    return math.log(left / length) + math.log(length) * df.sum() / length
