"""What a reader must know of a table. Each statement is worked out from the runs in it."""

import json
import re

import pandas as pd

from suls.experiment.plan.columns import TableColumn
from suls.experiment.plan.config import Config
from suls.experiment.plan.variants import MethodVariant, spell_setting
from suls.experiment.runs import setting
from suls.extensive import ROUNDING
from suls.hooks import DESCRIPTIONS
from suls.methods.settings import EXTENSIVE_SECONDS
from suls.methods.stop_reason import StopReason
from suls.paper.sampling.upper_bound import LISTED_PER_BATCH
from suls.report.render import in_words
from suls.report.tables.rows import TableRow

WITHIN_GAP = (StopReason.OPTIMAL, StopReason.GAP_REACHED, StopReason.SAMPLED_GAP)
MISHAPS = {
    StopReason.OUT_OF_MEMORY: "ran out of memory",
    StopReason.SOLVER_FAILURE: "was stopped by a solver’s failure",
}
BUDGET_SOURCES = {
    "own": "the count of the authors’ run on the same instance",
    "printed": "the published mean count (that of the next smaller G where none is printed)",
    "mean": "the mean count in the authors’ raw runs",
    "config": "set in the config",
}
OF_PROFITS = {
    **{"cost": "profit", "Cost": "Profit"},
    **{"lower bound": "upper bound", "upper bound": "lower bound"},
}
NO_ESTIMATE, NO_SEARCH, NOT_PROVEN = "‡", "§", "¶"
# A run that a clock ended with less of a core than this did less work than it might have.
FAIR_SHARE = 0.8
BY_RECURSION = "The dp engine is a recursion, so its times say nothing of a MILP solver’s."


class SharedNote(str):
    """It would stand under most of the paper's tables, so a report says it once for them all."""

    __slots__ = ()


def marks(row: TableRow, columns: list[TableColumn]) -> list[str]:
    applies = {
        "*": target_gap(row) is not None and not row.runs["stop_reason"].isin(WITHIN_GAP).all(),
        NO_ESTIMATE: _shows_upper_bound(row, columns) and _has_no_estimate(row),
        NO_SEARCH: _without_search(row) > 0,
        NOT_PROVEN: _shows(columns, "proven_gap") and _lacks_exact_cost(row),
    }
    return [mark for mark in applies if applies[mark]]


def _shows(columns: list[TableColumn], *measures: str) -> bool:
    return any(column.measure_name in measures for column in columns)


def _shows_upper_bound(row: TableRow, columns: list[TableColumn]) -> bool:
    stands_in = _shows(columns, "proven_gap") and _lacks_exact_cost(row)
    return stands_in or _shows(columns, "gap", "upper_bound")


def _lacks_exact_cost(row: TableRow) -> bool:
    bounded = row.runs.dropna(subset=["lower_bound", "upper_bound"])
    return bool(bounded["certified_gap"].isna().any())


def _has_no_estimate(row: TableRow) -> bool:
    """Whether the gap shown rests on the authors' listed batches, where those are not a sample."""
    listed = row.runs[row.runs["sample"] == "listed_batches"]
    if listed.empty or target_gap(row) is not None:
        return False
    return row.G != 1 or bool((listed["realizations"] > LISTED_PER_BATCH).any())


def _without_search(row: TableRow) -> int:
    """How many runs of the extensive form owe neither bound to the solver's search."""
    return int((row.runs["engine"] == ROUNDING).sum()) if row.is_extensive else 0


def target_gap(row: TableRow) -> float | None:
    return row.setting("gap") if row.is_decomposition else None


def shows_certified_gap(row: TableRow) -> bool:
    """A row that was asked to reach a gap does, unless a policy of its has only an estimate."""
    return target_gap(row) is not None and not _lacks_exact_cost(row)


def is_profit(rows: list[TableRow]) -> bool:
    return all((row.planned["sense"] == "max").all() for row in rows)


def of_profits(text: str) -> str:
    """A heading or a note that speaks of costs, for a model that maximises."""
    return re.sub(
        r"\b(?:[Cc]ost|lower bound|upper bound)\b", lambda found: OF_PROFITS[found[0]], text
    )


def table_notes(
    config: Config,
    rows: list[TableRow],
    counts: list[int],
    columns: list[TableColumn],
    partial: bool,
) -> list[str]:
    """`counts` has the number of instances behind each block of lines."""
    runs = pd.concat([row.planned for row in rows])
    decomposed = pd.concat([runs[:0], *(row.planned for row in rows if row.is_decomposition)])
    notes = [_opening(runs, decomposed, counts, partial)]
    for name, left_out in runs.groupby("instance")["left_out"].first().dropna().items():
        notes.append(f"All figures for {name} are without what was not understood: {left_out}.")
    notes += [note for column in columns for note in _column_notes(column)]
    for variant in dict.fromkeys(row.variant for row in rows if row.variant.has_base):
        notes.append(_variant_note(config, variant, runs[runs["method"] == variant.name]))

    if _shows(columns, "gap") and not _shows(columns, "certified_gap", "proven_gap"):
        notes.append(_proven_gap_note(rows))
    if _shows(columns, "seconds", "cpu_seconds") and (decomposed["engine"] == "dp").any():
        notes.append(BY_RECURSION)
    shows_iterations = _shows(columns, "iterations")
    if shows_iterations:
        notes.append(_counting_note(decomposed))
    notes += _budget_notes(rows, shows_iterations)
    for row in rows:
        notes += _row_notes(row, columns)
    if runs["risk"].notna().any():
        notes.append("Under a risk measure, bounds and exact costs are nested risks.")
    if is_profit(rows):
        notes = list(map(of_profits, notes))
    elif (runs["sense"] == "max").any():
        notes.append(
            "Where a model maximises, its figures are profits, and UB is the proven bound."
        )
    return list(filter(None, dict.fromkeys([*notes, _core_note(runs), *_code_notes(runs)])))


