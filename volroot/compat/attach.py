"""Adding former members to today's classes."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cached_property
from typing import Any

from volroot.models.base import HypothesisTest
from volroot.models.model import Model
from volroot.options import is_shipped

STILL_LISTED = ("evaluate", "template")
DESCRIPTORS = (property, cached_property, classmethod)


def extends(owner: type) -> Callable[[type], type]:
    """Copy the members of the decorated class onto `owner`, and keep them unlisted."""

    def attach(members: type) -> type:
        for name, member in vars(members).items():
            if inspect.isfunction(member) or isinstance(member, DESCRIPTORS):
                setattr(owner, name, member)
                if (
                    issubclass(owner, Model)
                    and name[0] != "_"
                    and name not in STILL_LISTED
                ):
                    HypothesisTest._unlisted.add(name)
        return members

    return attach


def overrides(test: Any, *names: str) -> bool:
    """Whether a subclass outside the library has written one of these methods."""
    methods = (getattr(type(test), name, None) for name in names)
    return any(method is not None and not is_shipped(method) for method in methods)
