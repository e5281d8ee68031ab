"""Which runs stand behind each row of a table."""

import json
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from suls.experiment.plan.columns import SPLITS
from suls.experiment.plan.config import Config, InstanceSet
from suls.experiment.plan.variants import MethodVariant, spell_setting, table_variants
from suls.experiment.runs import setting
from suls.methods.catalogue import EXTENSIVE
from suls.methods.stop_reason import StopReason
from suls.milp import solvers

SHAPE = ["stages", "periods", "realizations"]
PARAMETER = "parameter "  # A model's parameters are columns of `instances`, under this prefix.
FILE = f"{PARAMETER}file"  # The one parameter of a model that was read from a file.


class TableRow(NamedTuple):
    """One method with one G. `planned` also has the runs of a partial table that are to come."""

    variant: MethodVariant
    G: int | None
    planned: pd.DataFrame

    @property
    def runs(self) -> pd.DataFrame:
        return self.planned[self.planned["stop_reason"].notna()]

    @property
    def budgeted(self) -> pd.DataFrame:
        """The runs with a budget, less those that their own clock or rule ended before it."""
        is_early = self.runs["stop_reason"].isin([StopReason.OWN_RULE, StopReason.TIME_LIMIT])
        return self.runs[self.runs["budget"].notna() & ~is_early]

    @property
    def is_extensive(self) -> bool:
        return self.variant.method.name == EXTENSIVE and not self.variant.function

    @property
    def is_decomposition(self) -> bool:
        return bool(self.variant.method.phases)

    @property
    def label(self) -> str:
        """The plain extensive form goes by its solver's name."""
        used = setting(self.planned, "solver") or self.runs["solver"].dropna().tolist()
        return (
            solvers.NAMES[used[0]] if self.variant.name == EXTENSIVE and used else self.variant.name
        )

    def setting(self, name: str) -> Any:
        """The value in the row's first run, or None if the records are too old to tell."""
        return next(iter(setting(self.planned, name)), None)

    def on(self, instances: list[str]) -> "TableRow":
        return self._replace(planned=self.planned[self.planned["instance"].isin(instances)])


class ShapeRows(NamedTuple):
    """The rows on the trees of one shape. `instances` has a line for each."""

    instances: pd.DataFrame
    rows: list[TableRow]

    @property
    def is_whole(self) -> bool:
        return all(row.runs["instance"].nunique() == len(self.instances) > 0 for row in self.rows)


def table_shapes(config: Config, name: str, runs: pd.DataFrame) -> list[ShapeRows]:
    """In the config's order. `runs` may hold those of other tables too."""
    table, variants, shapes = config.tables[name], table_variants(config, name), []
    runs = runs[runs["method"].isin([variant.name for variant in variants])]
    if len({config.for_table(other).protocol for other in config.tables}) > 1:
        runs = runs[runs["protocol"] == config.for_table(name).protocol]
    for set_name in table.sets:
        described = config.sets[set_name]
        for stages, block in _by_shape(described, runs[runs["set"] == set_name]):
            rows = []
            for variant in variants:
                own = block[block["method"] == variant.name]
                for size in variant.sizes(table.G or described.G, stages):
                    rows.append(TableRow(variant, size, own[own["G"].fillna(0) == (size or 0)]))
            rows.sort(key=lambda row: row.G or stages + 1)
            instances = pd.concat([row.planned for row in rows]).drop_duplicates("instance")
            given = json.loads(next(iter(instances["parameters"].dropna()), "{}"))
            values = {PARAMETER + key: spell_setting(value) for key, value in given.items()}
            shapes.append(ShapeRows(instances.assign(**values), rows))
    return shapes


def parameters_of(config: Config, name: str) -> list[str]:
    """Those of the models in a table."""
    keys = (
        key for set_name in config.tables[name].sets for key in config.sets[set_name].parameters
    )
    return [PARAMETER + key for key in dict.fromkeys(keys)]


def symbol(split: str) -> str:
    return SPLITS.get(split) or split.removeprefix(PARAMETER)


def _by_shape(described: InstanceSet, runs: pd.DataFrame) -> list[tuple[int, pd.DataFrame]]:
    """Each shape's number of stages, and its runs. A user's files come from small to large."""
    if described.model:
        blocks = [runs[runs["parameters"] == mix] for mix in described.combinations]
        return [(max(block["stages"], default=1), block) for block in blocks]
    if described.stages and described.realizations:
        wanted = map(list, product(described.stages, described.periods, described.realizations))
        return [(sizes[0], runs[(runs[SHAPE] == sizes).all(axis=1)]) for sizes in wanted]
    if runs["parameters"].notna().any():  # Each model's file stands alone.
        return [(max(block["stages"]), block) for _, block in runs.groupby("parameters")]
    groups = runs.groupby([*SHAPE, runs["nodes"].fillna("0"), runs["leaves"].fillna("0")])
    in_order = sorted(groups, key=lambda group: tuple(map(int, group[0])))
    return [(int(key[0]), block) for key, block in in_order] or [(1, runs)]
