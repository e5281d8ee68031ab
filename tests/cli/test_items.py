"""Several items in one file, and plans as tables."""

import csv
import json
import shlex
import sys

import openpyxl
import pytest
from support import SAMPLES

import suls

COSTS = ["--setup-cost", 120, "--holding-cost", 1.5]
EACH = {"items_long.csv": ["--each", "Item"], "items_wide.csv": ["--each-column"]}
with (SAMPLES / "misread/items.csv").open() as stream:
    EXPECTED = list(csv.reader(stream))[1:]


def costs(command, *arguments, status=0):
    items = json.loads(command("solve", *arguments, "--json", status=status).out)["items"]
    assert not any(answer["left_out"] for answer in items.values())
    return {name: answer["policy_cost"] for name, answer in items.items()}


@pytest.mark.parametrize(("name", "flags", "item", "expected"), EXPECTED)
def test_each_items_cost(command, name, flags, item, expected):
    found = costs(command, SAMPLES / "misread" / name, *shlex.split(flags), *EACH[name])
    assert (len(found), found[item]) == (3, float(expected))


@pytest.mark.parametrize("name", EACH)
def test_a_file_of_several_items_is_told_the_flag(command, name):
    message = command("solve", SAMPLES / "misread" / name, *COSTS, status=2).err
    assert " ".join(EACH[name]) in message


# With 10 in stock, bolts need one set-up of 50 and keep 5 for a month. Nuts need two of 3.
@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (
            "SKU,Month,Demand,Setup cost,On hand\nbolt,Jan,20,50,10\nbolt,Feb,5,50,\n"
            "nut,Jan,7,3,0\nnut,Feb,9,3,\nTotal,,41,,",
            ["--each", "SKU"],
        ),
        (
            "SKU,Month,Demand,Setup cost,On hand\nbolt,Jan,20,50,10\n,Feb,5,50,\n"
            "nut,Jan,7,3,0\nNut,Feb,9,3,",
            ["--each", "sku"],
        ),
        (
            "Plan 2027\nMonth,bolt,nut,Zusammen\nJan,20,7,27\nFeb,5,9,14\nTotal,25,16,41\n"
            "Setup cost,50,3,\nOn hand,10,,",
            ["--each-column"],
        ),
        (
            "Item,Description,On hand,Setup cost,Jan,Feb,Total\nbolt,M-8,10,50,20,5,25\n"
            "nut,hex,0,3,7,9,16\nTotal,,,,27,14,41",
            ["--each", "Item"],
        ),
        ("Item,On hand,Setup cost,W1,W2\nbolt,10,50,20,5\nnut,0,3,7,9", ["--each-column"]),
    ],
)
def test_costs_and_stock_may_differ_by_item(command, tmp_path, text, flags):
    (tmp_path / "a.csv").write_text(text)
    assert costs(command, "a.csv", "--holding-cost", 1, *flags) == {"bolt": 55, "nut": 6}


def test_a_bad_item_is_named_and_loses_no_other(command, tmp_path):
    (tmp_path / "a.csv").write_text("Item,t,Demand\na,1,5\nb,1,tbd\nc,1,99\nd,1,8")
    flags = ["a.csv", *COSTS, "--capacity", 50, "--each", "Item"]
    out, err = command("solve", *flags, "--plan", "plan.csv", status=2)
    assert "240.00  (for 2 items only, without 'b', 'c')" in out
    assert "items are independent" in out
    assert "'b': line 3, column demand: 'tbd' is not a number" in err
    assert "'c': no plan exists" in err
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "item,period,demand,production,stock,cost",
        "a,1,5,5,0,120",
        "d,1,8,8,0,120",
    ]
    assert costs(command, *flags, status=2) == {"a": 120, "d": 120}


