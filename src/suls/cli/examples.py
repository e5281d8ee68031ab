"""`suls examples`."""

from argparse import Namespace
from pathlib import Path

from suls import bundle
from suls.files import write_atomically


def run(options: Namespace) -> None:
    for source in sorted((bundle.ROOT / "examples").rglob("*")):
        target = Path(source.relative_to(bundle.ROOT))
        if not source.is_file() or "__pycache__" in target.parts:
            continue
        if target.exists():
            print(f"kept  {target}")
        else:
            write_atomically(target, source.read_bytes())
            print(f"wrote {target}")
