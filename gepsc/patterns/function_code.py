"""The code of a performer's function of the beat, if it is a formula that can stand alone."""

import ast
import copy
import math
from types import CodeType, FunctionType
from typing import Any
from weakref import WeakKeyDictionary

from gepsc.patterns.plain_code import is_plain

_trees: WeakKeyDictionary[CodeType, ast.AST] = WeakKeyDictionary()


def compiled(tree: ast.Module | ast.Expression, file: str) -> CodeType:
    """Compile a performer's code, and remember the source of the functions in it."""
    mode = "eval" if isinstance(tree, ast.Expression) else "exec"
    found = [compile(tree, file, mode, dont_inherit=True)]
    for code in found:  # which grows
        found += [each for each in code.co_consts if isinstance(each, CodeType)]
        _trees[code] = tree
    return found[0]


def function_code(function: object) -> str | None:
    """The function as a `lambda`, with the values of its variables written in."""
    if not isinstance(function, FunctionType) or not (body := _formula(function.__code__)):
        return None
    code, cells = function.__code__, function.__closure__ or ()
    if not code.co_argcount:
        return None
    beat, *others = code.co_varnames[: code.co_argcount]
    try:
        values = function.__globals__ | {
            name: cell.cell_contents for name, cell in zip(code.co_freevars, cells, strict=True)
        }
        values |= dict(zip(reversed(others), reversed(function.__defaults__ or ()), strict=False))
        values.pop(beat, None)
        formula = _Substitution(values).visit(copy.deepcopy(body))
    except (ValueError, SyntaxError):
        return None
    return f"lambda {beat}: {ast.unparse(formula)}" if is_plain(formula, (beat, "rest")) else None


def _formula(code: CodeType) -> ast.expr | None:
    """The expression of a `lambda`, or of a `def` that only returns one."""
    if code not in _trees:
        return None
    places = {(line, start) for line, _, start, end in code.co_positions() if start or end}
    for node in ast.walk(_trees[code]):
        if getattr(node, "lineno", None) != code.co_firstlineno:
            continue
        if isinstance(node, ast.Lambda) and code.co_name == "<lambda>":
            # One line may hold several, which only the places of their instructions tell apart.
            inner = (each for each in ast.walk(node.body) if isinstance(each, ast.expr))
            if places & {(each.lineno, each.col_offset) for each in inner}:
                return node.body
        elif isinstance(node, ast.FunctionDef) and node.name == code.co_name:
            first = node.body[ast.get_docstring(node) is not None :][:1]
            return first[0].value if first and isinstance(first[0], ast.Return) else None
    return None


class _Substitution(ast.NodeTransformer):
    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id not in self._values:
            return node
        value = self._values[node.id]
        if value is math:
            return ast.Name("math", ast.Load())
        if getattr(value, "__self__", None) is math:
            return ast.Attribute(ast.Name("math", ast.Load()), value.__name__, ast.Load())
        if type(value) not in (int, float, bool, str, list, tuple, dict):
            raise ValueError(node.id)
        return ast.parse(repr(value), mode="eval").body
