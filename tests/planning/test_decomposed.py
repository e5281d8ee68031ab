"""The decompositions on lot-sizing with planning terms."""

import json
import math

import pytest
from planning_files import random_file
from support import EXAMPLES, examples

import suls

SEEDS = range(examples(12))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_relu_methods_agree_with_the_oracle_and_with_exact(tmp_path, seed):
    shortage = ("backlog_cost", "lost_sale_cost")[seed % 2]
    file = random_file(seed, laws=False, always=("capacity", shortage, "tree"))
    instance, optimum = file.read(tmp_path), file.optimum()
    for method in ("SDDiP-ReLU", "extSDDiP-ReLU"):
        try:
            result = suls.solve(instance, method)
        except suls.InputError as error:
            refusal = str(error)
        else:
            exact = suls.solve(instance)
            figures = [result.lower_bound, result.policy_cost, file.cost_of(result.policy)]
            assert [*figures, exact.policy_cost] == pytest.approx([optimum] * 4, 1e-6, 1e-5)
            if service := result.policy.service():
                assert 0 <= service.share_on_time <= 1 + 1e-9
            continue
        assert math.isinf(optimum), refusal


def test_a_capacity_on_the_command_line(command):
    flags = ["solve", EXAMPLES / "example1.csv", "--capacity", 150, "--json"]
    optimum = json.loads(command(*flags).out)["policy_cost"]
    answer = json.loads(command(*flags, "-m", "extSDDiP-I-0", "-G", 2, "--simulate", 5).out)
    assert answer["lower_bound"] <= optimum + 1e-6 <= answer["policy_cost"] + 2e-6
    assert answer["lower_bound"] > 0.8 * optimum
    assert (answer["G"], answer["engine"]) == (2, "milp")


def test_a_stock_that_leads_to_no_plan_is_avoided():
    instance = suls.Instance([suls.Stage(d, 1, 0, 1, capacity=10) for d in (5, [5, 14])])
    assert suls.solve(instance).policy.produce_now() == [9]
    assert suls.solve(instance, "SDDiP-ReLU").policy.produce_now() == [9]
    with pytest.raises(suls.InputError, match="the paper's model, which has no capacity"):
        suls.solve(instance, "extSDDiP-I-2")


def test_the_shortage_is_that_of_the_plans():
    stages = [suls.Stage(d, 1, 0, 1, capacity=10, lost_sale_cost=9) for d in (10, [6, 14])]
    assert suls.solve(suls.Instance(stages), "SDDiP-ReLU").policy.service() == (2, 0.9)
