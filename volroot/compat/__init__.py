"""Keeps the programs and pickles of earlier releases working.

Importing this adds what they need to the library's modules and classes. Nothing else in
the library depends on it, and new code should use none of what it adds.
"""

from volroot.compat import methods, paths, retired, stand_in, states

__all__ = ["methods", "paths", "retired", "stand_in", "states"]
