"""Keeps the programs and pickles of earlier releases working.

Only ``volroot/__init__.py`` imports this folder. It calls :func:`install` once, which
attaches what is former from outside. The larger modules here are loaded only when an
old program, or any pickle, needs them.

The rest of the library does leave room for this folder. ``HypothesisTest`` has three
private methods for an adapter to replace, ``explain_keywords`` keeps a table of former
keywords for it to fill, and some classes hold defaults for what an old pickle lacks.
"""

from volroot.compat import members, paths, subclasses


def install() -> None:
    members.install()
    subclasses.install()
    paths.install()
