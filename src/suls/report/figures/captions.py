"""The figures' captions, worked out from the runs that each figure draws."""

import pandas as pd

from suls.experiment.records import Records
from suls.methods.catalogue import EXACT
from suls.report.figures import selection, sensitivity
from suls.report.outputs import SHARED_CAPTIONS, sensitivities
from suls.report.render import in_words

_FIXED = SHARED_CAPTIONS | {
    "ours_against_published": "Each row’s mean against the published one, where both exist. On "
    "the grey line the two are equal. An axis that reaches 0 is linear near it.",
    "gap_against_g": "The mean gap of each decomposition, by the stages in a macro-stage.",
}


def captions(records: Records) -> dict[str, str]:
    """By name, for the figures that these records allow."""
    texts = dict(_FIXED)
    if (runs := records.runs_with_history) is not None:
        runs = selection.as_drawn(runs, records.config)
        texts["bounds_against_iterations"] = _convergence(runs)
        texts["bounds_against_time"] = (
            "The same by time. A method that keeps no history is a point, where it stopped."
        )
        texts["performance_profile"] = _profile(runs)
    own = {
        name: sensitivity.caption(records, *of)
        for name, of in sensitivities(records.config).items()
    }
    return own | {name: texts[name] for name in selection.drawable(records)}


def _convergence(runs: pd.DataFrame) -> str:
    drawn = selection.for_convergence(runs)
    text = (
        f"How the {selection.bound_name(runs)} approaches {selection.yardstick(runs)}, as a mean "
        "over the instances of each shape, with a panel for each G. A method that has no "
        "iterations is a point."
    )
    if drawn["repetition"].nunique() > 1:
        text += " The band runs from the best seed to the worst."
    if count := (runs["method"] != EXACT).sum() - len(drawn):
        text += f" Runs that could not start, or have no optimum above 0, are left out: {count}."
    return text


def _profile(runs: pd.DataFrame) -> str:
    offered, drawn = selection.with_smallest_size(runs), selection.for_profile(runs)
    instances = [len(own.drop_duplicates(["set", "instance"])) for own in (offered, drawn)]
    text = (
        f"Time to bring the {selection.bound_name(runs)} within {selection.PROFILE_PERCENT}% of "
        f"{selection.yardstick(runs)}, with each method’s smallest G, after Dolan and Moré (2002). "
        "A run that never gets there, or "
        "cannot start, counts as a failure, so a curve ends at the share of runs that succeed. "
        f"Instances: {instances[1]} of {instances[0]}."
    )
    absent = [
        name
        for column in ("set", "method")
        for name in offered[column].unique()
        if name not in set(drawn[column])
    ]
    if absent:
        text += f" Left out, so that all methods meet the same instances: {in_words(absent)}."
    at_the_end = drawn[~drawn["history"].map(bool) & drawn["lower_bound"].notna()]
    if len(at_the_end):
        names = in_words(list(at_the_end["label"].unique()))
        text += f" Without a history of its bounds, {names} is charged its whole time."
    return text
