"""Reading StochOptFormat."""

import gzip
import json
import math

import pytest
from hypothesis import assume, given
from planning_files import planning_files
from support import EXAMPLES, SCHEMAS

import suls
from suls import InputError
from suls.export import export

BAKERY = EXAMPLES / "bakery.sof.json"


@pytest.fixture
def bakery():
    return json.loads(BAKERY.read_text())


@pytest.fixture
def read(tmp_path):
    def written(document):
        content = document if isinstance(document, bytes) else json.dumps(document).encode()
        (tmp_path / "a.sof.json").write_bytes(content)
        return suls.read_model(tmp_path / "a.sof.json")

    return written


def profit(model):
    result = suls.solve(model, gap=0)
    assert result.stop_reason == "optimal"
    return pytest.approx(result.policy_cost)


@pytest.mark.skipif(not (SCHEMAS / "news_vendor.sof.json").exists(), reason="needs SULS_SCHEMAS")
def test_the_format_s_own_example():
    model = suls.read_model(SCHEMAS / "news_vendor.sof.json")
    assert profit(model) == 5
    costs = suls.solve(model).policy.simulate(outcomes=model.validation_scenarios)
    assert costs == pytest.approx([5, 5, 3.5])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_reads_however_it_was_saved(read, encoding, pack):
    assert profit(read(pack(BAKERY.read_text().replace("\n", "\r\n").encode(encoding)))) == 78


def test_variables_and_constraints_keep_their_names(read, bakery):
    text = json.dumps(bakery).replace('"sold"', '"x′[1,a]"').replace('"baked"', '"index"')
    plan = suls.solve(read(text.encode())).policy.follow([0, 0], duals=True)
    assert list(plan)[3:] == ["loaves", "index_", "x′[1,a]", "dual[shelf]", "dual[market]"]
    assert plan["dual[market]"][1] == 3


def test_successors_that_sum_to_less_than_one_discount(read, bakery):
    """At 0.6 of the revenue, only the 40 loaves that are sure to sell pay."""
    bakery["nodes"]["night"]["successors"]["day"] = 0.6
    bakery["validation_scenarios"] = [[{"node": "night"}], *bakery["validation_scenarios"][:1]]
    model = read(bakery)
    assert profit(model) == 40 * (0.6 * 3 - 1.5)
    costs = suls.solve(model).policy.simulate(outcomes=model.validation_scenarios)
    assert costs == pytest.approx([-60, 60])


def test_paths_may_differ_in_their_length_and_meet_again(read, bakery):
    """Half the time a market comes first, which takes 30. The first 70 loaves are then worth it."""
    market = {"subproblem": "sell", "successors": {"day": 1}}
    bakery["nodes"]["market"] = market | {
        "realizations": [{"probability": 1, "support": {"demand": 30}}]
    }
    bakery["nodes"]["night"]["successors"] = {"market": 0.5, "day": 0.5}
    demands = {40: 0.1, 60: 0.25, 80: 0.15, 70: 0.1, 90: 0.25, 110: 0.15}
    best = max(sum(3 * p * min(d, x) for d, p in demands.items()) - 1.5 * x for x in range(120))
    assert profit(read(bakery)) == best


def quadratic(terms, products, constant=0):
    return {
        "type": "ScalarQuadraticFunction",
        "constant": constant,
        "affine_terms": [{"variable": name, "coefficient": a} for name, a in terms.items()],
        "quadratic_terms": [
            {"variable_1": x, "variable_2": y, "coefficient": a} for x, y, a in products
        ],
    }


def test_a_random_variable_may_multiply_a_state_a_price_or_itself(read, bakery):
    """A hundredth of the demand is the share that stays fresh, and the price is a twentieth."""
    sell = bakery["subproblems"]["sell"]["subproblem"]
    sell["constraints"][0]["function"] = quadratic(
        {"left": 1, "sold": 1}, [("had", "demand", -0.01)]
    )
    sell["objective"]["function"] = quadratic(
        {}, [("demand", "sold", 0.05), ("demand", "demand", 2)], 7
    )
    demands = {40: 0.2, 60: 0.5, 80: 0.3}
    best = max(
        sum(p * (d / 20 * min(d, d * x / 100) + d * d + 7) for d, p in demands.items()) - 1.5 * x
        for x in range(200)
    )
    assert profit(read(bakery)) == best


def test_vectors_intervals_parameters_and_whole_sums(read, bakery):
    """Loaves come in trays of 7, and the oven takes 50."""
    bake = bakery["subproblems"]["bake"]["subproblem"]
    bake["variables"].append({"name": "oven", "primal_start": 1})
    terms = [
        {"output_index": 1, "scalar_term": {"variable": v, "coefficient": a}}
        for v, a in (("oven", 1), ("baked", -1))
    ]
    bake["constraints"] += [
        {
            "function": {"type": "Variable", "name": "oven"},
            "set": {"type": "Parameter", "value": 50},
        },
        {
            "function": {"type": "VectorAffineFunction", "constants": [0], "terms": terms},
            "set": {"type": "Nonnegatives", "dimension": 1},
        },
        {"function": quadratic({"baked": 1 / 7}, []), "set": {"type": "Integer"}},
        {
            "function": {"type": "Variable", "name": "had"},
            "set": {"type": "Interval", "lower": 0, "upper": None},
        },
    ]
    assert profit(read(bakery)) == 3 * (0.2 * 40 + 0.8 * 49) - 1.5 * 49


