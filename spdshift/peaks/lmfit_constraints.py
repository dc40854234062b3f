"""Users' constraints on peak parameters, checked and put in lmfit's terms."""

from __future__ import annotations

import ast
import graphlib
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from spdshift.core.errors import InputError
from spdshift.core.plausible import require_plausible
from spdshift.peaks.reconstruction import PARAMETERS

Constraint = float | tuple[float | None, float | None] | str | Mapping[str, Any]
Hints = Mapping[str, Mapping[str, Any]]

_HINT_KEYS = {"value", "vary", "min", "max", "expr"}
_ARITHMETIC = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.Load)
_FUNCTIONS = {"abs", "exp", "log", "max", "min", "sqrt"}


def parameter_names(count: int) -> list[str]:
    """amplitude_0, center_0, left_width_0, right_width_0, amplitude_1, ..."""
    return [f"{name}_{peak}" for peak in range(count) for name in PARAMETERS]


def lmfit_hints(constraints: Mapping[str, Constraint], count: int) -> Hints:
    """lmfit's `value`, `vary`, `min`, `max` and `expr` for each constrained parameter."""
    names = parameter_names(count)
    for name in constraints:
        if name not in names:
            raise InputError(
                f"constraints: there is no parameter {name!r}. Join one of {', '.join(PARAMETERS)} "
                f"to a peak's number from 0 to {count - 1}, as in 'center_0'"
            )
    hints = {name: _hint(name, constraint) for name, constraint in constraints.items()}
    ties = {
        name: _tied_to(name, hint["expr"], names) for name, hint in hints.items() if "expr" in hint
    }
    try:
        graphlib.TopologicalSorter(ties).prepare()
    except graphlib.CycleError as error:
        circle = " -> ".join(error.args[1])
        raise InputError(
            f"constraints: the ties {circle} form a circle; free one of them"
        ) from None
    return hints


def _hint(name: str, constraint: object) -> dict[str, Any]:
    hint: dict[str, Any]
    if isinstance(constraint, str):
        hint = {"expr": constraint}
    elif isinstance(constraint, Real):
        hint = {"value": constraint, "vary": False}
    elif isinstance(constraint, tuple | list) and len(constraint) == 2:
        hint = {"min": constraint[0], "max": constraint[1]}
    elif isinstance(constraint, Mapping) and constraint.keys() <= _HINT_KEYS:
        hint = dict(constraint)
    else:
        raise InputError(
            f"constraints: {name} is {constraint!r}. Give a number to fix it, (low, high) to bound "
            "it, an expression to tie it, or a dict of lmfit's value, vary, min, max and expr"
        )
    unbounded = (("min", -math.inf), ("max", math.inf))
    hint = {key: x for key, x in hint.items() if x is not None and (key, x) not in unbounded}
    for key in hint.keys() & {"value", "min", "max"}:
        if not isinstance(hint[key], Real) or not math.isfinite(hint[key]):
            raise InputError(f"constraints: the {key} of {name} must be a finite number")
        hint[key] = float(hint[key])
        if "width" in name and key != "min" and hint[key] <= 0:
            raise InputError(f"constraints: the {key} of {name} must be above 0 nm")
    if "amplitude" not in name:
        require_plausible(f"constrained value of {name}", hint.get("value"), "wavelength")
    if hint.get("min", -math.inf) >= hint.get("max", math.inf):
        raise InputError(f"constraints: the low bound of {name} must be below its high bound")
    return hint


def _tied_to(name: str, expression: object, names: list[str]) -> set[str]:
    """The parameters in an expression, which may hold nothing but arithmetic."""
    problem = InputError(
        f"constraints: cannot tie {name} to {expression!r}. Write arithmetic on numbers and on "
        f"the parameters {names[0]} to {names[-1]}, as in 'center_0 + 20'"
    )
    try:
        nodes = list(ast.walk(ast.parse(str(expression).strip(), mode="eval")))
    except SyntaxError:
        raise problem from None
    used = {node.id for node in nodes if isinstance(node, ast.Name)} - _FUNCTIONS
    allowed = (*_ARITHMETIC, ast.Name, ast.Constant, ast.Call)
    if not used <= set(names) or not all(isinstance(node, allowed) for node in nodes):
        raise problem
    return used
