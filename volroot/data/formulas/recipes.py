"""How a formula made each of its series, kept so that later rows are made alike."""

from __future__ import annotations

import ast
import contextlib
from collections.abc import Collection
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import patsy

from volroot.data.formulas.text import series_name, split_formula
from volroot.data.panel import later_column
from volroot.interface.exceptions import DataError
from volroot.numerics.arrays import Array

ARITHMETIC = (ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)


class _NotByRowError(Exception):
    """The code may look at other rows, or needs something that cannot be stored."""


def read_recipes(
    formula: str, columns: Collection[Any], caller: patsy.EvalEnvironment
) -> dict[str, str | None]:
    """Return code for each series of a formula, which needs only numpy and columns.

    It is None for a series such as ``a / a.mean()``, which other rows would change.
    """
    left, right = split_formula(formula, columns)
    terms = patsy.ModelDesc.from_formula(right).rhs_termlist
    rewriter = _ByRow(columns, caller.with_outer_namespace({"np": np}))
    recipes: dict[str, str | None] = {}
    for code in (left, *(term.name() for term in terms)):
        recipes[name := series_name(code)] = None
        with contextlib.suppress(_NotByRowError, SyntaxError):
            tree = ast.parse(code.strip(), mode="eval").body
            recipes[name] = ast.unparse(rewriter.visit(tree))
    return recipes


class _ByRow(ast.NodeTransformer):
    """Writes each column as Q(name), and each number from outside as its value."""

    def __init__(self, columns: Collection[Any], caller: patsy.EvalEnvironment) -> None:
        self.columns, self.caller = columns, caller

    def _outside(self, node: ast.expr) -> Any:
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        if not any(name == "Q" or name in self.columns for name in names):
            with contextlib.suppress(Exception):
                return self.caller.eval(ast.unparse(node))
        return None

    def visit(self, node: Any) -> Any:
        if isinstance(node, ARITHMETIC):
            return self.generic_visit(node)
        if isinstance(node, ast.Name) and node.id in self.columns:
            return _parsed(f"Q({node.id!r})")
        if isinstance(node, ast.Call) and node.args and not node.keywords:
            called, first = ast.unparse(node.func), node.args[0]
            if called == "I":
                return self.visit(first)
            if called == "Q" and getattr(first, "value", None) in self.columns:
                return node
            function = self._outside(node.func)
            own = getattr(np, getattr(function, "__name__", ""), None)
            if isinstance(own, np.ufunc) and function in (own, abs):
                arguments = [self.visit(each) for each in node.args]
                return ast.Call(_parsed(f"np.{own.__name__}"), arguments, [])
        if isinstance(value := self._outside(node), Real) and np.isfinite(float(value)):
            return _parsed(repr(float(value)))
        raise _NotByRowError


def _parsed(code: str) -> ast.expr:
    return ast.parse(code, mode="eval").body


def follow_recipe(name: str, recipe: str | None, frame: pd.DataFrame) -> Array:
    """Return a series of a formula on the rows of another frame."""
    if recipe is None:
        raise DataError(
            f"rows has no column {name!r}, and only arithmetic and numpy functions of "
            "one row are applied to new rows. Add a column of that name, made as it "
            "was in the sample."
        )
    column = partial(later_column, frame)
    try:
        with np.errstate(divide="ignore", over="ignore", invalid="raise"):
            return patsy.EvalEnvironment([{"np": np, "Q": column}]).eval(recipe)
    except FloatingPointError as error:
        raise DataError(f"{name} cannot be evaluated on rows: {error}.") from None
