"""A run in words: the iteration log, and the answer."""

import math
import sys
import time
from itertools import accumulate
from typing import Any

from suls import limits
from suls.methods.result import Iteration
from suls.methods.stop_reason import StopReason
from suls.planning.horizon import make_horizon
from suls.policies.base import NET
from suls.problem.instance import Instance

RULES_SHOWN = 120
_COSTS = {"setup": "set-up", "final_value": "final value"}
REASONS: dict[str, str] = {
    StopReason.OPTIMAL: "solved to optimality",
    StopReason.ROUNDED: "demands were rounded, so a better plan may exist",
    StopReason.STALLED: "the lower bound stalled; the optimum lies between the proven bounds",
    StopReason.GAP_REACHED: "the gap is proven to be within the one asked for",
    StopReason.ITERATION_LIMIT: "the iteration limit was reached",
    StopReason.TIME_LIMIT: "the time limit was reached",
    StopReason.INTERRUPTED: "interrupted; this is the best result so far",
    StopReason.OUT_OF_MEMORY: "out of memory; this is the best result so far",
    StopReason.TOO_LARGE: "the tree is too large for the extensive form; try the method exact",
    StopReason.SOLVER_TOLERANCE: "the solver finished, but its tolerances leave this gap",
    StopReason.SOLVER_FAILURE: "the solver failed twice; the figures above hold",
    StopReason.CONTRADICTION: "a bound failed its check, and is withdrawn; any cost above holds",
}


class IterationLog:
    """Prints the first iteration of each phase and level, and one a second in between."""

    def __init__(self) -> None:
        self._step: tuple[int, int] | None = None
        self._last_printed = 0.0

    def __call__(self, entry: Iteration) -> None:
        if self._step is None:
            print("iteration  seconds  phase  level     lower bound  inequalities", file=sys.stderr)
        if self._step != (entry.phase, entry.level) or time.monotonic() > self._last_printed + 1:
            self._step, self._last_printed = (entry.phase, entry.level), time.monotonic()
            print(
                f"{entry.iteration:9,} {entry.seconds:8.2f} {'I' * entry.phase:>6} {entry.level:6} "
                f"{_money(entry.lower_bound):>15} {entry.inequalities:13,}",
                file=sys.stderr,
            )


def _money(cost: float) -> str:
    """Two decimals, or four digits where that is more."""
    is_plain = abs(cost) >= 10 or math.isclose(cost, round(cost, 2), rel_tol=1e-9)
    return f"{cost + 0.0:,.2f}" if is_plain else f"{cost:.4g}"


def _percent(gap: float) -> str:
    return f"{gap:.2g}%" if 1e-7 < gap < 0.01 else f"{gap:.2f}%"


def _quantity(amount: float) -> str:
    return f"{amount:,.12g}"


def _count(number: int, noun: str) -> str:
    return f"{limits.spell(number)} {noun}{'' if number == 1 else 's'}"


def describe(file: str, instance: Instance, answer: dict[str, Any]) -> str:
    sizes = [(instance.periods, "period"), (instance.scenarios, "scenario")]
    if len(instance.stages) < instance.periods or not instance.labels:
        sizes.insert(0, (len(instance.stages), "stage"))
    facts = [_count(*size) for size in sizes]
    if instance.distribution == "poisson" or "demand_sd" in instance.features:
        facts[-1] = f"{'Poisson' if instance.distribution == 'poisson' else 'normal'} demand"
    entries = _entries(answer) + [("Note", note) for note in answer["notes"]]
    if answer["unused_columns"]:
        entries.append(("Not used", ", ".join(answer["unused_columns"])))
    width = max(len(label) for label, _ in entries)
    parts = [
        f"{file}: {', '.join(facts)}",
        "\n".join(f"{label:{width}}  {text}" for label, text in entries),
    ]
    if any(rule["kind"] == "(s, S)" for rule in answer.get("rules", ())):
        parts.append(_rules(instance, answer["rules"]))
    elif any(rule["kind"] == "other" for rule in answer.get("rules", ())):
        parts.append("The best policy is not an (s, S) rule; --policy writes it out.")
    if "plan" in answer:
        parts.append(_plan(instance, answer["plan"], answer["cost_split"]))
    if simulation := answer.get("simulation"):
        figures = {"mean": simulation["mean"], **simulation["quantiles"]}
        parts.append(
            f"Simulated cost over {_count(simulation['scenarios'], 'scenario')} (estimates):\n"
            + _columns([list(figures), [_money(cost) for cost in figures.values()]])
        )
    return "\n\n".join(parts)


