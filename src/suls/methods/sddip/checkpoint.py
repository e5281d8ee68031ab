"""Saved runs: a NumPy .npz archive of plain arrays and one JSON header. See docs/formats.md."""

import io
import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from suls import limits
from suls.arrays import ArrayBundle
from suls.errors import InputError
from suls.files import write_atomically
from suls.methods.result import Iteration
from suls.methods.sddip.recheck import relu_cuts_hold
from suls.methods.sddip.schedule import Schedule
from suls.methods.settings import RESUMABLE, Settings, tagged
from suls.methods.stop_reason import StopReason
from suls.problem.cut import Cut, ReluCut
from suls.problem.instance import Instance
from suls.problem.scale import Scale

if TYPE_CHECKING:
    from suls.methods.sddip.loop import Sddip

FORMAT, VERSION = "suls-run", 1
# These say when to stop and how to judge the policy; all others shape the cuts.
FREE_SETTINGS = tagged(RESUMABLE)
USED_UP: dict[str, str] = {
    StopReason.ITERATION_LIMIT: "max_iterations",
    StopReason.TIME_LIMIT: "time_limit",
}
# Release 0.1.0 scaled no model. Where money needs a scale outside these, its MILPs gave false cuts.
SOUND_UNSCALED = (2.0**-11, 2.0**15)


class SavedRun(NamedTuple):
    path: Path
    method: str
    G: int
    settings: dict[str, Any]
    header: dict[str, Any]
    arrays: ArrayBundle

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


def save(run: "Sddip", reason: str, path: Path) -> None:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "instance": run.grid.instance.fingerprint(),
        "method": run.method.name,
        "G": len(run.macro_stages[0].stages),
        "settings": _shaping_cuts(run.settings),
        "free_settings": _still_in_force(run.settings, reason),
        "scale": run.scale,
        "unproven": run.unproven,
        "relu_checked": True,
        "schedule": asdict(run.schedule),
        "history": run.history[:-1] if run.was_cut_short else run.history,
    }
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    for macro, stage in enumerate(run.macro_stages):
        arrays[f"{macro}/cuts"] = stage.cuts
        if stage.relu_cuts:
            arrays[f"{macro}/relu_cuts"] = stage.cut_set.relu
        for index, relaxation in enumerate(stage.relaxations):
            arrays |= {f"{macro}/{index}/{k}": v for k, v in relaxation.export().items()}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    write_atomically(path, buffer.getvalue())


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except Exception:  # Damage surfaces in zipfile, zlib, NumPy or json, each with its own errors.
        raise InputError(f"{path}: is damaged, or is not a run written by --save") from None


def load(path: Path, instance: Instance) -> SavedRun:
    with _reading(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.require(size, limits.SAVED_RUN_BYTES, "bytes once unpacked", "start a new run")
        with np.load(path, allow_pickle=False) as stored:
            arrays = dict(stored)
        header = json.loads(arrays.pop("header").tobytes())
        if (header["format"], header["version"]) != (FORMAT, VERSION):
            raise InputError(f"has format version {header['version']}; it needs a newer suls")
        if header["instance"] != instance.fingerprint():
            raise InputError("was saved for another instance, or another initial stock")
        settings = _shaping_cuts(Settings()) | header["settings"] | header.get("free_settings", {})
        return SavedRun(path, header["method"], header["G"], settings, header, arrays)


def restore(run: "Sddip", saved: SavedRun) -> None:
    with _reading(saved.path):
        run.schedule = Schedule(**saved.header["schedule"])
        run.history = [Iteration(*entry) for entry in saved.header["history"]]
        scale = Scale(*saved.header.get("scale", ()))
        is_sound = SOUND_UNSCALED[0] <= run.scale.money <= SOUND_UNSCALED[1]
        run.unproven = saved.header.get("unproven", run.settings.engine == "milp" and not is_sound)
        if run.schedule.phase_two_iterations:
            run.start_phase_two()
        for macro, stage in enumerate(run.macro_stages):
            for line in saved.arrays[f"{macro}/cuts"]:
                run.add_cut(macro, Cut.from_array(line))
            for line in saved.arrays.get(f"{macro}/relu_cuts", ()):
                run.add_cut(macro, ReluCut(*map(float, line)))
            for index, relaxation in enumerate(stage.relaxations):
                prefix = f"{macro}/{index}/"
                own = {k[len(prefix) :]: v for k, v in saved.arrays.items() if k.startswith(prefix)}
                relaxation.restore(own)
                if scale != run.scale:
                    relaxation.rescale(scale.stock / run.scale.stock)
    has_relu_cuts = any(stage.relu_cuts for stage in run.macro_stages)
    if has_relu_cuts and run.settings.engine == "milp" and not saved.header.get("relu_checked"):
        run.unproven = run.unproven or not relu_cuts_hold(run.grid, run.macro_stages)
