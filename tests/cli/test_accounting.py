"""No number in a file is passed over in silence, and no advice leads to a wrong answer."""

import csv
import json
import random
import re
import shlex

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, SAMPLES

import suls

COSTS = ["--setup-cost", 120, "--holding-cost", 1.5]
HINTS = SAMPLES / "misread/hints"
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]
DEMANDS = [40, 15, 70, 25, 55, 30]
LAYOUTS = {
    "down": [["Month", "Forecast"], *map(list, zip(MONTHS, DEMANDS, strict=True))],
    "across": [["Month", *MONTHS], ["Demand", *DEMANDS]],
    "titled": [["Plan for 2027"], [], ["Week", "Demand"], *map(list, enumerate(DEMANDS, start=1))],
    "stages": list(csv.reader((EXAMPLES / "plan.csv").read_text().splitlines())),
}


def cost_line(printed):
    return re.search(r"^Expected cost .*", printed, re.MULTILINE)[0]


def save(rows, path):
    if path.suffix == ".csv":
        width = max(map(len, rows))
        with path.open("w") as stream:
            csv.writer(stream).writerows([*row, *[None] * (width - len(row))] for row in rows)
        return
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def with_stray(rows, dice):
    """The same table, with one more number, error, row or column somewhere around or in it."""
    rows, width = [list(row) for row in rows], max(map(len, rows))

    def value():
        return dice.choice([dice.randint(2, 999), dice.randint(2, 99) + 0.5, "#REF!", "#DIV/0!"])

    def put(row, column, cell):
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = cell

    kind, gap = dice.choice(["cell", "pair", "text", "row", "column"]), dice.randint(0, 2)
    name = dice.choice(["Zork", "Plafond", "Quux level"])
    if kind == "column":
        top = next(index for index, row in enumerate(rows) if len(row) == width)
        put(top, width + gap, dice.choice([name, None]))
        for row in range(top + 1, len(rows)):
            put(row, width + gap, value())
    elif kind == "row":
        line = [name, *(value() for _ in range(width - 1))]
        rows = [line, *[[]] * gap, *rows] if dice.random() < 0.5 else [*rows, *[[]] * gap, line]
    else:
        cells = {"cell": [value()], "pair": [name, value()], "text": [f"{name} is 37 at most"]}[
            kind
        ]
        place = dice.choice(["above", "beside", "below"])
        if place == "above":
            rows = [[], *[[]] * gap, *rows]
        row = {"above": 0, "beside": dice.randrange(len(rows)), "below": len(rows) + gap}[place]
        start = width + gap if place == "beside" else dice.randrange(width)
        for offset, cell in enumerate(cells):
            put(row, start + offset, cell)
    return rows


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=4 * settings.default.max_examples)
@given(st.integers(0, 2**32))
def test_a_stray_value_is_refused_named_or_used(tmp_path, layout, suffix, seed):
    path, costs = tmp_path / f"plan.{suffix}", {"setup_cost": 120, "holding_cost": 1.5}
    costs = {} if layout == "stages" else costs
    save(LAYOUTS[layout], path)
    clean = suls.read_instance(path, **costs)
    assert not clean.left_out
    save(with_stray(LAYOUTS[layout], random.Random(seed)), path)
    try:
        instance = suls.read_instance(path, ignore_rest=True, **costs)
    except suls.InputError:
        return
    if not instance.left_out:
        # Then it must have become the demand of one more period, which the answer shows.
        assert instance.periods == clean.periods + 1
        return
    assert instance.fingerprint() == clean.fingerprint()
    with pytest.raises(suls.InputError, match="--ignore-rest"):
        suls.read_instance(path, **costs)
    ignored = dict.fromkeys(instance.left_out, "ignore")
    assert not suls.read_instance(path, columns=ignored, **costs).left_out


