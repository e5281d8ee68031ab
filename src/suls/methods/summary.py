"""A result's figures in words, as a printed `Result` and the command show them."""

from collections.abc import Mapping, Sequence
from typing import Any

from suls.methods.stop_reason import StopReason
from suls.wording import count, money, percent

Figures = Mapping[str, Any]  # As `Result.to_dict` gives them.
Entry = tuple[str, str]  # A label and its text.


def figures_of(result: Figures) -> list[Entry]:
    scope = "for what was read" if result["left_out"] else None
    kind = (
        "proven optimal"
        if result["stop_reason"] == StopReason.OPTIMAL
        else "exact, for the plan found"
    )
    entries = cost_of(result, scope or kind)
    if result["stop_reason"] != StopReason.OPTIMAL:
        entries += bounds_of(result, scope)
    return [*entries, *sample_of(result), *run_of(result)]


def _noun(result: Figures) -> str:
    return "profit" if result["sense"] == "max" else "cost"


def cost_of(result: Figures, kind: str) -> list[Entry]:
    if result["policy_cost"] is None:
        return []
    measure = "Risk-adjusted" if result["is_risk_averse"] else "Expected"
    return [(f"{measure} {_noun(result)}", f"{money(result['policy_cost'])}  ({kind})")]


def bounds_of(result: Figures, scope: str | None) -> list[Entry]:
    """With a `scope`, they hold for another problem than the one given, and prove nothing of it."""
    side, claim = ("upper", "earns more") if result["sense"] == "max" else ("lower", "costs less")
    if result["is_risk_averse"]:
        claim += ", adjusted for risk"
    entries = []
    if (bound := result[f"{side}_bound"]) is not None:
        kind = scope or f"proven: no plan {claim}"
        entries.append((f"{side.title()} bound", f"{money(bound)}  ({kind})"))
    if (gap := result["certified_gap"]) is not None:
        entries.append(("Gap", f"{percent(gap)}  ({scope or 'proven: between these two'})"))
    return entries


def sample_of(result: Figures) -> list[Entry]:
    if not result["sample_size"] or result["sample_mean"] is None:
        return []
    side, end = ("lower", "bottom") if result["sense"] == "max" else ("upper", "top")
    mean, sample = money(result["sample_mean"]), count(result["sample_size"], "scenario")
    entries = [(f"Sampled {_noun(result)}", f"{mean}  (statistical estimate from {sample})")]
    if (bound := result[f"{side}_bound"]) is not None:
        kind = f"statistical: {end} of its 95% interval; gap {result['gap']:.2f}%"
        entries.append((f"{side.title()} bound", f"{money(bound)}  ({kind})"))
    return entries


def run_of(result: Figures) -> Sequence[Entry]:
    facts = [result["method"]]
    if result["iterations"] is not None and result["method"] not in ("exact", "extensive"):
        facts += [f"G={result['G']}", f"{result['engine']} engine"] if result["engine"] else []
        facts.append(count(result["iterations"], "iteration"))
    if result["method"] == "extensive" or result["engine"] == "milp":
        facts.append(f"solver {result['solver']}")
    entries = [("Method", ", ".join(filter(None, [*facts, f"{result['seconds']:.2f} s"])))]
    if (reason := result["stop_reason"]) != StopReason.OPTIMAL:
        sentence = next((known.sentence for known in StopReason if known == reason), reason)
        entries.append(
            ("Stopped", sentence + (f" ({result['detail']})" if result["detail"] else ""))
        )
    return entries