def _opening(runs: pd.DataFrame, decomposed: pd.DataFrame, counts: list[int], partial: bool) -> str:
    least, most = min(counts), max(counts)
    origins = {"generated": "generated ", "authors": "of the authors’ "}
    origin = origins.get(runs["origin"].iloc[0], "") if runs["origin"].nunique() == 1 else ""
    noun = "instance" if most == 1 and origin != origins["authors"] else "instances"
    coverage = f"{least if least == most else f'{least} to {most}'} {origin}{noun}"
    if partial:
        coverage = f"the finished runs alone, of {coverage}"
    if (seeds := runs["repetition"].nunique()) > 1:
        coverage += f" and {seeds} training seeds"
    engines = sorted({*setting(decomposed, "engine"), *decomposed["engine"].dropna()})
    engine = f", {in_words(engines)} engine" if engines else ""
    protocol = in_words(list(runs["protocol"].unique()))
    return f"Means over {coverage} per row; {protocol} protocol{engine}."


def _proven_gap_note(rows: list[TableRow]) -> str:
    shown = [row.runs for row in rows if row.is_decomposition and target_gap(row) is None]
    runs = pd.concat(shown).dropna(subset="certified_gap") if shown else pd.DataFrame()
    if runs.empty:
        return ""
    return (
        f"For the decompositions, the mean Gap is {runs['gap'].mean():.2f}, "
        f"and the mean proven gap {runs['certified_gap'].mean():.2f}."
    )


def _core_note(runs: pd.DataFrame) -> str:
    timed = runs[runs["stop_reason"] == StopReason.TIME_LIMIT]
    count = (timed["cpu_seconds"] < FAIR_SHARE * timed["seconds"]).sum()
    if not count:
        return ""
    return (
        f"Of the {len(timed)} runs that a clock ended, {count} had under {FAIR_SHARE:.0%} of a "
        "core, and would get further on an idle machine."
    )


def _column_notes(column: TableColumn) -> list[str]:
    about_statistic = {
        "mean": "",
        "sd": "SD is the standard deviation over a row’s runs.",
        "seed_sd": "Seed SD is the standard deviation between the seeds of one instance.",
        "difference": f"Δ is the mean difference from {column.rival} on the same instances, with "
        "its 95% interval.",
    }
    return [column.measure.meaning, about_statistic[column.statistic]]


def _variant_note(config: Config, variant: MethodVariant, runs: pd.DataFrame) -> str:
    """The config says which settings set a variant apart, and the runs what values they had."""
    names = list(variant.settings)
    own = {variant.name.casefold(), str(variant.declared_as).casefold()}
    for override in config.overrides:
        if override.method and override.method.casefold() in own:
            names += [n for n, value in override.settings.items() if value in setting(runs, n)]
    changes = [
        f"{name} {in_words(list(map(spell_setting, values)), 'or')}"
        for name in dict.fromkeys(names)
        if (values := setting(runs, name))
    ]
    for hooks in map(json.loads, runs["function"].dropna().unique()):
        changes += [
            f"{DESCRIPTIONS[hook]} {place.partition(':')[2]}" for hook, place in hooks.items()
        ]
    for options in map(json.loads, runs["options"].dropna().unique()):
        changes += [
            f"{name} {spell_setting(options[name])}" for name in variant.swept if name in options
        ]
    base = next(iter(runs["base"].dropna()), variant.method.name)
    if changes:
        return f"{variant.name} is {base} with {in_words(changes)}."
    # Records from before version 4 do not say what the settings were.
    return f"{variant.name} is {'a variant of ' if names else ''}{base}."


def _counting_note(decomposed: pd.DataFrame) -> str:
    starts = setting(decomposed, "count_iterations_from")
    if starts == [1]:
        return SharedNote("As in the paper, # ite is one more than the iterations completed.")
    notes = []
    for start in filter(None, starts):
        methods = decomposed.groupby("method", sort=False)
        names = [name for name, own in methods if start in setting(own, "count_iterations_from")]
        notes.append(f"For {in_words(names)}, # ite counts from {start} in some or all rows.")
    return " ".join(notes)


