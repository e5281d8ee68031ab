"""All tables in one PDF."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from suls.errors import InputError
from suls.files import PathLike, write_atomically
from suls.report.render import render


def build_pdf(tables: Sequence[PathLike], output: PathLike) -> None:
    if shutil.which("pdflatex") is None:
        raise InputError(
            "the PDF needs pdflatex with booktabs (on Debian, texlive-latex-recommended); "
            "each table is also written as Markdown"
        )
    with tempfile.TemporaryDirectory() as folder:
        for index, table in enumerate(tables):
            shutil.copy(table, Path(folder, f"part{index}.tex"))
        Path(folder, "all.tex").write_text(render("document.tex.j2", count=len(tables)), "utf-8")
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
