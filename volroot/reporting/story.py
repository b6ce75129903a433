"""The paragraphs of a diagnosis. Each is read in the light of the verdict."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from volroot.data.dates import format_label
from volroot.numerics.level_effects import suits_logs
from volroot.reporting.persistence import TAKE_LOGS, coverage, half_life_in_words
from volroot.reporting.single import cautions, likely_dates
from volroot.results.formats import CONVENTIONAL, format_ratio

if TYPE_CHECKING:
    from volroot.results.diagnosis import Diagnosis

# A shape with less of the weight than this is no more than the best of several.
CLEAR_SHAPE = 0.75


def lead(page: Diagnosis) -> list[str]:
    """Return the verdict, with whatever a reader must know before trusting it."""
    before, after = [], []
    if suits_logs(page.decisive_results.sample.values):
        before.append(TAKE_LOGS)
    elif page.contradiction is not None:
        before.append(
            "The data contradict the trend that you named: the mean of the series "
            f"looks like {page.contradiction}. Terms that do not fit can hide mean "
            "reversion, or imitate it. Call diagnose without naming a trend."
        )
    if page.seasons_drift:
        after.append(_drifting_seasons(page))
    alone = sum(result.reject(page.alpha) for result in page.results.values()) == 1
    if page.cross_check == "neither" and alone and not page.break_dates:
        after.append(
            "Do not rely on this: no other test rejects a unit root, and stationarity "
            "around the same mean is rejected too."
        )
    return [*before, page.verdict, *after]


def notes(page: Diagnosis) -> list[str]:
    paragraphs = [
        _shape(page),
        *cautions(page.decisive_results, page.alpha),
        _seasons(page),
        _persistence(page),
        _cross_check(page),
        _volatility(page),
        _conventional(page),
        _other_tests(page),
    ]
    return [text for text in paragraphs if text]


def _shape(page: Diagnosis) -> str:
    weights = getattr(page.decisive_results, "shape_weights", None)
    if weights is None:
        return ""
    (_, first), (rival, second), *_ = weights.sort_values(ascending=False).items()
    opening = "The likeliest mean" if page.reject else "If it has a mean, the likeliest"
    text = f"{opening} is {page.description}, with {first:.0%} of the weight"
    text += "." if first >= CLEAR_SHAPE else f'; next is "{rival}", with {second:.0%}.'
    return f"{text} {likely_dates(page.decisive_results)}".strip()


def _drifting_seasons(page: Diagnosis) -> str:
    test: Any = page.seasonal_test
    text = (
        "The seasons may drift: seasonal unit roots are not rejected "
        f"({test.pvalue_phrase}). "
    )
    if page.reject:
        text += "The verdict takes them as fixed, so do not rely on it. "
    return text + (
        f"Take the difference over {test.period} rows, or let integration_order choose "
        "the differences."
    )


def _seasons(page: Diagnosis) -> str:
    sentences, test = [], page.seasonal_test
    if page.seasonal_period is not None:
        sentences.append(
            "The series has a seasonal pattern that repeats every "
            f"{page.seasonal_period:g} rows. Every test here allows for it, with "
            "seasonal terms added to yours."
        )
    if test is not None and not page.seasons_drift:
        sentences.append(
            "The seasons need no seasonal difference: seasonal unit roots are rejected "
            f"({test.pvalue_phrase})."
        )
    return " ".join(sentences)


def _around(page: Diagnosis) -> str:
    return "the terms above" if page.description is None else "that mean"


def _persistence(page: Diagnosis) -> str:
    if (persistence := page.persistence) is None:
        return ""
    alpha = max(page.alpha, persistence.smallest_alpha)
    text = f"Persistence: measured around {_around(page)}, "
    words = half_life_in_words(persistence, alpha)
    text += words[0].lower() + words[1:]
    if persistence.follows_level and "follows the level" not in words:
        text += " Volatility follows the level here, which can distort that figure."
    low, high = persistence.half_life_conf_int(alpha)
    endless = math.isinf(persistence.slow_half_life)
    if page.reject and (math.isinf(low) or endless):
        why = (
            "That is at odds with the verdict, which weighs the first observation and "
            "moving averages as well. Treat the rejection as fragile."
        )
    elif page.reject and math.isinf(high) and not persistence.lingers:
        why = (
            f"That can go with a rejection: a two-sided {coverage(alpha)} interval "
            f"asks for as much evidence as a test at {50 * alpha:g}%, and it rests on "
            "another statistic."
        )
    elif (
        not page.reject and not endless and (math.isfinite(high) or persistence.lingers)
    ):
        why = "This does not overturn the verdict, which also allows for "
        if page.description is not None:
            why += "having searched for the shape, and for "
        why += "a small permanent part that noise hides."
    else:
        return text
    return f"{text} {why}"


def _cross_check(page: Diagnosis) -> str:
    if (kpss := page.stationarity_test) is None:
        return ""
    verb = "rejects" if kpss.reject(page.alpha) else "does not reject"
    reading = {
        "stationary": "The two tests agree that the series is stationary.",
        "a unit root": (
            "A unit root would explain both results, but so would slow reversion, or "
            "a mean of some other shape."
        ),
        "too little evidence": (
            "With no rejection from either test, there is too little evidence to tell "
            "a unit root from mean reversion."
        ),
        "neither": (
            "Both tests reject, so neither a unit root nor quick reversion fits. Slow "
            "reversion does this, and so does a further change in the mean."
        ),
    }[str(page.cross_check)]
    return (
        f"As a cross-check, the KPSS test {verb} stationarity around {_around(page)} "
        f"({kpss.pvalue_phrase}). {reading}"
    )


def _volatility(page: Diagnosis) -> str:
    shifts, moves = page.volatility_test, page.constant_volatility_test
    if page.volatility_changes:
        return (
            f"Volatility shifts permanently ({shifts.pvalue_phrase}). The "
            f"clearest shift is at {format_label(page.break_date)}, when the standard "
            f"deviation {'rises' if page.volatility_ratio > 1 else 'falls'} to "
            f"{format_ratio(page.volatility_ratio)} times its earlier level."
        )
    if moves is not None and page.volatility_moves:
        return (
            f"Volatility moves ({moves.pvalue_phrase}), but there is no clear "
            f"sign of a permanent shift ({shifts.pvalue_phrase})."
        )
    phrase = (moves or shifts).pvalue_phrase
    return f"There is no clear sign that volatility changes ({phrase})."


def _dissenters(page: Diagnosis) -> list[str]:
    """Return the robust tests that conclude otherwise than the verdict."""
    return [
        name
        for name, result in page.results.items()
        if name != CONVENTIONAL and result.reject(page.alpha) != page.reject
    ]


def _conventional(page: Diagnosis) -> str:
    name, result = "The conventional Dickey-Fuller test", page.results[CONVENTIONAL]
    simulated = (
        ""
        if result.method == "asymptotic"
        else " For these terms its p-value is simulated."
    )
    if not page.misled:
        return f"{name} agrees.{simulated}"
    finding = "does not reject a unit root" if page.reject else "rejects a unit root"
    if (reason := _reason_to_differ(page)) is not None:
        return f"{name} disagrees: it {finding}. {reason}".strip() + simulated
    return (
        f"{name} would have misled: it {finding}, and it takes no account of the "
        f"change in volatility.{simulated}"
    )


def _reason_to_differ(page: Diagnosis) -> str | None:
    """Return why the conventional test differs, or None if volatility is to blame."""
    if page.reject and page.break_dates:
        return "It leaves out the break in the mean, which looks like a lasting shock."
    if page.at_equal_lags is None:
        return ""
    (decisive, robust_adf), lags = page.at_equal_lags, page.results[CONVENTIONAL].lags
    if decisive.reject(page.alpha) != page.reject:
        cause = "The lag count explains this"
        if page.decisive_results.lags_in_words == "averaged":
            cause = (
                "The model of the short run explains this, since a fixed lag count "
                "leaves out moving averages and the other counts"
            )
        if page.description is not None:
            cause = (
                "It takes the terms and the lag count as known, where the verdict "
                "averages over them and over moving averages"
            )
        return (
            f"{cause}: held to the same terms and lags={lags}, the {page.decisive} "
            f"test sides with it ({decisive.pvalue_phrase})."
        )
    if _dissenters(page):
        return "Its p-value need not be at fault: it has robust tests on its side."
    if not page.volatility_moves:
        return "With no clear change in volatility, either test may be the one misled."
    if page.reject and page.decisive_results.caveats(page.alpha):
        return "Given the caution above, either test may be misled."
    if not page.reject and robust_adf.reject(page.alpha):
        return (
            "Its p-value is not at fault, since the bootstrap at the same lags rejects "
            f"too ({robust_adf.pvalue_phrase}). The two statistics weigh the evidence "
            "differently."
        )
    return None


def _other_tests(page: Diagnosis) -> str:
    if not (names := _dissenters(page)):
        return ""
    if not page.reject:
        why = (
            "Each takes its terms as known and is tuned to its own alternative, and "
            "among several tests one rejects by chance more often than the level says."
        )
    elif page.break_dates:
        why = "They leave out the break in the mean."
    else:
        why = (
            "Each has its power against fewer alternatives than the test that decides."
        )
        if page.decisive != "Likelihood ratio":
            why = "Each has its power against other alternatives."
    return f"Robust tests that differ from the verdict: {'; '.join(names)}. {why}"
