"""What stands behind a method's name in a table: one of ours, a variant of it, or a function."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

from suls.errors import InputError
from suls.experiment.plan.columns import parse_column
from suls.experiment.plan.config import Config
from suls.methods.catalogue import OWN_CUTS, Method, find_method


@dataclass(frozen=True, eq=False)
class MethodVariant:
    """`method` is what runs, with `settings` on top of its own. `options` go to a user's code."""

    name: str
    method: Method
    settings: dict[str, Any] = field(default_factory=dict)
    function: str | None = None
    hooks: dict[str, str] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    declared_as: str | None = None
    swept: dict[str, Any] = field(default_factory=dict)

    def sizes(self, wanted: list[int], stages: int) -> list[int | None]:
        """The values of G that it runs with. A user's function has none."""
        if self.function:
            return [None]
        asked = wanted if self.method.chooses_g else [None]
        return list(dict.fromkeys(self.method.stages_per_macro_stage(g, stages) for g in asked))

    @property
    def places(self) -> list[str]:
        """Where the user's functions are."""
        return [self.function] if self.function else list(self.hooks.values())

    @property
    def has_base(self) -> bool:
        return self.declared_as is not None and not self.function and self.method is not OWN_CUTS


def base_of(config: Config, name: str) -> Method:
    own = config.methods.get(name)
    if own is None:
        return find_method(name)
    if own.function:
        return Method(name)
    return find_method(own.base) if own.base else OWN_CUTS


def variants_of(config: Config, name: str) -> list[MethodVariant]:
    """A sweep gives one for each mix of its values, named like Wide-3."""
    own, method = config.methods.get(name), base_of(config, name)
    if own is None:
        return [MethodVariant(name, method)]
    variants = []
    for values in product(*own.sweep.values()):
        swept = dict(zip(own.sweep, values, strict=True))
        settings = own.settings | {key: v for key, v in swept.items() if own.is_setting(key)}
        options = own.options | {key: v for key, v in swept.items() if not own.is_setting(key)}
        label = "-".join([name, *map(spell_setting, values)])
        variants.append(
            MethodVariant(label, method, settings, own.function, own.hooks, options, name, swept)
        )
    return variants


def table_variants(config: Config, name: str) -> list[MethodVariant]:
    """Those that a table lists, in its order."""
    table, skipped = config.tables[name], set(map(config.method_name, config.skip_methods))
    methods = [m for m in dict.fromkeys(map(config.method_name, table.methods)) if m not in skipped]
    if not methods:
        raise InputError(f"tables.{name}: skip_methods leaves it without a row")
    listed = [variant for method in methods for variant in variants_of(config, method)]
    names = [variant.name for variant in listed]
    for column in map(parse_column, table.columns):
        if column.statistic == "difference" and column.rival.casefold() not in map(
            str.casefold, names
        ):
            raise InputError(
                f"tables.{name}.columns: {column.name} needs a method of this table: "
                f"{', '.join(names)}"
            )
    return listed


def spell_setting(value: object) -> str:
    """As YAML writes it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return (
        "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )
