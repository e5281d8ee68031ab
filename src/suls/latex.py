"""Plain text as LaTeX that prints it unchanged."""

import re
import unicodedata

_COMMANDS = {
    **{character: f"\\{character}" for character in "_%&#${}"},
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",  # At the start of a table's line, it would open an optional argument.
    "*": "{*}",
    "|": r"\textbar{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"{\ttfamily\char34}",
    "†": r"\textdagger{}",
    "Σ": r"$\Sigma$",
    "‡": r"\textdaggerdbl{}",
    "Δ": r"$\Delta$",
    "±": r"$\pm$",
    "λ": r"$\lambda$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}
# pdflatex knows the Latin letters up to U+017E, bar a few, and common punctuation.
_KNOWN = re.compile(r"(?![ĦħĸĿŀŉŦŧ])[ -~\u00a0-\u017e–—‘’“”„…€]")


def unprintable(text: str) -> str | None:
    """The first character that pdflatex could not set, if any."""
    composed = unicodedata.normalize("NFC", text)
    return next((c for c in composed if c not in _COMMANDS and not _KNOWN.match(c)), None)


def _spell(character: str) -> str:
    if character in _COMMANDS:
        return _COMMANDS[character]
    return character if _KNOWN.match(character) else f"{{[}}U+{ord(character):04X}]"


def escape(text: str) -> str:
    """A character that pdflatex cannot set, as in a file's name, is given by its code point."""
    escaped = "".join(map(_spell, unicodedata.normalize("NFC", text)))
    return re.sub(r"([-,])(?=\1)", r"\1{}", escaped)  # Doubled, these would form ligatures.
