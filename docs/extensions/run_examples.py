"""Run each page's Python blocks in order, and show their output beneath them.

As in a notebook, a block shows what it prints, the value of its last line, and any
figures. An error, or a warning that the block does not catch, fails the build.
Every page starts with the names in ``preamble.txt``, which it offers to show.
"""

import ast
import contextlib
import io
import warnings
from pathlib import Path

import matplotlib
import pandas as pd
from docutils import nodes
from matplotlib import pyplot
from matplotlib.figure import Figure

import volroot

matplotlib.use("Agg")
PREAMBLE = (Path(__file__).parents[1] / "preamble.txt").read_text(encoding="utf-8")


def save_figure(figure, env, name, alt):
    """Write a figure beside the sources, and return its image node."""
    path = Path("generated", f"{name.replace('/', '-')}.png")
    (Path(env.srcdir) / "generated").mkdir(exist_ok=True)
    figure.savefig(Path(env.srcdir) / path, dpi=130)
    pyplot.close(figure)
    return nodes.image(uri=f"/{path.as_posix()}", alt=alt)


def run(code, namespace, page):
    """Return what a block prints, and the value of its last line."""
    tree, printed = ast.parse(code), io.StringIO()
    last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
    with contextlib.redirect_stdout(printed), warnings.catch_warnings():
        warnings.simplefilter("error", volroot.VolrootWarning)
        exec(compile(tree, page, "exec"), namespace)
        value = last and eval(compile(ast.Expression(last), page, "eval"), namespace)
    return printed.getvalue(), value


def outputs(code, namespace, env, name):
    text, value = run(code, namespace, env.docname)
    is_table = isinstance(value, pd.DataFrame)
    if not (value is None or is_table or isinstance(value, Figure)):
        text += repr(value)
    if text:
        yield nodes.literal_block(
            text, text, language="text", classes=["example-output"]
        )
    if is_table:
        table = value.to_html(float_format="{:.3f}".format, na_rep="")
        yield nodes.raw("", f'<div class="example-table">{table}</div>', format="html")
    for number in pyplot.get_fignums():
        alt = "The figure that the code above draws"
        yield save_figure(pyplot.figure(number), env, f"{name}-{number}", alt)


def folded_preamble():
    opening = '<details class="preamble"><summary>Imports and data</summary>'
    return [
        nodes.raw("", opening, format="html"),
        nodes.literal_block(PREAMBLE, PREAMBLE, language="python"),
        nodes.raw("", "</details>", format="html"),
    ]


def show_outputs(app, doctree):
    namespace = {"__name__": "manual"}
    exec(PREAMBLE, namespace)
    blocks = [
        b for b in doctree.findall(nodes.literal_block) if b.get("language") == "python"
    ]
    for number, block in enumerate(blocks):
        found = list(
            outputs(block.astext(), namespace, app.env, f"{app.env.docname}-{number}")
        )
        place = block.parent.index(block) + 1
        block.parent[place:place] = found
    if blocks and "volroot as vr" not in blocks[0].astext():
        place = blocks[0].parent.index(blocks[0])
        blocks[0].parent[place:place] = folded_preamble()


def setup(app):
    # Before Sphinx collects the page's images.
    app.connect("doctree-read", show_outputs, priority=100)
