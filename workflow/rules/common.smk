import sys
from functools import cache

from suls.experiment import launch, resources, sources
from suls.experiment.cases import digest
from suls.experiment.plan import to_json
from suls.report.captions import EXAMPLE_FIGURES, FIGURES, FORMATS

PLAN = launch.load_plan(config, workflow.config_settings.configfiles)
launch.keep_finished_runs(PLAN)
RESULTS = PLAN.folder
EXAMPLE = f"{RESULTS}/example_1"
EXAMPLE_FILES = [
    f"{EXAMPLE}/example_1.md",
    f"{EXAMPLE}/table_05.tex",
    *(f"{EXAMPLE}/{name}.{suffix}" for name in EXAMPLE_FIGURES for suffix in FORMATS),
]
TABLES = list(PLAN.tables)
# A global and not a param: a change to one table must not count as a change to all.
CONFIG = PLAN.config.model_dump_json()
PYTHON = sys.executable
SCRIPTS = bundle.ROOT / "scripts"
WITHOUT_TABLES = {"partial_tables", "example_1", "audit"}
REPORTING = {"mem_mb": 500, "runtime": 5}


wildcard_constraints:
    case=r"\w+/[\w.-]+",
    run=r"\w+/[\w.-]+/[\w.-]+",
    table="|".join(TABLES),


def table_files(names):
    return [f"{RESULTS}/tables/{name}.{suffix}" for name in names for suffix in ("tex", "md")]


def tables_of(set_name):
    return [name for name in TABLES if PLAN.config.tables[name].set == set_name]


@cache
def row_request(row):
    return resources.request(PLAN.config, row, local=not workflow.non_local_exec)


def request(wildcards):
    return row_request(PLAN.runs[wildcards.run].row)


def cluster_group(wildcards):
    # A dry run would spend a third of its time forming groups that it never submits.
    return "short" if request(wildcards).is_short and not workflow.dryrun else None


def table_digest(wildcards):
    """Changes with whatever a table shows besides its results."""
    table = PLAN.config.tables[wildcards.table]
    title = PLAN.config.sets[table.set].title
    shown = [table.model_dump(), title, PLAN.config.protocol, bool(PLAN.config.archive)]
    return digest(to_json(shown) + sources.report_code("write_table"))


def requested_targets():
    return set(workflow.dag_settings.targets)


def where_to_look():
    places = {
        "partial_tables": f"The partial tables are in {RESULTS}/partial/",
        "report": f"The report, with figures and the comparison, is {RESULTS}/report.html",
        "pdf": f"The PDF is {RESULTS}/tables.pdf",
        "example_1": f"Example 1 is in {EXAMPLE}/",
        "audit": f"The audit is {RESULTS}/audit.md",
    }
    fixed = requested_targets() - {*TABLES, *PLAN.config.sets}
    lines = [line for target, line in places.items() if target in fixed]
    if not requested_targets() or requested_targets() - (fixed & WITHOUT_TABLES):
        lines.insert(0, f"The tables are in {RESULTS}/tables/")
    return "\n".join(lines)
