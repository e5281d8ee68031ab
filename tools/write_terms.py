"""Write the table of terms in docs/planning.md again, after a change to their declarations."""

import re

from suls import bundle
from suls.report.terms import terms_table

page = bundle.ROOT / "docs" / "planning.md"
old_table = re.compile(r"^\| Term \| Kind .*\n(\|.*\n)*", re.MULTILINE)
page.write_text(old_table.sub(lambda _: terms_table(), page.read_text("utf-8")), "utf-8")
