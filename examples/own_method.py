"""A method of one's own: produce for the next few periods whenever stock runs out."""

import suls


def fixed_cover(instance: suls.Instance, seed: int, periods: int = 2) -> suls.Result:
    demands = [stage.probability @ stage.demand.mean(axis=1) for stage in instance.stages]
    extra = round((periods - 1) * sum(demands) / len(demands))

    def production(stage: int, realization: int, period: int, stock: float) -> float:
        shortfall = instance.stages[stage].demand[realization, period] - stock
        return shortfall + extra if shortfall > 0 else 0

    # Whatever happens, the first period's demand must be made; that is a proven bound.
    now = instance.stages[0]
    needed = max(now.demand[0, 0] - instance.initial_stock, 0)
    bound = now.setup_cost[0, 0] * (needed > 0) + now.production_cost[0, 0] * needed
    return suls.Result(lower_bound=bound, policy_cost=suls.expected_cost(instance, production))
