"""What a reader must know of a table: how its runs were made, and what its marks mean."""

import pandas as pd

from suls import solvers
from suls.experiment.plan.columns import TableColumn
from suls.experiment.plan.plan import Plan, Run
from suls.experiment.plan.protocols import published_budget
from suls.experiment.plan.rows import Row
from suls.experiment.plan.variants import spell_setting
from suls.methods.catalogue import EXTENSIVE
from suls.methods.extensive import ROUNDING
from suls.methods.sddip.sampling.upper_bound import LISTED_PER_BATCH, is_listed
from suls.methods.settings import EXTENSIVE_SECONDS
from suls.methods.stop_reason import StopReason
from suls.problem.subtree import macro_stages

PROVEN = (StopReason.OPTIMAL, StopReason.GAP_REACHED)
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
NO_ESTIMATE, NO_SEARCH = "‡", "§"


def in_words(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def method_label(row: Row) -> str:
    return solvers.NAMES[row.settings["solver"]] if row.name == EXTENSIVE else row.name


def marks(row: Row, runs: pd.DataFrame, shows_upper_bound: bool) -> list[str]:
    applies = {
        "*": target_gap(row) is not None and not runs["stop_reason"].isin(PROVEN).all(),
        NO_ESTIMATE: shows_upper_bound and _has_no_estimate(row, runs),
        NO_SEARCH: _without_search(row, runs) > 0,
    }
    return [mark for mark in applies if applies[mark]]


def _has_no_estimate(row: Row, runs: pd.DataFrame) -> bool:
    """Whether the gap shown rests on the authors' listed batches, where those are not a sample."""
    if not row.method.phases or target_gap(row) is not None or runs["sample_size"].isna().all():
        return False
    groups = macro_stages(row.shape.stages, row.G or 1)
    return (
        is_listed(row.settings["upper_bound_sample"], groups)
        and any(case.has_equal_probabilities for case in row.cases)
        and (len(groups[0]) > 1 or row.shape.realizations > LISTED_PER_BATCH)
    )


def _has_short_sample(row: Row, runs: pd.DataFrame) -> bool:
    return bool(row.method.phases and (runs["sample_size"] < row.settings["scenarios"]).any())


def _without_search(row: Row, runs: pd.DataFrame) -> int:
    """How many runs of the extensive form owe neither bound to the solver's search."""
    return int((runs["engine"] == ROUNDING).sum()) if row.method.name == EXTENSIVE else 0


def target_gap(row: Row) -> float | None:
    return row.settings["gap"] if row.method.phases else None


def table_notes(
    plan: Plan, by_row: dict[Row, pd.DataFrame], columns: list[TableColumn], partial: bool
) -> list[str]:
    config, rows = plan.config, list(by_row)
    counts = list({(row.set, row.shape): str(len(row.cases)) for row in rows}.values())
    count = counts[0] if len(set(counts)) == 1 else in_words(counts)
    origin = "generated " if all("seed" in row.cases[0].source for row in rows) else ""
    if config.archive and all(config.sets[row.set].folder is None for row in rows):
        count += " of the authors’"
    instances = f"{count} {origin}instance{'' if count == '1' else 's'}"
    coverage = f"the finished runs alone, of {instances}" if partial else instances
    engines = sorted({row.settings["engine"] for row in rows if row.method.phases})
    engine = f", {' and '.join(engines)} engine" if engines else ""
    if any(run.repetition > 1 for run in plan.runs_of(rows)):
        coverage += f" and {config.repetitions} training seeds"
    notes = [f"Means over {coverage} per row; {config.protocol} protocol{engine}."]
    notes += [note for column in columns for note in _column_notes(column)]
    notes += [_variant_note(row) for row in rows if row.variant.has_base]

    shown = {column.measure_name for column in columns}
    if "iterations" in shown and any(
        row.settings["count_iterations_from"] == 1 for row in rows if row.method.phases
    ):
        notes.append("As in the paper, # ite is one more than the iterations completed.")
    notes += _budget_notes([run for run in plan.runs_of(rows) if run.budget], "iterations" in shown)
    for row, runs in by_row.items():
        notes += _row_notes(row, runs, shows_upper_bound(columns))
    return list(filter(None, dict.fromkeys(notes)))


def shows_upper_bound(columns: list[TableColumn]) -> bool:
    return any(column.measure_name in ("gap", "upper_bound") for column in columns)


def _column_notes(column: TableColumn) -> list[str]:
    about_statistic = {
        "mean": "",
        "sd": "SD is the standard deviation over a row’s runs.",
        "seed_sd": "Seed SD is the standard deviation between the seeds of one instance.",
        "difference": f"Δ is the mean difference from {column.rival} on the same instances, with "
        "its 95% interval.",
    }
    return [column.measure.meaning, about_statistic[column.statistic]]


def _variant_note(row: Row) -> str:
    variant = row.variant
    changes = [f"{name} {spell_setting(value)}" for name, value in variant.settings.items()]
    if variant.cuts:
        changes.append(f"the cuts of {variant.cuts.partition(':')[2]}")
    return f"{row.name} is {row.method.name}" + (f" with {in_words(changes)}." if changes else ".")


def _budget_notes(budgeted: list[Run], shows_iterations: bool) -> list[str]:
    sources, notes = set(map(_budget_source, budgeted)), []
    if budgeted:
        source = ", or else ".join(text for key, text in BUDGET_SOURCES.items() if key in sources)
        opening = "† An iteration budget, not a result"
        notes.append(
            f"{opening if shows_iterations else 'Runs end at an iteration budget'}: {source}."
        )
    phase_one = [run for run in budgeted if 2 not in run.row.method.phases]
    if any(run.case in run.row.own_budgets for run in phase_one):
        notes.append("Phase I alone has a budget only where their clock ended the run.")
    if phase_one:
        notes.append("Phase I alone may stall before its budget is spent.")
    return notes


def _budget_source(run: Run) -> str:
    row = run.row
    if run.case in row.own_budgets:
        return "own"
    theirs = published_budget(row.shape, row.G or 1, row.method)
    if not theirs or theirs.iterations != row.budget:
        return "config"
    return "printed" if theirs.is_printed else "mean"


def _row_notes(row: Row, runs: pd.DataFrame, shows_upper_bound: bool) -> list[str]:
    label, notes = method_label(row), []
    if row.method.name == EXTENSIVE:
        limit = row.settings["time_limit"] or EXTENSIVE_SECONDS
        notes.append(f"{label} solves the extensive form, limited to {limit:,g} s.")
        if count := _without_search(row, runs):
            notes.append(
                f"{NO_SEARCH} In {count} of {len(runs)} runs on {row.shape.nodes:,} nodes, "
                f"{label}’s search improved neither bound: they are our relaxation and rounding."
            )
    elif row.method.phases and (runs["stop_reason"] == StopReason.TIME_LIMIT).any():
        limit = row.settings["time_limit"]
        notes.append(f"Some decomposition runs were ended by their limit of {limit:,g} s.")
    if shows_upper_bound and _has_short_sample(row, runs):
        notes.append(
            f"The clock ended some upper bounds before their {row.settings['scenarios']:,} "
            "scenarios, which widens the gap."
        )
    if shows_upper_bound and _has_no_estimate(row, runs):
        instead = "; runs.csv has that cost" if runs["policy_cost"].notna().all() else ""
        notes.append(
            f"{NO_ESTIMATE} As in the authors’ program, the upper bound joins parts of different "
            f"scenarios, so it does not estimate the policy’s cost{instead}."
        )
    if (target := target_gap(row)) is not None:
        notes.append(
            f"A decomposition stops once its lower bound is within {target:g}% of its policy’s "
            "exact cost, and Gap is between these two."
        )
        if not runs["stop_reason"].isin(PROVEN).all():
            notes.append("* Not every run got there; the means are of where they stopped.")
    for reason, stopped in runs.groupby("stop_reason"):
        if reason == StopReason.TOO_LARGE:
            notes.append(f"No figures for {label}: {stopped['detail'].iloc[0]}.")
        elif reason in MISHAPS:
            notes.append(
                f"{label} {MISHAPS[reason]} in {len(stopped)} of {len(runs)} runs on "
                f"{row.shape.nodes:,} nodes; the bounds it had by then count."
            )
    if ((runs["gap"] == 100) & (runs["lower_bound"].isna() | runs["upper_bound"].isna())).any():
        notes.append("A run that lacks a bound counts as a gap of 100.")
    return notes
