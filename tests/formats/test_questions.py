"""What is asked about and what is planned at once, in other words than the samples have."""

import re
import shlex

import openpyxl
import pytest

import suls

COSTS = {"setup_cost": 100, "holding_cost": 1}


def months(header, *extra, above="", below=""):
    """Jan to Mar with demands of 40, 20 and 70, and the same `extra` cells on each line."""
    lines = [",".join([label, *map(str, extra)]) for label in ("Jan,40", "Feb,20", "Mar,70")]
    return "\n".join(filter(None, [above, f"Month,{header}", *lines, below]))


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    lacking = {name: cost for name, cost in COSTS.items() if name[:4] not in text.lower()}
    return suls.read_instance(tmp_path / "a.csv", **lacking | options)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (months("Demand,Setup cost (kEUR)", 100), "keur"),
        (months("Demand,Setup cost [M$]", 100), "'m'"),
        (months("Demand,Setup cost ($),Holding cost (€)", 100, 1), "other costs are in"),
        (months("Demand,Setup cost,Holding cost", "$100", "€1"), "other costs are in"),
        (months("Demand (kg),On hand (tonnes)", 0), "by the tonne"),
        (months("Demand (pallets),Holding cost (per unit)", 1), "by the pallet"),
        (months("Demand,Holding cost (per 100 units)", 1), "100"),
        (months("Demand,Capacity (hours)", 200), "hour"),
        (months("Demand,Annual holding cost", 1), "per year"),
        (months("Demand,Holding cost (p.a.)", 1), "per year"),
        (months("Daily demand"), "per day"),
        (months("Demand (dozens)"), "dozens"),
        (months("Demand (year to date)"), "to date"),
        ("Month,Demand\n,in millions\nJan,40\nFeb,20\nMar,70", "millions"),
        (months("Demand", above="All figures x1000"), "x1000"),
        (months("Demand", above="Average sales per day"), "per day"),
        (months("Demand", below="Note: quantities are in '000"), "000"),
        (months("Demand,Unit", "thousand"), "thousand"),
        (months("Demand", above="Setup cost,100,k€"), "'k'"),
        (months("Demand", above="Holding cost: 1 per week"), "per week"),
        (months("Demand,Ceiling", 500), "Ceiling"),
        (months("Demand", below="Total,150"), "not plainly a total"),
    ],
)
def test_it_asks_and_then_plans_with_the_flags_or_with_ignore_rest(tmp_path, text, word):
    with pytest.raises(suls.InputError, match=re.escape(word)) as question:
        read(tmp_path, text)
    flags = shlex.split(
        re.search("regardless, give (.*), or --ignore-rest", str(question.value))[1]
    )
    answered = read(tmp_path, text, columns=dict(flag.rsplit("=", 1) for flag in flags[1::2]))
    regardless = read(tmp_path, text, ignore_rest=True)
    assert (bool(answered.left_out), bool(regardless.left_out)) == (False, True)
    assert suls.solve(answered).policy_cost == suls.solve(regardless).policy_cost == 220


@pytest.mark.parametrize(
    "text",
    [
        months("Demand (units),Setup cost ($/order),Holding cost (USD/unit/month)", 100, 1),
        months("Demand [kg],Holding cost [€ per kg],Capacity (kg per month)", 1, 500),
        months("Monthly forecast (cases),Unit cost", 0),
        months("Demand (d),Holding cost (h)", 1),
        months("Demand,Owner,Status", "Ada", "ok", above="Annual plan 2027 for the Leeds plant"),
        months("Demand", above="Setup cost,100,EUR\nHolding cost,1,EUR per unit and month"),
        months("Demand", below="Total,130\nAverage,43.3\nSource: the sales team"),
        "Week,Weekly demand,Holding cost per week\n1,40,1\n2,20,1\n3,70,1",
        "Period,Demand\nLow,40\nAverage season,20\nHigh,70",
        "Date,Demand\n01/02/2027,40\n01/03/2027,20\n01/04/2027,70",
        "Date,Demand\n03.01.2027,70\n02.01.2027,20\n01.01.2027,40",
        "Month,Actual,Forecast\nMar,,70\nFeb,,20\nJan,,40\nDec,9,11",
    ],
)
def test_an_ordinary_file_is_planned_at_once(tmp_path, text):
    assert suls.solve(read(tmp_path, text)).policy_cost == 220


def test_dates_that_can_be_read_in_two_ways_are_asked_about(tmp_path):
    text = "Date,Demand\n01/02/2027,1\n02/01/2027,2"
    with pytest.raises(suls.InputError, match=r"Date=day_first or --column Date=month_first"):
        read(tmp_path, text)
    for order, first in (("day_first", 2), ("month_first", 1)):
        assert read(tmp_path, text, columns={"Date": order}).stages[0].demand.item() == first


@pytest.mark.parametrize("way", ["rows", "columns"])
def test_hidden_periods_are_asked_about(tmp_path, way):
    book, rows = openpyxl.Workbook(), [["period", "demand"], [1, 5], [2, 6], [3, 7]]
    for row in rows if way == "rows" else zip(*rows, strict=True):
        book.active.append(row)
    (
        book.active.row_dimensions[4] if way == "rows" else book.active.column_dimensions["D"]
    ).hidden = True
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(suls.InputError, match="are hidden"):
        suls.read_instance(tmp_path / "a.xlsx", **COSTS)
    for options, periods, left_out in (
        ({"columns": {"hidden cells": "period"}}, 3, ()),
        ({"columns": {"hidden cells": "ignore"}}, 2, ()),
        ({"ignore_rest": True}, 2, ("hidden cells",)),
    ):
        instance = suls.read_instance(tmp_path / "a.xlsx", **COSTS, **options)
        assert (instance.periods, instance.left_out) == (periods, left_out)


@pytest.mark.parametrize(
    ("text", "each"),
    [
        ("Max stock,60\nItem,t,Demand\na,1,5\nTotal care,1,6", "Item"),
        ("t,a,Total care,Max stock\n1,5,6,60\n2,5,6,60", None),
    ],
)
def test_one_limit_for_several_items_is_asked_about(tmp_path, text, each):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(suls.InputError, match="stands once for several items"):
        suls.read_items(tmp_path / "a.csv", each, **COSTS)["a"]
    items = suls.read_items(tmp_path / "a.csv", each, columns={"Max stock": "max_stock"}, **COSTS)
    assert [item.features for item in items.values()] == [["max_stock"]] * 2
