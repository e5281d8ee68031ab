"""Plain text as LaTeX that prints it unchanged."""

import re
import unicodedata

_COMMANDS = {
    **{character: f"\\{character}" for character in "_%&#${}"},
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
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


def escape(text: str) -> str:
    escaped = "".join(_COMMANDS.get(c, c) for c in unicodedata.normalize("NFC", text))
    return re.sub(r"([-,])(?=\1)", r"\1{}", escaped)  # Doubled, these would form ligatures.
