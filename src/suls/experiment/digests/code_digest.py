"""What a source file says, without its comments, docstrings, layout and version number."""

import ast
import re
from pathlib import Path
from typing import Any, NamedTuple

from suls.files import digest

_DEFINITIONS = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


class Import(NamedTuple):
    name: str
    is_in_function: bool


class Code(NamedTuple):
    digest: str
    imports: list[Import]
    strings: list[str]


def code_of(path: Path, content: bytes | None = None) -> Code:
    content = path.read_bytes() if content is None else content
    if path.suffix == ".j2":
        content = re.sub(rb"(?ms)^[ \t]*\{#.*?#\}\n|\{#.*?#\}", b"", content)
    if path.suffix != ".py":
        return Code(digest(content), [], [])
    try:
        tree = ast.parse(content)
    except (SyntaxError, ValueError):  # The job that imports it will say where.
        return Code(digest(content), [], [])
    reader = _Reader()
    reader.read(tree, is_in_function=False)
    return Code(digest(" ".join(reader.words)), reader.imports, reader.strings)


class _Reader:
    """Spells out a syntax tree. Unlike `ast.dump`, it does so alike in each version of Python."""

    def __init__(self) -> None:
        self.words: list[str] = []
        self.imports: list[Import] = []
        self.strings: list[str] = []

    def read(self, node: Any, is_in_function: bool) -> None:
        if isinstance(node, ast.Constant):
            self.words.append(ascii(node.value))
            if isinstance(node.value, str):
                self.strings.append(node.value)
            return
        if isinstance(node, ast.Name):  # The commonest node, so it takes the shortest way.
            self.words.append(node.id)
            return
        if not isinstance(node, ast.AST):
            self.words.append(ascii(node))
            return
        if isinstance(node, ast.Assign) and getattr(node.targets[0], "id", None) == "__version__":
            return  # A result records the version, but does not depend on it.
        if isinstance(node, ast.Import):
            self.imports += [Import(alias.name, is_in_function) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            self.imports += [Import(f"{node.module}.{a.name}", is_in_function) for a in node.names]
        elif isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING":
            node.body = []
        elif isinstance(node, ast.JoinedStr):  # Some versions leave empty pieces in an f-string.
            node.values = [piece for piece in node.values if getattr(piece, "value", None) != ""]
        elif isinstance(node, _DEFINITIONS) and ast.get_docstring(node, clean=False) is not None:
            node.body = node.body[1:]

        is_in_function = is_in_function or isinstance(node, ast.FunctionDef)
        self.words.append(f"({type(node).__name__}")
        for field, value in ast.iter_fields(node):
            if value is not None and value != []:
                self.words.append(f"{field}=")
                for child in value if isinstance(value, list) else [value]:
                    self.read(child, is_in_function)
        self.words.append(")")
