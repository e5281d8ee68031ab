"""One table, saved in the ways that people save tables."""

import codecs

import openpyxl
import pandas as pd
import pytest
from support import HEADER, SAMPLES

import suls

ROWS = ["1,1,1,1,12.5,100,2,0.5", "2,1,1,0.25,10,300,4,1", "2,2,1,0.75,30,200,3,1"]
CLEAN = "\n".join([HEADER, *ROWS, ""])
# Producing 42.5 at once beats a second set-up in either realization.
OPTIMUM = 100 + 2 * 42.5 + 0.5 * 30 + 0.25 * 20
CELLS = [line.split(",") for line in CLEAN.split()]
NAMED = CLEAN.replace("2,1,1,", "2,élevé,1,").replace("2,2,1,", "2,low,1,")


def with_header(header):
    return CLEAN.replace(HEADER, header)


def shares(first, second):
    return CLEAN.replace("0.25", first).replace("0.75", second)


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell}"'.replace(".", ",") for cell in line) for line in CELLS
    ),
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "utf-8": NAMED.encode(),
    "utf-8 with mark": NAMED.encode("utf-8-sig"),
    "utf-16": NAMED.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + NAMED.encode("utf-16-be"),
    "utf-16 without mark": NAMED.encode("utf-16-le"),
    "windows-1252": NAMED.encode("cp1252"),
    "windows-1251": NAMED.replace("élevé", "низкий").encode("cp1251"),
    "letter case": CLEAN.upper(),
    "spacing": with_header(HEADER.replace("_", " ").title()).replace(",", " , "),
    "units": CLEAN.replace("demand", "Demand (t)").replace("setup_cost", "Set-up cost [€]"),
    "symbols": with_header("stage,realization,period,probability,d,f,g,h"),
    "column order": "\n".join(",".join(line[::-1]) for line in CELLS),
    "no period": "\n".join(",".join(line[:2] + line[3:]) for line in CELLS),
    "title": "Demand plan, spring\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,\n"),
    "extra columns": "\n".join(f"note,{line},a remark" for line in CLEAN.split()),
    "row order": "\n".join([HEADER, *ROWS[::-1]]),
    "percent signs": shares("25%", "75 %"),
    "bare percentages": shares("25", "75"),
    "fractions": shares("1/4", "3/4"),
    "currency": CLEAN.replace("300", "$300.00"),
}


def read(tmp_path, content, **options):
    path = tmp_path / "plan.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return suls.read_instance(path, **options)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_result(tmp_path, form):
    result = suls.solve(read(tmp_path, FORMS[form]))
    assert (result.policy_cost, result.policy.produce_now()) == (OPTIMUM, [42.5])


def test_an_accent_is_the_same_however_it_is_composed(tmp_path):
    content = "stage,realization,period,d,f,g,h\n1,\u00e9,1,1,1,1,1\n1,e\u0301,2,1,1,1,1\n"
    assert read(tmp_path, content).stages[0].names == ("é",)


def test_names_are_kept(tmp_path):
    assert read(tmp_path, FORMS["windows-1252"]).stages[1].names == ("low", "élevé")
    assert "низкий" in read(tmp_path, FORMS["windows-1251"], encoding="cp1251").stages[1].names


@pytest.mark.parametrize("typed", [True, False])
def test_a_workbook(tmp_path, typed):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("Data")
    for line in (["Spring plan"], [], CELLS[0]):
        sheet.append([None, *line])
    for line in CELLS[1:]:
        sheet.append([None, *(map(float, line) if typed else line)])
    workbook.save(tmp_path / "plan.xlsx")
    assert suls.solve(suls.read_instance(tmp_path / "plan.xlsx")).policy_cost == OPTIMUM

    workbook.copy_worksheet(sheet)
    workbook.save(tmp_path / "plan.xlsx")
    with pytest.raises(suls.InputError, match="pick one with --sheet"):
        suls.read_instance(tmp_path / "plan.xlsx")
    assert suls.read_instance(tmp_path / "plan.xlsx", sheet="Data").nodes == 3


