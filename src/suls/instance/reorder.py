"""A policy as planners read it: with stock at or below s, produce up to S."""

import math
from itertools import groupby
from typing import Any

from suls.instance.policy import Policy, RuleLine


def reorder_rules(policy: Policy) -> list[dict[str, Any]]:
    """One entry for each rule of its table. Its `kind` is "(s, S)", "never" or "other"."""
    rules = []
    for key, group in groupby(policy.rule_lines(), key=lambda line: line[:3]):
        lines = list(group)
        producing = [line for line in lines if not all(map(math.isnan, line[-2:]))]
        levels = {_level(line) for line in producing}
        rule = dict(zip(RuleLine._fields, key, strict=False)) | {
            "kind": "other" if levels else "never"
        }
        rule |= {"s": None, "S": None}
        if len(levels) == 1 and None not in levels and producing[-1] is lines[len(producing) - 1]:
            rule |= {"kind": "(s, S)", "s": producing[-1].stock_to, "S": levels.pop()}
        rules.append(rule)
    return rules


def _level(line: RuleLine) -> float | None:
    """A fixed amount leads to one level only if it is made at a single stock."""
    if math.isnan(line.produce):
        return line.produce_up_to
    return line.stock_from + line.produce if line.stock_from == line.stock_to else None
