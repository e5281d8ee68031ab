"""`suls report` keeps what it cannot make again, and a long table keeps all its lines."""

import shutil
import subprocess

import pytest
import yaml
from support import ARCHIVE, needs_archive

from suls import bundle
from suls.experiment.records import Records
from suls.report import folder as whole_report
from suls.report.paper import reproduction
from suls.report.pdf import can_typeset, typeset
from suls.report.render import render
from suls.report.tables.table import build_table, write_table


@pytest.fixture
def copy_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(whole_report, "draw_figures", lambda *_, **__: None)
    monkeypatch.setattr("suls.report.page.captions", lambda records: {})
    return lambda name: shutil.copytree(bundle.REFERENCE / name, tmp_path / name)


@pytest.mark.parametrize("name", ["archive", "equal_clocks"])
def test_without_the_workbooks_no_file_of_a_reference_changes(copy_of, name):
    folder = copy_of(name)
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    said = whole_report.write_report(folder)
    assert [path.name for path in before if path.read_bytes() != before[path]] == []
    assert "are kept: " in said[-1] or name != "archive"


def test_force_replaces_them_and_a_tex_that_fails_costs_only_the_pdf(copy_of, monkeypatch):
    folder = copy_of("equal_clocks")
    (folder / "reproduction.md").touch()
    monkeypatch.setattr(whole_report, "can_typeset", lambda: False)
    assert "The PDF is left out" in whole_report.write_report(folder, force=True)[-1]
    assert "take the same test" not in (folder / "claims.md").read_text()
    assert (folder / "report.html").exists()


def test_a_tex_without_a_package_is_seen_not_to_work(monkeypatch):
    monkeypatch.setattr("suls.report.pdf.render", lambda *_, **__: r"\usepackage{no-such-package}")
    assert not can_typeset.__wrapped__()


@needs_archive
def test_an_installed_package_says_that_it_lacks_the_control(tmp_path, monkeypatch):
    records = Records(bundle.REFERENCE / "archive", str(ARCHIVE))
    monkeypatch.setattr(bundle, "REFERENCE", tmp_path)
    summary, *_ = reproduction.sections(records)
    assert "independent test of the claims are left out" in summary.paragraphs[-1]
    assert summary.table is None


@needs_archive
def test_the_authors_runs_stay_behind_in_their_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(ARCHIVE.parent)
    assert Records(".", ARCHIVE.name).theirs
    monkeypatch.chdir(tmp_path)
    assert not Records(".", ARCHIVE.name).theirs


@needs_archive
def test_records_without_their_settings_are_said_to_be_older(tmp_path, monkeypatch):
    records = Records(bundle.REFERENCE / "archive", str(ARCHIVE))
    monkeypatch.setattr(bundle, "REFERENCE", tmp_path)
    records.runs["settings"] = None
    text = [line for section in reproduction.sections(records) for line in section.paragraphs]
    assert any("from an earlier release" in line for line in text)


@pytest.mark.skipif(not (can_typeset() and shutil.which("pdftotext")), reason="no TeX")
def test_a_long_and_wide_table_keeps_every_line_in_the_pdf(copy_of):
    folder = copy_of("default")
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["tables"]["table_06"]["by"] = ["instance"]
    config["tables"]["table_06"]["columns"] += ["shortfall", "excess", "lower_bound", "upper_bound"]
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    records = Records(folder)
    write_table(build_table(records.config, "table_06", records.runs), folder)
    typeset(render("document.tex.j2", count=1), "t.pdf", [folder / "table_06.tex"])
    text = subprocess.check_output(["pdftotext", "-layout", "t.pdf", "-"], text=True)
    assert text.count("extSDDiP-I-2") == 40
    shown = records.runs.query("set == 'set1' and not method.str.contains('-II-')")
    assert len(shown) == 200
    assert all(f"{bound:,.2f}" in text for bound in shown["upper_bound"])
