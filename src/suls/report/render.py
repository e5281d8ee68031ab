"""Jinja2, set up so that a user's text stays text in each format."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from suls import bundle, latex

DASH = "–"


class PlainTable(NamedTuple):
    """A plain table. The columns listed in `text` are set left, and the others right.

    `groups` are headings over so many columns each. `breaks` are the lines that start a block, and
    `bold` those whose last cell stands out. A table that `wraps` may break its cells into lines.
    """

    title: str
    header: list[str]
    lines: list[list[str]]
    text: tuple[int, ...] = ()
    groups: tuple[tuple[str, int], ...] = ()
    breaks: tuple[int, ...] = ()
    bold: tuple[int, ...] = ()
    wraps: bool = False

    @property
    def flat_header(self) -> list[str]:
        """For a format that has no headings over several columns."""
        above = [name for name, width in self.groups for _ in range(width)] or [""] * len(
            self.header
        )
        return [" ".join(filter(None, words)) for words in zip(above, self.header, strict=True)]


class Section(NamedTuple):
    """A piece of a document that is written in several formats. `notes` follow its table.

    `figure` is the name of a file in the folder `figures`.
    """

    title: str
    paragraphs: Sequence[str] = ()
    table: PlainTable | None = None
    notes: Sequence[str] = ()
    is_part: bool = False
    headline: str = ""
    figure: str = ""


def figure(value: Any, digits: int) -> str:
    return DASH if pd.isna(value) else f"{value:z,.{digits}f}"


def in_words(words: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]<>|&$~])", r"\\\1", text)


def render(template: str, **values: Any) -> str:
    """Every value is escaped for the format that the template's name gives."""
    kind = template.split(".")[-2]
    escape = {"tex": latex.escape, "md": escape_markdown}.get(kind, str)
    # LaTeX is full of braces, so its templates take other delimiters.
    syntax: dict[str, Any] = {}
    if kind == "tex":
        names = [
            f"{part}_{end}_string"
            for part in ("block", "variable", "comment")
            for end in ("start", "end")
        ]
        syntax = dict(zip(names, ["<%", "%>", "<<", ">>", "<#", "#>"], strict=True))
    environment = Environment(
        loader=FileSystemLoader(bundle.TEMPLATES),
        undefined=StrictUndefined,
        autoescape=kind == "html",
        finalize=lambda value: value if hasattr(value, "__html__") else escape(str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **syntax,
    )
    return environment.get_template(template).render(**values)


def passages(template: str, **facts: Any) -> list[Section]:
    """The sections of a text, in which `#` starts a title, `!` a headline and `-` a note."""
    sections = []
    for passage in re.split(r"^# ", render(template, **facts), flags=re.MULTILINE)[1:]:
        title, *blocks = (" ".join(block.split()) for block in re.split(r"\n(?=\n|- )", passage))
        headline = "".join(block[2:] for block in blocks if block.startswith("! "))
        notes = [block[2:] for block in blocks if block.startswith("- ")]
        paragraphs = [block for block in blocks if block and not block.startswith(("! ", "- "))]
        sections.append(Section(title, paragraphs, notes=notes, headline=headline))
    return sections
