"""The README's figures and findings are those of the committed reference."""

import re

from support import ROOT

from suls import bundle

README = (ROOT / "README.md").read_text()
REPORT = (bundle.REFERENCE / "archive/reproduction.md").read_text()


def section(page, heading):
    return re.search(rf"^#+ {heading}.*?(?=^##? |\Z)", page, re.MULTILINE | re.DOTALL)[0]


def first_table(text):
    lines = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]


def without_links(text):
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text)


def test_the_first_screen_gives_the_verdict_and_links_the_pdf():
    first_screen = "\n".join(README.splitlines()[:24])
    assert re.search(r"^\*\*(Of the 128 rows.*)\*\*$", REPORT, re.MULTILINE)[1] in first_screen
    assert "(results/reference/archive/reproduction.pdf)" in first_screen


def test_the_table_is_part_of_the_report_s():
    shown, whole = first_table(README), first_table(section(REPORT, "Table 6:"))
    assert len(shown) == 4
    for row, source in zip(shown, whole, strict=False):
        assert row == {column: source[column] for column in row}


def test_each_claim_has_the_report_s_verdict():
    shown = first_table(section(README, "What we found"))
    assert shown == first_table(section(REPORT, "Summary"))


def test_each_quotation_stands_in_the_report():
    quotations = re.findall(r"(?:^> .+\n)+", without_links(README), re.MULTILINE)
    assert quotations
    for quotation in quotations:
        assert " ".join(line[2:] for line in quotation.splitlines()).strip("*") in REPORT


def test_each_figure_among_the_findings_stands_in_the_report_s_summary():
    prose = re.sub(r"(?m)^\|.*", "", without_links(section(README, "What we found")))
    in_summary = re.findall(r"\d+(?:\.\d+)?", section(REPORT, "Summary"))
    assert set(re.findall(r"\d+(?:\.\d+)?", prose)) <= set(in_summary)
