"""Where the authors' program differs from their text. The report's appendix has the evidence."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from suls.methods.catalogue import Method


class AsRun(NamedTuple):
    """The runs on 20 stages came from a later program."""

    on_sets_one_to_four: Any
    on_twenty_stages: Any


SETTINGS_AS_RUN = {
    "level_stall_rule": AsRun("together", "together"),
    "level_stall_iterations": AsRun(5, 20),
    "level_stall_gain": AsRun(0.1, 0.1),
    "count_iterations_from": AsRun(1, 1),
    "training_stream": AsRun("glibc", "glibc"),
    "upper_bound_sample": AsRun("batches", "listed_batches"),
    "phase_one_stocks": AsRun("fractional", "fractional"),
    "kink_slopes": AsRun("cplex", "cplex"),
    "separation": AsRun("in_turn", "in_turn"),
    "repeated_paths": AsRun(True, True),
    "tree_distances": AsRun("whole", "whole"),
    "trees_at_level_one": AsRun(True, True),
    "second_tree_round": AsRun(False, True),
    "bit_duals": AsRun("clipped", "clipped"),
    "lagrangian_count": AsRun("both_phases", "both_phases"),
    "lagrangian_every": AsRun(5, 5),
    "lagrangian_step_rule": AsRun("doubled", "doubled"),
    "lagrangian_steps": AsRun(31, 31),  # Thirty after the one at the LP's duals.
    "lagrangian_rejected": AsRun(0.35, 0.0),
    # Only for a run with Phase II, whose budget stands for the authors' clock.
    "last_iteration": AsRun("cut_short", "whole"),
}


def as_run(stages: int, method: Method, stands_for_their_clock: bool = False) -> dict[str, Any]:
    settings = {
        name: setting.on_twenty_stages if stages == 20 else setting.on_sets_one_to_four
        for name, setting in SETTINGS_AS_RUN.items()
    }
    if not (stands_for_their_clock and 2 in method.phases):
        del settings["last_iteration"]
    return settings


def is_held_out(row: Mapping[str, Any]) -> bool:
    """Whether no setting was chosen by how well this row agrees with the authors'."""
    was_tried = {
        "set1": row["realizations"] == 10,
        "set3": row["periods"] == 2,
        "set4": row["G"] <= 3,
    }
    return row["method"].startswith("extSDDiP-I/II") and not was_tried.get(row["set"])
