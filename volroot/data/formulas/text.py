"""The text of a formula: its two sides, and spellings that would be misread."""

from __future__ import annotations

import ast
import keyword
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from patsy.parse_formula import parse_formula

from volroot.interface.exceptions import OptionError

QUOTED = re.compile(r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`)""")
BARE_DATE = re.compile(
    r"\b(step|ramp|pulse)\((?:[^(),]*,)?\s*(?:\w+\s*=\s*)?"
    r"(\d{4}\s*[-/:A-Za-z][-/:\w\s]*|\d\d?[-/]\d+[-/]\d+|\d\d?[-/]\d{4})(?:,[^()]*)?\)"
)


def _unquoted(formula: str) -> str:
    """Return the formula with whatever is inside quotes blanked out."""
    return QUOTED.sub(lambda match: "'" + " " * (len(match[0]) - 2) + "'", formula)


def _outside_brackets(formula: str) -> str:
    """Return the formula with whatever is inside quotes or brackets blanked out."""
    depth, kept = 0, []
    for character in _unquoted(formula):
        depth += (character in "([{") - (character in ")]}")
        kept.append(" " if depth else character)
    return "".join(kept)


def _tilde(formula: str) -> int:
    return _outside_brackets(formula).find("~")


def with_right_side(formula: str) -> str:
    """Complete a formula that gives the series alone."""
    return formula if _tilde(formula) >= 0 else f"{formula} ~ 1"


def each_column_as(name: str, formula: str, alias: Any) -> str:
    """Put a name for each dot or `alias` on the left, or for a left side of nothing."""
    if not isinstance(formula, str):
        return formula
    at = _tilde(formula := with_right_side(formula))
    left, blanked = formula[:at], _unquoted(formula)[:at]
    own = "" if alias is None else rf"|(?<![\w.]){re.escape(str(alias))}(?![\w(])"
    for match in reversed([*re.finditer(rf"(?<![\w)\]'.])\.(?!\w){own}", blanked)]):
        left = left[: match.start()] + name + left[match.end() :]
    return f"{left.strip() or name} {formula[at:]}"


def listed_series(left: str) -> list[str]:
    """Return the parts of a left side that a plus or a comma separates."""
    cuts = [-1, *(m.start() for m in re.finditer("[+,]", _outside_brackets(left)))]
    return [left[a + 1 : b].strip() for a, b in pairwise([*cuts, len(left)])]


def names_a_trend(formula: str) -> bool:
    """Whether the right side writes out ``0``, ``1`` or ``trend``."""
    right = _outside_brackets(formula).partition("~")[2]
    return any(term.strip() in ("0", "1", "trend") for term in re.split("[+-]", right))


def split_formula(formula: str, columns: Iterable[Any]) -> tuple[str, str]:
    """Return the left side as Python code, and the right side for patsy."""
    if not isinstance(formula, str):
        raise OptionError(f"formula must be text such as 'y ~ 1', not {formula!r}.")
    if bare := BARE_DATE.search(_unquoted(formula)):
        raise OptionError(
            f"{bare[0]} would be read as arithmetic. Put the date in quotes, as in "
            f"{bare[1]}({bare[2].strip()!r})."
        )
    formula = QUOTED.sub(
        lambda m: f"Q({m[0][1:-1]!r})" if m[0][0] == "`" else m[0], formula
    )
    formula = with_right_side(formula)
    at = _tilde(formula)
    left, right = formula[:at].strip(), formula[at + 1 :].strip()
    if not left:
        raise OptionError(
            "A formula needs one series left of '~', as in 'y ~ 1 + trend'. "
            "MultipleTest.from_formula tests several."
        )
    # EUR-USD could be a column or a difference, so it is never taken for either.
    for name in awkward_names(formula, columns):
        if re.fullmatch(r"[^\W\d]\w*([-+*/:]\w+)+", name):
            raise OptionError(quote_advice(name))
    return left, right


def awkward_names(formula: str, columns: Iterable[Any]) -> list[str]:
    """Return the columns that stand unquoted in a formula, but are no Python names."""
    text, names = _unquoted(formula), (c for c in columns if isinstance(c, str))
    return [
        name
        for name in sorted(names, key=len, reverse=True)
        if (keyword.iskeyword(name) or not name.isidentifier())
        and name.strip() not in ("", "0", "1")
        and re.search(rf"(?<![\w.]){re.escape(name)}(?!\w)", text)
    ]


def quote_advice(name: str) -> str:
    return (
        f"The column name {name!r} is no plain word, so a formula must quote it: write "
        f"Q({name!r}) or `{name}`."
    )


def refuse_arithmetic(right: str) -> None:
    """Refuse powers and products that patsy would quietly drop, such as trend**2."""

    def variables(node: Any) -> set[str]:
        if node.type == "PYTHON_EXPR":
            return {node.token.extra}
        found = [variables(part) for part in node.args]
        names: set[str] = set().union(*found)
        numeric = any(part.type == "NUMBER" for part in node.args)
        repeats = node.type in ("**", "*", ":", "/") and len(names) == 1
        if repeats or (numeric and node.type in ("*", "/")):
            name = min(names, default="x")
            raise OptionError(
                f"Right of '~', {node.type!r} joins terms and does no arithmetic. Wrap "
                f"arithmetic in I(), as in I({name}**2)."
            )
        return names

    variables(parse_formula(right))


def series_name(code: str) -> str:
    """Return the left side as a label, without the quoting of its names."""

    def plain(match: re.Match[str]) -> str:
        return str(ast.literal_eval(match[1]))

    return re.sub(rf"\bQ\({QUOTED.pattern}\)", plain, code)
