"""The docs' examples run, and say what the program says."""

import doctest
import inspect
import re
import shlex
import shutil
from dataclasses import fields

import pytest
from support import EXAMPLES, ROOT

import suls
from suls import limits
from suls.cli.main import main
from suls.experiment.plan.columns import MEASURES, SPLITS
from suls.experiment.plan.config import Config, InstanceSet, OwnMethod, TableConfig
from suls.methods.settings import Settings
from suls.report.terms import terms_table

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("[cd]*/*.md"), *ROOT.glob("results/reference/*.md")]


def test_the_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testfile(str(ROOT / "docs/api.md"), module_relative=False, encoding="utf-8")
    assert outcome.failed == 0 < outcome.attempted


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/solving.md", "docs/planning.md", "docs/extending.md", "docs/models.md"],
)
def test_the_console_examples(page, tmp_path, monkeypatch, capsys):
    def steady(text):
        """Without times, and without a decomposition's figures, which a processor may change."""
        return re.sub(r"\d[\d.,]*" if "engine" in text else r"(?m)[\d.]+ s$", "", text).strip()

    monkeypatch.chdir(tmp_path)
    shown = re.findall(r"^\$ suls (.*)\n((?:(?!\$|```).*\n)*)", (ROOT / page).read_text(), re.M)
    assert shown
    for command, output in shown:
        assert main(shlex.split(command)) == 0
        printed = steady(capsys.readouterr().out)
        assert doctest.OutputChecker().check_output(
            steady(output) or "...", printed, doctest.ELLIPSIS
        ), printed


@pytest.mark.parametrize("name", [name for name in suls.__all__ if not name.endswith("Error")])
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLES, "examples")
    text = inspect.getdoc(getattr(suls, name))
    example = doctest.DocTestParser().get_doctest(text, {"suls": suls}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.failed == 0 < outcome.attempted


@pytest.mark.parametrize("page", ["README.md", "docs/models.md"])
def test_the_whole_model_prints_what_it_says(page, capsys):
    code = re.search(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]
    exec(code, {})
    assert code.endswith(f"  # {capsys.readouterr().out}")
    assert len(code.splitlines()) <= 15


def blocks_of(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_pages_on_a_model_go_on_from_the_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(blocks_of("docs/models.md", "python")), names)
    outcome = doctest.testfile(str(ROOT / "docs/policies.md"), False, globs=names, encoding="utf-8")
    assert outcome.failed == 0 < outcome.attempted
    names["model"] = names["result"].policy.model
    exec(blocks_of("docs/cuts.md", "python")[0], names)
    assert names["result"].policy_cost == 62_500


def test_the_tutorial_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    """To within what another processor's ties among optimal plans can change."""

    def figures(text):
        found = re.findall(r"(?<![\w.,])\d[\d,]*\.?\d*(?![\d.]*(?:%| s$))", text, re.MULTILINE)
        return [float(number.replace(",", "")) for number in found]

    monkeypatch.chdir(tmp_path)
    exec("".join(blocks_of("docs/tutorial.md", "python")), {})
    shown = figures("".join(blocks_of("docs/tutorial.md", "text")))
    assert figures(capsys.readouterr().out) == pytest.approx(shown, rel=0.05, abs=3)
    assert {path.name for path in tmp_path.glob("*.png")} == {"hydro.png", "water_values.png"}


def test_the_table_of_terms_follows_from_their_declarations():
    assert terms_table() in (ROOT / "docs/planning.md").read_text(), "run tools/write_terms.py"


def test_the_worked_examples_are_shown_as_shipped():
    page = (ROOT / "docs/extending.md").read_text()
    assert sum(path.read_text() in page for path in EXAMPLES.glob("own_*.*")) == 7
    page = (ROOT / "docs/study.md").read_text()
    assert sum(path.read_text() in page for path in EXAMPLES.glob("study*.*")) == 3
    page = (ROOT / "docs/cuts.md").read_text()
    assert sum(path.read_text() in page for path in EXAMPLES.glob("model_study.*")) == 2


def test_the_references_are_complete():
    config, api = ((ROOT / name).read_text() for name in ("config/README.md", "docs/api.md"))
    keys = [*Config.model_fields, *(field.name for field in fields(Settings))]
    keys += [*MEASURES, *SPLITS, *TableConfig.model_fields, *OwnMethod.model_fields]
    keys += InstanceSet.model_fields
    assert [key for key in keys if f"`{key}`" not in config] == []
    assert [name for name in suls.__all__ if f"`{getattr(suls, name).__name__}" not in api] == []
    stated = (ROOT / "docs/solving.md").read_text().replace("1e14", f"{10**14:,}")
    stated = stated.replace("1e100", f"{1e100:,}")
    values = [value for name, value in vars(limits).items() if name.isupper()]
    assert [value for value in values if f"| {value:,} |" not in stated] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_map_of_the_code_names_files_that_exist():
    names = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "CONTRIBUTING.md").read_text())
    places = [path.as_posix() for top in ("src", "tests") for path in (ROOT / top).rglob("*")]
    ours = [name.rstrip("/") for name in names if "NAME" not in name and not (ROOT / name).exists()]
    assert [name for name in ours if not any(p.endswith(f"/{name}") for p in places)] == []
