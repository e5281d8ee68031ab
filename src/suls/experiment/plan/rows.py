"""A row of a table: one method with one G on the instances of one shape, and its settings."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from suls.errors import InputError
from suls.experiment.digests.own_modules import module_digests
from suls.experiment.plan.cases import Case, Shape, slug
from suls.experiment.plan.config import EXTENSIVE_ONLY, EXTENSIVE_SETTINGS, Config, Override
from suls.experiment.plan.protocols import (
    extensive_settings,
    is_budgeted,
    own_budgets,
    own_sample_sizes,
    protocol_settings,
)
from suls.experiment.plan.variants import MethodVariant
from suls.hooks import Hooks
from suls.methods.catalogue import EXACT, EXTENSIVE, Method, macro_stages
from suls.methods.settings import DECLARED, Settings
from suls.milp.solvers import require_installed
from suls.sddip.parts import settings_read
from suls.solving import checked_grid, decompose, defaults_on_a_model, with_unit


@dataclass(frozen=True, eq=False)
class Row:
    """A user's function has no G.

    `budget` is the iteration count that stands in for the paper's clock, if one does; on the
    authors' instances, `own_budgets` take its place run by run, as `own_sample_sizes` do that of
    `scenarios`. A row `is_twin` if an earlier table has it under another protocol.
    """

    set: str
    shape: Shape
    G: int | None
    variant: MethodVariant
    settings: dict[str, Any]
    cases: tuple[Case, ...]
    protocol: str
    is_twin: bool = False
    budget: int | None = None
    own_budgets: dict[Case, int | None] = field(default_factory=dict)
    own_sample_sizes: dict[Case, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.variant.name

    @property
    def method(self) -> Method:
        """For a variant, its base."""
        return self.variant.method

    @property
    def key(self) -> tuple[object, ...]:
        """As the columns of runs.csv name a row."""
        return self.set, *self.shape[:3], self.G, self.name

    @cached_property
    def folder(self) -> str:
        label = slug(self.name) if self.variant.declared_as else self.name.replace("/", "_")
        label += f"-G{self.G}" if self.method.chooses_g else ""
        return f"{self.set}/{label}" + (f".{self.protocol}" if self.is_twin else "")


class RowMaker:
    """Gives each row its settings, and keeps track of the overrides that matched none."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.unused_overrides = set(range(len(config.overrides)))

    def make(
        self, config: Config, cases: tuple[Case, ...], size: int | None, variant: MethodVariant
    ) -> Row:
        """`config` has the protocol of the row's table."""
        set_name, shape, method = cases[0].set, cases[0].shape, variant.method
        module_digests(variant.places)  # A module that is missing is a fault of the config.
        row = Row(set_name, shape, size, variant, {}, cases, config.protocol)
        if variant.function:
            return replace(row, settings=variant.options)
        if method.name == EXACT:
            return row

        assert size
        chosen = self._chosen(set_name, shape, size, variant)
        if cases[0].model and method.phases:
            chosen = defaults_on_a_model(method) | chosen | {"engine": "milp"}
        has_own_limit = "max_iterations" in chosen
        if method.phases:
            given = protocol_settings(config, set_name, shape, size, method, has_own_limit)
            _require_decomposable(row, Settings(**given | chosen))
        else:
            given = extensive_settings(config, set_name, shape, chosen["solver"])
        settings = _read_by(variant, Settings(**given | chosen))
        if "cuts" in variant.hooks and settings["engine"] != "dp" and not cases[0].model:
            raise InputError(f"methods.{variant.name}: cuts of your own need the dp engine")
        has_lps = method.solves_lps or "cuts" in variant.hooks or cases[0].model
        if "inequalities" in variant.hooks and not has_lps:
            raise InputError(f"methods.{variant.name}: {method.name} solves no LP to strengthen")
        budget = settings["max_iterations"] if is_budgeted(config, shape, size, method) else None
        own = {} if has_own_limit else own_budgets(config, cases, size, method)
        samples = {} if "scenarios" in chosen else own_sample_sizes(config, cases, size, method)
        return replace(
            row, settings=settings, budget=budget, own_budgets=own, own_sample_sizes=samples
        )

    def _chosen(
        self, set_name: str, shape: Shape, size: int, variant: MethodVariant
    ) -> dict[str, Any]:
        """What the config asks of a row, over and above its protocol.

        A variant starts from all that its base would get, so that the two do equal work.
        """
        config, described, method = self._config, self._config.sets[set_name], variant.method
        chosen: dict[str, Any] = {"solver": config.solver}
        if method.name == EXTENSIVE:
            chosen |= config.extensive | described.extensive
        else:
            chosen |= config.settings | described.settings
        row = {"set": set_name, "G": size} | shape._asdict()
        chosen |= self._overrides(method, row, {None, method.name})
        chosen |= variant.settings
        if variant.declared_as:
            chosen |= self._overrides(method, row, {variant.name, variant.declared_as})
        return chosen

    def _overrides(
        self, method: Method, row: dict[str, Any], names: set[str | None]
    ) -> dict[str, Any]:
        folded = {name and name.casefold() for name in names}
        settings: dict[str, Any] = {}
        for index, override in enumerate(self._config.overrides):
            is_named = (override.method and override.method.casefold()) in folded
            if (
                is_named
                and _matches(override, row)
                and set(override.settings) - _foreign_to(method)
            ):
                settings |= override.settings
                self.unused_overrides.discard(index)
        return settings


def _require_decomposable(row: Row, settings: Settings) -> None:
    """Drawn instances of one shape are alike in size, so the first stands for all."""
    assert row.G
    for case in row.cases if row.cases[0].setup_ratio is None else row.cases[:1]:
        try:
            if case.model or case.instance.features:
                # Only which hooks there are matters here.
                hooks = Hooks(**dict.fromkeys(row.variant.hooks, print))
                given = case.model or with_unit(case.instance)
                decompose(given, row.method, row.G, settings, hooks)
            else:  # This loads no solver.
                groups = macro_stages(case.shape.stages, row.G)
                checked_grid(case.instance, groups, row.method, settings)
        except InputError as error:
            raise InputError(
                f"sets.{row.set}: {row.name} cannot take {case.name}: {error}"
            ) from None


def _matches(override: Override, row: dict[str, Any]) -> bool:
    wanted = override.model_dump(exclude={"settings", "method"}, exclude_none=True)
    return all(str(row[key]).casefold() == str(value).casefold() for key, value in wanted.items())


def _read_by(variant: MethodVariant, settings: Settings) -> dict[str, Any]:
    """Only the settings that the method reads, so that no other can make it run again."""
    method = variant.method
    unread = _foreign_to(method)
    if method.phases:
        unread |= set(DECLARED) - settings_read(method, settings.engine)
    if idle := sorted(unread & variant.settings.keys()):
        raise InputError(
            f"methods.{variant.declared_as}: {method.name} does not read the setting {idle[0]}"
        )
    if "solver" not in unread:
        require_installed(settings.solver)
    return {name: value for name, value in settings.as_dict().items() if name not in unread}


def _foreign_to(method: Method) -> set[str]:
    """The extensive form and the decompositions each have settings of their own."""
    if method.name == EXTENSIVE:
        return set(DECLARED) - set(EXTENSIVE_SETTINGS)
    return {"seed", *EXTENSIVE_ONLY}
