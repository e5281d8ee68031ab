"""Where the authors' program differs from their text. docs/validation.md has the evidence."""

from typing import Any

from suls.methods.catalogue import Method

# Each setting on Sets 1-4, and on 20 stages, whose runs came from a later version of the program.
SETTINGS_AS_RUN: dict[str, tuple[Any, Any]] = {
    "level_stall_rule": ("together", "together"),
    "level_stall_iterations": (5, 20),
    "level_stall_gain": (0.1, 0.1),
    "count_iterations_from": (1, 1),
    "training_stream": ("glibc", "glibc"),
    "upper_bound_sample": ("batches", "listed_batches"),
    "phase_one_stocks": ("fractional", "fractional"),
    "kink_slopes": ("cplex", "cplex"),
    "separation": ("in_turn", "in_turn"),
    "repeated_paths": (True, True),
    "tree_distances": ("whole", "whole"),
    "trees_at_level_one": (True, True),
    "second_tree_round": (False, True),
    "bit_duals": ("clipped", "clipped"),
    "lagrangian_count": ("both_phases", "both_phases"),
    "lagrangian_every": (5, 10),
    "lagrangian_step_rule": ("doubled", "doubled"),
    "lagrangian_steps": (31, 31),  # Thirty after the one at the LP's duals.
    "lagrangian_rejected": (0.35, 0.0),
    # Only for a run with Phase II, whose budget stands for the authors' clock.
    "last_iteration": ("cut_short", "whole"),
}
# Their SDDiP on 20 stages came from yet another program.
PLAIN_SDDIP_ON_20_STAGES = {"lagrangian_every": 1}


def as_run(stages: int, method: Method, stands_for_their_clock: bool = False) -> dict[str, Any]:
    settings = {name: values[stages == 20] for name, values in SETTINGS_AS_RUN.items()}
    if not (stands_for_their_clock and 2 in method.phases):
        del settings["last_iteration"]
    if stages == 20 and method.name == "SDDiP":
        settings |= PLAIN_SDDIP_ON_20_STAGES
    return settings
