"""Writing files so that a kill or a full disk never leaves half of one."""

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from suls.errors import InputError

PathLike = str | os.PathLike[str]
Writer = Callable[[Path, str], None]


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace `path` by `content` in one step, or leave it as it was."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(path)
    draft = None
    try:
        if target.exists() and not target.is_file():
            # Renaming would replace a device such as /dev/stdout.
            target.write_bytes(data)
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    finally:
        if draft is not None:
            with suppress(OSError):
                draft.unlink()


def require_writable(path: PathLike) -> None:
    """Fail now, and not after a long solve, if `path` could not be written."""
    target = Path(path).absolute()
    folder = next(parent for parent in target.parents if os.path.exists(parent))
    if os.path.isdir(target):
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not os.path.exists(target) and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot be written: {folder} is not a writable folder")


def files_in(folder: PathLike, suffixes: tuple[str, ...]) -> list[Path]:
    """Without hidden files, and without those by which an office program locks another."""
    place = Path(folder).expanduser()
    return [
        path
        for path in (sorted(place.iterdir()) if place.is_dir() else ())
        if path.name.lower().endswith(suffixes) and not path.name.startswith((".", "~$"))
    ]


def set_aside(path: Path) -> None:
    """Copy a file that is about to lose something into `earlier/` beside it, named by its date."""
    date = time.strftime("%Y%m%d-%H%M%S", time.localtime(path.stat().st_mtime))
    content = path.read_bytes()
    name = f"{path.stem}.{date}.{digest(content)[:4]}{path.suffix}"
    write_atomically(path.parent / "earlier" / name, content)


def digest(content: str | bytes) -> str:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()[:16]


def as_spreadsheet_text(text: str) -> str:
    """Keep a spreadsheet from running a CSV cell as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def from_spreadsheet_text(text: str) -> str:
    return text[1:] if text[:1] == "'" and as_spreadsheet_text(text[1:]) == text else text
