"""Fields of a dataclass that are worked out when they are first read."""

from __future__ import annotations

from dataclasses import MISSING, Field, fields
from typing import Any, TypeVar

Data = TypeVar("Data")
SOURCE = "_source"


class _Deferred:
    """Stands behind a field, and so is reached only where that has no value yet."""

    def __init__(self, field: Field[Any]) -> None:
        self.name, self.default = field.name, field.default

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is not None and SOURCE in vars(instance):
            value = getattr(vars(instance)[SOURCE], self.name.lstrip("_"))
            return vars(instance).setdefault(self.name, value)
        if self.default is MISSING:
            raise AttributeError(self.name)
        return self.default


def deferrable(cls: type[Data]) -> type[Data]:
    """Let :func:`deferred` make instances of a dataclass."""
    for field in fields(cls):  # type: ignore[arg-type]
        setattr(cls, field.name, _Deferred(field))
    return cls


def deferred(cls: type[Data], source: object) -> Data:
    """Return an instance whose fields are the source's attributes of the same names."""
    instance = object.__new__(cls)
    vars(instance)[SOURCE] = source
    return instance


def complete(instance: Any) -> None:
    """Read every field, and let the source go."""
    for field in fields(instance):
        getattr(instance, field.name)
    vars(instance).pop(SOURCE, None)
