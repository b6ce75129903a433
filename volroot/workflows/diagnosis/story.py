"""The paragraphs of a diagnosis. Each is read in the light of the verdict.

At most five follow it: cautions, the mean, persistence, shocks, and the other tests.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from volroot.data.calendar import date_in_words, period_name
from volroot.models.persistence.report import TAKE_LOGS, half_life_in_words
from volroot.models.trend.report import slope_in_words
from volroot.models.unit_root.results import ShapeResults
from volroot.reporting.estimates import coverage
from volroot.reporting.formats import evidence, format_ratio, list_in_words
from volroot.reporting.single import likely_dates

if TYPE_CHECKING:
    from volroot.models.persistence.results import PersistenceResults
    from volroot.workflows.diagnosis.results import Diagnosis

#: The row of a diagnosis that holds the usual Dickey-Fuller test.
CONVENTIONAL = "ADF, conventional"
# A shape with less of the weight than this is no more than the best of several.
CLEAR_SHAPE = 0.75
MOST_EPISODES_NAMED = 3
# Half-lives within the first of these factors, or one period, tell the same story.
# Beyond the second they do not, whatever the interval.
SIMILAR_LIFE, DIFFERENT_LIFE = 1.25, 1.5


def lead(diagnosis: Diagnosis) -> list[str]:
    """Return the verdict, with whatever a reader must know before trusting it."""
    before = ""
    if diagnosis.decisive_results.sample.suits_logs:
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
        _join(
            *(
                say(diagnosis)
                for say in (_shape, _drift, _slope, _breaks, _cycle, _seasons)
            )
        ),
        _persistence(diagnosis),
        _join(_outliers(diagnosis), _volatility(diagnosis)),
        _join(
            _cross_check(diagnosis),
            _conventional(diagnosis),
            _orders(diagnosis),
            _failures(diagnosis),
        ),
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
    if diagnosis.seasons_drift:
        found.append(_drifting_seasons(diagnosis))
    alone = (
        sum(each.reject(diagnosis.alpha) for each in diagnosis.results.values()) == 1
    )
    if diagnosis.cross_check == "neither" and alone and not diagnosis.break_dates:
        found.append(
            "Do not rely on this: no other test rejects a unit root, and stationarity "
            "around the same mean is rejected too."
        )
    # The one remark on a failure to reject advises the narrower test.
    if diagnosis.reverts or diagnosis.narrower_test is None:
        found += result.caveats(diagnosis.alpha)
    deciding = [result] if diagnosis.reverts else [result, diagnosis.narrower_test]
    if any(r and r.is_close_call(diagnosis.alpha) for r in deciding):
        found.append(
            "This is a close call, within two Monte Carlo errors of the level. A "
            "larger n_resamples would settle it."
        )
    return found


def _drifting_seasons(diagnosis: Diagnosis) -> str:
    test: Any = diagnosis.seasonal_test
    return _join(
        "The seasons may drift: seasonal unit roots are not rejected "
        f"({evidence(test)}).",
        "The verdict takes them as fixed, so do not rely on it." * diagnosis.reverts,
        f"Take the difference over {test.period} {_unit(diagnosis)}s, or let "
        "integration_order choose the differences.",
    )


def _shape(diagnosis: Diagnosis) -> str:
    if not (isinstance(basis := diagnosis.basis, ShapeResults) and diagnosis.reverts):
        return ""
    weights = basis.shape_weights.sort_values(ascending=False)
    (_, first), (rival, second), *_ = weights.items()
    text = (
        f"The likeliest mean is {diagnosis.description}, with {first:.0%} of the weight"
    )
    text += "." if first >= CLEAR_SHAPE else f"; next is a {rival}, with {second:.0%}."
    return _join(text, likely_dates(basis.break_range))


def _direction(change: float) -> str:
    return "upwards" if change > 0 else "downwards"


def _drift(diagnosis: Diagnosis) -> str:
    if diagnosis.drift is None:
        return ""
    if not diagnosis.drift.is_clear:
        return "The series shows no clear drift."
    first, *later = diagnosis.drift.changes
    text = f"The series drifts {_direction(first)} by {format_ratio(abs(first))}"
    text += f" per {_unit(diagnosis)} on average"
    for change in later:
        turn = (
            "" if _direction(change) == _direction(first) else f"{_direction(change)} "
        )
        text += (
            f" until about {_date(diagnosis, diagnosis.break_dates[0])[1]}, "
            f"and {turn}by {format_ratio(abs(change))} after that"
        )
    return f"{text}."


def _slope(diagnosis: Diagnosis) -> str:
    if (found := diagnosis.trend_regression) is None or found.sample.suits_logs:
        return ""
    slopes = [
        slope_in_words(found, diagnosis.alpha, k, yearly=False)
        for k in range(len(found.slopes()))
    ]
    if len(slopes) != 2 or not diagnosis.break_dates:
        return f"Favouring calm dates, TrendRegression finds a slope of {slopes[-1]}."
    return (
        f"Taking that date as known, TrendRegression puts the slope at {slopes[0]} "
        f"before it, and at {slopes[1]} after."
    )


def _breaks(diagnosis: Diagnosis) -> str:
    if (found := diagnosis.further_breaks) is None:
        return ""
    breaks = found.in_words(diagnosis.decisive_results.sample)
    return (
        f"The mean seems to break more than once: {breaks}. The verdict allows for one "
        f"break at most, and {found.call} counts and dates them."
    )


def _cycle(diagnosis: Diagnosis) -> str:
    if diagnosis.cycle_period is None:
        return ""
    period = f"{diagnosis.cycle_period:.0f}"
    return f"The series cycles, with a period of about {period} {_unit(diagnosis)}s."


def _seasons(diagnosis: Diagnosis) -> str:
    sentences, test = [], diagnosis.seasonal_test
    if diagnosis.seasonal_period is not None:
        sentences.append(
            "The series has a seasonal pattern that repeats every "
            f"{diagnosis.seasonal_period:g} observations. Every test here allows "
            "for it."
        )
    if test is not None and not diagnosis.seasons_drift:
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
    mean = {
        "shift": "a level that may shift",
        "trend with a shift": "a trend that may shift",
        "bend": "a trend that may bend",
        "bend with a shift": "a trend that may shift and bend",
    }[diagnosis.shape]
    return " ".join([mean, *_date(diagnosis, diagnosis.break_dates[0])])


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
    words = half_life_in_words(persistence, alpha)
    return _join(
        opening + words[0].lower() + words[1:],
        _beside_the_verdict(diagnosis, persistence, alpha),
        _unweighted(diagnosis, persistence, alpha),
    )


def _above_one(diagnosis: Diagnosis) -> str:
    if diagnosis.bubble_test is not None and diagnosis.explosive:
        phrase = evidence(diagnosis.bubble_test)
        return f"BubbleTest agrees ({phrase}): the series is explosive."
    if diagnosis.basis.sample.suits_logs:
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
    if (diagnosis.reverts and math.isinf(low)) or (diagnosis.reject and endless):
        return "That is at odds with the verdict, so treat the rejection as fragile."
    if diagnosis.cycle_period and not endless and not persistence.lingers:
        return "That is how long the swings take to stay below half of the shock."
    if diagnosis.reverts and math.isinf(high) and not persistence.lingers:
        return "That can go with a rejection, since the interval is two-sided."
    if not (diagnosis.reverts or endless) and (
        math.isfinite(high) or persistence.lingers
    ):
        why = "allows for moving averages"
        if diagnosis.description is not None:
            why = "does not take that mean as known"
        return f"This does not overturn the verdict, which {why}."
    return ""


def _outliers(diagnosis: Diagnosis) -> str:
    table = diagnosis.outliers
    if table.empty:
        return ""
    largest = table.loc[table["size"].abs().nlargest(MOST_EPISODES_NAMED).index]
    sizes = [format_ratio(abs(size)) for size in largest.sort_index()["size"]]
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
        opening = f"Of {len(table)} episodes, listed in outliers, the largest are of"
    return f"{opening} {named}. Each, with its aftermath, counts as one observation."


def _volatility(diagnosis: Diagnosis) -> str:
    shifts, moves = diagnosis.volatility_test, diagnosis.constant_volatility_test
    if shifts is None:
        return ""
    if diagnosis.volatility_changes:
        when = " ".join(_date(diagnosis, diagnosis.volatility_break_date))
        return (
            f"Volatility shifts permanently ({evidence(shifts)}). The clearest shift "
            f"is {when}, when the standard deviation "
            f"{'rises' if diagnosis.volatility_ratio > 1 else 'falls'} to "
            f"{format_ratio(diagnosis.volatility_ratio)} times its earlier level."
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
        return f"{name} {finding} too." if diagnosis.misled else f"{name} agrees."
    if diagnosis.reverts and diagnosis.break_dates:
        return f"{name} {finding}, but like the other tests it leaves out the break."
    if diagnosis.at_equal_lags is None:
        return f"{name} {finding}."
    decisive, robust_adf = diagnosis.at_equal_lags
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


def _orders(diagnosis: Diagnosis) -> str:
    """Say why integration_order, which tests around a constant, concludes otherwise."""
    plain = diagnosis.around_a_constant
    if plain is None or plain.reject(diagnosis.alpha) == diagnosis.reverts:
        return ""
    if not diagnosis.reverts:
        return (
            "If you are sure that the mean is constant, as integration_order assumes, "
            f"a unit root is rejected ({evidence(plain)}) and no difference is needed."
        )
    if diagnosis.shape != "constant":
        why = "since it allows only for a constant mean"
    elif diagnosis.reject:
        why = "since around a constant alone the test falls short"
    else:
        why = "since even a small permanent part matters to a forecast"
    return f"integration_order would difference this series, {why}."


def _failures(diagnosis: Diagnosis) -> str:
    return _join(
        *(
            f"Left out: {name}. {why.rstrip('.')}."
            for name, why in diagnosis.errors.items()
        )
    )
