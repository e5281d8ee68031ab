"""Files as people keep them, and published examples. Each expected.csv credits its sources."""

import csv
import json
import re
import shlex

import pytest
from support import SAMPLES

from suls.cli.main import main

# Of the files that may be either solved or refused, these have no sure meaning.
ASKED_ABOUT = {
    *("german_newest_first.csv", "merged_down.xlsx"),
    *("formulas_never_calculated.xlsx", "formulas_saved_as_zero.xlsx"),
    *("mrp_records_stacked.csv", "web_export.xls", "bare_instance.txt", "periode_header.csv"),
    *("formula_capacity.xls", "strict_ooxml.xlsx", "last_period_named.csv", "growth_ceiling.csv"),
    *(path.name for path in (SAMPLES / "asked").iterdir()),
}


def lines(folder):
    with (SAMPLES / folder / "expected.csv").open(encoding="utf-8") as stream:
        return [
            pytest.param(SAMPLES / folder / name, shlex.split(flags), *[*rest, ""][:2], id=name)
            for name, flags, *rest in list(csv.reader(stream))[1:]
        ]


FOLDERS = ("inputs", "models", "misread", "own_words", "guesses", "asked", "ordinary")
each_sample = pytest.mark.parametrize(
    ("path", "flags", "expected", "about"), [line for folder in FOLDERS for line in lines(folder)]
)


def cost_in(answer):
    """Of one instance, or of all items."""
    items = answer.get("items", {"": answer})
    return sum(item["policy_cost"] for item in items.values())


@each_sample
def test_each_sample(command, path, flags, expected, about):
    if expected.startswith("named: "):
        printed = command("solve", path, *flags, "--ignore-rest").out
        assert re.search(rf"^Expected cost .*left out: .*{expected[7:]}", printed, re.MULTILINE)
        expected = f"refused: {expected[7:]}"
    if either := re.fullmatch(r"either: (\S+) or (.*)", expected):
        is_asked = path.name in ASKED_ABOUT - {"period_named_average.csv", "periode_header.csv"}
        expected = f"refused: {either[2]}" if is_asked else either[1]
    if expected.startswith("refused: "):
        out, err = command("solve", path, *flags, status=2)
        assert (out, err.count("\n")) == ("", 1)
        assert expected.removeprefix("refused: ").lower() in err.partition(path.name)[2].lower()
        return
    answer = json.loads(command("solve", path, *flags, "--json").out)
    tolerance = 5e-4 if "Within 0.05%" in about else 2e-5 if "--follow" in flags else 1e-9
    assert cost_in(answer) == pytest.approx(float(expected), rel=tolerance)
    assert "items" in answer or answer["stop_reason"] == "optimal"
    for amount in re.findall(r"first order (\d+)", about):
        assert answer["produce_now"] == [int(amount)]


def advice_in(message):
    """Each run of flags that a message offers, if it needs nothing filled in."""
    word = r"""(?:'[^']*'|[^\s,;.']|\.(?=\S))+"""
    flag = rf"--(?:each-column|(?:column|each|only|every|decimal|sheet) {word}|ignore-rest)"
    runs = re.findall(rf"(?<!in place of ){flag}(?: {flag})*", message)
    return [shlex.split(run) for run in runs if "HEADER" not in run]


def without_the_hints(flags):
    """Leaves out the flags that say how to read the file, so that it has to ask."""
    text = re.sub(r"--each-column|--(each|every) ('[^']*'|\S+)", "", shlex.join(flags))
    return shlex.split(text)


