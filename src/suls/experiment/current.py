"""Which files are current. They say so themselves, so a copied folder needs no `.snakemake/`.

A result names its job. Every other file's log opens with a recipe: a digest of what it was made of.
"""

from contextlib import suppress
from functools import cached_property
from pathlib import Path

from suls.errors import InputError
from suls.experiment import resources, sources
from suls.experiment.cases import Case
from suls.experiment.plan import Plan, Run, to_json
from suls.experiment.result_file import read_result
from suls.experiment.rows import Row
from suls.files import digest
from suls.methods.catalogue import EXTENSIVE


def is_outdated(plan: Plan, run: Run, budget_mb: int | None) -> bool:
    """A missing result is Snakemake's to notice, and a damaged one is named by its table."""
    try:
        record = read_result(plan.result_path(run))
    except InputError:
        return False
    if to_json(record["job"]) != run.job_json:
        return True
    return run.row.method.name == EXTENSIVE and resources.would_go_further(
        run.row,
        record["result"]["stop_reason"],
        record["provenance"].get("allowed_gb") or 0.0,
        resources.allowance(run.row, budget_mb).at_most,
    )


def was_made_by(recipe: str, log: str) -> bool:
    with suppress(OSError):
        lines = Path(log).read_text(errors="replace").splitlines()
        return lines[:1] == [recipe]
    return False


class Recipes:
    """The first line of each rule's log."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def of(self, rule: str, case: str | None = None, table: str | None = None) -> str:
        if case:
            code = sources.report_code(rule) if rule == "export_instance" else ""
            return f"recipe {self._instance(self._plan.cases[case])}{code}"
        shown: list[object] = [sources.report_code(rule)]
        if table:
            shown += [self._tables[table]]
        elif rule in ("write_report", "build_pdf"):
            shown += [list(self._tables.items())]
        elif rule == "write_config":
            shown += [self._plan.config.model_dump_json()]
        elif rule == "audit_authors":
            shown += [self._plan.config.archive]
        elif rule == "index_library":
            shown += [[run.job_json for run in self._plan.yardsticks.values()]]
        elif rule != "write_example":
            shown += [self._rows(self._plan.rows)]
        return f"recipe {digest(to_json(shown))}"

    @staticmethod
    def _instance(case: Case) -> str:
        return digest(to_json(case.source) + sources.instance_code(case.source))

    @cached_property
    def _tables(self) -> dict[str, object]:
        config, shown = self._plan.config, {}
        for name, rows in self._plan.tables.items():
            table = config.tables[name]
            titles = [config.sets[set_name].title for set_name in table.sets]
            shown[name] = [table.model_dump(), titles, self._rows(rows)]
        return dict(shown)

    def _rows(self, rows: list[Row]) -> list[object]:
        plan = self._plan
        runs = plan.runs_of(rows)
        jobs = " ".join(run.job_json + plan.yardsticks[run.case].job_json for run in runs)
        budgets = [run.budget for run in runs]
        return [digest(jobs), budgets, plan.config.protocol, bool(plan.config.archive)]
