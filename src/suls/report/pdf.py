"""From LaTeX to a PDF."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from suls.errors import InputError
from suls.files import PathLike, write_atomically
from suls.report.render import render


@cache
def can_typeset() -> bool:
    """Whether this machine's TeX, if it has one, sets our preamble."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "text.tex").write_text("Text")
        try:
            document = render("document.tex.j2", count=1)
            typeset(document, Path(folder, "trial.pdf"), [Path(folder, "text.tex")])
        except InputError:
            return False
    return True


def typeset(
    document: str, output: PathLike, parts: Sequence[PathLike] = (), beside: Path | None = None
) -> None:
    """`document` may input the `parts` as part0, part1 and so on, and the figures `beside` it."""
    if shutil.which("pdflatex") is None:
        raise InputError(
            "the PDF needs pdflatex with booktabs and geometry (on Debian, "
            "texlive-latex-recommended); each table is also written as Markdown"
        )
    with tempfile.TemporaryDirectory() as folder:
        for index, part in enumerate(parts):
            shutil.copy(part, Path(folder, f"part{index}.tex"))
        if beside and (beside / "figures").is_dir():
            Path(folder, "figures").symlink_to((beside / "figures").absolute())
        Path(folder, "all.tex").write_text(document, "utf-8")
        command = [
            "pdflatex",
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "all",
        ]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        if done.returncode:
            raise InputError(f"pdflatex failed:\n{done.stdout.decode(errors='replace')[-1500:]}")
        write_atomically(output, Path(folder, "all.pdf").read_bytes())
