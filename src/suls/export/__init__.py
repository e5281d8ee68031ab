"""An instance as a model for other solvers, in the user's own units. See docs/extending.md."""

import re
from pathlib import Path

from suls import limits
from suls.errors import InputError
from suls.export import flat, smps, sof
from suls.export.warnings import dead_end, extreme_units
from suls.files import PathLike, require_writable, write_atomically
from suls.instance.instance import Instance
from suls.instance.scale import Scale
from suls.planning.horizon import make_horizon
from suls.planning.law_unit import with_law_unit
from suls.planning.program import extensive_form
from suls.planning.tree import list_nodes


def files_of(path: PathLike) -> list[Path]:
    """All that exporting to `path` writes, itself last."""
    path = Path(path)
    if not path.name.lower().endswith((".mps", ".lp", ".smps", ".sof.json")):
        raise InputError(f"{path}: the name must end in .mps, .lp, .smps or .sof.json")
    if path.suffix.lower() != ".smps":
        return [path]
    # The .smps file lists the others, and its readers end a name at a space.
    stem = re.sub(r"^\*|\s", "_", path.stem)
    return [*(path.with_name(stem + suffix) for suffix in smps.SUFFIXES), path]


def export(instance: Instance, path: PathLike) -> list[str]:
    """Returns warnings for whoever solves the file."""
    *parts, path = files_of(path)
    instance = with_law_unit(instance)
    horizon, suffix = make_horizon(instance), path.suffix.lower()
    name = re.sub(r"[^\w.-]", "_", path.stem.removesuffix(".sof"), flags=re.ASCII)
    if suffix == ".smps":
        texts = [*smps.write(horizon, name), "".join(f"{part.name}\n" for part in parts)]
    elif suffix == ".json":
        texts = [sof.write(horizon, name)]
    else:
        way_out = "export to .smps or .sof.json, which do not expand the tree"
        limits.require(instance.nodes, limits.EXPORTED_NODES, "nodes in the tree", way_out)
        program, _ = extensive_form(horizon, list_nodes(horizon), Scale())
        texts = [flat.write_mps(program, name) if suffix == ".mps" else flat.write_lp(program)]
    for file in (*parts, path):
        require_writable(file)
    for file, text in zip((*parts, path), texts, strict=True):
        write_atomically(file, text)
    is_staged = suffix in (".smps", ".json")
    warnings = [dead_end(horizon) if is_staged else None, extreme_units(horizon)]
    return [warning for warning in warnings if warning]
