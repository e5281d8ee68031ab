"""Past a limit the answer is a refusal, from a process capped at 500 MB and 4 s of processor."""

import re
import resource
import zipfile

import openpyxl
import pytest
from support import EXAMPLES, HEADER, SAMPLES, run_suls

import suls
from suls import limits


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (500_000_000,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (4, 4))


def table(rows):
    return lambda path: path.write_text("\n".join([HEADER, *rows]))


def generated(*shape, **options):
    return lambda path: suls.write_instance(suls.generate(*shape, **options), path)


def footer(old, new):
    text = (SAMPLES / "example1_authors_format.txt").read_text()
    assert old in text
    return lambda path: path.write_text(text.replace(old, new))


def huge_file(path):
    with path.open("wb") as stream:
        stream.truncate(5_000_000_000)


def claim_gigabytes(path):
    """A zip's directory says how much it unpacks to, and unpacking never goes past that."""
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/sharedStrings2.xml", b" " * 100)
        archive.infolist()[-1].file_size = 4_000_000_000


def workbook_bomb(path):
    openpyxl.Workbook().save(path)
    claim_gigabytes(path)


def saved_run_bomb(path):
    generated(3, 2)(path)
    claim_gigabytes(path.with_name("run"))


CASES = {
    "file size": (huge_file, [], "5,000,000,000 bytes, over the limit of 10,000,000; list"),
    "workbook": (workbook_bomb, [], "once unpacked, over the limit of 20,000,000; save"),
    "saved run": (saved_run_bomb, ["--resume", "run"], "limit of 2,000,000,000; start a new"),
    "rows": (table(["1,1,1,1,1,1,1,1"] * 400_000), [], "rows or more, over the limit of 20,"),
    "columns": (table(["1," * 5000]), [], "columns on line 2, over the limit of 1,100; delete"),
    "columns of the header": (
        lambda path: path.write_text("period,demand" + ",c" * 1099 + "\n1,1\n"),
        [],
        "1,101 columns on line 1, over the limit of 1,100",
    ),
    "stages": (
        table(f"{stage},1,1,1,1,1,1,1" for stage in range(1, 1002)),
        [],
        "1,001 stages, over the limit of 1,000; shorten",
    ),
    "realizations": (
        table(["1,1,1,,1,1,1,1", *(f"2,{r},1,,1,1,1,1" for r in range(1, 1002))]),
        [],
        "1,001 realizations in stage 2, over the limit of 1,000; merge",
    ),
    "footer": (footer("stage = 4", "stage = 1000000000"), [], "1,000,000,000 stages, over"),
    "demand": (table(["1,1,1,1,1e15,1,1,1"]), [], "line 2, column demand: .* larger units"),
    "grid": (
        table(["1,1,1,1,1,1,1,1", "2,1,1,1,1e11,1,1,1"]),
        ["-m", "SDDiP"],
        "stock levels in the grid, over the limit of 10,000,000; round .*--engine milp",
    ),
    "sweep": (
        generated(20, 2, 250, max_demand=1000),
        ["-m", "SDDiP"],
        "stock levels .* limit of 512,",
    ),
    "wider grid": (
        table(["1,1,1,1,1,1,1,1", "2,1,1,1,1e11,1,1,1"]),
        ["--backlog-cost", 1],
        "stock levels in the grid, over the limit of 10,000,000; round .*--stock-unit 100000",
    ),
    "outcomes": (
        table(["1,1,1,1,1e9,1,1,1"]),
        ["--demand-sd", 1e8, "--stock-unit", 1],
        "outcomes of one demand, over the limit of 100,000; count",
    ),
    "stored values": (
        generated(10, 20, max_demand=500_000),
        ["-m", "SDDiP"],
        "stock levels .* limit of 523,",
    ),
    "subtree": (
        generated(20, 3),
        ["-m", "extSDDiP-I-1", "-G", "20"],
        "1,743,392,200 subtree nodes with G=20, over the limit of 1,000,000; choose a smaller G",
    ),
    "simulation": (generated(3, 2), ["--simulate", 10**9], "limit of 10,000,000; draw fewer"),
}


@pytest.mark.parametrize("case", CASES)
def test_each_limit_is_named_with_the_way_out(tmp_path, case):
    write, flags, message = CASES[case]
    write(tmp_path / "input")
    done = run_suls("solve", "input", *flags, cwd=tmp_path, preexec_fn=cap)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    assert re.search(message, done.stderr)


def test_the_generator_has_the_same_limits(tmp_path):
    flags = ["--stages", 10**9, "--realizations", 3, "-o", "out.csv"]
    done = run_suls("generate", *flags, cwd=tmp_path, preexec_fn=cap)
    assert "stages, over the limit of 1,000" in done.stderr
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])


def test_one_line_of_items_too_many_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ITEM_ROWS", 10)
    lines = (f"item{number // 4},{number % 4 + 1},5" for number in range(11))
    (tmp_path / "items.csv").write_text("\n".join(["Item,period,demand", *lines]))
    with pytest.raises(suls.LimitError, match="11 rows of data, over the limit of 10"):
        suls.read_items(tmp_path / "items.csv", "Item", setup_cost=1, holding_cost=1)


def test_a_workbook_on_a_full_disk_gets_one_message(tmp_path):
    done = run_suls(
        *("solve", EXAMPLES / "plan.csv", "--policy", "x.xlsx"),
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "x.xlsx: cannot be written" in done.stderr
