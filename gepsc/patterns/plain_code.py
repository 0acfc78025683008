"""The check that code holds only given words, literals and arithmetic, and so can do no harm."""

import ast
from collections.abc import Collection

FUNCTIONS = frozenset({"abs", "divmod", "float", "int", "len", "max", "min", "range", "round"})
"""Those of Python's own that plain code may call."""
_NODES = (
    *(ast.Expression, ast.Constant, ast.List, ast.Tuple, ast.Dict, ast.Subscript, ast.Slice),
    *(ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call, ast.keyword),
    *(ast.operator, ast.unaryop, ast.boolop, ast.cmpop, ast.Load, ast.arguments, ast.arg),
)


def is_plain(node: ast.AST, words: Collection[str], methods: Collection[str] = ()) -> bool:
    """Whether an expression uses no name but `words`, `methods`, FUNCTIONS and those of `math`."""
    if isinstance(node, ast.Name):
        return node.id in words or node.id in FUNCTIONS
    if isinstance(node, ast.Attribute):
        if isinstance(node.value, ast.Name) and node.value.id == "math" and "math" not in words:
            return not node.attr.startswith("_")
        return node.attr in methods and is_plain(node.value, words, methods)
    if isinstance(node, ast.Lambda):
        inner = {*words, *(each.arg for each in node.args.args)}
        return is_plain(node.args, words, methods) and is_plain(node.body, inner, methods)
    children = ast.iter_child_nodes(node)
    return isinstance(node, _NODES) and all(is_plain(each, words, methods) for each in children)
