"""The paragraphs of a diagnosis. Each is read in the light of the verdict.

At most six follow it: cautions, the mean, persistence, shocks, other tests and advice.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from volroot.models.persistence.report import TAKE_LOGS
from volroot.models.unit_root.likelihood_ratio import LEVEL_EFFECT
from volroot.reporting.formats import evidence, format_ratio, joined, list_in_words
from volroot.workflows.diagnosis.mean_story import mean_paragraph
from volroot.workflows.diagnosis.persistence_story import persistence_paragraph
from volroot.workflows.diagnosis.phrases import date_of, mean_in_words

if TYPE_CHECKING:
    from volroot.workflows.diagnosis.results import Diagnosis

#: The rows of a diagnosis that hold the usual Dickey-Fuller test, and the default one.
CONVENTIONAL, LIKELIHOOD_RATIO = "ADF, conventional", "Likelihood ratio"
MOST_EPISODES_NAMED = 3
# A larger ratio compares with next to nothing, and means no more than that.
LARGEST_RATIO = 1000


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
    return list(filter(None, [before, diagnosis.verdict, joined(*cautions(diagnosis))]))


def notes(diagnosis: Diagnosis) -> list[str]:
    paragraphs = [
        mean_paragraph(diagnosis),
        persistence_paragraph(diagnosis),
        joined(
            *diagnosis.sample.spike_advice() * bool(diagnosis.spikes),
            _outliers(diagnosis),
            _volatility(diagnosis),
        ),
        joined(_cross_check(diagnosis), _conventional(diagnosis), _failures(diagnosis)),
        f"What to do: {diagnosis.advice}",
    ]
    return list(filter(None, paragraphs))


def cautions(diagnosis: Diagnosis) -> list[str]:
    """Return the reasons to doubt the verdict."""
    found, result = [], diagnosis.basis
    needed, seasons = diagnosis._differences, diagnosis.seasonal_test
    if seasons and diagnosis.seasons_drift and (needed is None or needed.seasonal):
        found.append(
            "The seasons may drift: seasonal unit roots are not rejected "
            f"({evidence(seasons)})."
        )
        if diagnosis.reverts:
            found.append("The verdict takes them as fixed, so do not rely on it.")
    alone = diagnosis.table["reject"].sum() == 1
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


def _outliers(diagnosis: Diagnosis) -> str:
    table, index = diagnosis.outliers, diagnosis.sample.index
    # The changes to and from a spike, and a jump, have their own sentences.
    told = [*map(index.get_loc, diagnosis.spikes + diagnosis.jumps)]
    rows = [each.outlier + 1 for each in diagnosis._episodes]
    table = table[[all(abs(row - k) > 2 for k in told) for row in rows]]
    if table.empty:
        return ""
    largest = table.loc[sorted(table["size"].abs().nlargest(MOST_EPISODES_NAMED).index)]
    sizes = [_at_most(abs(size)) for size in largest["size"]]
    sizes[0] += " standard deviations"
    named = list_in_words(
        " ".join([size, *date_of(diagnosis, date)])
        for size, date in zip(sizes, largest["date"], strict=True)
    )
    if len(table) == 1:
        return (
            f"There is an outlier of {named}. With its aftermath it counts as one "
            "observation."
        )
    opening = "There are outliers of"
    if len(table) > len(largest):
        opening = "The attribute outliers lists every episode. The largest are of"
    return f"{opening} {named}. Each, with its aftermath, counts as one observation."


def _at_most(ratio: float) -> str:
    return f"over {LARGEST_RATIO:,}" if ratio > LARGEST_RATIO else format_ratio(ratio)


def _volatility(diagnosis: Diagnosis) -> str:
    shifts, moves = diagnosis.volatility_test, diagnosis.constant_volatility_test
    if shifts is None:
        return ""
    if diagnosis.volatility_changes:
        when = " ".join(date_of(diagnosis, diagnosis.volatility_break_date))
        ratio = diagnosis.volatility_ratio
        shift = (
            f"when the standard deviation {'rises' if ratio > 1 else 'falls'} to "
            f"{format_ratio(ratio)} times its earlier level"
        )
        if not 1 / LARGEST_RATIO < ratio < LARGEST_RATIO:
            side = "before" if ratio > 1 else "after"
            shift = f"{side} which the series hardly moves"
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
    around = f"stationarity around {mean_in_words(diagnosis)} ({evidence(kpss)})"
    name = f"{kpss.statistic_label} test"
    if not kpss.reject(diagnosis.alpha):
        return f"As a cross-check, the {name} does not reject {around}."
    cause = "Slow reversion" if diagnosis.reject else "A small permanent part"
    return (
        f"The {name} rejects {around}. {cause} does that, and so does a further "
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
    others = diagnosis.table["reject"].drop([diagnosis.decisive, CONVENTIONAL])
    has_a_break = len(diagnosis.break_dates) > len(diagnosis.jumps)
    if diagnosis.reverts and has_a_break and not others.any():
        if not rejects:
            return (
                f"{name} {finding}, but like the other tests it leaves out the break."
            )
        if len(others):
            unlike = "The other robust tests do not, but they leave out the break."
            return f"{name} {finding} too. {unlike}"
    if rejects == diagnosis.reverts:
        return f"{name} {finding} {'too' if rejects else 'either'}."
    if diagnosis.at_equal_lags is None:
        return f"{name} {finding}."
    decisive, robust_adf = diagnosis.at_equal_lags
    if not (rejects or decisive.reject(diagnosis.alpha)):
        return f"{name} {finding}, but nor does the decisive one at that lag count."
    if decisive.reject(diagnosis.alpha) == rejects:
        known = "its terms and " * bool(diagnosis.description) + "its lag count"
        return f"{name} {finding}, but only because it takes {known} as known."
    if rejects and not robust_adf.reject(diagnosis.alpha):
        misled = f"{name} would have misled: it {finding}, but ignores"
        if len(diagnosis.outliers):
            return f"{misled} outliers."
        if diagnosis.volatility_moves:
            return f"{misled} the change in volatility."
    return f"{name} {finding}."


def _failures(diagnosis: Diagnosis) -> str:
    errors = diagnosis.errors.items()
    return " ".join(f"Left out: {name}. {why.rstrip('.')}." for name, why in errors)
