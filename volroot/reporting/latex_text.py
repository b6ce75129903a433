"""Text that pdflatex prints as it was typed, with no package."""

from __future__ import annotations

import re
import unicodedata

from volroot.reporting.formats import MINUS_SIGN, NUMERIC_CELL, one_line

ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    '"': "''",
}
# By the names that Unicode gives them.
SYMBOLS = {
    "MINUS SIGN": "-",
    "INCREMENT": r"\Delta",
    "NABLA": r"\nabla",
    "PARTIAL DIFFERENTIAL": r"\partial",
    "LESS-THAN OR EQUAL TO": r"\leq",
    "GREATER-THAN OR EQUAL TO": r"\geq",
    "NOT EQUAL TO": r"\neq",
    "ALMOST EQUAL TO": r"\approx",
    "INFINITY": r"\infty",
    "N-ARY SUMMATION": r"\sum",
    "SQUARE ROOT": r"\surd",
    "PRIME": "'",
    "ASTERISK OPERATOR": "*",
    "GREEK SMALL LETTER FINAL SIGMA": r"\varsigma",
}
GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
# LaTeX has no command for a Greek letter that looks like a Latin one.
LIKE_LATIN = "Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron Rho Tau Chi omicron"
LATIN_TWINS = dict(zip(LIKE_LATIN.split(), "ABEZHIKMNOPTXo", strict=True))
GREEK_ALPHABET = ("\N{GREEK CAPITAL LETTER ALPHA}", "\N{GREEK SMALL LETTER OMEGA}")
SCRIPTS = {"<super>": "^", "<sub>": "_"}
MATH_ACCENTS = {
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\hat",
    "\N{COMBINING MACRON}": r"\bar",
    "\N{COMBINING OVERLINE}": r"\bar",
    "\N{COMBINING TILDE}": r"\tilde",
}
OPENING_QUOTE = re.compile(r'(?<![^\s(])"(?=\w)')
# A character, with any accent that is typed after it.
CHARACTER = re.compile(f"(.)([{''.join(MATH_ACCENTS)}]?)")


def escape(text: str) -> str:
    if number := NUMERIC_CELL.fullmatch(text):
        minus, digits, stars = number.groups()
        return ("$-$" if minus else "") + digits + (f"$^{{{stars}}}$" if stars else "")
    text = OPENING_QUOTE.sub("``", unicodedata.normalize("NFC", one_line(text)))
    escaped = CHARACTER.sub(_character, MINUS_SIGN.sub("\N{MINUS SIGN}", text))
    # After a row's closing backslashes, a star would be read as part of them.
    return "{}" + escaped if escaped.startswith("*") else escaped


def paragraph(text: str) -> str:
    """Escape text, and let long names in it break."""
    return " ".join(
        r"\allowbreak{}".join(map(escape, re.findall(r".{1,20}[\u0300-\u036f]*", word)))
        for word in text.split()
    )


def _character(found: re.Match[str]) -> str:
    character, accent = found.groups()
    if character in MATH_ACCENTS:
        # The end of a line has parted it from its letter.
        return ""
    formula = _in_mathematics(character)
    if accent and (formula or character.isalpha()):
        formula = f"{MATH_ACCENTS[accent]}{{{formula or character}}}"
    return f"${formula}$" if formula else ESCAPES.get(character, character)


def _in_mathematics(character: str) -> str:
    """Return the formula of a character that only mathematics mode can print."""
    if character.isascii():
        return ""
    if symbol := SYMBOLS.get(unicodedata.name(character, "")):
        return symbol
    # This drops the accent of a Greek letter, and turns a variant into the usual form.
    plain = unicodedata.normalize("NFKD", character)[0]
    kind = unicodedata.decomposition(character).partition(" ")[0]
    if kind in SCRIPTS:
        return f"{{}}{SCRIPTS[kind]}{{{_in_mathematics(plain) or plain}}}"
    greek = GREEK.fullmatch(unicodedata.name(plain, ""))
    if not greek or not GREEK_ALPHABET[0] <= plain <= GREEK_ALPHABET[1]:
        return ""
    name = greek[2].lower().replace("lamda", "lambda")
    name = name.capitalize() if greek[1] == "CAPITAL" else name
    return rf"\mathrm{{{LATIN_TWINS[name]}}}" if name in LATIN_TWINS else f"\\{name}"
