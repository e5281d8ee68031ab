"""No command replaces a file that suls did not write, and each replaces its own."""

import shutil
from pathlib import Path

import openpyxl
import pytest
from matplotlib.figure import Figure
from support import EXAMPLES, HEADER

FORECAST = ["examples/forecast.csv", "--setup-cost", 120, "--holding-cost", 1.5]
TREE = ["examples/plan.csv", "-m", "SDDiP", "--max-iterations", 2]
COMMANDS = {
    "plan.csv": ["solve", *FORECAST, "--plan"],
    "plan.xlsx": ["solve", *FORECAST, "--plan"],
    "items.csv": ["solve", "examples/items.csv", *FORECAST[1:], "--each", "Item", "--plan"],
    "policy.csv": ["solve", *FORECAST, "--capacity", 90, "--policy"],
    "run.npz": ["solve", *TREE, "--save"],
    "plot.png": ["solve", *FORECAST, "--plot"],
    "plot.pdf": ["solve", *FORECAST, "--plot"],
    "cuts.svg": ["solve", *TREE, "--plot-cuts"],
    "drawn.csv": ["generate", "--stages", 3, "--realizations", 2, "-o"],
    **{f"a.{end}": ["export", *FORECAST, "-o"] for end in ("mps", "lp", "smps", "sof.json")},
}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_users_file_is_kept_unless_forced_and_our_own_is_replaced(command, name):
    shutil.copy(EXAMPLES / "forecast.csv", name)
    assert "--force" in command(*COMMANDS[name], name, status=2).err
    assert Path(name).read_bytes() == (EXAMPLES / "forecast.csv").read_bytes()
    command(*COMMANDS[name], name, "--force")
    assert Path(name).read_bytes() != (EXAMPLES / "forecast.csv").read_bytes()
    command(*COMMANDS[name], name)


def test_a_plan_that_the_user_has_added_to_is_theirs(command):
    for edit in (lambda book: book.create_sheet("mine"), lambda book: book.active.append(["Sum"])):
        command(*COMMANDS["plan.xlsx"], "book.xlsx", "--force")
        book = openpyxl.load_workbook("book.xlsx")
        edit(book)
        book.save("book.xlsx")
        command(*COMMANDS["plan.xlsx"], "book.xlsx", status=2)


def test_files_of_our_formats_that_others_wrote_are_kept(command):
    Path("a.cor").write_text("NAME          a\nROWS\n N  obj\n L  mine\n")
    assert "a.cor" in command(*COMMANDS["a.smps"], "a.smps", status=2).err
    assert not Path("a.smps").exists()
    Path("typed.csv").write_text(f"{HEADER}\n1,1,1,1,10,50,0,1\n2,1,1,1,20,50,0,1\n")
    command(*COMMANDS["drawn.csv"], "typed.csv", status=2)
    Figure().savefig("mine.png")
    command(*COMMANDS["plot.png"], "mine.png", status=2)
