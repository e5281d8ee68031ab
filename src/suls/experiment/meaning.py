"""What a source file says, without its comments, docstrings and layout."""

import ast
import re
from pathlib import Path
from typing import Any, NamedTuple

from suls.files import digest

_DEFINITIONS = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


class Import(NamedTuple):
    name: str
    is_in_function: bool


class Meaning(NamedTuple):
    digest: str
    imports: list[Import]
    strings: list[str]


def meaning_of(path: Path) -> Meaning:
    content = path.read_bytes()
    if path.suffix == ".j2":
        content = re.sub(rb"(?ms)^[ \t]*\{#.*?#\}\n|\{#.*?#\}", b"", content)
    if path.suffix != ".py":
        return Meaning(digest(content), [], [])
    try:
        tree = ast.parse(content)
    except (SyntaxError, ValueError):  # The job that imports it will say where.
        return Meaning(digest(content), [], [])
    reader = _Reader()
    reader.read(tree, is_in_function=False)
    return Meaning(digest(" ".join(reader.words)), reader.imports, reader.strings)


class _Reader:
    """Spells out a syntax tree. Unlike `ast.dump`, it does so alike in each version of Python."""

    def __init__(self) -> None:
        self.words: list[str] = []
        self.imports: list[Import] = []
        self.strings: list[str] = []

    def read(self, node: Any, is_in_function: bool) -> None:
        kind = type(node)
        if kind is ast.Constant:
            self.words.append(ascii(node.value))
            if isinstance(node.value, str):
                self.strings.append(node.value)
            return
        if kind is ast.Name:  # The commonest node, so it takes the shortest way.
            self.words.append(node.id)
            return
        if not isinstance(node, ast.AST):
            self.words.append(ascii(node))
            return
        if kind is ast.Import:
            self.imports += [Import(alias.name, is_in_function) for alias in node.names]
        elif kind is ast.ImportFrom:
            self.imports += [Import(f"{node.module}.{a.name}", is_in_function) for a in node.names]
        elif kind is ast.If and getattr(node.test, "id", None) == "TYPE_CHECKING":
            node.body = []
        elif kind is ast.JoinedStr:  # Some versions of Python leave empty pieces in an f-string.
            node.values = [piece for piece in node.values if getattr(piece, "value", None) != ""]
        elif kind in _DEFINITIONS and ast.get_docstring(node, clean=False) is not None:
            node.body = node.body[1:]

        self.words.append(f"({kind.__name__}")
        for field, value in ast.iter_fields(node):
            if value is not None and value != []:
                self.words.append(f"{field}=")
                for child in value if isinstance(value, list) else [value]:
                    self.read(child, is_in_function or kind is ast.FunctionDef)
        self.words.append(")")