def _budget_notes(rows: list[TableRow], shows_iterations: bool) -> list[str]:
    budgeted = [row for row in rows if not row.budgeted.empty]
    if not budgeted:
        return []
    sources = {source for row in budgeted for source in row.runs["budget_source"]}
    source = ", or else ".join(text for key, text in BUDGET_SOURCES.items() if key in sources)
    notes = ["Runs end at an iteration budget."]
    if shows_iterations:
        notes = ["† An iteration budget, not a result."]
    if source:
        notes.append(SharedNote(f"A budget is {source}."))
    phase_one = [row for row in budgeted if 2 not in row.variant.method.phases]
    if any((row.runs["budget_source"] == "own").any() for row in phase_one):
        notes.append(
            SharedNote("Phase I alone has one only where the authors’ clock ended theirs.")
        )
    if phase_one:
        notes.append(SharedNote("Phase I alone may stall before its budget is spent."))
    return notes


def _sample_notes(runs: pd.DataFrame) -> list[str]:
    notes, sampled = [], runs.dropna(subset="sample_size")
    for _, own in sampled.groupby("settings"):
        (wanted,) = setting(own, "scenarios")
        if (own["sample_size"] < wanted).any():
            notes.append(
                f"The clock ended some upper bounds before their {wanted:,} scenarios, which "
                "widens the gap."
            )
    if (sampled["sample_source"] == "own").any():
        notes.append(
            SharedNote("Where the authors’ clock cut a sample short, ours has the same size.")
        )
    return notes


def _code_notes(runs: pd.DataFrame) -> list[str]:
    notes, versions = [], sorted(runs["version"].dropna().unique())
    if len(versions) > 1:
        notes.append(f"The runs mix versions {in_words(versions)} of suls.")
    if count := (runs["code"] == "earlier").sum():
        notes.append(f"{count} of {len(runs)} runs were kept from an earlier version of the code.")
    if runs["settings"].isna().any():
        notes.append("These records do not hold the settings, so no note speaks of them.")
    return notes


def _row_notes(row: TableRow, columns: list[TableColumn]) -> list[str]:
    label, runs, notes = row.label, row.runs, []
    shows_upper_bound = _shows_upper_bound(row, columns)
    if runs.empty:
        return []
    nodes = runs["nodes"].dropna()
    on_nodes = f" on {int(nodes.iloc[0]):,} nodes" if len(nodes) else ""
    of_runs = f"of {len(runs)} runs{on_nodes}"
    limits = setting(runs, "time_limit")
    if row.is_extensive:
        limit = f", limited to {limits[0] or EXTENSIVE_SECONDS:,g} s" if limits else ""
        notes.append(f"{label} solves the extensive form{limit}.")
        if row.setting("search") is False and _without_search(row):
            notes.append(
                f"{NO_SEARCH} The solver’s search is off: the bound is the LP’s, and the plan is "
                "from our own local search."
            )
        elif count := _without_search(row):
            notes.append(
                f"{NO_SEARCH} In {count} {of_runs}, {label}’s search improved neither bound, "
                "so the lower bound is a relaxation’s, and the plan is our own."
            )
    elif row.is_decomposition and (runs["stop_reason"] == StopReason.TIME_LIMIT).any():
        limit = f"limit of {limits[0]:,g} s" if limits else "time limit"
        notes.append(f"Some decomposition runs were ended by their {limit}.")
    if NOT_PROVEN in marks(row, columns):
        notes.append(
            f"{NOT_PROVEN} Where a run has no exact cost, its gap runs to its upper bound, which "
            "rests on a sample and is not proven."
        )
    if shows_upper_bound and row.is_decomposition:
        notes += _sample_notes(runs)
    if shows_upper_bound and _has_no_estimate(row):
        instead = "; runs.csv has that cost" if runs["policy_cost"].notna().all() else ""
        notes.append(
            f"{NO_ESTIMATE} The upper bound is sampled in the authors’ way, which "
            f"does not estimate the policy’s cost{instead}."
        )
    if (target := target_gap(row)) is not None:
        what = "exact cost, and Gap is between these two."
        if not shows_certified_gap(row):
            what = "exact cost, or else of the far end of a sample’s 95% interval."
        notes.append(
            f"A decomposition stops once its lower bound is within {target:g}% of its "
            f"policy’s {what}"
        )
        if not runs["stop_reason"].isin(WITHIN_GAP).all():
            notes.append("* Not every run got there; the means are of where they stopped.")
    if _shows(columns, "test_cost") and runs["test_detail"].notna().any():
        notes.append(f"{label} has no test cost: {runs['test_detail'].dropna().iloc[0]}.")
    for reason, stopped in runs.groupby("stop_reason"):
        if reason == StopReason.TOO_LARGE:
            notes.append(f"No figures for {label}: {stopped['detail'].iloc[0]}.")
        elif reason == StopReason.OWN_RULE:
            notes.append(f"The stopping rule of {label} ended {len(stopped)} {of_runs}.")
        elif reason in MISHAPS:
            notes.append(
                f"{label} {MISHAPS[reason]} in {len(stopped)} {of_runs}; "
                "the bounds it had by then count."
            )
    if ((runs["gap"] == 100) & (runs["lower_bound"].isna() | runs["upper_bound"].isna())).any():
        notes.append("A run that lacks a bound counts as a gap of 100.")
    return notes
