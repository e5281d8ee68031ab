"""Plain files, as `csv.writer` and spreadsheets write them."""

import csv
import zipfile
from itertools import product

import openpyxl
import pandas as pd
import pytest

import suls

COSTS = {"setup_cost": 500, "holding_cost": 1}
LABELS = {
    "none": None,
    "counts": ["1", "2", "3"],
    "months": ["Jan", "Feb", "Mar"],
    "months and years": ["Jan 2027", "Feb 2027", "Mar 2027"],
    "weeks": ["Week 1", "Week 2", "Week 3"],
    "quarters": ["Q1 2027", "Q2 2027", "Q3 2027"],
    "dates": ["2027-01-01", "2027-02-01", "2027-03-01"],
    "times": ["2027-01-01 00:00:00", "2027-02-01 00:00:00", "2027-03-01 00:00:00"],
    "dates in words": ["1 Jan 2027", "1 Feb 2027", "1 Mar 2027"],
    "dates with commas": ["Jan 1, 2027", "Feb 1, 2027", "Mar 1, 2027"],
}
NUMBERS = {
    "whole": (["127", "207", "238"], [127, 207, 238]),
    "floats": (["127.0", "207.0", "238.0"], [127, 207, 238]),
    "points": (["127.5", "207.25", "238"], [127.5, 207.25, 238]),
    "commas": (["127,5", "207,25", "238"], [127.5, 207.25, 238]),
    "grouped by commas": (["1,127.5", "2,207.0", "238.0"], [1127.5, 2207, 238]),
    "grouped by points": (["1.127,5", "2.207,0", "238,0"], [1127.5, 2207, 238]),
    "grouped by spaces": (["1 127", "2 207", "3 238"], [1127, 2207, 3238]),
}
HEADERS = ["Demand", "Forecast demand", "Expected demand (units)"]
TITLES = [None, "Plan for next year", "Demand plan, north; draft"]


def demands_in(instance):
    return [float(stage.demand.item()) for stage in instance.stages]


@pytest.mark.parametrize("separator", ",;\t| ")
@pytest.mark.parametrize("kind", LABELS)
def test_each_separator_label_and_number_style(tmp_path, separator, kind):
    path, misread = tmp_path / "forecast.csv", []
    for (style, (cells, demands)), header, title in product(NUMBERS.items(), HEADERS, TITLES):
        columns = [["Period", *LABELS[kind]]] if LABELS[kind] else []
        with path.open("w", newline="") as stream:
            writer = csv.writer(stream, delimiter=separator)
            writer.writerows([[title]] if title else [])
            writer.writerows(zip(*columns, [header, *cells], strict=True))
        try:
            found = demands_in(suls.read_instance(path, **COSTS))
        except suls.InputError as error:
            found = str(error)
        if found != demands:
            misread.append((style, header, title, found))
    assert misread == []


@pytest.mark.parametrize("march", ["Mrz", "Maerz", "März", "Mär", "mrt", "Maret"])
def test_march_is_a_month_however_it_is_spelt(march):
    frame = pd.DataFrame({"month": ["Apr", march, "Feb"], "demand": [1, 2, 3]})
    assert demands_in(suls.from_dataframe(frame, **COSTS)) == [3, 2, 1]
    with pytest.raises(suls.InputError, match=march):
        suls.from_dataframe(frame.assign(month=["Jan", march, "Jun"]), **COSTS)


def test_a_range_that_is_merged_to_the_last_row_makes_no_cells(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for line in (["month", "demand", None, "draft"], ["Jan", 10], ["Feb", 20]):
        book.active.append(line)
    book.active.merge_cells("D1:F2")
    book.save(tmp_path / "small.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "small.xlsx") as small,
        zipfile.ZipFile(tmp_path / "merged.xlsx", "w") as merged,
    ):
        for name in small.namelist():
            merged.writestr(name, small.read(name).replace(b"D1:F2", b"D1:F1048576"))
    monkeypatch.delattr(openpyxl.cell.MergedCell, "__init__")
    assert demands_in(suls.read_instance(tmp_path / "merged.xlsx", **COSTS)) == [10, 20]


@pytest.mark.parametrize(
    "save",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index(),
        lambda frame: frame.reset_index().reset_index(),
        lambda frame: frame.rename_axis("Unnamed: 0").reset_index(),
        lambda frame: frame.assign(**{"Unnamed: 0.1": [7, 3, 12], "Unnamed: 0": [7, 3, 12]}),
    ],
)
def test_a_saved_index_is_no_item(tmp_path, save):
    frame = pd.DataFrame({"Month": ["Jan", "Feb", "Mar"], "bolt": [5, 9, 4], "nut": [8, 2, 6]})
    save(frame).to_csv(tmp_path / "items.csv")
    items = suls.read_items(tmp_path / "items.csv", **COSTS)
    assert {name: demands_in(items[name]) for name in items} == {
        "bolt": [5, 9, 4],
        "nut": [8, 2, 6],
    }


def test_a_first_item_whose_name_ends_like_a_code_is_planned(tmp_path):
    (tmp_path / "items.csv").write_text("Piano,Guitar\n5,8\n9,2\n4,6\n")
    assert list(suls.read_items(tmp_path / "items.csv", **COSTS)) == ["Piano", "Guitar"]


@pytest.mark.parametrize("header", ["Jan,Feb,Mar", "Week 1,Week 2,Week 3", "Q1,Q2,Q3"])
def test_items_without_names_keep_their_first_demand(tmp_path, header):
    (tmp_path / "items.csv").write_text(f"{header}\n5,9,4\n8,2,6\n")
    items = suls.read_items(tmp_path / "items.csv", **COSTS)
    assert {name: demands_in(items[name]) for name in items} == {
        "row 2": [5, 9, 4],
        "row 3": [8, 2, 6],
    }


@pytest.mark.parametrize(
    "flags",
    [
        ["--each", "SKU_ID", "--each", "Branch_ID"],
        ["--setup-cost", 5, "--setup-cost", 6],
        ["-m", "exact", "--method", "SDDiP"],
    ],
)
def test_a_repeated_flag_does_not_replace_the_first(command, flags):
    assert "only once" in command("solve", "examples/plan.csv", *flags, status=2).err
