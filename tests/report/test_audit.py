import shutil
import zipfile

import pytest
from support import ARCHIVE, ROOT, needs_archive, run_workflow

import suls
from suls.experiment.authors.archive import CLONE, Archive
from suls.experiment.authors.workbooks import read_their_runs
from suls.paper.grid import make_grid
from suls.report.paper.audit import lp_value


@needs_archive
def test_the_audit_finds_the_invalid_bounds_and_the_shipped_means(tmp_path):
    (tmp_path / "SULS-IJOC2021").symlink_to(ARCHIVE)
    assert "audit.md" in run_workflow(tmp_path, {}, "audit", base="archive")
    page = (tmp_path / "results/archive/audit.md").read_text()
    assert "Of 3,114 published lower bounds, 116 exceed" in page
    listed = page.split("### Above the optimum")[1].split("###")[0]
    assert listed.count("| Instances") == 116
    assert "Tree\\_463.txt | 6 | extSDDiP-II-1 | 7,893.74 | 7,077.46 |" in listed
    assert "In 15 of them the plan costs 67 to 139 times the optimum" in page
    assert "mean gap of 88.58. Their LP values are 7 to 27% below" in page
    means = (tmp_path / "results/archive/authors_means.csv").read_text()
    assert means == (ROOT / "config/authors_means.csv").read_text()


def test_the_lp_value_is_the_solvers(example1):
    relaxed = suls.solve(example1, "extensive", root_rounds=0, search=False)
    assert lp_value(make_grid(example1)) == pytest.approx(relaxed.lower_bound)


@pytest.mark.parametrize("base", ["archive", "tiny"])
def test_without_a_clone_the_message_says_how_to_get_one(tmp_path, base):
    output = run_workflow(tmp_path, {}, "audit", base=base, succeeds=False)
    assert CLONE in output
    assert "Traceback" not in output


def test_missing_or_damaged_workbooks_are_named(tmp_path):
    with pytest.raises(suls.InputError, match=f"holds 0 of the 3 .*\n  {CLONE}"):
        read_their_runs(Archive(tmp_path))
    (tmp_path / "results").mkdir()
    for name in "abc":
        (tmp_path / f"results/{name}.ods").write_text("version https://git-lfs")
    with pytest.raises(suls.InputError, match=r"a\.ods: is not a readable workbook"):
        read_their_runs(Archive(tmp_path))


@needs_archive
def test_a_cell_that_is_no_number_is_named(tmp_path):
    shutil.copytree(ARCHIVE / "results", tmp_path / "results", copy_function=shutil.copyfile)
    (tmp_path / "results").chmod(0o755)
    (path,) = tmp_path.glob("results/*Sigma*")
    with zipfile.ZipFile(path) as workbook:
        parts = {name: workbook.read(name) for name in workbook.namelist()}
    with zipfile.ZipFile(path, "w") as workbook:
        for name, part in parts.items():
            workbook.writestr(name, part.replace(b"<text:p>-<", b"<text:p>none<"))
    with pytest.raises(suls.InputError, match=r"T900', row \d+: lower_bound is 'none', not a num"):
        read_their_runs(Archive(tmp_path))
