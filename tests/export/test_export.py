"""SCIP, which we did not write, reads what we export and finds the oracle's optimum."""

import json
import math

import highspy
import jsonschema
import pandas as pd
import pyscipopt
import pytest
from hypothesis import assume, given, settings
from planning_files import planning_files
from referencing import Registry, Resource
from referencing.jsonschema import DRAFT7
from support import EXAMPLES, SAMPLES, SCHEMAS

import suls
from suls.export import export


def exported(file, path):
    """The oracle's optimum of a file, which is written to `path`."""
    optimum = file.optimum()
    assume(math.isfinite(optimum))
    try:
        export(file.read(path.parent), path)
    except suls.InputError as error:
        assume("no upper limit" not in str(error) and "column parent" not in str(error))
        raise
    return pytest.approx(optimum, rel=1e-6, abs=1e-5)


def solved(model):
    model.optimize()
    assert model.getStatus() == "optimal"
    return model.getObjVal()


def new_model():
    model = pyscipopt.Model()
    model.hideOutput()
    return model


def by_scip(path):
    model = new_model()
    model.readProblem(str(path))
    return solved(model)


@pytest.mark.parametrize("suffix", ["mps", "lp", "smps"])
@settings(max_examples=2 * settings.default.max_examples)
@given(planning_files())
def test_scip_finds_the_oracles_optimum(tmp_path, suffix, file):
    optimum = exported(file, tmp_path / f"my plan.{suffix}")
    assert by_scip(tmp_path / f"my plan.{suffix}") == optimum


def value(function, x):
    if function["type"] == "Variable":
        return x[function["name"]]
    terms = function.get("terms", function.get("affine_terms"))
    products = function.get("quadratic_terms", [])
    return function["constant"] + pyscipopt.quicksum(
        [t["coefficient"] * x[t["variable"]] for t in terms]
        + [t["coefficient"] * x[t["variable_1"]] * x[t["variable_2"]] for t in products]
    )


def add_constraints(model, subproblem, x):
    for constraint in subproblem["constraints"]:
        body, domain = value(constraint["function"], x), constraint["set"]
        if domain["type"] == "ZeroOne":
            model.addCons(body == model.addVar(vtype="B"))
        if (low := domain.get("lower", domain.get("value"))) is not None:
            model.addCons(body >= low)
        if (high := domain.get("upper", domain.get("value"))) is not None:
            model.addCons(body <= high)


def expanded(document):
    """The policy graph as one MILP, by the format's own rules and with none of our model code."""
    model, costs = new_model(), []

    def visit(name, weight, entering):
        node = document["nodes"][name]
        outer = document["subproblems"][node["subproblem"]]
        inner, state = outer["subproblem"], outer["state_variables"]["stock"]
        for realization in node.get("realizations", [{"probability": 1, "support": {}}]):
            assert set(realization["support"]) == set(outer["random_variables"])
            x = realization["support"] | {state["in"]: entering}
            x |= {
                v["name"]: model.addVar(lb=None) for v in inner["variables"] if v["name"] not in x
            }
            add_constraints(model, inner, x)
            chance = weight * realization["probability"]
            costs.append(chance * value(inner["objective"]["function"], x))
            for successor, share in node.get("successors", {}).items():
                visit(successor, chance * share, x[state["out"]])

    for name, share in document["root"]["successors"].items():
        visit(name, share, document["root"]["state_variables"]["stock"])
    model.setObjective(pyscipopt.quicksum(costs))
    return model


def stage_model(outer, support, entering):
    """One node of the policy graph for one realization, and the stock that it passes on."""
    model, state = new_model(), outer["state_variables"]["stock"]
    x = support | {state["in"]: entering}
    names = [v["name"] for v in outer["subproblem"]["variables"]]
    x |= {name: model.addVar(lb=None) for name in names if name not in x}
    add_constraints(model, outer["subproblem"], x)
    return model, x[state["out"]]


def dead_ends(document):
    """The nodes that have no plan for the least or the most that the one before can pass on."""
    found, seen = set(), set()

    def visit(name, entering):
        seen.add((name, entering))
        node = document["nodes"][name]
        outer = document["subproblems"][node["subproblem"]]
        for realization in node.get("realizations", [{"support": {}}]):
            for sense in ("minimize", "maximize"):
                model, leaving = stage_model(outer, realization["support"], entering)
                model.setObjective(leaving, sense)
                model.optimize()
                if model.getStatus() != "optimal":
                    found.add(name)
                    return
                stock = round(model.getObjVal(), 4)
                for successor in node.get("successors", {}):
                    if (successor, stock) not in seen:
                        visit(successor, stock)

    for name in document["root"]["successors"]:
        visit(name, document["root"]["state_variables"]["stock"])
    return found


