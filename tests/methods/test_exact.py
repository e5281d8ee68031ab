import csv

import pytest
from hypothesis import given
from support import ARCHIVE, EXAMPLE1_OPTIMUM, EXAMPLES, needs_archive
from truth import extensive_here, instances, optimum

import suls


def test_example_1(example1):
    result = suls.solve(example1)
    assert result.lower_bound == result.upper_bound == result.policy_cost
    assert result.policy_cost == pytest.approx(EXAMPLE1_OPTIMUM, abs=1e-6)


def test_wagner_and_whitin():
    assert suls.solve(suls.read_instance(EXAMPLES / "wagner_whitin.csv")).policy_cost == 864


@given(instances(min_stages=1))
def test_exact_equals_enumeration_and_the_extensive_form(instance):
    news, result = extensive_here(instance), suls.solve(instance)
    figures = [result.lower_bound, result.policy.expected_cost(), news["lower_bound"], news["cost"]]
    assert figures == pytest.approx([optimum(instance)] * 4, abs=1e-4)


@needs_archive
def test_every_optimum_of_the_authors_instances():
    with (ARCHIVE / "index.csv").open() as stream:
        listed = {line["file"]: float(line["optimum"]) for line in csv.DictReader(stream)}
    found = {name: suls.solve(suls.read_instance(ARCHIVE / name)).lower_bound for name in listed}
    assert len(found) == 180
    assert found == pytest.approx(listed, abs=1e-6)
