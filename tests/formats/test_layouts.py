"""One forecast, laid out and labelled in the ways that people do."""

import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
from support import SAMPLES

import suls

DEMANDS = [40, 0, 70, 20]
COSTS = {"setup_cost": 120, "holding_cost": 1.5}


def read(tmp_path, text, **options):
    (tmp_path / "plan.csv").write_text(text, "utf-8")
    return suls.read_instance(tmp_path / "plan.csv", **COSTS | options)


def demands(instance):
    return [stage.demand.item() for stage in instance.stages]


def labelled(header, labels):
    return [f"{header},demand", *(f"{a},{d}" for a, d in zip(labels, DEMANDS, strict=True))]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("period", "0|1|2|3"),
        ("week", "51|52|1|2"),
        ("week", "2026-W52|2026-W53|2027-W01|2027-W02"),
        ("month", "Nov|Dec|Jan|Feb"),
        ("month", "Nov-26|Dec-26|Jan-27|Feb-27"),
        ("quarter", "Q3 2026|Q4 2026|Q1 2027|Q2 2027"),
        ("date", "2027-01-07|2027-01-08|2027-01-11|2027-01-12"),
        ("date", "01/11/2026|01/12/2026|01/01/2027|01/02/2027"),
        ("when", "4 Jan 2027|11 Jan 2027|18 Jan 2027|25 Jan 2027"),
    ],
)
def test_labels_set_the_order_and_are_kept(tmp_path, header, labels, way):
    first, *lines = labelled(header, labels.split("|"))
    instance = read(tmp_path, "\n".join([first, *lines[::way]]))
    assert (demands(instance), instance.labels) == (DEMANDS, tuple(labels.split("|")))


@pytest.mark.parametrize(
    "text",
    [
        "demand\n40\n0\n70\n20",
        "t,demand\n1,4.0E+01\n2,0\n3,7e1\n4,20",
        "Week,1,2,3,4,Total\nForecast,40,0,70,20,130",
        "Week,1,2,3,4,Remark\nForecast,40,0,70,20,checked",
        "4,3,2,1,Week\n20,70,0,40,Forecast",
        "week,demand\n-,-\n1,40\n2,0\n3,70\n4,20",
        "```csv\nt,Sales forecast\n1,40\n2,0\n3,70\n4,20\n```\nHope this helps!",
        "| t | demand |\n|---|---|\n| 1 | 40 |\n| 2 | 0 |\n| 3 | 70 |\n| 4 | 20 |",
        "t;demand\n;pallets\n1;40\n2;0\n3;70\n4;20\nTotal;130",
        "Ordering cost: 120\n\nt,demand\n1,40\n2,0\n3,70\n4,20",
    ],
)
def test_layouts(tmp_path, text):
    assert demands(read(tmp_path, text)) == DEMANDS


@pytest.mark.parametrize(
    "header",
    ["Lead time (weeks)", "shelf_life", "Batch size", "stockout cost", "Service %", "capacty"],
)
def test_a_column_that_changes_the_problem_is_refused_until_it_is_ignored(tmp_path, header):
    text = f"t,demand,{header}\n1,40,2\n2,5,2"
    with pytest.raises(suls.InputError, match=f"line 1: '{header[:7]}.*=ignore"):
        read(tmp_path, text)
    assert read(tmp_path, text, columns={header: "ignore"}).unused_columns == (header,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,demand,setup_cost\n1,40,99", "line 2, .* 99 contradicts --setup-cost, which gives 120"),
        ("holding cost,2\nt,demand\n1,40", "line 1: 2 contradicts --holding-cost"),
        ("t,demand\n1,40\n3,5", "line 3, column period: '3' does not follow straight on '1'"),
        ("month,demand,h (per year)\nJan,4,1.5", "line 1: .* is per year, and a period is a month"),
        ("t,realization,p,demand\n1,a,1,4\n2,a,0.9,1\n2,b,0.1,9", "--column p=probability"),
        ("t,demand,I0\n1,40,3", "--column I0=initial_stock"),
        ("1,40\n2,5", "has no header line"),
    ],
)
def test_nothing_is_settled_in_silence(tmp_path, text, message):
    with pytest.raises(suls.InputError, match=message):
        read(tmp_path, text)


def test_each_of_two_readings_can_be_chosen(tmp_path):
    text = "scenario,t,demand\na,1,5\na,2,1\na,3,1\nb,1,5\nb,2,9\nb,3,9"
    assert read(tmp_path, text, columns={"scenario": "path"}).scenarios == 2
    later = text.replace("b,1,5\n", "")
    assert read(tmp_path, later, columns={"scenario": "realization"}).scenarios == 4
    items = text.replace("scenario", "item")
    assert demands(read(tmp_path, items, only={"item": "b"})) == [5, 9, 9]
    for field, cost in (("holding_rate", 0.2), ("holding_cost", 0.02)):
        text, message = "demand,unit cost,h\n1,10,2%", {"h": field}
        stage = read(tmp_path, text, holding_cost=None, columns=message).stages[0]
        assert stage.holding_cost.item() == pytest.approx(cost)


def test_a_dataframe_takes_the_same_words():
    frame = pd.DataFrame({"Bedarf": DEMANDS}, pd.date_range("2027-01-01", periods=4, freq="MS"))
    instance = suls.from_dataframe(frame[::-1], columns={"Bedarf": "demand"}, **COSTS)
    assert (demands(instance), instance.labels[0]) == (DEMANDS, "2027-01-01")


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_other_workbooks(kind):
    instance = suls.read_instance(SAMPLES / f"inputs/forecast.{kind}", **COSTS)
    assert (demands(instance), instance.labels[0]) == (DEMANDS, "2027-01-01")


def test_a_cell_shown_as_a_percentage_is_one(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "demand", "holding cost"])
    book.active.append([date(2027, 1, 1), 40, 0.02])
    book.active["C2"].number_format = "0%"
    book.save(tmp_path / "plan.xlsx")
    with zipfile.ZipFile(SAMPLES / "inputs/forecast.ods") as source:
        content = source.read("content.xml").replace(b'type="float"', b'type="percentage"')
        with zipfile.ZipFile(tmp_path / "plan.ods", "w") as target:
            for name in source.namelist():
                target.writestr(name, content if name == "content.xml" else source.read(name))
    for name in ("plan.xlsx", "plan.ods"):
        with pytest.raises(suls.InputError, match="% may be a share"):
            suls.read_instance(tmp_path / name, **COSTS)