@given(planning_files())
def test_each_stage_can_take_what_the_last_passes_on_or_the_export_says_so(tmp_path, file):
    exported(file, tmp_path / "plan.sof.json")
    warnings = export(file.read(tmp_path), tmp_path / "plan.sof.json")
    if any("has no plan" in warning for warning in warnings):
        assert {"capacity", "max_stock"} & file.rows[0].keys()
    else:
        assert not dead_ends(json.loads((tmp_path / "plan.sof.json").read_text()))


def test_a_graph_that_decides_first_has_no_dead_end(tmp_path):
    instance = suls.from_dataframe(
        pd.DataFrame({"stage": [1, 1, 2, 2], "realization": list("abab"), "demand": [2, 9, 1, 5]}),
        setup_cost=10,
        holding_cost=1,
        decide="before",
    )
    assert not dead_ends(as_sof(instance, tmp_path))


def test_a_capacity_without_a_shortage_cost_is_named(command, tmp_path):
    arguments = ["export", "examples/example1.csv", "--capacity", 90, "-o", "a.sof.json"]
    assert "because of its capacity" in command(*arguments).err
    assert dead_ends(json.loads((tmp_path / "a.sof.json").read_text()))
    assert "Warning" not in command(*arguments, "--lost-sale-cost", 50).err
    assert "Warning" not in command(*arguments[:-1], "a.mps").err


@pytest.mark.parametrize("unit", [1e-7, 1e8])
def test_extreme_units_are_named(command, tmp_path, unit):
    (tmp_path / "plan.csv").write_text(f"period,demand\n1,{3 * unit:g}\n2,{5 * unit:g}\n")
    costs = ["--setup-cost", 10, "--holding-cost", 1]
    assert "a solver's tolerances" in command("export", "plan.csv", *costs, "-o", "a.lp").err


def as_sof(instance, folder):
    export(instance, folder / "plan.sof.json")
    return json.loads((folder / "plan.sof.json").read_text())


@settings(max_examples=2 * settings.default.max_examples)
@given(planning_files())
def test_the_policy_graph_has_the_oracles_optimum(tmp_path, file):
    optimum = exported(file, tmp_path / "plan.sof.json")
    assert solved(expanded(json.loads((tmp_path / "plan.sof.json").read_text()))) == optimum


def test_a_policy_graph_can_supply_a_busy_branch_beyond_what_a_slow_one_could_store(tmp_path):
    terms = {"setup_cost": 100, "holding_cost": 1, "max_stock": 20, "backlog_cost": 10}
    instance = suls.read_instance(SAMPLES / "branches_far_apart.csv", decide="before", **terms)
    assert solved(expanded(as_sof(instance, tmp_path))) == pytest.approx(155)


@pytest.mark.skipif(not SCHEMAS.exists(), reason="SULS_SCHEMAS does not name the schemas")
@pytest.mark.parametrize("path", [EXAMPLES / "plan.csv", SAMPLES / "models/markov.csv"])
def test_the_policy_graph_passes_the_published_schemas(tmp_path, path):
    sof, mof = (json.loads((SCHEMAS / f"{n}.schema.json").read_text()) for n in ("sof-1", "mof.1"))
    address = sof["properties"]["subproblems"]["additionalProperties"]["properties"]["subproblem"]
    known = Resource.from_contents(mof, DRAFT7)
    validator = jsonschema.Draft7Validator(
        sof, registry=Registry().with_resource(address["$ref"], known)
    )
    document = as_sof(suls.read_instance(path), tmp_path)
    validator.validate(document)
    document["subproblems"]["stage_1"]["subproblem"]["constraints"][0]["set"]["type"] = "Other"
    assert not validator.is_valid(document)


def test_a_billion_nodes_take_a_node_a_stage(tmp_path):
    assert len(as_sof(suls.generate(20, 3), tmp_path)["nodes"]) == 21


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_highs_reads_the_extensive_form_too(command, suffix):
    command("export", "examples/plan.csv", "-o", f"out.{suffix}")
    model = highspy.Highs()
    model.silent()
    assert model.readModel(f"out.{suffix}") == highspy.HighsStatus.kOk
    model.run()
    assert model.getObjectiveValue() == pytest.approx(5225.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SAMPLES / "models/markov.csv", "-o", "a.smps"], "cannot hold the column parent"),
        (["examples/plan.csv", "--demand-sd", 3, "-o", "a.sof.json"], "normal or Poisson demand"),
        (["examples/plan.csv", "-o", "a.json"], "must end in .mps, .lp, .smps or .sof.json"),
        (["big.cor", "-o", "a.mps"], "1,743,392,200 nodes in the tree, over the limit"),
        (["big.cor", "-o", "big.smps"], "would be overwritten"),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(command, tmp_path, arguments, message):
    suls.write_instance(suls.generate(20, 3), tmp_path / "big.cor")
    assert message in command("export", *arguments, status=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["big.cor"]