def test_what_is_left_out_is_said_of_its_item_alone(command, tmp_path):
    (tmp_path / "a.csv").write_text("Item,t,Demand,Zork\na,1,5,\nb,1,6,44")
    printed = command("solve", "a.csv", *COSTS, "--each", "Item", "--ignore-rest").out
    assert "(proven optimal)\nb " in printed
    assert "left out: 'Zork')" in printed
    assert "240.00  (each as its line says)" in printed


def test_items_that_follow_each_other_in_time_are_not_chained(command, tmp_path):
    (tmp_path / "a.csv").write_text("Product,Month,Demand\nA,Jan,10\nA,Feb,20\nB,Mar,30")
    message = command("solve", "a.csv", *COSTS, status=2).err
    assert "--each Product" in message
    assert "--column Product=ignore" in message
    assert costs(command, "a.csv", *COSTS, "--each", "Product") == {"A": 150, "B": 120}
    assert "240.00  (proven" in command("solve", "a.csv", *COSTS, "--column", "Product=ignore").out


@pytest.mark.parametrize("flags", [[], ["--each-column"]])
def test_the_months_of_a_calendar_are_not_items(command, tmp_path, flags):
    (tmp_path / "a.csv").write_text("Year,Jan,Feb\n2026,4,5\n2027,6,7")
    message = command("solve", "a.csv", *COSTS, *flags, status=2).err
    assert "give each period a line of its own" in message
    assert "--each-column" not in message


def test_a_code_that_looks_like_a_year_is_an_item(command, tmp_path):
    (tmp_path / "a.csv").write_text("Code,Jan,Feb\n2026,4,2\n2027,6,4")
    assert costs(command, "a.csv", *COSTS, "--each-column") == {"2026": 123, "2027": 126}


def test_more_lines_than_one_item_may_have(tmp_path):
    lines = (f"i{item},{week},{week}" for item in range(1000) for week in range(1, 53))
    (tmp_path / "a.csv").write_text("\n".join(["Item,Week,Demand", *lines]))
    items = suls.read_items(tmp_path / "a.csv", "Item", setup_cost=1, holding_cost=1)
    assert (len(items), items["i999"].periods) == (1000, 52)
    with pytest.raises(suls.LimitError, match="--each"):
        suls.read_instance(tmp_path / "a.csv")


def test_a_terminal_gets_a_progress_bar(command, monkeypatch):
    bars = []
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("tqdm.tqdm", lambda names, total, **_: bars.append(total) or names)
    for quiet in ([], ["--quiet"]):
        command("solve", "examples/items.csv", *COSTS, "--each", "Item", *quiet)
    assert bars == [2]


def test_a_plan_keeps_the_users_labels_as_text(command, tmp_path):
    (tmp_path / "a.csv").write_text("Item,Month,Demand\n=1+1,2027-01,5\n007,2027-01,6")
    for name in ("plan.csv", "plan.xlsx"):
        command("solve", "a.csv", *COSTS, "--each", "Item", "--plan", name)
    assert (tmp_path / "plan.csv").read_text().splitlines()[1] == "'=1+1,2027-01,5,5,0,120"
    _, first, second = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert [(cell.value, cell.data_type) for cell in (*first[:3], second[0])] == [
        *[("=1+1", "s"), ("2027-01", "s"), (5, "n"), ("007", "s")]
    ]


def test_an_uncertain_plan_needs_a_scenario(command, tmp_path):
    flags = ["solve", "examples/plan.csv", "--plan", "plan.csv"]
    assert "--follow" in command(*flags, status=2).err
    command(*flags, "--follow", "high,low", "--policy", "policy.xlsx")
    assert (tmp_path / "plan.csv").read_text().splitlines()[3] == "2,high,1,150,0,0,0"
    header = next(openpyxl.load_workbook(tmp_path / "policy.xlsx").active.values)
    assert header[:4] == ("stage", "realization", "period", "stock_from")
    assert ".csv or .xlsx" in command(*flags[:2], "--policy", "p.ods", status=2).err