def test_what_is_not_understood_is_asked_about_or_said_beside_the_cost(command, tmp_path):
    rows = [["Press 7 makes 60 at most"], ["Month", "Forecast", "Zork"]]
    save(rows + [[m, d, d % 7] for m, d in zip(MONTHS, DEMANDS, strict=True)], tmp_path / "a.csv")
    printed = command("solve", "a.csv", *COSTS, "--ignore-rest").out
    assert "proven" not in printed
    assert re.search(r"465.00 .*left out: 'cell A1 .*60 at most.*'Zork'", cost_line(printed))
    answer = command("solve", "a.csv", *COSTS, "--ignore-rest", "--json").out
    assert json.loads(answer)["left_out"][1] == "Zork"
    question = command("solve", "a.csv", *COSTS, status=2).err
    flags = shlex.split(re.search(r"regardless, give (--column.*), or", question)[1])
    assert cost_line(command("solve", "a.csv", *COSTS, *flags).out).endswith("(proven optimal)")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("", range(6)),
        ("Order no", [7101, 7133, 7140, 7152, 7177, 7178]),
        ("So far", [40, 55, 125, 150, 205, 235]),
        ("Selling price", [9.5] * 6),
        ("Zork", [0] * 6),
        ("Remark", ["ok", "due 3 March", "see page 2", "", "2026-12-01", "batch B-12"]),
    ],
)
def test_numbers_that_cannot_matter_need_no_caveat(command, tmp_path, header, cells):
    lines = map(list, zip(MONTHS, DEMANDS, cells, strict=True))
    save([["Forecast 2027, version 3"], ["Month", "Demand", header], *lines], tmp_path / "a.csv")
    assert cost_line(command("solve", "a.csv", *COSTS).out).endswith("465.00  (proven optimal)")


def test_numbers_that_rise_by_one_beside_the_periods_are_named(command, tmp_path):
    (tmp_path / "a.csv").write_text("Month,Demand,Zork\nJan,40,41\nFeb,15,42\nMar,70,43")
    assert "'Zork' is not understood" in command("solve", "a.csv", *COSTS, status=2).err


def test_lines_marked_as_actual_are_the_past(command, tmp_path):
    lines = "Month,Demand,Type\nJan,99,Actual\nFeb,40,Forecast\nMar,10,Forecast"
    (tmp_path / "a.csv").write_text(lines)
    printed = command("solve", "a.csv", *COSTS).out
    assert "135.00  (proven optimal)" in printed
    assert "that 'Type' shows to be past" in printed


@pytest.mark.parametrize(
    ("header", "status", "said"),
    [
        ("Demand per day", 2, "is per day, and a period is a month"),
        ("Demand (units/week)", 2, "is per week, and a period is a month"),
        ("Demand per month", 0, "135.00  (proven optimal)"),
        ("Demand (this year)", 0, "135.00  (proven optimal)"),
        ("Demand (000s)", 2, "comes with '000s'"),
    ],
)
def test_a_demands_unit_must_fit_its_periods(command, tmp_path, header, status, said):
    (tmp_path / "a.csv").write_text(f"Month,{header}\nJan,40\nFeb,10")
    assert said in "".join(command("solve", "a.csv", *COSTS, status=status))


def test_a_total_that_does_not_add_up_is_named(command, tmp_path):
    for total, ending in ((235, "(proven optimal)"), (280, "left out: 'Total')")):
        save([*LAYOUTS["down"], ["Total", total]], tmp_path / "a.csv")
        assert cost_line(command("solve", "a.csv", *COSTS, "--ignore-rest").out).endswith(ending)


