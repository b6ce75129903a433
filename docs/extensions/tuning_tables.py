"""The ``tuning`` directive: tables of every tuned number, read from the library."""

import dataclasses
import math
import sys
from pathlib import Path

from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxDirective

sys.path.append(str(Path(__file__).resolve().parents[2] / "examples" / "switches"))

from tuned import families


def in_words(value):
    if hasattr(value, "_asdict"):
        return "; ".join(f"{k} {in_words(v)}" for k, v in value._asdict().items())
    if isinstance(value, tuple):
        between = "; " if isinstance(value[0], tuple) else ", "
        return between.join(map(in_words, value))
    if isinstance(value, bool):
        return "on"
    return "no limit" if value == math.inf else f"{value:.4g}"


def rows_of(family):
    """Return each comment with its field, and with those below that have none."""
    cls, rows = type(family), []
    comments = ModuleAnalyzer.for_module(cls.__module__).find_attr_docs()
    for field in dataclasses.fields(family):
        if comment := " ".join(comments.get((cls.__name__, field.name), ())).strip():
            rows.append((comment, []))
        value, kind = in_words(field.default), field.metadata["kind"]
        rows[-1][1].append(f"``{field.name}`` ({kind}): {value}")
    return rows


class Tuning(SphinxDirective):
    def run(self):
        lines = []
        for name, family in families().items():
            lines += [f".. list-table:: {type(family).__doc__} (``{name}``)"]
            lines += ["   :widths: 45 55", ""]
            for comment, entries in rows_of(family):
                lines += [f"   * - | {entries[0]}"]
                lines += [f"       | {entry}" for entry in entries[1:]]
                lines += [f"     - {comment}"]
            lines.append("")
        return self.parse_text_to_nodes("\n".join(lines))


def setup(app):
    app.add_directive("tuning", Tuning)
