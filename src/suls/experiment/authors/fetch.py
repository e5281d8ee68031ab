"""Getting the authors' repository, and checking that its files are those that we used."""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from suls import bundle
from suls.errors import InputError
from suls.experiment.authors.archive import Archive, listed_files
from suls.files import digest

COMMIT = "53be2808238e3dd782c284408594870688e53bd9"


def provide(clone: str, url: str) -> None:
    """Clone `url` unless `clone` holds something, and check its files either way."""
    target = Path(clone).expanduser()
    if any(target.glob("*")):
        advice = (
            f"move {target} away to clone it anew, or set archive_url to null to use it as it is"
        )
        _require_known_files(target, f"archive: {target}", advice)
        return
    print(f"Cloning {url} into {target}", file=sys.stderr, flush=True)
    advice = f"put a copy of their repository in {target}, or name yours with --config archive=PATH"
    try:
        target.absolute().parent.mkdir(parents=True, exist_ok=True)
        # Under another name first, so that neither a kill nor a wrong URL leaves a clone behind.
        with tempfile.TemporaryDirectory(dir=target.absolute().parent, prefix=".clone") as scratch:
            draft = Path(scratch, "draft")
            _clone(url, draft)
            _require_known_files(draft, f"archive_url: {url}", advice)
            draft.replace(target.resolve())
    except (OSError, subprocess.CalledProcessError) as error:
        raise InputError(f"archive_url: cannot clone {url} ({_cause(error)}); {advice}") from None


def _clone(url: str, target: Path) -> None:
    """Only the files that we use are fetched and checked out."""

    def git(*words: str, check: bool = True) -> int:
        unattended = os.environ | {"GIT_TERMINAL_PROMPT": "0"}
        command = ["git", "-c", "core.autocrlf=false", *words]
        done = subprocess.run(command, env=unattended, check=check, capture_output=True, text=True)
        return done.returncode

    git("clone", "--quiet", "--no-checkout", "--filter=blob:none", "--", url, str(target))
    used = ["/LICENSE", "/results/*.ods", *(f"**/{line['file']}" for line in listed_files())]
    git("-C", str(target), "sparse-checkout", "set", "--no-cone", *used)
    # A mirror may lack this commit. The digests then decide whether its files will do.
    if git("-C", str(target), "checkout", "--quiet", COMMIT, check=False):
        git("-C", str(target), "checkout", "--quiet")


def _cause(error: OSError | subprocess.CalledProcessError) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}"
    return str(error.stderr).strip().partition("\n")[0].removeprefix("fatal: ")


def _require_known_files(clone: Path, place: str, advice: str) -> None:
    """Git may have changed the line ends of the instances, which changes no number."""
    archive = Archive(str(clone))
    with (bundle.CONFIG / "archive_digests.csv").open() as stream:
        wanted = dict(list(csv.reader(stream))[1:])
    try:
        contents = [path.read_bytes() for path in archive.workbooks()]
        found = dict.fromkeys(wanted, frozenset(map(digest, contents)))
        for name in (line["file"] for line in listed_files()):
            text = archive.instance(name).read_bytes().replace(b"\r\n", b"\n")
            found[name] = frozenset([digest(text)])
    except InputError:
        raise InputError(f"{place} lacks files of the authors' repository; {advice}") from None
    for name in wanted:
        if wanted[name] not in found[name]:
            raise InputError(
                f"{place}: {name} is not the file of the authors' commit {COMMIT[:7]}; {advice}"
            )