def test_another_sheet_with_numbers_is_named(command, tmp_path):
    save(LAYOUTS["down"], tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.create_sheet("Limits").append(["Capacity", 60])
    book.save(tmp_path / "a.xlsx")
    assert "sheet Limits" in command("solve", "a.xlsx", *COSTS, status=2).err
    for flags in (["--sheet", "Sheet"], ["--column", "sheet Limits=ignore"]):
        assert "(proven optimal)" in command("solve", "a.xlsx", *COSTS, *flags).out


def test_intervals_are_named_beside_the_service(command):
    flags = [*COSTS, "--backlog-cost", 99, "--ignore-rest"]
    printed = command("solve", SAMPLES / "own_words/r_forecast.csv", *flags).out
    assert "100.00% of demand is met on time, leaving out 'Lo 80', 'Hi 80'" in printed


def test_the_answer_opens_with_what_was_read(command):
    printed = command("solve", SAMPLES / "misread/stock_above_table.csv", *COSTS).out
    assert " ".join(printed.split("\n\n")[0].split("\n")[1:]) == (
        "Read periods 1 to 6, with a total demand of 255. Took demand from the column 'Demand'; "
        "setup_cost 120 from --setup-cost; holding_cost 1.5 from --holding-cost; initial_stock 95 "
        "from line 1."
    )
    printed = command("solve", SAMPLES / "misread/hidden_old_sheet.xlsx", *COSTS).out
    assert "Read sheet 'Current', periods Jan to Jun" in printed


def test_one_question_names_all_that_is_not_understood(command, tmp_path):
    rows = [["Month", "Demand", "Lead time", "Pack size", "Capacity"], ["Jan", 5, 2, 6, 9]]
    save(rows, tmp_path / "a.csv")
    message = command("solve", "a.csv", "--setup-cost", 1, status=2).err
    assert "--column 'Lead time'=ignore --column 'Pack size'=ignore" in message


def advice(message):
    """The flags that a message offers, other than to leave something out."""
    offered = re.findall(r"--every \w+|--column (?:'[^']*'|\S+)=\w+", message)
    return [
        word
        for flag in offered
        if not re.search("=ignore|HEADER", flag)
        for word in shlex.split(flag)
    ]


@pytest.mark.parametrize(
    ("name", "costs", "expected"),
    [
        ("gaps.csv", ["--setup-cost", 100, "--holding-cost", 1.5], 472.5),
        ("orders.csv", ["--setup-cost", 100, "--holding-cost", 1.5], 362),
        ("rate_annual.csv", ["--setup-cost", 120], 11935),
    ],
)
def test_the_advice_leads_to_the_right_answer(command, name, costs, expected):
    message = command("solve", HINTS / name, *costs, status=2).err
    assert not re.search(r"(Month|date')=ignore|=holding_cost", message)
    answer = json.loads(command("solve", HINTS / name, *costs, *advice(message), "--json").out)
    assert (answer["policy_cost"], answer["left_out"]) == (pytest.approx(expected), [])


def test_a_coefficient_of_variation_is_a_share_of_the_demand(command):
    flags = [*COSTS, "--decide", "before", "--backlog-cost", 15]
    flags += advice(command("solve", HINTS / "cv.csv", *flags, status=2).err)
    answer = json.loads(command("solve", HINTS / "cv.csv", *flags, "--json").out)
    laws = [(120, 30), (80, 20), (150, 45), (60, 18), (110, 38.5), (90, 31.5)]
    stages = [suls.Stage(mean, 120, 0, 1.5, demand_sd=sd, backlog_cost=15) for mean, sd in laws]
    expected = suls.solve(suls.Instance(stages, decide="before")).policy_cost
    assert answer["policy_cost"] == pytest.approx(expected)


def test_a_rate_for_a_year_needs_the_length_of_a_period(command, tmp_path):
    save([["t", "demand", "unit cost", "Annual rate"], [1, 5, 50, "26%"]], tmp_path / "a.csv")
    told = {"columns": {"Annual rate": "holding_rate"}, "setup_cost": 1}
    with pytest.raises(suls.InputError, match="say how long a period is with --every"):
        suls.read_instance("a.csv", **told)
    stage = suls.read_instance("a.csv", every="week", **told).stages[0]
    assert stage.holding_cost.item() == pytest.approx(0.25)


def test_receipts_above_the_table_have_no_period(command, tmp_path):
    save([["Open orders", 50], *LAYOUTS["down"]], tmp_path / "a.csv")
    assert "does not say in which period" in command("solve", "a.csv", *COSTS, status=2).err
