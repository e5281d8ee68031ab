import shlex
import sys
from functools import cache

from suls.experiment import current, snakemake_internals, launch, resources
from suls.experiment.plan import to_json
from suls.methods.catalogue import EXTENSIVE
from suls.report.captions import EXAMPLE_FIGURES, FORMATS, campaign_figures

snakemake_internals.require_known_release()
PLAN = launch.load_plan(
    config,
    workflow.config_settings.configfiles,
    is_whole=workflow.config_settings.replace_workflow_config,
)
snakemake_internals.refuse_prefix(workflow, PLAN.folder)
RECIPES = current.Recipes(PLAN)
RESULTS = PLAN.folder
LOGS = f"{RESULTS}/logs"
EXAMPLE = f"{RESULTS}/example_1"
LIBRARY = f"{RESULTS}/library"
LIBRARY_SUFFIXES = (".sof.json", ".smps", ".cor", ".tim", ".sto")
EXAMPLE_FILES = [
    f"{EXAMPLE}/example_1.md",
    f"{EXAMPLE}/table_05.tex",
    *(f"{EXAMPLE}/{name}.{suffix}" for name in EXAMPLE_FIGURES for suffix in FORMATS),
]
WORKBOOKS = launch.workbooks(PLAN)
CHANCE = [f"{RESULTS}/chance.csv"] if PLAN.chance_runs else []
FIGURE_FILES = [
    f"{RESULTS}/figures/{name}.{suffix}" for name in campaign_figures(PLAN) for suffix in FORMATS
]
TABLE_SUFFIXES = ("tex", "tabular.tex", "md")
RECORDS = [f"{RESULTS}/{name}" for name in ("runs.csv", "history.csv", "config.yaml")]
TABLES = list(PLAN.tables)
CONFIG = PLAN.config.model_dump_json()
ENVIRONMENT = str(bundle.ROOT / "workflow" / "envs" / "jobs.yaml")
PYTHON = launch.job_python("conda" in map(str, workflow.deployment_settings.deployment_method))
WITHOUT_TABLES = {"partial_tables", "example_1", "audit", "library"}
REPORTING = {"mem_mb": 500, "runtime": 5}


wildcard_constraints:
    case=r"\w+/[\w.-]+",
    run=r"\w+/[\w.-]+/[\w.-]+",
    table="|".join(TABLES),


def python(script, *arguments):
    return (
        f"{PYTHON} {shlex.join(map(str, [bundle.ROOT / 'scripts' / f'{script}.py', *arguments]))}"
    )


# A param that takes `output` is not compared with its last value. That is as it should be: the
# files say what is current (suls/experiment/current.py), and Snakemake's records have no vote.
def start(name, *arguments):
    """The command of a rule's script, after the recipe that opens its log."""
    return (
        lambda wildcards, output: f"echo {RECIPES.of(name, **wildcards)}; {python(name, *arguments)}"
    )


def start_run(wildcards, output, resources):
    run = PLAN.runs[wildcards.run]
    memory = allowance(run, resources.try_number)
    return python("solve_run", run.job_json, to_json(run.case.source), *output, *memory)


def remade_if_outdated(name):
    """An input of no files, which has its job run if the log shows another recipe."""

    def check(wildcards):
        files = getattr(rules, name)
        log, *outputs = (str(path).format(**wildcards) for path in (*files.log, *files.output))
        if not current.was_made_by(RECIPES.of(name, **wildcards), log):
            snakemake_internals.force(workflow, filter(os.path.exists, outputs))
        return []

    return check


def solved_again_if_outdated(wildcards):
    run = PLAN.runs[wildcards.run]
    if current.is_outdated(PLAN, run, budget_mb()):
        snakemake_internals.force(workflow, [PLAN.result_path(run)])
    return []


def shown(path, category, caption):
    """Put a table or figure in `snakemake --report`."""
    if not path.endswith((".md", ".tex", ".svg", ".csv", ".html")):
        return path
    return report(path, category=category, caption=f"../report/{caption}.rst")


def figures_to_report():
    """`--report` looks only at its target, and given none should still show what was drawn."""
    is_reporting = any(word.partition("=")[0] == "--report" for word in sys.argv)
    return [path for path in FIGURE_FILES if is_reporting and os.path.exists(path)]


def table_files(names):
    return [f"{RESULTS}/tables/{name}.{suffix}" for name in names for suffix in TABLE_SUFFIXES]


def library_files(wildcards):
    exported = [f"{LIBRARY}/{key}{suffix}" for key in PLAN.cases for suffix in LIBRARY_SUFFIXES]
    return [f"{LIBRARY}/index.csv", *exported]


def tables_of(set_name):
    return [name for name in TABLES if set_name in PLAN.config.tables[name].sets]


@cache
def budget_mb():
    return snakemake_internals.budget_mb(workflow)


@cache
def row_request(row, attempt):
    return resources.request(PLAN.config, row, budget_mb(), attempt)


def request(wildcards, attempt=1):
    return row_request(PLAN.runs[wildcards.run].row, attempt)


def allowance(run, attempt):
    is_extensive = run.row.method.name == EXTENSIVE
    return resources.allowance(run.row, budget_mb(), attempt) if is_extensive else ()


def cluster_group(wildcards):
    # A dry run would spend a third of its time forming groups that it never submits.
    return "short" if request(wildcards).is_short and not workflow.dryrun else None


def expected_seconds():
    return {
        job.jobid: request(job.wildcards).seconds if "run" in job.wildcards.keys() else 1.0
        for job in snakemake_internals.jobs_to_run(workflow)
    }


def requested_targets():
    return set(workflow.dag_settings.targets)


def where_to_look():
    places = {
        "partial_tables": f"The partial tables are in {RESULTS}/partial/",
        "report": f"The report, with figures and the comparison, is {RESULTS}/report.html",
        "pdf": f"The PDF is {RESULTS}/tables.pdf",
        "example_1": f"Example 1 is in {EXAMPLE}/",
        "library": f"The instances and their optima are in {LIBRARY}/",
        "audit": f"The audit is {RESULTS}/audit.md",
    }
    fixed = requested_targets() - {*TABLES, *PLAN.config.sets}
    lines = [line for target, line in places.items() if target in fixed]
    if not requested_targets() or requested_targets() - (fixed & WITHOUT_TABLES):
        lines.insert(0, f"The tables are in {RESULTS}/tables/")
    return "\n".join(lines)
