"""The instances of a set: generated, from the authors' clone, or a user's files or model."""

import json
import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from suls.errors import InputError
from suls.experiment.authors.archive import Archive, listed_files
from suls.experiment.digests.own_modules import module_digest, witnessed
from suls.experiment.plan.config import Config, InstanceSet
from suls.files import digest, files_in
from suls.formats import read_instance
from suls.instance.generator import generate
from suls.instance.instance import Instance, Stage, count_nodes, require_size
from suls.models.model import build_model
from suls.paper.grid import make_grid
from suls.solving import with_unit

if TYPE_CHECKING:
    from suls.models.compiling.compiled import CompiledModel

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".ods", ".xls")


class Shape(NamedTuple):
    """A tree's Σ, b and R (the largest, where stages differ), its size, and any parameters."""

    stages: int
    periods: int
    realizations: int
    nodes: int
    leaves: int
    parameters: str | None = None

    @classmethod
    def regular(cls, stages: int, periods: int, realizations: int) -> "Shape":
        require_size(stages, periods * (1 + realizations * (stages - 1)))
        nodes = count_nodes([(1, periods)] + [(realizations, periods)] * (stages - 1))
        return cls(stages, periods, realizations, nodes, realizations ** (stages - 1))


@dataclass(frozen=True, eq=False)
class Case:
    """One instance of a set.

    `source` holds the generator's arguments, a file and its digest, or a model and its arguments.
    `contents` is a digest that changes with the instance, and not with how a file was saved or
    read. Paired instances have the same `draws`, and so are trained with the same seed.
    """

    set: str
    name: str
    shape: Shape
    source: dict[str, Any]
    contents: str
    stock_levels: int
    has_equal_probabilities: bool = True
    production_ratio: float | None = None
    setup_ratio: float | None = None
    draws: str | None = None
    model: "CompiledModel | None" = None
    test: dict[str, Any] | None = None  # What a model's policies are tried on.

    @property
    def key(self) -> str:
        return f"{self.set}/{slug(self.name)}"

    @cached_property
    def instance(self) -> Instance:
        source = self.source
        # Any doubt about the file was raised when its set was listed.
        return (
            read_instance(source["file"], ignore_rest=True)
            if "file" in source
            else generate(**source)
        )


def draw_of(name: str) -> str:
    """An instance's name, less the ratios if it shares its draws with those of other ratios."""
    return re.sub(r"^(S\d+-b\d+-R\d+)-g.+-f.+?(-\d+(?:-d\d+)?-paired)$", r"\1\2", name)


def slug(name: str) -> str:
    """A file name that is safe anywhere, and differs where names differ."""
    safe = re.sub(r"[^A-Za-z0-9_.-]|^\.", "_", name)[:80]
    return safe if safe == name else f"{safe}-{digest(name)[:6]}"


def count_cases(config: Config, set_name: str) -> int:
    described, wanted = config.sets[set_name], config.instances
    if described.folder is not None:
        return len(described.model_files) + len(
            _instance_files(Path(described.folder).expanduser())
        )
    if described.model:
        return math.prod(map(len, described.parameters.values())) * wanted.replicates
    shapes = (described.stages or [], described.periods, described.realizations or [])
    ratios = len(wanted.production_ratios) * len(wanted.setup_ratios)
    return math.prod(map(len, shapes)) * ratios * wanted.replicates


def list_cases(config: Config, set_name: str) -> list[Case]:
    described, wanted = config.sets[set_name], config.instances
    if described.model_files:
        return _model_file_cases(set_name, described.model_files)
    if described.folder is not None:
        return _folder_cases(set_name, Path(described.folder).expanduser(), described.ignore_rest)
    if described.model:
        seeds = range(1, wanted.replicates + 1)
        mixes = [_model_cases(set_name, described, mix, seeds) for mix in described.combinations]
        _require_own_names([cases[0] for cases in mixes])
        return [case for cases in mixes for case in cases]
    assert described.stages
    assert described.realizations
    archive = Archive(config.archive) if config.archive else None
    cases = []
    for sizes in product(described.stages, described.periods, described.realizations):
        shape = Shape.regular(*sizes)
        replicates = range(1, wanted.replicates + 1)
        for draw in product(wanted.production_ratios, wanted.setup_ratios, replicates):
            values = (*shape[:3], *draw)
            if archive:
                name, path = _archived(archive, values)
                source, contents = _file_source(path), contents_of(read_instance(path))
            else:
                name = "S{}-b{}-R{}-g{:.12g}-f{:.12g}-{}".format(*values)
                source = dict(zip(_ARGUMENTS, values, strict=True)) | {"seed": config.seed}
                if wanted.max_demand != 100:
                    name, source["max_demand"] = f"{name}-d{wanted.max_demand}", wanted.max_demand
                if wanted.paired:
                    name, source["paired"] = f"{name}-paired", True
                contents = digest(repr(source) + _generator_sample())
            levels = wanted.max_demand * shape.stages * shape.periods
            draws = f"{shape[:3]} {draw[2]}" if wanted.paired else None
            cases.append(
                Case(set_name, name, shape, source, contents, levels, True, *draw[:2], draws)
            )
    return cases


_ARGUMENTS = ("stages", "periods", "realizations", "production_ratio", "setup_ratio", "replicate")


@cache
def _generator_sample() -> str:
    """If the generator draws other numbers, results belong to other instances, whatever is kept."""
    return contents_of(generate(stages=3, periods=2, realizations=2))


