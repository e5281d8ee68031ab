"""A run's policy on scenarios that it was not trained on. Every method meets the same ones."""

import math
from collections.abc import Mapping
from typing import Any

from suls.errors import InputError
from suls.hooks import load_function
from suls.methods.result import Result
from suls.models.model import Model, build_model
from suls.models.policy.policy import ModelPolicy
from suls.models.policy.rule import DeadEnd, NoRule
from suls.sddip.evaluation import student_quantile

Figures = dict[str, Any]


def validated(result: Result, model: Model) -> Figures:
    """On the scenarios of the model's file."""
    return _figures(result, outcomes=model.validation_scenarios)


def tested(result: Result, test: Mapping[str, Any], source: Mapping[str, Any]) -> Figures:
    """On a sample of the set's test model."""
    model = build_model(test["model"], source["parameters"], source["seed"])
    like = test["like"] and load_function(test["like"])
    try:
        return _figures(
            result, scenarios=test["scenarios"], seed=source["seed"], model=model, like=like
        )
    except InputError as error:
        raise InputError(f"{test['model']}: {error}".replace("like=", "test_like")) from None


def _figures(result: Result, **scenarios: Any) -> Figures:
    """The mean cost with half of its 95% interval, or else why there is none."""
    if not isinstance(result.policy, ModelPolicy):
        return {"test_detail": "the run gave no policy"}
    try:
        costs = result.policy.simulate(**scenarios)
    except NoRule:
        return {"test_detail": "its plan has no rule for unseen outcomes"}
    except DeadEnd as error:
        return {"test_detail": str(error)}
    margin, count = None, len(costs)
    if count > 1:
        margin = student_quantile(count - 1) * float(costs.std(ddof=1)) / math.sqrt(count)
    return {"test_mean": float(costs.mean()), "test_margin": margin, "test_size": count}
