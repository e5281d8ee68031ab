"""The optimum of a planner's file by trying every whole-number plan. It imports nothing of ours.

A file is a list of rows, each a dict from header to value, with None for an empty cell. `flags` has
`initial_stock`, `final_value`, `decide` and `distribution`. The rules are those of
docs/planning.md, and no bound is reasoned about: every amount up to a generous one is tried.
"""

import math
from functools import cache
from statistics import NormalDist

KEYS = {"stage", "realization", "parent", "period", "probability"}
TERMS = {
    *("demand", "setup_cost", "production_cost", "holding_cost", "demand_sd"),
    *("capacity", "overtime_cost", "min_production", "max_stock"),
    *("backlog_cost", "lost_sale_cost", "receipts", "min_stock"),
}
FORBIDDEN = math.inf


def demands(row, flags):
    """Each demand that a row can have, with its chance. Laws end at six deviations."""
    mean, deviation = row["demand"], row.get("demand_sd")
    if flags.get("distribution") == "poisson" and mean:
        counts = range(math.ceil(mean + 6 * math.sqrt(mean) + 10) + 1)
        return [(k, math.exp(-mean) * mean**k / math.factorial(k)) for k in counts]
    if not deviation:
        return [(mean, 1.0)]
    low, high = max(math.floor(mean - 6 * deviation), 0), math.ceil(mean + 6 * deviation)
    below = [0.0, *(NormalDist(mean, deviation).cdf(k + 0.5) for k in range(low, high)), 1.0]
    return [(low + n, below[n + 1] - below[n]) for n in range(high - low + 1)]


def cost_of_making(row, made):
    if made == 0:
        return 0.0
    if made < (row.get("min_production") or 0):
        return FORBIDDEN
    capacity = row.get("capacity")
    if capacity is None or made <= capacity:
        return row["setup_cost"] + row["production_cost"] * made
    if row.get("overtime_cost") is None:
        return FORBIDDEN
    regular = row["setup_cost"] + row["production_cost"] * capacity
    return regular + row["overtime_cost"] * (made - capacity)


def end_of_period(row, stock, made, demand):
    """The cost of how a period ends, and the stock that it passes on."""
    left = stock + (row.get("receipts") or 0) + made - demand
    if row.get("min_stock") and left < row["min_stock"]:
        return FORBIDDEN, 0
    if row.get("max_stock") is not None and left > row["max_stock"]:
        return FORBIDDEN, 0
    if left >= 0:
        return row["holding_cost"] * left, left
    if row.get("backlog_cost") is not None:
        return row["backlog_cost"] * -left, left
    if row.get("lost_sale_cost") is not None:
        return row["lost_sale_cost"] * -left, 0
    return FORBIDDEN, 0


def chains(rows, stage, parent):
    """The realizations that can follow `parent`, each as its rows in order of time."""
    found = {}
    for row in rows:
        if row["stage"] == stage and row.get("parent") in (None, parent):
            found.setdefault(row["realization"], []).append(row)
    return [sorted(chain, key=lambda row: row["period"]) for chain in found.values()]


def generous_stock(rows, flags):
    """All that any row could ask to have in stock, period after period."""
    most = {}
    for row in rows:
        size = demands(row, flags)[-1][0] + sum(
            row.get(name) or 0 for name in ("min_production", "min_stock", "receipts")
        )
        if flags.get("final_value"):
            size += (row.get("capacity") or 0) + (row.get("max_stock") or 0)
        key = row["stage"], row["period"]
        most[key] = max(size, most.get(key, 0))
    return int(sum(most.values()) + flags.get("initial_stock", 0)) + 2


def optimum(rows, flags, more_room=0):
    """Infinite if there is no plan. If it falls with `more_room`, there is no finite optimum."""
    assert {name for row in rows for name in row} <= KEYS | TERMS, "teach the oracle the new term"
    top, last_stage = generous_stock(rows, flags) + more_room, max(row["stage"] for row in rows)

    def amounts(stock):
        return range(max(top - stock, 0) + 1)

    @cache
    def following(stage, parent):
        return chains(rows, stage, parent)

    @cache
    def outcomes(stage, parent, choice, step):
        return demands(following(stage, parent)[choice][step], flags)

    @cache
    def once_supplied(stage, parent, choice, step, supply):
        """From the end of a period on. `supply` is the stock, and what was made, less demand."""
        chain = following(stage, parent)[choice]
        cost, left = end_of_period(chain[step], supply, 0, 0)
        if cost == FORBIDDEN:
            return FORBIDDEN
        if step + 1 < len(chain):
            return cost + from_period(stage, parent, choice, step + 1, left)
        if stage < last_stage:
            return cost + from_stage(stage + 1, chain[step]["realization"], left)
        return cost - flags.get("final_value", 0) * max(left, 0)

    @cache
    def once_seen(stage, parent, choice, step, net):
        row = following(stage, parent)[choice][step]
        return min(
            cost_of_making(row, made) + once_supplied(stage, parent, choice, step, net + made)
            for made in amounts(net)
        )

    @cache
    def from_period(*place_and_stock):
        *place, stock = place_and_stock
        return sum(p * once_seen(*place, stock - demand) for demand, p in outcomes(*place))

    @cache
    def once_made(stage, parent, stock):
        return sum(
            chain[0]["probability"] * p * once_supplied(stage, parent, choice, 0, stock - demand)
            for choice, chain in enumerate(following(stage, parent))
            for demand, p in outcomes(stage, parent, choice, 0)
        )

    @cache
    def from_stage(stage, parent, stock):
        choices = following(stage, parent)
        if flags.get("decide") == "before":
            return min(
                cost_of_making(choices[0][0], made) + once_made(stage, parent, stock + made)
                for made in amounts(stock)
            )
        return sum(
            chain[0]["probability"] * from_period(stage, parent, choice, 0, stock)
            for choice, chain in enumerate(choices)
        )

    return from_stage(1, None, flags.get("initial_stock", 0))


def cost_of_policy(rows, flags, production_along):
    """The expected cost of a policy, which gives each period's production for a scenario.

    Production that depends on what is not yet known fails an assertion.
    """
    decided, total = {}, 0.0
    for chance, words, steps in scenarios(rows, flags):
        stock, cost, history = flags.get("initial_stock", 0), 0.0, ()
        for (row, demand), made in zip(steps, production_along(words), strict=True):
            seen = (*history, row["realization"], demand)
            known = history if flags.get("decide") == "before" else seen
            assert decided.setdefault(known, made) == made, "the policy looks ahead"
            ending, stock = end_of_period(row, stock, made, demand)
            cost, history = cost + cost_of_making(row, made) + ending, seen
        total += chance * (cost - flags.get("final_value", 0) * max(stock, 0))
    return total


def scenarios(rows, flags):
    """Each with its chance, its words for --follow, and each period's row and demand."""
    for chance, steps in _scenarios(rows, flags, 1, None):
        words = []
        for row, demand in steps:
            words += [row["realization"]] if row["period"] == 1 else []
            words += [demand] if len(demands(row, flags)) > 1 else []
        yield chance, words, steps


def _scenarios(rows, flags, stage, parent):
    choices = chains(rows, stage, parent)
    if not choices:
        yield 1.0, []
    for chain in choices:
        ways = [(chain[0]["probability"], [])]
        for row in chain:
            ways = [(p * q, [*way, (row, d)]) for p, way in ways for d, q in demands(row, flags)]
        for later, rest in _scenarios(rows, flags, stage + 1, chain[0]["realization"]):
            yield from ((chance * later, way + rest) for chance, way in ways)
