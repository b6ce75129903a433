"""Keeping what is worked out from an object that many series share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Question = TypeVar("Question", bound=Callable[..., Any])


def remembered(question: Question) -> Question:
    """Keep each answer with the first argument, which must never change.

    The answers go when that does, and are not stored with it.
    """

    @functools.wraps(question)
    def answer(subject: Any, *arguments: Any) -> Any:
        known = vars(subject).setdefault("_memo", {})
        if (key := (question.__qualname__, *arguments)) not in known:
            known[key] = question(subject, *arguments)
        return known[key]

    return cast(Question, answer)
