"""Keeps the programs and pickles of earlier releases working.

The rest of the library knows nothing of this folder. ``volroot/__init__.py`` calls
:func:`install` once, which attaches what is former from outside. The larger modules
here are loaded only when an old program, or any pickle, needs them.
"""

from volroot.compat import members, paths, subclasses


def install() -> None:
    members.install()
    subclasses.install()
    paths.install()
