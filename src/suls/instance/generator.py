"""Random instances with the distributions seen in the authors' files."""

import math

import numpy as np

from suls import limits
from suls.arrays import Ints
from suls.errors import InputError
from suls.instance.instance import Instance, Stage, require_size

MAX_HOLDING_COST = 10


def generate(
    stages: int,
    realizations: int,
    periods: int = 1,
    *,
    production_ratio: float = 2,
    setup_ratio: float = 200,
    replicate: int = 1,
    seed: int = 0,
    max_demand: int = 100,
    paired: bool = False,
) -> Instance:
    """Draw an instance with Σ `stages`, R `realizations` and b `periods`.

    All draws are uniform integers: d up to `max_demand`, h up to 10, and g and f up to their
    ratio (g/h, f/h) times the mean h. The random stream depends on the arguments alone. If
    `paired`, it does not depend on the ratios, so instances that differ in those share their draws.

    >>> suls.generate(stages=4, realizations=10).nodes
    1111
    """
    counts = {"stages": stages, "realizations": realizations, "periods": periods}
    for name, value in {**counts, "replicate": replicate}.items():
        if value < 1:
            raise InputError(f"{name} must be at least 1, not {value}")
    ratios = {"production ratio": production_ratio, "set-up ratio": setup_ratio}
    for name, amount in {**ratios, "max demand": max_demand}.items():
        if not 0 <= amount <= limits.NUMBER / MAX_HOLDING_COST:
            raise InputError(f"{name} must lie between 0 and 1e13, not {amount}")
    if seed < 0:
        raise InputError(f"seed must not be negative, not {seed}")
    chains = 1 + realizations * (stages - 1)
    require_size(stages, chains * periods)

    ratio_keys = [] if paired else [round(ratio * 1000) for ratio in ratios.values()]
    generator = np.random.default_rng([seed, *counts.values(), *ratio_keys, replicate])
    shape = (chains, periods)
    demand = generator.integers(max_demand, size=shape, endpoint=True)
    holding = generator.integers(MAX_HOLDING_COST, size=shape, endpoint=True)

    def cost_up_to(most: int) -> Ints:
        if paired:  # The same share of whatever range the ratio gives.
            return (generator.random(shape) * (most + 1)).astype(np.int64)
        return generator.integers(most, size=shape, endpoint=True)

    production, setup = (
        cost_up_to(math.floor(ratio * holding.mean())) for ratio in ratios.values()
    )
    blocks = np.split(np.arange(chains), range(1, chains, realizations))
    return Instance([Stage(demand[b], setup[b], production[b], holding[b]) for b in blocks])


def could_have_generated(instance: Instance) -> bool:
    """Whether it has all the marks of a drawn instance."""
    stages = instance.stages
    return (
        not (instance.features or instance.labels or instance.initial_stock)
        and instance.has_equal_probabilities
        and len({stage.demand.shape for stage in stages[1:]}) <= 1
        and all(stage.has_automatic_names for stage in stages)
        and all(stage.holding_cost.max() <= MAX_HOLDING_COST for stage in stages)
        and not any((table % 1).any() for stage in stages for table in stage.tables.values())
        # A planner's costs are mostly the same throughout, and drawn ones hardly ever.
        and (len(stages) == 1 or len({_first_costs(stage) for stage in stages}) > 1)
    )


def _first_costs(stage: Stage) -> tuple[float, ...]:
    return stage.setup_cost[0, 0], stage.production_cost[0, 0], stage.holding_cost[0, 0]