def test_a_dataframe():
    frame = pd.DataFrame(CELLS[1:], columns=CELLS[0]).astype(float)
    for given in (frame, frame.set_index(["stage", "realization"])):
        assert suls.solve(suls.from_dataframe(given)).policy_cost == OPTIMUM


@pytest.mark.parametrize("third", ["0.333", "0.33", "33.3%", "33"])
def test_rounded_probabilities(tmp_path, third):
    rows = [f"2,{realization},1,{third},{realization},0,3,0" for realization in (1, 2, 3)]
    instance = read(tmp_path, "\n".join([HEADER, "1,1,1,1,0,99,9,9", *rows]))
    assert suls.solve(instance).policy_cost == pytest.approx(6, abs=1e-12)


def test_a_comma_that_could_be_either_is_not_guessed(tmp_path):
    content = "stage;d;f;g;h\n1;1,234;0;1;0\n"
    with pytest.raises(suls.InputError, match=r"line 2, column demand: '1,234' is ambiguous"):
        read(tmp_path, content)
    assert suls.solve(read(tmp_path, content, decimal=",")).policy_cost == pytest.approx(1.234)
    assert suls.solve(read(tmp_path, content, decimal=".")).policy_cost == 1234
    assert read(tmp_path, content + "2;1;0;1;0,5\n").stages[0].demand[0, 0] == 1.234
    assert read(tmp_path, content + "2;1;0;1;0.5\n").stages[0].demand[0, 0] == 1234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace(",10,", ",-10,"), "line 3, column demand: '-10' is negative"),
        (CLEAN.replace(",300,", ",,"), "line 3, column setup_cost: the value is missing"),
        (CLEAN.replace(",300,", ",nan,"), "line 3, column setup_cost: 'nan' is not a finite"),
        (CLEAN.replace(",200,", ",1e999,"), "line 4, column setup_cost: '1e999' is not a finite"),
        (CLEAN.replace(",200,", ",many,"), "line 4, column setup_cost: 'many' is not a number"),
        (CLEAN + ROWS[1], "line 5, columns stage, realization and period: duplicate of line 3"),
        (CLEAN.replace("\n2,", "\n3,"), "line 3, column stage: there is a stage 3 but no stage 2"),
        (shares("0.25", "0.7"), "line 4, column probability: .* stage 2 add up to 0.95"),
        (shares("0.25", ""), "line 4, column probability: the value is missing"),
        (CLEAN + "2,2,2,0.75,1,1,1,1", "line 3, column period: realization 1 of stage 2 ends"),
        (CLEAN + "1,2,1,1,1,1,1,1", "line 5, column realization: stage 1 is the present"),
        (CLEAN.replace(",300,", ",1,300,"), "line 3: has 9 cells where the header has 8"),
        (CLEAN.replace("probability", "probabilty"), "line 1: .*probabilty=probability"),
        (CLEAN.replace("holding_cost", "code"), "line 1: the header lacks the column holding_cost"),
        (HEADER, "line 1: there are no rows"),
        ("", "is empty"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, content, message):
    with pytest.raises(suls.InputError, match=f"plan.csv: {message}"):
        read(tmp_path, content)


def test_what_is_written_reads_back(tmp_path):
    stage = suls.Stage([0.1, 1 / 3], 1e-7, 1.234, 0, [1 / 7, 6 / 7], ['=a,"b"', "é"])
    instance = suls.Instance([suls.Stage(1, 2, 3, 4), stage])
    suls.write_instance(instance, tmp_path / "out.csv")
    again = suls.read_instance(tmp_path / "out.csv")
    assert (again.fingerprint(), again.stages[1].names) == (instance.fingerprint(), stage.names)
    assert "'=a" in (tmp_path / "out.csv").read_text()


def test_the_authors_format(example1):
    assert suls.read_instance(SAMPLES / "example1_authors_format.txt").fingerprint() == (
        example1.fingerprint()
    )
