"""What every swappable estimator shares."""

from __future__ import annotations

import inspect

from volroot.interface.options import FixedOptions, as_keywords


class Component(FixedOptions):
    """Prints as the call that makes it, and equals the text that stands for it."""

    @property
    def _shorthand(self) -> str | None:
        return None

    def __eq__(self, other: object) -> bool:
        return other == self._shorthand if isinstance(other, str) else other is self

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        names = inspect.signature(type(self)).parameters
        options = {name: vars(self)[name] for name in names if name in vars(self)}
        return f"{type(self).__name__}({', '.join(as_keywords(type(self), options))})"
