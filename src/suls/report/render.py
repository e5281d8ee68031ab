"""Jinja2, set up so that a user's text stays text in each format."""

import re
from collections.abc import Sequence
from itertools import count
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from suls import bundle, latex

DASH = "–"


class PlainTable(NamedTuple):
    """A plain table. The columns listed in `text` are set left, and the others right.

    `groups` are headings over so many columns each. `breaks` are the lines that start a block, and
    `bold` those whose last cell stands out. A table that `wraps` may break its cells into lines.
    One with a `caption` gets a number.
    """

    title: str
    header: list[str]
    lines: list[list[str]]
    text: tuple[int, ...] = ()
    groups: tuple[tuple[str, int], ...] = ()
    breaks: tuple[int, ...] = ()
    bold: tuple[int, ...] = ()
    wraps: bool = False
    caption: str = ""

    @property
    def shares(self) -> list[float]:
        """Of the page's width, for each column of a table that wraps."""
        needs = []
        for column in zip(self.header, *self.lines, strict=True):
            longest_word = max(len(word) for cell in column for word in cell.split(" "))
            # By the root, a column of long texts does not squeeze the others to single words.
            needs.append(max(longest_word + 1, 7 * fmean(map(len, column)) ** 0.5 - 18))
        return [need / sum(needs) for need in needs]

    @property
    def flat_header(self) -> list[str]:
        """For a format that has no headings over several columns."""
        above = [name for name, width in self.groups for _ in range(width)] or [""] * len(
            self.header
        )
        return [" ".join(filter(None, words)) for words in zip(above, self.header, strict=True)]


class Section(NamedTuple):
    """A piece of a document that is written in several formats. `notes` follow its table.

    `figure` is the name of a file in the folder `figures`, and `caption` stands under it.
    """

    title: str
    paragraphs: Sequence[str] = ()
    table: PlainTable | None = None
    notes: Sequence[str] = ()
    is_part: bool = False
    headline: str = ""
    figure: str = ""
    caption: str = ""


def numbered(sections: Sequence[Section]) -> list[Section]:
    """With a number before each caption. Its R tells it from the numbers of the paper."""
    tables, figures, done = count(1), count(1), []
    for section in sections:
        table, caption = section.table, section.caption
        if table and table.caption:
            table = table._replace(caption=f"Table R{next(tables)}. {table.caption}")
        if caption:
            caption = f"Figure R{next(figures)}. {caption}"
        done.append(section._replace(table=table, caption=caption))
    return done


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
    """The sections of a text, in which `#` starts a title and `##` that of a part.

    A block that starts with `!` is a headline, with `-` a note, with `:` a table's caption, and
    with `|` a line of that table.
    """
    sections = []
    for passage in re.split(r"^#", render(template, **facts), flags=re.MULTILINE)[1:]:
        title, *blocks = (" ".join(b.split()) for b in re.split(r"\n(?=\n|- |\| )", passage))
        marked = {mark: [b[2:] for b in blocks if b.startswith(f"{mark} ")] for mark in "!-:|"}
        paragraphs = [block for block in blocks if block and not re.match(r"[-!:|] ", block)]
        section = Section(
            title.lstrip("# "),
            paragraphs,
            table=_table_of(marked["|"], "".join(marked[":"])),
            notes=marked["-"],
            is_part=title.startswith("#"),
            headline="".join(marked["!"]),
        )
        sections.append(section)
    return sections


def _table_of(rows: list[str], caption: str) -> PlainTable | None:
    if not rows:
        return None
    header, *lines = (row.split(" | ") for row in rows)
    return PlainTable("", header, lines, tuple(range(len(header))), wraps=True, caption=caption)
