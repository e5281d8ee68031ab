"""A run in words: the iteration log, and the answer."""

import sys
import time
from typing import Any

from suls import limits
from suls.methods.result import Iteration
from suls.problem.instance import Instance

_REASONS = {
    "optimal": "solved to optimality",
    "stalled": "the lower bound stalled; the optimum lies between the proven bounds",
    "iteration_limit": "the iteration limit was reached",
    "time_limit": "the time limit was reached",
    "interrupted": "interrupted; this is the best result so far",
    "out_of_memory": "out of memory; this is the best result so far",
    "too_large": "the tree is too large for the extensive form; try the method exact",
    "solver_tolerance": "the solver finished, but its tolerances leave this gap",
    "solver_failure": "the solver failed, and again with safer settings; the figures above hold",
    "contradiction": "a solver gave a false bound, which is withdrawn; the plan's cost holds",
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
    return f"{cost:,.2f}" if cost == 0 or abs(cost) >= 1 else f"{cost:.4g}"


def _quantity(amount: float) -> str:
    return f"{amount:,.12g}"


def _count(number: int, noun: str) -> str:
    return f"{limits.spell(number)} {noun}{'s' * (number != 1)}"


def describe(file: str, instance: Instance, answer: dict[str, Any]) -> str:
    periods = sum(stage.periods for stage in instance.stages)
    sizes = (len(instance.stages), "stage"), (periods, "period"), (instance.scenarios, "scenario")
    entries = _entries(answer)
    width = max(len(label) for label, _ in entries)
    parts = [
        f"{file}: {', '.join(_count(*size) for size in sizes)}",
        "\n".join(f"{label:{width}}  {text}" for label, text in entries),
    ]
    if "plan" in answer:
        parts.append(_plan(answer["plan"]))
    if simulation := answer.get("simulation"):
        figures = {"mean": simulation["mean"], **simulation["quantiles"]}
        parts.append(
            f"Simulated cost over {_count(simulation['scenarios'], 'scenario')} (estimates):\n"
            + _columns([list(figures), [_money(cost) for cost in figures.values()]])
        )
    return "\n\n".join(parts)


def _entries(answer: dict[str, Any]) -> list[tuple[str, str]]:
    entries, optimal = [], answer["stop_reason"] == "optimal"
    if answer["produce_now"]:
        now, *later = map(_quantity, answer["produce_now"])
        then = f"  (then {'; '.join(later)} in the first stage's later periods)" if later else ""
        entries.append(("Produce now", now + then))
    if answer["policy_cost"] is not None:
        kind = "proven optimal" if optimal else "exact, for the plan found"
        entries.append(("Expected cost", f"{_money(answer['policy_cost'])}  ({kind})"))
    if not optimal and answer["lower_bound"] is not None:
        entries.append(
            ("Lower bound", f"{_money(answer['lower_bound'])}  (proven: no plan costs less)")
        )
    if not optimal and answer["certified_gap"] is not None:
        entries.append(("Gap", f"{answer['certified_gap']:.2f}%  (proven: between these two)"))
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
        entries.append(("Stopped", _REASONS[answer["stop_reason"]] + detail))
    return entries


def _plan(periods: list[dict[str, Any]]) -> str:
    rows = [list(periods[0])]
    for period in periods:
        stage, name, number, *amounts, cost = period.values()
        rows.append([str(stage), name, str(number), *map(_quantity, amounts), _money(cost)])
    return f"{_columns(rows)}\nCost of this scenario: {_money(sum(p['cost'] for p in periods))}"


def _columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)
