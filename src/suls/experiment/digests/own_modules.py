"""A user's modules: where a job finds them, and digests of the very bytes that it runs."""

import sys
import sysconfig
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import CodeType

from suls import bundle
from suls.errors import InputError
from suls.experiment.digests.code_digest import code_digest


def _in_working_folder(module: str) -> Path | None:
    place = Path.cwd().joinpath(*module.split("."))
    return next(filter(Path.is_file, (place / "__init__.py", place.with_suffix(".py"))), None)


@cache
def module_digest(module: str, working_folder: Path) -> str:
    """Of the module that a job would import: the working folder's, or else an installed one."""
    if path := _in_working_folder(module):
        return code_digest(path)
    with suppress(ImportError):
        found = find_spec(module)
        # Snakemake can see the shipped examples, but a job cannot.
        if found and found.origin and found.has_location:
            path = Path(found.origin)
            if not path.is_relative_to(bundle.ROOT / "examples"):
                return code_digest(path)
    raise InputError(f"the module {module!r} is neither installed nor in this folder")


def module_digests(places: Collection[str]) -> dict[str, str]:
    """Of the modules that hold these functions, each given as MODULE:FUNCTION."""
    modules = (place.partition(":")[0] for place in places)
    return {module: module_digest(module, Path.cwd()) for module in modules}


@cache
def file_digest(name: str, working_folder: Path) -> str | None:
    try:
        return code_digest(working_folder / name)
    except OSError:
        return None


class Witness:
    """An import hook that digests the `modules` of a user's functions, and all local modules.

    `digests` has the former by name, and `imported` the latter by path from the working folder.
    """

    def __init__(self, modules: Collection[str]) -> None:
        self._modules = modules
        self.digests: dict[str, str] = {}
        self.imported: dict[str, str] = {}
        self._folder = Path.cwd()
        self._libraries = [*map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))]
        self._libraries.append(str(bundle.PACKAGE))
        self._local_tops = {name.partition(".")[0] for name in modules if _in_working_folder(name)}

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, [str(self._folder)] if name in self._local_tops else path)
        if not (spec and spec.origin and isinstance(spec.loader, SourceFileLoader)):
            return spec
        if name in self._modules or self._is_local(Path(spec.origin).absolute()):
            spec.loader = _DigestingLoader(name, spec.origin, self)
        return spec

    def _is_local(self, path: Path) -> bool:
        """An environment may lie in the working folder, and its libraries are not the user's."""
        is_library = any(path.is_relative_to(folder) for folder in self._libraries)
        return path.is_relative_to(self._folder) and not is_library

    def note(self, name: str, path: Path, source: bytes) -> None:
        found = code_digest(path, source)
        if name in self._modules:
            self.digests[name] = found
        else:
            self.imported[path.absolute().relative_to(self._folder).as_posix()] = found


class _DigestingLoader(SourceFileLoader):
    """Reads no .pyc file, which can be stale after two edits within a second."""

    def __init__(self, name: str, path: str, witness: Witness) -> None:
        super().__init__(name, path)
        self._witness = witness

    def get_code(self, fullname: str) -> CodeType:
        source = self.get_data(self.path)
        self._witness.note(self.name, Path(self.path), source)
        return self.source_to_code(source, self.path)


@contextmanager
def witnessed(modules: Collection[str]) -> Iterator[Witness]:
    """Let a user's code import from the working folder, and see what it does import."""
    witness = Witness(modules)
    sys.path.append(str(Path.cwd()))
    sys.meta_path.insert(sys.meta_path.index(PathFinder), witness)
    try:
        yield witness
    finally:
        sys.meta_path.remove(witness)