@each_sample
def test_advice_leads_to_the_right_cost_or_to_a_further_question(
    capsys, path, flags, expected, about
):
    right = re.match(r"(either: )?([\d.]+)", expected)
    costs = []

    def follow(flags, asked):
        status = main(["solve", str(path), *flags, "--json"])
        out, err = capsys.readouterr()
        if status == 0:
            # To leave something out, or to take one item, is to ask another question.
            # So is taking figures as written, which the samples in asked/ would need converted.
            is_other = path.parent.name == "asked" or re.search("ignore|--only", " ".join(flags))
            if not (is_other and asked):
                costs.append(cost_in(json.loads(out)))
            return
        assert status == 2
        assert err not in asked, "the advice changed nothing"
        assert not re.search(r"Error|NoneType|Traceback|\(\)", err)
        for advice in advice_in(err) if len(asked) < 3 else ():
            follow([*flags, *advice], [*asked, err])

    for given in {tuple(flags), tuple(without_the_hints(flags))}:
        follow(list(given), [])
    if right:
        assert costs == pytest.approx([float(right[2])] * len(costs), rel=5e-4)


@pytest.mark.parametrize("name", ["air_conditioners", "lost_sales", "too_little_capacity"])
def test_the_extensive_form_says_the_same(command, name):
    flags = ["solve", SAMPLES / f"models/{name}.csv", "--json"]
    flags += ["--decide", "before"] * (name == "lost_sales")
    status = 2 * name.startswith("too")
    exact, whole = (command(*flags, "-m", m, status=status) for m in ("exact", "extensive"))
    if status:
        assert "in period 3 demand is short by 10" in exact.err == whole.err
    else:
        for figure in ("policy_cost", "lower_bound", "stop_reason"):
            assert json.loads(whole.out)[figure] == pytest.approx(json.loads(exact.out)[figure])


def test_a_certain_plan_is_shown_whole_with_the_users_labels(command):
    out = command("solve", SAMPLES / "inputs/harmless_extras.csv").out
    assert re.search(r"Not used +\w", out)
    assert re.search(r"Cost: 1,170.00 \(set-up [\d.]+, production [\d.]+, holding [\d.]+\)", out)
    flags = ["--setup-cost", 120, "--holding-cost", 1.5]
    out = command("solve", SAMPLES / "inputs/forecast_only.csv", *flags).out
    assert "no production cost, so it is 0" in out
    assert re.search(r"^ +37 ", out, re.M)


def test_small_costs_keep_their_digits(command):
    assert "0.1977  (proven" in command("solve", SAMPLES / "scales/tiny_unit_costs.csv").out


def test_a_rounded_problem_is_never_called_optimal(command):
    flags = ["solve", SAMPLES / "inputs/many_digits.csv", "--stock-unit", 10]
    assert "proven" not in command(*flags).out
    assert json.loads(command(*flags, "--json").out)["stop_reason"] == "rounded"


def test_a_run_with_no_answer_fails(command):
    command("generate", "--stages", 20, "--realizations", 3, "-o", "big.csv")
    assert "try the method exact" in command("solve", "big.csv", "--engine", "milp", status=3).err


def test_a_decomposition_names_what_it_cannot_serve(command):
    err = command("solve", SAMPLES / "models/capacity.csv", "-m", "SDDiP-1", status=2).err
    assert "has no capacity" in err


def test_a_rule_can_be_read_followed_and_written(command, tmp_path):
    flags = ["--distribution", "poisson", "--decide", "before", "--setup-cost", 100]
    flags += ["--holding-cost", 1, "--backlog-cost", 10, "--policy", "p.csv", "--plot", "p.svg"]
    flags += ["--follow", "20,40,60,40", "--simulate", 4000]
    answer = json.loads(command("solve", SAMPLES / "models/scarf.csv", *flags, "--json").out)
    # As printed by gwr3n/inventoryanalytics for this instance.
    assert [(r["s"], r["S"]) for r in answer["rules"]] == [(15, 67), (28, 49), (55, 109), (28, 49)]
    assert [period["production"] for period in answer["plan"]] == [67, 0, 102, 0]
    assert answer["simulation"]["mean"] == pytest.approx(answer["policy_cost"], rel=0.02)
    assert 0.9 < answer["share_on_time"] < 1
    assert answer["expected_shortage"] == pytest.approx(160 * (1 - answer["share_on_time"]))
    assert "produce_up_to" in (tmp_path / "p.csv").read_text()
    assert "stock" in (tmp_path / "p.svg").read_text()
