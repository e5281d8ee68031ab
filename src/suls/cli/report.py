"""`suls report`: tables, figures and the page from an experiment's records."""

import argparse
from pathlib import Path

from suls.report.folder import write_report


def run(options: argparse.Namespace) -> None:
    folder = Path(options.folder)
    for sentence in write_report(folder, options.force):
        print(sentence)
    print(f"The tables are in {folder / 'tables'}/, and the page is {folder / 'report.html'}")