def _entries(answer: dict[str, Any]) -> list[tuple[str, str]]:
    entries, optimal = [], answer["stop_reason"] == StopReason.OPTIMAL
    if answer["produce_now"]:
        now, *later = map(_quantity, answer["produce_now"])
        then = f"  (then {'; '.join(later)} in the first stage's later periods)" if later else ""
        entries.append(("Produce now", now + then))
    elif answer["produce_now"] is not None:
        entries.append(("Produce now", "depends on the first demand, which is seen first"))
    # The bounds of a rounded problem prove nothing about the one that was given.
    rounded = answer["rounded_problem"] and "for the rounded problem"
    if answer["policy_cost"] is not None:
        kind = rounded or ("proven optimal" if optimal else "exact, for the plan found")
        entries.append(("Expected cost", f"{_money(answer['policy_cost'])}  ({kind})"))
    if not (optimal or (rounded and answer["certified_gap"] == 0)):
        if (bound := answer["lower_bound"]) is not None:
            kind = rounded or "proven: no plan costs less"
            entries.append(("Lower bound", f"{_money(bound)}  ({kind})"))
        if (share := answer["certified_gap"]) is not None:
            entries.append(
                ("Gap", f"{_percent(share)}  ({rounded or 'proven: between these two'})")
            )
    if "expected_shortage" in answer:
        short, met = answer["expected_shortage"], 100 * answer["share_on_time"]
        amount = f"{short:,.2f}" if short >= 10 else f"{short:.4g}"
        entries.append(
            ("Shortage", f"{amount} units expected; {met:.2f}% of demand is met on time")
        )
    if answer["sample_size"]:
        mean, top = _money(answer["sample_mean"]), _money(answer["upper_bound"])
        sample, gap = _count(answer["sample_size"], "scenario"), f"gap {answer['gap']:.2f}%"
        entries += [
            ("Sampled cost", f"{mean}  (statistical estimate from {sample})"),
            ("Paper's bound", f"{top}  (statistical: top of its 95% interval; {gap})"),
        ]
    method = answer["method"]
    if method not in ("exact", "extensive"):
        iterations = _count(answer["iterations"], "iteration")
        method += f", G={answer['G']}, {answer['engine']} engine, {iterations}"
    if method == "extensive" or answer["engine"] == "milp":
        method += f", solver {answer['solver']}"
    entries.append(("Method", f"{method}, {answer['seconds']:.2f} s"))
    if not optimal:
        detail = f" ({answer['detail']})" if answer["detail"] else ""
        entries.append(("Stopped", REASONS[answer["stop_reason"]] + detail))
    return entries


def _rules(instance: Instance, rules: list[dict[str, Any]]) -> str:
    starts = [0, *accumulate(stage.periods for stage in instance.stages)]
    rows = [["period", "case", "s", "S"]]
    for rule in rules[:RULES_SHOWN]:
        number = starts[rule["stage"] - 1] + rule["period"]
        period = instance.labels[number - 1] if instance.labels else str(number)
        figures = ["–" if rule["kind"] == "never" else "*"] * 2
        if rule["kind"] == "(s, S)":
            figures = [_quantity(rule["s"]), _quantity(rule["S"])]
        rows.append([period, rule["realization"], *figures])
    cases, kinds = {rule["realization"] for rule in rules}, {rule["kind"] for rule in rules}
    if len(cases) == 1:
        rows = [[period, *figures] for period, _, *figures in rows]
    stock = "stock less the demand seen" if cases == {NET} else "stock"
    lines = [f"With {stock} at or below s, produce up to S:", _columns(rows)]
    horizon = make_horizon(instance).in_whole_units()
    pitch, offset = map(_quantity, horizon.unit.quantity(list(horizon.levels)).tolist())
    if horizon.levels.offset:
        lines.append(f"Here stock is always a multiple of {pitch}, or {offset} more.")
    elif pitch != "1":
        lines.append(f"Here stock is always a multiple of {pitch}.")
    if "receipts" in instance.features:
        lines.append("A period's receipts come on top of both figures.")
    if "never" in kinds:
        lines.append("– never produce")
    if "other" in kinds:
        lines.append("* not such a rule; --policy writes it out")
    if len(rules) > RULES_SHOWN:
        lines.append("--policy writes the later periods too")
    return "\n".join(lines)


def _plan(instance: Instance, periods: list[dict[str, Any]], split: dict[str, float]) -> str:
    rows, is_certain = [list(periods[0])], instance.scenarios == 1
    for number, period in enumerate(periods, start=1):
        stage, name, label, *amounts, cost = period.values()
        label = number if is_certain and not instance.labels else label
        rows.append([str(stage), name, str(label), *map(_quantity, amounts), _money(cost)])
    if is_certain:
        rows = [row[2:] for row in rows]
    kinds = ", ".join(f"{_COSTS.get(kind, kind)} {_money(cost)}" for kind, cost in split.items())
    title = "Cost" if is_certain else "Cost of this scenario"
    return f"{_columns(rows)}\n{title}: {_money(sum(split.values()))} ({kinds})"


def _columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)