def at(document, place):
    *path, last = place.split(".")
    for key in path:
        document = document[int(key) if isinstance(document, list) else key]
    return document, last


SELL = "subproblems.sell.subproblem"


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("version.major", 0, "version: is StochOptFormat 0.0, and only version 1.0"),
        ("version", None, "is not StochOptFormat"),
        ("nodes.day.successors", {"night": 0.9}, r"lies on a cycle \((night → day|day → night)"),
        ("nodes.day.successors", {"dusk": 1}, "nodes.day.successors: there is no node 'dusk'"),
        ("nodes.day.sucessors", {}, "nodes.day.sucessors: is no key"),
        ("nodes.day.subproblem", "sel", "nodes.day.subproblem: there is no 'sel'"),
        ("root.successors", {"night": 1, "day": 0.5}, "root.successors: .* sum to 1.5"),
        ("root.successors", {}, "root.successors: leads to no node"),
        ("root.state_variables.cakes", 0, "bake.state_variables: must be those of the root"),
        ("nodes.day.realizations.0.probability", 0.1, "day.realizations: .* sum to 0.9,"),
        ("nodes.day.realizations.1.support", {}, "realizations.1.support: .* 'demand' no value"),
        ("nodes.day.realizations.1.support.demand", "60", "support.demand: must be a valid number"),
        ("nodes.day.realizations.1.support.demand", math.nan, "support.demand: must be"),
        (f"{SELL}.objective.sense", "min", "bake: maximises, but subproblems.sell minimises"),
        (
            f"{SELL}.objective.function",
            quadratic({}, [("sold", "left", 1)]),
            "objective: .* is nonlinear",
        ),
        (
            f"{SELL}.objective.function.type",
            "ScalarNonlinearFunction",
            "is a ScalarNonlinearFunction",
        ),
        (
            f"{SELL}.constraints.1.set.type",
            "SecondOrderCone",
            "constraints.1.set: is a SecondOrderCone",
        ),
        (f"{SELL}.constraints.2.function.name", "sould", "constraints.2: 'sould' is not among"),
        (
            "validation_scenarios.2.1.node",
            "night",
            "validation_scenarios.2.1: no path has the node",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(read, bakery, place, value, message):
    holder, key = at(bakery, place)
    holder[key] = value
    with pytest.raises(InputError, match=rf"a\.sof\.json: .*{message}"):
        read(bakery)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "line 1, column 1: is not JSON"),
        (lambda: b'{"a": 1,\n "b" 2}', "line 2, column 6: is not JSON"),
        (lambda: b'{"nodes": 1, "nodes": 2}', "the key 'nodes' stands twice"),
        (lambda: b'{"a[": \n' + b"[" * 10**6, "line 2, column 100: is nested over 100 levels"),
        (lambda: b'{"name": "\xe4"}', "byte 11: is not Unicode"),
        (lambda: gzip.compress(BAKERY.read_bytes())[:-30], "is a damaged gzip file"),
        (lambda: gzip.compress(b" " * 10**6) * 1000, "bytes or more, over the limit"),
        (lambda: b"[1]", "is not StochOptFormat"),
    ],
)
def test_a_file_that_is_no_document_gets_one_message(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content())


def reads_back(instance, path):
    """With continuous stocks, cuts need not close the gap, so the whole tree is the judge."""
    export(instance, path)
    optimum, model = suls.solve(instance).policy_cost, suls.read_model(path)
    slack = 1e-6 * abs(optimum) + 1e-6
    assert suls.solve(model, "extensive").policy_cost == pytest.approx(optimum, abs=slack)
    assert suls.solve(model, "SDDP", max_iterations=3).lower_bound <= optimum + slack


@given(planning_files())
def test_a_random_plan_reads_back_to_its_optimum(tmp_path, extensive_in_process, file):
    assume(math.isfinite(file.optimum()))
    try:
        reads_back(file.read(tmp_path), tmp_path / "plan.sof.json")
    except InputError as error:
        assume("no upper limit" not in str(error) and "column parent" not in str(error))
        raise


@pytest.mark.parametrize("name", ["plan.csv", "example1.csv", "wagner_whitin.csv"])
def test_a_sample_reads_back_to_its_optimum(tmp_path, extensive_in_process, name):
    reads_back(suls.read_instance(EXAMPLES / name), tmp_path / "plan.sof.json")


def test_the_command_solves_a_file_and_writes_its_trace(command, tmp_path):
    flags = ["solve", "examples/bakery.sof.json", "--trace", "t.csv", "--simulate", 5, "--duals"]
    printed = command(*flags).out
    assert "Expected profit  78.00  (proven optimal)" in printed
    assert "Mean profit over the file's 3 validation scenarios: 65.00 ± 107.57" in printed
    header, *lines = (tmp_path / "t.csv").read_text().splitlines()
    assert header == "scenario,stage,outcome,cost,loaves,baked,sold,dual[shelf],dual[market]"
    assert (len(lines), lines[0][:21]) == (10, "0,0,node night,-90,60")
    assert json.loads(command(*flags, "--json").out)["test_mean"] == pytest.approx(65)
    assert "no rule for unseen" in command(*flags[:2], "-m", "extensive").out
    assert "is for lot-sizing" in command(*flags, "--capacity", 3, status=2).err
    (tmp_path / "t.csv").write_text("my,own\n")
    assert "give --force" in command(*flags, status=2).err
