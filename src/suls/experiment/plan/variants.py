"""What stands behind a method's name in a table: one of ours, a variant of it, or a function."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

from suls.experiment.plan.config import Config
from suls.methods.catalogue import OWN_CUTS, Method, find_method


@dataclass(frozen=True, eq=False)
class MethodVariant:
    """`method` is what runs, with `settings` on top of its own. `options` go to a user's code."""

    name: str
    method: Method
    settings: dict[str, Any] = field(default_factory=dict)
    function: str | None = None
    cuts: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    declared_as: str | None = None

    @property
    def has_base(self) -> bool:
        return self.declared_as is not None and not self.function and self.method is not OWN_CUTS


def variants_of(config: Config, name: str) -> list[MethodVariant]:
    """A sweep gives one for each mix of its values, named like Wide-3."""
    own = config.methods.get(name)
    if own is None:
        return [MethodVariant(name, find_method(name))]
    if own.function:
        return [MethodVariant(name, Method(name), {}, own.function, None, own.options, name)]
    method = find_method(own.base) if own.base else OWN_CUTS
    return [
        MethodVariant(
            "-".join([name, *map(spell_setting, values)]),
            method,
            own.settings | dict(zip(own.sweep, values, strict=True)),
            cuts=own.cuts,
            options=own.options,
            declared_as=name,
        )
        for values in product(*own.sweep.values())
    ]


def spell_setting(value: object) -> str:
    """As YAML writes it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return "null" if value is None else str(value).lower()
