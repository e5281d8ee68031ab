"""Saved runs: a NumPy .npz archive of plain arrays and one JSON header. See docs/formats.md."""

import io
import json
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from suls import limits
from suls.arrays import ArrayBundle
from suls.errors import InputError
from suls.files import write_atomically
from suls.methods.cut import cuts_in
from suls.methods.result import Iteration
from suls.methods.settings import RESUMABLE, Settings, tagged
from suls.methods.stop_reason import StopReason
from suls.sddip.run_state import RunState
from suls.sddip.schedule import Schedule

FORMAT, VERSION = "suls-run", 3
# Seconds between the saves of a run under way. One within an iteration waits longer, as it does
# not resume to quite the same run.
EVERY, EVERY_WITHIN_ITERATION = 60.0, 150.0
# These say when to stop and how to judge the policy; all others shape the cuts.
FREE_SETTINGS = tagged(RESUMABLE)
USED_UP: dict[str, str] = {
    StopReason.ITERATION_LIMIT: "max_iterations",
    StopReason.TIME_LIMIT: "time_limit",
}


class SavedRun(NamedTuple):
    path: Path
    method: str
    G: int
    settings: dict[str, Any]
    header: dict[str, Any]
    arrays: ArrayBundle

    def require_instance(self, fingerprint: str) -> None:
        if self.header.get("instance") != fingerprint:
            raise InputError(
                f"{self.path}: was saved for another instance, or another initial stock"
            )

    def require_same(self, wanted: dict[str, Any]) -> None:
        for name, value in ({"method": self.method, "G": self.G} | self.settings).items():
            if name not in FREE_SETTINGS and wanted[name] != value:
                raise InputError(
                    f"{self.path}: was saved with {name} {value}, "
                    f"and cannot continue with {name} {wanted[name]}"
                )


def _shaping_cuts(settings: Settings) -> dict[str, Any]:
    return {name: value for name, value in settings.as_dict().items() if name not in FREE_SETTINGS}


def _still_in_force(settings: Settings, reason: str) -> dict[str, Any]:
    """The other settings, less a limit that is used up: it would end the resumed run at once."""
    return {name: getattr(settings, name) for name in FREE_SETTINGS if name != USED_UP.get(reason)}


def _write(run: RunState, of_model: dict[str, Any], reason: str, path: Path) -> None:
    made = run.history[:-1] if run.was_cut_short else run.history
    header = {
        "format": FORMAT,
        "version": VERSION,
        "method": run.method.name,
        "settings": _shaping_cuts(run.settings),
        "free_settings": _still_in_force(run.settings, reason),
        "unproven": run.unproven,
        "schedule": asdict(run.schedule),
        "history": [entry.to_list() for entry in made],
    }
    text = json.dumps(header | of_model).encode()
    arrays: dict[str, Any] = {"header": np.frombuffer(text, np.uint8), **run.engine.export()}
    for place, pool in enumerate(run.engine.pools[1:]):
        arrays[f"{place}/cuts"], bent = pool.cuts.in_units(1 / run.engine.state_units)
        if len(bent):
            arrays[f"{place}/relu_cuts"] = bent
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    write_atomically(path, buffer.getvalue())


class Saver:
    """Saves a run now and then, so that a kill loses little."""

    def __init__(self, run: RunState, of_model: dict[str, Any], path: Path) -> None:
        self._run, self._of_model, self._path = run, of_model, path
        self._saved_at = time.monotonic()

    def save(self, reason: str = StopReason.INTERRUPTED) -> None:
        _write(self._run, self._of_model, reason, self._path)
        self._saved_at = time.monotonic()

    def save_if_due(self, is_within_iteration: bool) -> None:
        wait = EVERY_WITHIN_ITERATION if is_within_iteration else EVERY
        if time.monotonic() >= self._saved_at + wait:
            self.save()


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except Exception:  # Damage surfaces in zipfile, zlib, NumPy or json, each with its own errors.
        raise InputError(f"{path}: is damaged, or is not a run written by --save") from None


def load(path: Path) -> SavedRun:
    with reading(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.require(size, limits.SAVED_RUN_BYTES, "bytes once unpacked", "start a new run")
        with np.load(path, allow_pickle=False) as stored:
            arrays = dict(stored)
        header = json.loads(arrays.pop("header").tobytes())
        if header["format"] != FORMAT or header["version"] not in range(1, VERSION + 1):
            raise InputError(f"has format version {header['version']}; it needs a newer suls")
        settings = _shaping_cuts(Settings()) | header["settings"] | header.get("free_settings", {})
        return SavedRun(path, header["method"], header["G"], settings, header, arrays)


def restore(run: RunState, saved: SavedRun) -> None:
    engine, states = run.engine, len(run.engine.initial)
    with reading(saved.path):
        run.schedule = Schedule.from_dict(saved.header["schedule"])
        for entry in saved.header["history"]:
            run.note(Iteration.from_list(entry))
        if run.schedule.phase_two_iterations:
            engine.start_phase_two(run.method.on_bits)
        for node in range(1, len(engine.pools)):
            bent = saved.arrays.get(f"{node - 1}/relu_cuts", ())
            for cut in cuts_in(saved.arrays[f"{node - 1}/cuts"], bent, states):
                engine.add_cut(node, cut.in_units(engine.state_units))
        engine.restore(saved.arrays)