def contents_of(instance: Instance) -> str:
    names = [stage.names for stage in instance.stages]
    return digest(repr([instance.fingerprint(), instance.labels, names]))


def _file_source(path: Path) -> dict[str, Any]:
    return {"file": str(path), "digest": digest(path.read_bytes())}


def _archived(archive: Archive, values: tuple[float, ...]) -> tuple[str, Path]:
    for line in listed_files():
        if all(float(line[name]) == value for name, value in zip(_ARGUMENTS, values, strict=True)):
            return line["file"], archive.instance(line["file"])
    wanted = ", ".join(f"{n} {v:g}" for n, v in zip(_ARGUMENTS, values, strict=True))
    raise InputError(f"archive: the authors have no instance with {wanted}")


def _instance_files(folder: Path) -> list[Path]:
    return files_in(folder, SUFFIXES)


def _branches(stage: Stage) -> int:
    """R. In a chain or a tree, a stage lists a realization once for each parent that it follows."""
    return max(Counter(stage.parent).values()) if stage.parent else stage.realizations


def _folder_cases(set_name: str, folder: Path, ignore_rest: bool) -> list[Case]:
    paths = _instance_files(folder)
    if not paths:
        raise InputError(
            f"sets.{set_name}.folder: found no {', '.join(SUFFIXES)} or .sof.json file in {folder}"
        )
    cases = []
    for path in paths:
        try:
            instance = with_unit(read_instance(path, ignore_rest=ignore_rest))
        except InputError as error:
            advice = f"ignore_rest: true in sets.{set_name}, which takes no flags"
            raise InputError(str(error).replace("--ignore-rest", advice)) from None
        shape = Shape(
            len(instance.stages),
            max(stage.periods for stage in instance.stages),
            max(map(_branches, instance.stages)),
            instance.nodes,
            instance.scenarios,
        )
        levels = make_grid(instance).max_stock + 1
        is_even = instance.has_equal_probabilities
        source, contents = _file_source(path), contents_of(instance)
        cases.append(Case(set_name, path.name, shape, source, contents, levels, is_even))
    return sorted(cases, key=lambda case: case.shape)


def _model_cases(set_name: str, described: InstanceSet, mix: str, seeds: range) -> list[Case]:
    """Each is built here, so that a fault shows at once, and so does a change of its data."""
    from suls.models.compiling.compiled import CompiledModel

    def compiled(place: str, seed: int) -> CompiledModel:
        module_digest(module := place.partition(":")[0], Path.cwd())
        with witnessed({module}):
            return CompiledModel(build_model(place, parameters, seed))

    assert described.model
    parameters, cases = json.loads(mix), list[Case]()
    for seed in seeds:
        name = "-".join([*(f"{key}-{value}" for key, value in parameters.items()), f"seed-{seed}"])
        try:
            model = compiled(described.model, seed)
            test: dict[str, Any] | None = None
            if described.test_model:
                other = compiled(described.test_model, seed)
                model.model.require_same_form(other.model)
                test = {"model": described.test_model, "fingerprint": other.fingerprint}
                test |= {"like": described.test_like, "scenarios": described.test_scenarios}
        except InputError as error:
            raise InputError(f"sets.{set_name}: {name}: {error}") from None
        shape = cases[0].shape if cases else _shape_of(model, mix)  # The first stands for all.
        source = {"model": described.model, "parameters": parameters, "seed": seed}
        cases.append(
            Case(set_name, name, shape, source, model.fingerprint, 1, False, model=model, test=test)
        )
    return cases


def _model_file_cases(set_name: str, paths: list[Path]) -> list[Case]:
    """Each has a shape of its own, as a mean over different problems would say nothing."""
    from suls.models.compiling.compiled import CompiledModel
    from suls.models.sof.graph import read_model

    if tables := _instance_files(paths[0].parent):
        raise InputError(
            f"sets.{set_name}.folder: holds both a model, {paths[0].name}, and a lot-sizing "
            f"instance, {tables[0].name}; give each kind a folder and a set of its own"
        )
    cases = []
    for path in paths:
        read = read_model(path)
        try:
            model = CompiledModel(read)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        shape, source = _shape_of(model, json.dumps({"file": path.name})), {"model_file": str(path)}
        scenarios = [[tuple(one) for one in own] for own in read.validation_scenarios]
        test = {"fingerprint": digest(json.dumps(scenarios, sort_keys=True))} if scenarios else None
        cases.append(
            Case(
                set_name,
                path.name,
                shape,
                source,
                model.fingerprint,
                1,
                False,
                model=model,
                test=test,
            )
        )
    return cases


def _shape_of(model: "CompiledModel", parameters: str) -> Shape:
    counts = model.chain.count_nodes(model.stages)
    leaves = sum(count for (t, _), count in counts.items() if t == model.stages[-1])
    outcomes = max(map(len, model.chain.possible))
    return Shape(len(model.stages), 1, outcomes, counts.total(), leaves, parameters)


def _require_own_names(cases: list[Case]) -> None:
    """Letter case is ignored, as some file systems ignore it."""
    owners: dict[str, Case] = {}
    for case in cases:
        if (other := owners.setdefault(case.key.casefold(), case)) is not case:
            raise InputError(
                f"sets.{case.set}.parameters: {other.shape.parameters} and {case.shape.parameters} "
                f"would share the name {case.name}; spell one of them otherwise"
            )
