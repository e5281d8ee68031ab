"""What a source file says, without its comments, docstrings, layout and version number."""

import ast
import re
from pathlib import Path
from typing import Any

from suls.files import digest


def code_digest(path: Path, content: bytes | None = None) -> str:
    content = path.read_bytes() if content is None else content
    if path.suffix == ".j2":
        return digest(re.sub(rb"(?ms)^[ \t]*\{#.*?#\}\n|\{#.*?#\}", b"", content))
    try:
        return digest(_spelt(ast.parse(content)) if path.suffix == ".py" else content)
    except (SyntaxError, ValueError):  # The job that imports it will say where.
        return digest(content)


def _spelt(node: Any) -> str:
    """Unlike `ast.dump`, it spells a syntax tree alike in each version of Python."""
    if isinstance(node, ast.Name):  # The commonest node, so it takes the shortest way.
        return node.id
    if isinstance(node, list):
        return " ".join(filter(None, map(_spelt, node)))
    if isinstance(node, ast.Constant) or not isinstance(node, ast.AST):
        return ascii(getattr(node, "value", node))
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return ""  # A docstring.
    if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", None) == "__version__":
        return ""  # A result records the version, but does not depend on it.
    if isinstance(node, ast.JoinedStr):  # Some versions leave empty pieces in an f-string.
        node.values = [piece for piece in node.values if getattr(piece, "value", None) != ""]
    parts = (f"{name}={_spelt(value)}" for name, value in ast.iter_fields(node) if value)
    return f"({type(node).__name__} {' '.join(parts)})"
