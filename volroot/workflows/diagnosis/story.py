"""The paragraphs of a diagnosis. Each is read in the light of the verdict.

At most six follow it: cautions, the mean, persistence, shocks, other tests and advice.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from volroot.data.calendar import date_in_words, period_name
from volroot.models.mean_breaks.missed import Breaks
from volroot.models.persistence.report import TAKE_LOGS, half_life_in_words
from volroot.models.trend.report import slope_in_words
from volroot.models.unit_root.likelihood_caveats import LEVEL_EFFECT
from volroot.models.unit_root.results import ShapeResults
from volroot.reporting.estimates import coverage
from volroot.reporting.formats import (
    evidence,
    format_ratio,
    list_in_words,
    some_in_words,
)
from volroot.reporting.single import likely_dates
from volroot.workflows.diagnosis.mean import MOST_NAMED

if TYPE_CHECKING:
    from volroot.models.persistence.results import PersistenceResults
    from volroot.workflows.diagnosis.results import Diagnosis

#: The rows of a diagnosis that hold the usual Dickey-Fuller test, and the default one.
CONVENTIONAL, LIKELIHOOD_RATIO = "ADF, conventional", "Likelihood ratio"
# A shape with less of the weight than this is no more than the best of several.
CLEAR_SHAPE = 0.75
MOST_EPISODES_NAMED = 3
# A larger ratio compares with next to nothing, and means no more than that.
LARGEST_RATIO = 1000
# Half-lives within the first of these factors, or one period, tell the same story.
# Beyond the second they do not, whatever the interval.
SIMILAR_LIFE, DIFFERENT_LIFE = 1.25, 1.5


def lead(diagnosis: Diagnosis) -> list[str]:
    """Return the verdict, with whatever a reader must know before trusting it."""
    before = ""
    if diagnosis.suits_logs:
        before = TAKE_LOGS
    elif diagnosis.contradiction is not None:
        before = (
            "The data contradict the trend that you named: the mean of the series "
            f"looks like {diagnosis.contradiction}. Terms that do not fit can hide "
            "mean reversion, or imitate it. Call diagnose without naming a trend."
        )
    return [
        text
        for text in (before, diagnosis.verdict, _join(*cautions(diagnosis)))
        if text
    ]


def notes(diagnosis: Diagnosis) -> list[str]:
    paragraphs = [
        _join(*(say(diagnosis) for say in (_shape, _drift, _breaks, _cycle, _seasons))),
        _persistence(diagnosis),
        _join(
            *diagnosis.sample.spike_advice() * bool(diagnosis.spikes),
            _outliers(diagnosis),
            _volatility(diagnosis),
        ),
        _join(_cross_check(diagnosis), _conventional(diagnosis), _failures(diagnosis)),
        f"What to do: {diagnosis.advice}",
    ]
    return [text for text in paragraphs if text]


def _join(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _date(diagnosis: Diagnosis, label: Any) -> tuple[str, str]:
    sample = diagnosis.decisive_results.sample
    return date_in_words(sample.timeline, sample.index.get_loc(label))


def _unit(diagnosis: Diagnosis) -> str:
    return period_name(diagnosis.decisive_results.sample.timeline)


def cautions(diagnosis: Diagnosis) -> list[str]:
    """Return the reasons to doubt the verdict."""
    found, result = [], diagnosis.basis
    if diagnosis.seasons_drift and _needs_a_seasonal_difference(diagnosis):
        found.append(_drifting_seasons(diagnosis))
    alone = (
        sum(each.reject(diagnosis.alpha) for each in diagnosis.results.values()) == 1
    )
    has_a_break = diagnosis.jumps or result.findings.get("break_dates")
    if diagnosis.cross_check == "neither" and alone and not has_a_break:
        found.append(
            "Do not rely on this: no other test rejects a unit root, and stationarity "
            "around the same mean is rejected too."
        )
    # The one remark on a failure to reject advises the narrower test.
    if diagnosis.reverts or diagnosis.narrower_test is None:
        found += [
            text
            for text in result.caveats(diagnosis.alpha)
            if diagnosis.volatility_moves or not text.startswith(LEVEL_EFFECT)
        ]
    deciding = [result] if diagnosis.reverts else [result, diagnosis.narrower_test]
    if any(r and r.is_close_call(diagnosis.alpha) for r in deciding):
        found.append(
            "This is a close call, within two Monte Carlo errors of the level. A "
            "larger n_resamples would settle it."
        )
    return found


def _needs_a_seasonal_difference(diagnosis: Diagnosis) -> bool:
    return diagnosis._differences is None or bool(diagnosis._differences.seasonal)


def _drifting_seasons(diagnosis: Diagnosis) -> str:
    test: Any = diagnosis.seasonal_test
    return _join(
        "The seasons may drift: seasonal unit roots are not rejected "
        f"({evidence(test)}).",
        "The verdict takes them as fixed, so do not rely on it." * diagnosis.reverts,
    )


def _shape(diagnosis: Diagnosis) -> str:
    """Return what is known of the mean to which the series reverts."""
    basis, mean = diagnosis.basis, diagnosis._mean
    if not diagnosis.reverts:
        return ""
    if mean is None or not isinstance(basis, ShapeResults):
        return _slopes(diagnosis)
    text = f"The likeliest mean is {diagnosis.description}"
    is_the_tests = (basis.shape, len(basis.break_dates)) == (
        mean.shape,
        len(mean.dates),
    )
    if not is_the_tests or diagnosis.jumps:
        return _slopes(diagnosis)
    weights = basis.shape_weights.sort_values(ascending=False)
    (_, first), (rival, second), *_ = weights.items()
    text += f", with {first:.0%} of the weight"
    text += "." if first >= CLEAR_SHAPE else f"; next is a {rival}, with {second:.0%}."
    rows = [*map(basis.sample.index.get_loc, basis.break_range)]
    if rows and rows[0] <= mean.breaks.rows[0] <= rows[-1]:
        text = _join(text, likely_dates(basis.break_range))
    return _join(text, _slopes(diagnosis))


def _slopes(diagnosis: Diagnosis) -> str:
    if (found := diagnosis.trend_regression) is None or found.sample.suits_logs:
        return ""
    first, *later = (
        slope_in_words(found, diagnosis.alpha, k, yearly=False)
        for k in range(len(found.slopes()))
    )
    opening = "Given that it reverts, TrendRegression finds a slope of"
    if not later:
        return f"{opening} {first}."
    return f"{opening} {first} at first, and of {later[-1]} in the end."


def _direction(change: float) -> str:
    return "upwards" if change > 0 else "downwards"


def _drift(diagnosis: Diagnosis) -> str:
    if diagnosis.drift is None:
        return ""
    if not diagnosis.drift.is_clear:
        return "The series shows no clear drift."
    first, *later = changes = diagnosis.drift.changes
    text = "Jumps apart, the" if diagnosis.jumps else "The"
    text += f" series drifts {_direction(first)} by {format_ratio(abs(first))}"
    text += f" per {_unit(diagnosis)} on average"
    if not later:
        return f"{text}{_drift_interval(diagnosis, first)}."
    sample, bends = diagnosis._plain, diagnosis._mean.bends if diagnosis._mean else ()
    for row, (before, change) in zip(bends, pairwise(changes), strict=True):
        turn = f"{_direction(change)} " * (_direction(change) != _direction(before))
        text += (
            f" until about {date_in_words(sample.timeline, row)[1]}, "
            f"{'and ' * (row == bends[-1])}{turn}by {format_ratio(abs(change))}"
        )
    return f"{text} after that."


def _drift_interval(diagnosis: Diagnosis, drift: float) -> str:
    """Return the interval of the slope, unless its weights make it another quantity."""
    found, alpha = diagnosis.trend_regression, diagnosis.alpha
    if found is None or found.sample.suits_logs or len(found.slopes()) != 1:
        return ""
    low, high = sorted(np.sign(drift) * found.slopes(alpha).iloc[0, 1:])
    shown = [format_ratio(each) for each in (low, abs(drift), high)]
    if not 0 < low < abs(drift) < high or len({*shown}) < 3:
        return ""
    return f" (TrendRegression's {coverage(alpha)} interval: {shown[0]} to {shown[2]})"


def _breaks(diagnosis: Diagnosis) -> str:
    """Say how the breaks of the mean are known, and what the verdict makes of them."""
    mean, sample = diagnosis._mean, diagnosis._plain
    if mean is None or mean.is_confirmed is None or sample.suits_logs:
        return ""
    if not mean.is_confirmed:
        when = " ".join(_date(diagnosis, mean.dates[0]))
        doubt = (
            f"Any break is likeliest {when}, but MeanBreakTest does not confirm one."
        )
        return doubt * diagnosis.reverts
    sentences = []
    if (
        diagnosis.reverts
        and diagnosis.jumps == mean.dates
        and 0 < len(mean.dates) <= MOST_NAMED
    ):
        which = "Each shift" if mean.dates[1:] else "The shift"
        sentences.append(f"{which} is a jump, and every test here allows for it.")
    elif diagnosis.jumps:
        dates = [_date(diagnosis, label) for label in diagnosis.jumps]
        sentences.append(
            f"The level jumps {dates[0][0]} {some_in_words(k for _, k in dates)}, and "
            "every test here allows for that."
        )
    elif diagnosis.moves_by_jumps:
        sentences.append("The series moves by jumps, which count as its shocks.")
    smaller = tuple(row for row in mean.shifts if row not in diagnosis._jumps)
    found = Breaks(smaller, mean.bends).named(sample, mean.trends)
    if found is None or diagnosis.moves_by_jumps:
        return _join(*sentences)
    is_told = diagnosis.reverts and len(mean.dates) <= MOST_NAMED
    is_told |= found.change == "slope" and _drift_bends(diagnosis)
    what = f"finds that {found.in_words(sample)}"
    if is_told and not (diagnosis.jumps and found.change == "level"):
        kind = "bend" if found.change == "slope" else "shift"
        what = f"confirms the {kind}{'s' * (len(found.dates) > 1)}"
    sentences.append(f"{found.call} {what}.")
    if found.dates[1:] and not diagnosis.reverts:
        sentences.append(
            "The mean seems to break more than once, and the verdict allows for one "
            "such break at most."
        )
    return _join(*sentences)


def _drift_bends(diagnosis: Diagnosis) -> bool:
    drift = diagnosis.drift
    return drift is not None and drift.is_clear and len(drift.changes) > 1


def _cycle(diagnosis: Diagnosis) -> str:
    if diagnosis.cycle_period is None:
        return ""
    period = f"{diagnosis.cycle_period:.0f}"
    return f"The series cycles, with a period of about {period} {_unit(diagnosis)}s."


def _seasons(diagnosis: Diagnosis) -> str:
    sentences, test = [], diagnosis.seasonal_test
    if periods := diagnosis.seasonal_periods:
        cycles = " and every ".join(f"{period:g}" for period in periods)
        sentences.append(
            f"The series has a seasonal pattern that repeats every {cycles} "
            "observations. Every test here allows for it."
        )
    needed = diagnosis._differences
    if test is not None and not (
        diagnosis.seasons_drift or (needed and needed.seasonal)
    ):
        sentences.append(
            "The seasons need no seasonal difference: seasonal unit roots are rejected "
            f"({evidence(test)})."
        )
    return _join(*sentences)


def _around(diagnosis: Diagnosis) -> str:
    if diagnosis.description is None:
        return "the terms above"
    if diagnosis.reverts:
        return "that mean"
    if not diagnosis.break_dates:
        return "a linear trend" if diagnosis.shape == "trend" else "a constant"
    return diagnosis.description


def _persistence(diagnosis: Diagnosis) -> str:
    if (persistence := diagnosis.persistence) is None:
        return ""
    alpha = max(diagnosis.alpha, persistence.smallest_alpha)
    opening = f"Persistence: measured around {_around(diagnosis)}, "
    if persistence.conf_int(alpha)[0] > 1:
        return (
            f"{opening}shocks do not die out: the whole {coverage(alpha)} interval for "
            f"the sum of the coefficients lies above one. {_above_one(diagnosis)}"
        )
    if not diagnosis.reverts:
        return _if_it_reverted(diagnosis, persistence, alpha)
    words, low = (
        half_life_in_words(persistence, alpha),
        persistence.half_life_conf_int(alpha)[0],
    )
    if math.isinf(persistence.half_life) and math.isfinite(low):
        words = (
            f"The half-life of a shock is at least {persistence.duration(low)}, and "
            f"the {coverage(alpha)} interval sets no upper limit."
        )
    return _join(
        opening + words[0].lower() + words[1:],
        _beside_the_verdict(diagnosis, persistence, alpha),
        _unweighted(diagnosis, persistence, alpha),
    )


def _if_it_reverted(
    diagnosis: Diagnosis, persistence: PersistenceResults, alpha: float
) -> str:
    """Return how long shocks last in a series that is not found to revert."""
    if diagnosis.outcome == "wanders":
        return "Persistence: part of each shock lasts for good, with no half-life."
    low, life = persistence.half_life_conf_int(alpha)[0], persistence.slow_half_life
    opening = (
        f"Persistence: if the series reverts to {_around(diagnosis)}, the half-life"
    )
    if math.isfinite(life):
        part = "the lasting part of a shock" if persistence.lingers else "a shock"
        return f"{opening} of {part} is about {persistence.duration(life)}."
    if math.isinf(low) or persistence.lingers:
        return f"{opening} is too long for this sample to measure."
    return f"{opening} of a shock is at least {persistence.duration(low)}."


def _above_one(diagnosis: Diagnosis) -> str:
    if diagnosis.bubble_test is not None and diagnosis.explosive:
        phrase = evidence(diagnosis.bubble_test)
        return f"BubbleTest agrees ({phrase}): the series is explosive."
    if diagnosis.suits_logs:
        return "Steady growth in levels implies that."
    if diagnosis.reverts:
        return "That is at odds with the verdict, so treat the rejection as fragile."
    return "A trend that curves can cause that, and so can changing volatility."


def _unweighted(
    diagnosis: Diagnosis, weighted: PersistenceResults, alpha: float
) -> str:
    if (plain := diagnosis.unweighted_half_life) is None:
        return ""
    low, high = weighted.half_life_conf_int(alpha)
    shorter, longer = sorted([plain, weighted.half_life])
    inside = low <= plain <= high
    if longer <= max(
        (DIFFERENT_LIFE if inside else SIMILAR_LIFE) * shorter, shorter + 1
    ):
        return ""
    if inside and math.isinf(high):
        return ""
    pace = "faster" if plain == shorter else "more slowly"
    return (
        "The estimate weights calm periods more. Unweighted, the half-life is "
        f"{weighted.duration(plain)}, because shocks fade {pace} in turbulent ones."
    )


def _beside_the_verdict(
    diagnosis: Diagnosis, persistence: PersistenceResults, alpha: float
) -> str:
    """Return what reconciles a half-life with the rest of the diagnosis."""
    low, high = persistence.half_life_conf_int(alpha)
    endless = math.isinf(persistence.slow_half_life)
    if math.isinf(low) or (diagnosis.reject and endless and persistence.lingers):
        return "That is at odds with the verdict, so treat the rejection as fragile."
    if diagnosis.cycle_period and not endless and not persistence.lingers:
        return "That is how long the swings take to stay below half of the shock."
    if math.isinf(high) and not persistence.lingers:
        return "That can go with a rejection, since the interval is two-sided."
    return ""


def _outliers(diagnosis: Diagnosis) -> str:
    table, index = diagnosis.outliers, diagnosis.sample.index
    # The changes to and from a spike, and a jump, have their own sentences.
    told = [*map(index.get_loc, diagnosis.spikes + diagnosis.jumps)]
    rows = [each.outlier + 1 for each in diagnosis._episodes]
    table = table[[all(abs(row - k) > 2 for k in told) for row in rows]]
    if table.empty:
        return ""
    largest = table.loc[table["size"].abs().nlargest(MOST_EPISODES_NAMED).index]
    sizes = [_at_most(abs(size)) for size in largest.sort_index()["size"]]
    sizes[0] += " standard deviations"
    named = list_in_words(
        " ".join([size, *_date(diagnosis, date)])
        for size, date in zip(sizes, largest.sort_index()["date"], strict=True)
    )
    if len(table) == 1:
        return (
            f"There is an outlier of {named}. With its aftermath it counts as one "
            "observation."
        )
    opening = "There are outliers of"
    if len(table) > len(largest):
        opening = "Of the episodes that are listed in outliers, the largest are of"
    return f"{opening} {named}. Each, with its aftermath, counts as one observation."


def _at_most(ratio: float) -> str:
    return f"over {LARGEST_RATIO:,}" if ratio > LARGEST_RATIO else format_ratio(ratio)


def _volatility(diagnosis: Diagnosis) -> str:
    shifts, moves = diagnosis.volatility_test, diagnosis.constant_volatility_test
    if shifts is None:
        return ""
    if diagnosis.volatility_changes:
        when = " ".join(_date(diagnosis, diagnosis.volatility_break_date))
        ratio = diagnosis.volatility_ratio
        shift = (
            f"when the standard deviation {'rises' if ratio > 1 else 'falls'} to "
            f"{format_ratio(ratio)} times its earlier level"
        )
        if not 1 / LARGEST_RATIO < ratio < LARGEST_RATIO:
            shift = (
                f"{'before' if ratio > 1 else 'after'} which the series hardly moves"
            )
        return (
            f"Volatility shifts permanently ({evidence(shifts)}). The clearest shift "
            f"is {when}, {shift}."
        )
    if moves is not None and diagnosis.volatility_moves:
        return (
            f"Volatility moves ({evidence(moves)}), but there is no clear sign of a "
            f"permanent shift ({evidence(shifts)})."
        )
    phrase = evidence(moves or shifts)
    return f"There is no clear sign that volatility changes ({phrase})."


def _cross_check(diagnosis: Diagnosis) -> str:
    if (kpss := diagnosis.stationarity_test) is None or not diagnosis.reverts:
        return ""
    around = f"stationarity around {_around(diagnosis)} ({evidence(kpss)})"
    if not kpss.reject(diagnosis.alpha):
        return f"As a cross-check, the KPSS test does not reject {around}."
    cause = "Slow reversion" if diagnosis.reject else "A small permanent part"
    return (
        f"The KPSS test rejects {around}. {cause} does that, and so does a further "
        "change in the mean."
    )


def _conventional(diagnosis: Diagnosis) -> str:
    if (result := diagnosis.results.get(CONVENTIONAL)) is None:
        return ""
    name = "The conventional Dickey-Fuller test"
    if result.method != "asymptotic":
        name += ", simulated for these terms,"
    rejects = result.reject(diagnosis.alpha)
    finding = "rejects a unit root" if rejects else "does not reject a unit root"
    if rejects == diagnosis.reverts:
        return f"{name} {finding} {'too' if rejects else 'either'}."
    if diagnosis.reverts and len(diagnosis.break_dates) > len(diagnosis.jumps):
        return f"{name} {finding}, but like the other tests it leaves out the break."
    if diagnosis.at_equal_lags is None:
        return f"{name} {finding}."
    decisive, robust_adf = diagnosis.at_equal_lags
    if not (rejects or decisive.reject(diagnosis.alpha)):
        return f"{name} {finding}, but nor does the decisive one at that lag count."
    if decisive.reject(diagnosis.alpha) == rejects:
        known = (
            "its terms and its lag count" if diagnosis.description else "its lag count"
        )
        return f"{name} {finding}, but only because it takes {known} as known."
    if rejects and not robust_adf.reject(diagnosis.alpha):
        if len(diagnosis.outliers):
            return f"{name} would have misled: it {finding}, but ignores outliers."
        if diagnosis.volatility_moves:
            return (
                f"{name} would have misled: it {finding}, but ignores the change in "
                "volatility."
            )
    return f"{name} {finding}."


def _failures(diagnosis: Diagnosis) -> str:
    return _join(
        *(
            f"Left out: {name}. {why.rstrip('.')}."
            for name, why in diagnosis.errors.items()
        )
    )
