import shlex
from functools import cache

from suls.experiment import current, launch, resources, snakemake_internals, sources
from suls.experiment.ingredients import EXAMPLE_1, Ingredients
from suls.experiment.launch import has_flag
from suls.experiment.plan import to_json
from suls.methods.catalogue import EXTENSIVE
from suls.report.captions import EXAMPLE_FIGURES, FORMATS, campaign_figures

snakemake_internals.require_known_release()
launch.require_profile(snakemake_internals.started_in(workflow), Path(workflow.main_snakefile))
PLAN = launch.load_plan(
    config,
    workflow.config_settings.configfiles,
    is_whole=workflow.config_settings.replace_workflow_config,
)
snakemake_internals.refuse_prefix(workflow, PLAN.folder)
MADE_OF = Ingredients(PLAN)
RECIPES = {}
IS_COUNTING = snakemake_internals.only_counts_jobs(workflow)
IS_MODULE = snakemake_internals.is_module(workflow)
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
UNDER_CONDA = "conda" in map(str, workflow.deployment_settings.deployment_method)
# --archive would build the environment, and so need conda, even where no job uses it.
HAS_ENVIRONMENT = UNDER_CONDA or not has_flag("--archive")
ENVIRONMENT = str(bundle.ROOT / "workflow" / "envs" / "jobs.yaml") if HAS_ENVIRONMENT else None
PYTHON = launch.job_python(UNDER_CONDA)
WITHOUT_TABLES = {"partial_tables", "example_1", "audit", "library"}
REPORTING = {"mem_mb": 500, "runtime": 5}
REPORTING_SECONDS = {
    "prepare_instance": 0.3,
    "draw_figures": 8,
    "write_example": 3,
    "write_report": 3,
}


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
    command = python(name, *arguments)
    return lambda wildcards, output: f"echo {RECIPES[name](wildcards)}; {command}"


def start_run(wildcards, output, resources):
    run = PLAN.runs[wildcards.run]
    memory = allowance(run, resources.try_number)
    return python("solve_run", run.job_json, to_json(run.case.source), *output, *memory)


def made_of(name, *parts, **ingredients):
    """Declare what a rule's files depend on: its script with these `parts`, and `ingredients`.

    This is an input of no files. It has the job run if the log shows another recipe.
    """

    def recipe(wildcards):
        values = {key: ingredient(**wildcards) for key, ingredient in ingredients.items()}
        return current.recipe({"code": sources.script_code(name, *parts)} | values)

    def check(wildcards):
        files = getattr(rules, name)
        log, *outputs = (str(path).format(**wildcards) for path in (*files.log, *files.output))
        existing = list(filter(os.path.exists, outputs))
        if existing and (reason := current.why_made_again(recipe(wildcards), log)):
            snakemake_internals.force(workflow, existing, reason)
        return []

    RECIPES[name] = recipe
    return check


def solved_again_if_outdated(wildcards):
    run = PLAN.runs[wildcards.run]
    if reason := current.why_solved_again(PLAN, run, budget_mb()):
        snakemake_internals.force(workflow, [PLAN.result_path(run)], reason)
    return []


def shown(path, category, caption):
    """Put a table or figure in `snakemake --report`."""
    if not path.endswith((".md", ".tex", ".svg", ".csv", ".html")):
        return path
    return report(path, category=category, caption=f"../report/{caption}.rst")


def figures_to_report():
    """`--report` looks only at its target, and given none should still show what was drawn."""
    return [path for path in FIGURE_FILES if has_flag("--report") and os.path.exists(path)]


def table_files(names):
    return [f"{RESULTS}/tables/{name}.{suffix}" for name in names for suffix in TABLE_SUFFIXES]


def library_files(wildcards):
    exported = [f"{LIBRARY}/{key}{suffix}" for key in PLAN.cases for suffix in LIBRARY_SUFFIXES]
    return [f"{LIBRARY}/index.csv", *exported]


def tables_of(set_name):
    return [name for name in TABLES if set_name in PLAN.config.tables[name].sets]


@cache
def tables_asked_for():
    """If the targets name tables and sets, and nothing that needs all runs: their tables."""
    names = requested_targets() & {*TABLES, *PLAN.config.sets}
    if requested_targets() - names - WITHOUT_TABLES:
        return []
    return [table for name in names for table in ([name] if name in TABLES else tables_of(name))]


@cache
def gathered_runs():
    """All runs. But a table or set solves only its own, so beside them stand those that are done."""
    runs = PLAN.runs_of(PLAN.rows)
    if not tables_asked_for():
        return runs
    rows = {row for name in tables_asked_for() for row in PLAN.tables[name]}
    others = [run for run in runs if run.row not in rows]
    finished = set(current.finished_runs(PLAN, others, budget_mb()))
    return [run for run in runs if run.row in rows or run in finished]


def behind_tables(names):
    """The other files of a table's or set's target, listed only if that target is asked for."""
    rows = [row for name in names for row in PLAN.tables[name]]
    return lambda wildcards: [*(RECORDS if tables_asked_for() else []), *PLAN.all_paths(rows)]


def gathered_results(wildcards):
    is_forcing = workflow.dag_settings.forceall or workflow.dag_settings.forcerun
    if is_forcing and tables_asked_for():  # Forcing one set must not reach the others.
        return PLAN.result_paths([row for name in tables_asked_for() for row in PLAN.tables[name]])
    return PLAN.paths_of(gathered_runs())


@cache
def budget_mb():
    return snakemake_internals.budget_mb(workflow, sets_default=not IS_MODULE)


@cache
def row_request(row, attempt):
    return resources.request(PLAN.config, row, budget_mb(), attempt)


likely_seconds = cache(lambda row: resources.likely_seconds(PLAN.config, row))


def request(wildcards, attempt=1):
    return row_request(PLAN.runs[wildcards.run].row, attempt)


def allowance(run, attempt):
    is_extensive = run.row.method.name == EXTENSIVE
    return resources.allowance(run.row, budget_mb(), attempt) if is_extensive else ()


def cluster_group(wildcards):
    return "short" if request(wildcards).is_short else None


def expected_work():
    """For the progress bar: each job's kind, and how long it should take."""
    work = {}
    for job in snakemake_internals.jobs_to_run(workflow):
        if "run" in job.wildcards.keys():
            row = PLAN.runs[job.wildcards.run].row
            work[job.jobid] = row.folder, likely_seconds(row)
        elif job.log:
            work[job.jobid] = job.rule.name, REPORTING_SECONDS.get(job.rule.name, 1.2)
        else:
            work[job.jobid] = "target", 0.01
    return work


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
