"""A run's answer in words."""

import textwrap
from itertools import accumulate
from typing import Any

from suls.cli.answer import Answer, plan_rows
from suls.errors import SolverError
from suls.formats.text.numbers import listed
from suls.instance.instance import Instance
from suls.instance.policy import NET
from suls.methods import summary
from suls.methods.result import Result
from suls.methods.stop_reason import StopReason
from suls.planning.horizon import make_horizon
from suls.wording import aligned, count, labelled, money, quantity

RULES_SHOWN, NOTES_SHOWN = 120, 8
WIDTH = 100
_COSTS = {"setup": "set-up", "final_value": "final value"}


def require_answer(result: Result) -> None:
    if result.stop_reason in (StopReason.SOLVER_FAILURE, StopReason.CONTRADICTION):
        raise SolverError(result.detail)
    if result.policy is None:
        raise SolverError(f"no plan was found: {StopReason(result.stop_reason).sentence}")


def reading(read: dict[str, Any], opening: str, is_certain: bool) -> str:
    """What was read, so that a planner can see a misread."""
    sheet = f" sheet {read['sheet']!r}," if read["sheet"] else ""
    total = quantity(read["total_demand"]) if is_certain else f"{read['total_demand']:,.6g}"
    text = (
        f"{opening}{sheet} periods {read['first_period']} to {read['last_period']}, with "
        f"{'a total' if is_certain else 'an expected total'} demand of {total}."
    )
    if not read["terms"]:
        return text
    own = [name for name, source in read["terms"].items() if source.endswith(f" {name!r}")]
    terms = [f"{name} {source}" for name, source in read["terms"].items() if name not in own]
    if own:
        where = "its" if len(own) == 1 else "their"
        across = read["terms"][own[0]].split()[2] + ("" if len(own) == 1 else "s")
        terms.insert(0, f"{', '.join(own)} from {where} {across}")
    return f"{text}\n" + textwrap.fill(f"Took {'; '.join(terms)}.", WIDTH, break_on_hyphens=False)


def kind_of_cost(answer: Answer) -> str:
    """Only an answer to the very problem that was given is called proven optimal."""
    is_optimal = answer["stop_reason"] == StopReason.OPTIMAL
    if answer["rounded_problem"]:
        kind = "for the rounded problem"
    elif not is_optimal:
        kind = "exact, for the plan found"
    else:
        kind = "the least for what was read" if answer["left_out"] else "proven optimal"
    return f"{kind}; left out: {listed(answer['left_out'], 4, 60)}" if answer["left_out"] else kind


def describe(file: str, instance: Instance, answer: Answer) -> str:
    sizes = [(instance.periods, "period"), (instance.scenarios, "scenario")]
    if len(instance.stages) < instance.periods or not instance.labels:
        sizes.insert(0, (len(instance.stages), "stage"))
    facts = [count(*size) for size in sizes]
    if instance.distribution == "poisson" or "demand_sd" in instance.features:
        facts[-1] = f"{'Poisson' if instance.distribution == 'poisson' else 'normal'} demand"
    entries = figures_of(answer) + [("Note", note) for note in answer["notes"]]
    if harmless := [name for name in answer["unused_columns"] if name not in answer["left_out"]]:
        entries.append(("Not used", ", ".join(harmless)))
    read = reading(answer["read"], "Read", is_certain=instance.scenarios == 1)
    parts = [f"{file}: {', '.join(facts)}\n{read}", labelled(entries)]
    if any(rule["kind"] == "(s, S)" for rule in answer.get("rules", ())):
        parts.append(_rules(instance, answer["rules"]))
    elif any(rule["kind"] == "other" for rule in answer.get("rules", ())):
        parts.append("The best policy is not an (s, S) rule; --policy writes it out.")
    if "plan" in answer:
        parts.append(_plan(instance, answer))
    if simulation := answer.get("simulation"):
        parts.append(simulated(simulation))
    return "\n\n".join(parts)


def simulated(simulation: dict[str, Any], noun: str = "cost") -> str:
    figures = {"mean": simulation["mean"], **simulation["quantiles"]}
    table = aligned([list(figures), [money(cost) for cost in figures.values()]])
    return (
        f"Simulated {noun} over {count(simulation['scenarios'], 'scenario')} (estimates):\n{table}"
    )


def figures_of(answer: Answer) -> list[tuple[str, str]]:
    entries, optimal = [], answer["stop_reason"] == StopReason.OPTIMAL
    if answer["produce_now"]:
        now, *later = map(quantity, answer["produce_now"])
        then = f"  (then {'; '.join(later)} in the first stage's later periods)" if later else ""
        entries.append(("Produce now", now + then))
    elif answer["produce_now"] is not None:
        entries.append(("Produce now", "depends on the first demand, which is seen first"))
    # The bounds of a rounded problem prove nothing about the one that was given.
    rounded = answer["rounded_problem"] and "for the rounded problem"
    scope = rounded or (answer["left_out"] and "for what was read")
    entries += summary.cost_of(answer, kind_of_cost(answer))
    if answer["left_out"]:
        entries.append(("Left out", ", ".join(answer["left_out"])))
    if not (optimal or (rounded and answer["certified_gap"] == 0)):
        entries += summary.bounds_of(answer, scope or None)
    if "expected_shortage" in answer:
        short, met = answer["expected_shortage"], 100 * answer["share_on_time"]
        amount = f"{short:,.2f}" if short >= 10 else f"{short:.4g}"
        service = f"{amount} units expected; {met:.2f}% of demand is met on time"
        if answer["left_out"]:
            service += f", leaving out {listed(answer['left_out'], 4, 60)}"
        entries.append(("Shortage", service))
    return [*entries, *summary.sample_of(answer), *summary.run_of(answer)]


def _rules(instance: Instance, rules: list[dict[str, Any]]) -> str:
    starts = [0, *accumulate(stage.periods for stage in instance.stages)]
    rows = [["period", "case", "s", "S"]]
    for rule in rules[:RULES_SHOWN]:
        number = starts[rule["stage"] - 1] + rule["period"]
        period = instance.labels[number - 1] if instance.labels else str(number)
        figures = ["–" if rule["kind"] == "never" else "*"] * 2
        if rule["kind"] == "(s, S)":
            figures = [quantity(rule["s"]), quantity(rule["S"])]
        rows.append([period, rule["realization"], *figures])
    cases, kinds = {rule["realization"] for rule in rules}, {rule["kind"] for rule in rules}
    if len(cases) == 1:
        rows = [[period, *figures] for period, _, *figures in rows]
    stock = "stock less the demand seen" if cases == {NET} else "stock"
    lines = [f"With {stock} at or below s, produce up to S:", aligned(rows)]
    horizon = make_horizon(instance).in_whole_units()
    pitch, offset = map(quantity, horizon.unit.quantity(list(horizon.levels)).tolist())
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


def _plan(instance: Instance, answer: Answer) -> str:
    def cell(name: str, value: Any) -> str:
        if name in ("stage", "realization", "period"):
            return str(value)
        return money(value) if name == "cost" else quantity(value)

    periods, split = plan_rows(instance, answer), answer["cost_split"]
    rows = [list(periods[0]), *([cell(*entry) for entry in period.items()] for period in periods)]
    kinds = ", ".join(f"{_COSTS.get(kind, kind)} {money(cost)}" for kind, cost in split.items())
    title = "Cost" if instance.scenarios == 1 else "Cost of this scenario"
    return f"{aligned(rows)}\n{title}: {money(sum(split.values()))} ({kinds})"
