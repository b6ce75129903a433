"""Dates written as text, in the spellings that statistical offices and packages use."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd

from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array

PARSE_FIRST = "Parse the dates first, with pandas.to_datetime(dates, format=...)."
MONTHS = [
    "jan",
    "feb",
    "mar",
    "apr",
    "may",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct",
    "nov",
    "dec",
]
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
MONTHS_PER = {"m": 1, "q": 3, "h": 6, "s": 6}
# Two-digit years end in the hundred years up to this one.
LAST_YEAR = 2049

YEAR, SHORT_YEAR, GAP = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)", r"[-/.:_, ']*"
MONTH = rf"(?P<name>{'|'.join(MONTHS)})[a-z]*"
DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
CLOCK = r"(?:(?:t|,? +|:)(?P<clock>\d.*))?"
UNIT, COUNT = r"(?P<unit>[mqhs])(?:tr)?", r"(?P<count>\d\d?)"
OFFSET = re.compile(r"(?<=\d) ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)$", re.IGNORECASE)
Matches = list[re.Match[str]]
QUARTER = re.compile(r"(?=.*q)\D*\d+\D+\d+\D*", re.IGNORECASE)


def _years(found: Matches) -> Array:
    """Read years; two-digit ones run on from the widest gap between them."""
    years = np.array([int(match["year"]) for match in found])
    if years.max() >= 100:
        return years
    distinct = np.unique(years)
    last = distinct[np.argmax(np.diff(distinct, append=distinct[0] + 100))]
    return LAST_YEAR - (LAST_YEAR - last) % 100 - (last - years) % 100


def month_starts(years: Array, months: Array) -> Array:
    return (12 * (years - 1970) + months - 1).astype("M8[M]").astype("M8[us]")


def _periods(found: Matches, counts: Array, months: Array | int) -> Array | None:
    starts = (counts - 1) * months + 1
    valid = counts.min() >= 1 and starts.max() <= 12
    return month_starts(_years(found), starts) if valid else None


def _counts(found: Matches, group: str = "count") -> Array:
    return np.array([ROMAN.get(match[group]) or int(match[group]) for match in found])


def _named_unit(found: Matches) -> Array | None:
    return _periods(
        found, _counts(found), np.array([MONTHS_PER[m["unit"]] for m in found])
    )


def _whole_years(found: Matches) -> Array:
    return month_starts(_years(found), np.array(1))


def _fiscal_years(found: Matches) -> Array | None:
    """Read 1959-60; one label alone, or several from one year, may be months."""
    follows = np.all((_years(found) + 1 - _counts(found)) % 100 == 0)
    plain = len(found) > 2 or _counts(found).max() > 12
    return _whole_years(found) if follows and plain else None


def _numbered_seasons(found: Matches) -> Array | None:
    """Read 1959:1, where the largest number tells quarters from months or weeks."""
    counts = _counts(found)
    if counts.max() > 12:
        return _weeks(found)
    months = 1 if counts.max() > 4 else 6 if counts.max() == 2 < len(found) else 3
    return _periods(found, counts, months)


def _numbered_months(found: Matches) -> Array | None:
    counts = _counts(found)
    quarterly = set(counts) == {1, 2, 3, 4} and len(set(_years(found))) > 1
    return _periods(found, counts, 3 if quarterly else 1)


def _weeks(found: Matches) -> Array | None:
    weeks = _counts(found)
    fourth = _whole_years(found).astype("M8[D]") + 3
    monday = fourth - (fourth.astype(int) + 3) % 7
    days = [int(match.groupdict().get("day") or 1) - 1 for match in found]
    valid = weeks.min() >= 1 and weeks.max() <= 53
    return (monday + 7 * (weeks - 1) + days).astype("M8[us]") if valid else None


def _month_names(found: Matches) -> Array:
    return np.array([MONTHS.index(match["name"]) + 1 for match in found])


def _named_months(found: Matches) -> Array | None:
    starts = month_starts(_years(found), _month_names(found))
    # Jan-19 may be a day. As months, days leave holes in the calendar.
    steps = np.diff(np.unique(starts).astype("M8[M]"))
    could_be_days = len(steps) and _counts(found, "year").max() <= 31
    return None if could_be_days and np.mean(steps == steps.min()) < 0.95 else starts


def _days(found: Matches, months: Array, days: Array) -> Array:
    starts = month_starts(_years(found), months)
    dates = starts + (days - 1) * np.timedelta64(1, "D")
    wrong = (months < 1) | (months > 12) | (dates.astype("M8[M]") != starts)
    if wrong.any():
        label = found[int(np.argmax(wrong))][0]
        raise DataError(f"The dates cannot be read ({label!r}). {PARSE_FIRST}")
    clocks = [match["clock"] for match in found]
    since_midnight = {clock: _clock(clock) for clock in set(clocks)}
    return dates + np.array([since_midnight[clock] for clock in clocks])


def _clock(text: str | None) -> np.timedelta64:
    """Return the time on the wall clock, whatever its offset from UTC."""
    if not text:
        return np.timedelta64(0, "us")
    text = re.sub(r" [a-z]{3,5}$", "", OFFSET.sub("", text))
    try:
        stamp = pd.Timestamp(
            f"1970-01-01 {text}:00" if len(text) < 3 else f"1970-01-01 {text}"
        )
    except ValueError as error:
        raise DataError(f"The dates cannot be read ({error}). {PARSE_FIRST}") from None
    return np.timedelta64(stamp.value // 1000, "us")


def _named_days(found: Matches) -> Array:
    return _days(found, _month_names(found), _counts(found, "day"))


def _year_first(found: Matches) -> Array:
    return _days(found, _counts(found), _counts(found, "day"))


class AmbiguousDatesError(DataError):
    """Day, month and year can be read in more than one order; `guess` is one."""

    guess: Array | None = None


def _year_last(found: Matches) -> Array:
    """Read 31/01/2020 or 01/31/2020, if the labels themselves settle which."""
    first, second = _counts(found), _counts(found, "day")
    day_first, month_first = first.max() > 12, second.max() > 12
    months, days = (second, first) if day_first else (first, second)
    if day_first != month_first and all(len(match["year"]) == 4 for match in found):
        return _days(found, months, days)
    error = AmbiguousDatesError(
        f"Text dates such as {found[0][0]!r} are ambiguous: day, month and "
        f"year can be read in more than one order. {PARSE_FIRST}"
    )
    error.guess = 10_000 * _years(found) + 100 * months + days
    raise error


def _in_words(found: Matches) -> Array | None:
    """Leave to pandas what has a month's name and a full year, but no listed form."""
    dates = pd.to_datetime(
        [m[0] for m in found], format="mixed", errors="coerce", utc=True
    )
    return None if dates.hasnans else dates.tz_localize(None).to_numpy("M8[us]")


