"""Getting the authors' repository, and checking that its files are those that we used."""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from suls import bundle
from suls.errors import InputError
from suls.experiment.authors.archive import Archive
from suls.files import digest

COMMIT = "53be2808238e3dd782c284408594870688e53bd9"


def provide(clone: str, url: str) -> None:
    """Clone `url` unless `clone` is there, and check its files either way."""
    target = Path(clone).expanduser()
    if not target.exists():
        print(f"Cloning {url} into {target}", file=sys.stderr, flush=True)
        try:
            _clone(url, target)
        except (OSError, subprocess.CalledProcessError) as error:
            raise InputError(
                f"archive_url: cannot clone {url} ({_cause(error)}); put a copy of that repository "
                f"in {target}, or name yours with --config archive=PATH"
            ) from None
    _require_known_files(Archive(clone))


def _clone(url: str, target: Path) -> None:
    """Under another name first, so that a kill leaves no half of a clone."""
    target.absolute().parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.absolute().parent, prefix=".clone") as scratch:
        draft = Path(scratch, "draft")
        command = [
            "git",
            "clone",
            "--quiet",
            "--config",
            "core.autocrlf=false",
            "--",
            url,
            str(draft),
        ]
        unattended = os.environ | {"GIT_TERMINAL_PROMPT": "0"}
        subprocess.run(command, env=unattended, check=True, capture_output=True, text=True)
        # A mirror may lack this commit. The digests then decide whether its files will do.
        command = ["git", "-C", str(draft), "checkout", "--quiet", COMMIT]
        subprocess.run(command, check=False, capture_output=True)
        draft.rename(target)


def _cause(error: OSError | subprocess.CalledProcessError) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}"
    return str(error.stderr).strip().partition("\n")[0].removeprefix("fatal: ")


def _require_known_files(archive: Archive) -> None:
    workbooks = {digest(path.read_bytes()) for path in archive.workbooks()}
    with (bundle.CONFIG / "archive_digests.csv").open() as stream:
        for name, wanted in list(csv.reader(stream))[1:]:
            is_workbook = name.endswith(".ods")
            found = workbooks if is_workbook else {digest(archive.instance(name).read_bytes())}
            if wanted not in found:
                raise InputError(
                    f"archive: {name} is not the file of the authors' commit {COMMIT[:7]}; check "
                    "that commit out, or set archive_url to null to use the files as they are"
                )
