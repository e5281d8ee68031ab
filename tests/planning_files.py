"""Small random files with any mix of the planning terms, and what the oracle makes of them."""

import csv
import math
import random
from typing import NamedTuple

import oracle
from hypothesis import strategies as st

import suls

# The most that each term can be. A file stretches each amount by one of the scales.
COSTS = {"setup_cost": 30, "production_cost": 6, "holding_cost": 3}
LIMITS = {"capacity": 7, "min_production": 5, "max_stock": 9, "receipts": 6, "min_stock": 4}
SCALES = (0.4, 1, 1, 3)
AMOUNTS = ("demand", "initial_stock", *LIMITS)
SHAPE_PRODUCTION = ("setup_cost", "production_cost", "overtime_cost", "capacity", "min_production")


class PlanningFile(NamedTuple):
    """The rows and flags are in whole numbers, and the file counts each as `unit`."""

    rows: list
    flags: dict
    unit: float = 1

    def read(self, folder):
        def in_unit(values):
            return {name: self._converted(name, value) for name, value in values.items()}

        with (folder / "plan.csv").open("w") as stream:
            writer = csv.DictWriter(stream, self.rows[0])
            writer.writeheader()
            writer.writerows(map(in_unit, self.rows))
        return suls.read_instance(folder / "plan.csv", stock_unit=1, **in_unit(self.flags))

    def _converted(self, name, value):
        if value is not None and name in AMOUNTS:
            return value * self.unit
        if value is not None and name.endswith(("_cost", "_value")) and name != "setup_cost":
            return value / self.unit
        return value

    def optimum(self):
        """Infinite where there is no plan, and minus that where there is no finite optimum."""
        value = oracle.optimum(self.rows, self.flags)
        if self.flags.get("final_value"):
            # Without set-up costs, even a small gain on each unit shows in more room.
            free = [row | {"setup_cost": 0} for row in self.rows]
            usual, roomy = (oracle.optimum(free, self.flags, more_room=more) for more in (0, 100))
            return -math.inf if roomy < usual - 1e-6 else value
        return value

    def cost_of(self, policy):
        def production_along(words):
            made = policy.trace(policy.locate(words)[None])["production"][0]
            return [round(amount / self.unit, 9) for amount in made.tolist()]

        return oracle.cost_of_policy(self.rows, self.flags, production_along)


def random_file(seed, laws=True, always=(), size=1):
    """With limits, shortages, a final value, deciding first, laws, trees and chains.

    It has what `always` names: "before", "tree" or a limit. `size` multiplies the amounts and the
    number of stages, and above 1 the oracle takes too long.
    """
    dice = random.Random(seed)

    def happens(chance=0.35):
        return dice.random() < chance

    def on_its_own_scale(most):
        return round(most * dice.choice(SCALES) * size)

    is_first, is_linked = (happens() or name in always for name in ("before", "tree"))
    law = dice.choice(["normal", "normal", "poisson"]) if laws and happens(0.15) else None
    # With a pitch above 1, the initial stock may lie between the multiples of all other amounts.
    pitch = 1 if law else dice.choice([1, 1, 1, 3])
    # Beside the limits that are asked for, others are rare, as together they seldom leave a plan.
    limits = [name for name in LIMITS if happens(0.1 if always else 0.35) or name in always]
    optional = {name: on_its_own_scale(LIMITS[name]) for name in limits}
    # Branch "a" may be slow and "b" busy throughout, by far more than any limit.
    base_demand = {name: on_its_own_scale(dice.choice([0, 0, 6])) for name in "abc"}
    keep_apart = is_linked and happens(0.6)
    if keep_apart:
        base_demand["b"] += on_its_own_scale(8)
    extra_demand = on_its_own_scale(4)
    if "capacity" in optional and happens(0.5):
        optional["overtime_cost"] = 9
    if law or happens(0.6):
        optional[dice.choice(["backlog_cost", "lost_sale_cost"])] = 15

    def draw_terms(realization):
        terms = {"demand": base_demand[realization] + dice.randint(0, extra_demand)}
        terms |= {name: dice.randint(0, most) for name, most in COSTS.items()}
        for name, most in optional.items():
            may_be_empty = name != "capacity" and not (law and name.endswith("_cost"))
            terms[name] = None if may_be_empty and happens(0.25) else dice.randint(0, most)
        if law == "normal":
            terms["demand_sd"] = 0.4
        if law == "poisson":
            terms["demand"] = terms["demand"] % 6 / 10 or 0
        return {k: v * pitch if v and k in AMOUNTS else v for k, v in terms.items()}

    rows, earlier = [], [None]
    for stage in range(1, dice.randint(1, {None: 4, "normal": 2, "poisson": 1}[law] * size) + 1):
        names = "abc"[: dice.randint(1, 2 if law else 3) if stage > 1 or is_first else 1]
        periods = 1 if is_first or law else dice.randint(1, 2)
        terms = {name: [draw_terms(name) for _ in range(periods)] for name in names}
        if is_first:
            shared = {k: v for k, v in terms["a"][0].items() if k in SHAPE_PRODUCTION}
            terms = {name: [chain[0] | shared] for name, chain in terms.items()}
        reached = set()
        for parent in earlier if is_linked else [None]:
            children = [name for name in names if not parent or happens(0.6)] or ["a"]
            if keep_apart and parent in terms:
                children = [parent]
            weights = [dice.randint(1, 5) for _ in children]
            for name, weight in zip(children, weights, strict=True):
                keys = {"stage": stage, "realization": name, "parent": parent}
                keys["probability"] = weight / sum(weights)
                rows += [keys | {"period": n + 1} | own for n, own in enumerate(terms[name])]
            reached |= set(children)
        earlier = sorted(reached)
    flags = {"initial_stock": dice.choice([0, 0, 2, 3, 7, 16])}
    flags["final_value"] = dice.randint(1, 7) if happens() else 0
    flags |= {"decide": "before" if is_first else "after", "distribution": law}
    return PlanningFile(rows, flags, 1 if law else dice.choice([1, 1, 0.5, 20]))


def planning_files(laws=True, always=(), size=1):
    return st.integers(0, 2**32).map(lambda seed: random_file(seed, laws, always, size))