SPELLINGS: list[tuple[str, Callable[[Matches], Array | None]]] = [
    (rf"{YEAR}[-/.]{COUNT}[-/.]{DAY}{CLOCK}", _year_first),
    (rf"{YEAR}(?P<count>\d\d)(?P<day>\d\d)[t ](?P<clock>\d.*)", _year_first),
    (rf"{COUNT}[-/.]{DAY}[-/.]{SHORT_YEAR}{CLOCK}", _year_last),
    (rf"(?:fy|yr|cy|[yxf])? ?{SHORT_YEAR}{GAP}{UNIT} ?{COUNT}", _named_unit),
    (rf"{UNIT} ?{COUNT}[-/.:_, ']+{SHORT_YEAR}", _named_unit),
    (rf"{COUNT}{UNIT}{GAP}{SHORT_YEAR}", _named_unit),
    (rf"{YEAR}{GAP}w(?:eek|k)? ?{COUNT}(?:-(?P<day>[1-7]))?", _weeks),
    (rf"w(?:eek|k)? ?{COUNT}[-/.:_, ]+{YEAR}", _weeks),
    (rf"(?:fy ?)?{YEAR}[-/\u2013](?:\d\d)?(?P<count>\d\d)", _fiscal_years),
    (rf"{YEAR}[-/._ ]{COUNT}", _numbered_months),
    (rf"{COUNT}[-/._ ]{YEAR}", _numbered_months),
    (rf"{YEAR}: ?{COUNT}", _numbered_seasons),
    (rf"{YEAR}{GAP}(?P<count>i|ii|iii|iv)", _numbered_seasons),
    (rf"(?:fy|yr|cy|year|[yxf])?[ _]?{YEAR}(?: \[yr\d{{4}}\]|a1?)?", _whole_years),
    (r"(?:fy|yr|cy) ?(?P<year>\d\d)", _whole_years),
    (rf"{MONTH}{GAP}{SHORT_YEAR}", _named_months),
    (rf"{SHORT_YEAR}{GAP}{MONTH}", _named_months),
    (rf"(?:[a-z]+,? )?{DAY}{GAP}{MONTH}{GAP}{SHORT_YEAR}{CLOCK}", _named_days),
    (rf"(?:[a-z]+,? )?{MONTH}{GAP}{DAY}[-/., ]+{SHORT_YEAR}{CLOCK}", _named_days),
    (rf"{YEAR}{GAP}{MONTH}{GAP}{DAY}{CLOCK}", _named_days),
    (rf"{YEAR}-{COUNT}-{DAY}/[-\d]{{10}}{CLOCK}", _year_first),
    (rf"(?=.*\d{{4}}).*\b{MONTH}.*", _in_words),
]


def _offsets(found: Matches) -> Array | None:
    """Return each label's offset from UTC, if any label gives one."""
    marks = [OFFSET.search(match.groupdict().get("clock") or "") for match in found]
    if not any(marks):
        return None
    digits = [re.sub(r"[^-+\d]", "", mark[1]) if mark else "" for mark in marks]
    minutes = [
        int(d[0] + "1") * (60 * int(d[1:3]) + int(d[3:] or 0)) if d else 0
        for d in digits
    ]
    return np.array(minutes, dtype="m8[m]")


@lru_cache(maxsize=4)
def read_text_dates(labels: tuple[str, ...]) -> tuple[Array, Array | None] | None:
    """Return when each label starts on the wall clock, and any offsets from UTC.

    None means that the labels are in no known spelling. The columns of a frame share
    their labels, hence the cache.
    """
    text = [label.strip().lower() for label in labels]
    stray = None
    for pattern, read in SPELLINGS:
        match = re.compile(pattern).fullmatch
        if not any(map(match, text[:: max(len(text) // 20, 1)])):
            continue
        matches = list(map(match, text))
        found = [m for m in matches if m]
        if len(found) == len(text) and (starts := read(found)) is not None:
            return starts, _offsets(found)
        if len(text) > len(found) > len(text) / 2:
            stray = stray or labels[matches.index(None)]
    if stray is None:
        return None
    if all(re.search(r"\d{4}", label) for label in text):
        each = [read_text_dates.__wrapped__((label,)) for label in text]
        if all(each):
            return np.concatenate([one[0] for one in each if one]), None
    raise DataError(
        f"The index holds {stray!r} among its dates. "
        "Drop that row; the pandas.read_csv option skiprows= does so."
    )
