"""A run's policy on the test that its set names. Every method meets the same scenarios."""

import math
from collections.abc import Mapping
from typing import Any

from suls.errors import InputError
from suls.hooks import load_function
from suls.methods.result import Result
from suls.models.model import build_model
from suls.models.policy.policy import ModelPolicy
from suls.models.policy.rule import DeadEnd, NoRule
from suls.sddip.evaluation import student_quantile


def tested(result: Result, test: Mapping[str, Any], source: Mapping[str, Any]) -> dict[str, Any]:
    """The mean cost with half of its 95% interval, or else why there is none."""
    if not isinstance(policy := result.policy, ModelPolicy):
        return {"test_detail": "it gave no policy"}
    model = build_model(test["model"], source["parameters"], source["seed"])
    like = test["like"] and load_function(test["like"])
    try:
        costs = policy.simulate(test["scenarios"], seed=source["seed"], model=model, like=like)
    except NoRule:
        return {"test_detail": "its plan has no rule for unseen outcomes"}
    except DeadEnd as error:
        return {"test_detail": str(error)}
    except InputError as error:
        raise InputError(f"{test['model']}: {error}".replace("like=", "test_like")) from None
    margin = student_quantile(len(costs) - 1) * costs.std(ddof=1) / math.sqrt(len(costs))
    return {"test_mean": float(costs.mean()), "test_margin": float(margin), "test_size": len(costs)}
