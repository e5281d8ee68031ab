import shlex
from functools import cache

from suls.experiment import staleness
from suls.experiment.scheduling import launch
from suls.experiment.scheduling import resources
from suls.experiment.scheduling import snakemake_internals
from suls.experiment.digests import sources
from suls.experiment.scheduling.launch import has_flag
from suls.experiment.plan.campaign import to_json
from suls.methods.catalogue import EXTENSIVE
from suls.report.outputs import (
    EFFECTS,
    EXAMPLE_FIGURES,
    EXAMPLE_TABLES,
    FORMATS,
    SHARED_CAPTIONS,
    figure_names,
    has_verdicts,
    sensitivities,
)
from suls.report.pdf import can_typeset

launch.require_profile(snakemake_internals.started_in(workflow), Path(workflow.main_snakefile))
VARIABLES = launch.job_variables()
CAMPAIGN = launch.load_campaign(
    launch.with_typed_parameters(config, workflow.config_settings.config),
    workflow.config_settings.configfiles,
    is_whole=workflow.config_settings.replace_workflow_config,
)
snakemake_internals.refuse_prefix(workflow, CAMPAIGN.folder)
CONFIG_JSON = CAMPAIGN.config.model_dump_json()
IS_COUNTING = snakemake_internals.only_counts_jobs(workflow)
IS_MODULE = snakemake_internals.is_module(workflow)
RESULTS = CAMPAIGN.folder
OF_THE_PAPER = CAMPAIGN.config.paper_tables
LOGS = f"{RESULTS}/logs"
EXAMPLE = f"{RESULTS}/example_1"
LIBRARY = f"{RESULTS}/library"
LIBRARY_SUFFIXES = (".sof.json", ".smps", ".cor", ".tim", ".sto")
EXAMPLE_FILES = [
    f"{EXAMPLE}/example_1.md",
    f"{EXAMPLE}/table_05.tex",
    f"{EXAMPLE}/{EXAMPLE_TABLES}",
    *(f"{EXAMPLE}/{name}.{suffix}" for name in EXAMPLE_FIGURES for suffix in FORMATS),
]
WORKBOOKS = launch.workbooks(CAMPAIGN)
CLONE = [CAMPAIGN.config.archive] if WORKBOOKS else []
CONTROL_RUNS = bundle.controls() if WORKBOOKS else []
CHANCE = [f"{RESULTS}/chance.csv"] if CAMPAIGN.second_seed_runs else []
FIGURES = figure_names(
    {row.key for row in CAMPAIGN.rows if OF_THE_PAPER},
    {row.G for row in CAMPAIGN.rows if row.method.phases},
    has_their_runs=bool(WORKBOOKS),
    has_verdicts=has_verdicts(CAMPAIGN),
)
FIGURE_FILES = [f"{RESULTS}/figures/{name}.{suffix}" for name in FIGURES for suffix in FORMATS]
SENSITIVITY_FILES = [
    f"{RESULTS}/figures/{name}.{suffix}"
    for name in sensitivities(CAMPAIGN.config)
    for suffix in FORMATS
]
ALL_FIGURES = [*FIGURE_FILES, *SENSITIVITY_FILES]
TABLE_SUFFIXES = ("tex", "tabular.tex", "md")
RECORDS = [f"{RESULTS}/{name}" for name in ("runs.csv", "history.csv", "config.yaml")]
TABLES = list(CAMPAIGN.tables)
UNDER_CONDA = "conda" in map(str, workflow.deployment_settings.deployment_method)
# --archive would build the environment, and so need conda, even where no job uses it.
HAS_ENVIRONMENT = UNDER_CONDA or not has_flag("--archive")
ENVIRONMENT = str(bundle.ROOT / "workflow" / "envs" / "jobs.yaml") if HAS_ENVIRONMENT else None
PYTHON = launch.job_python(UNDER_CONDA)
REPORTING = {"mem_mb": 500, "runtime": 5}


wildcard_constraints:
    case=r"\w+/[\w.-]+",
    run=r"\w+/[\w.-]+/[\w.-]+",
    table="|".join(TABLES),


def ignores_code():
    return snakemake_internals.ignores_code(workflow)


@cache
def campaign_json():
    """A function, since --rerun-triggers is known only after all rules are read."""
    return f"[{CONFIG_JSON},{to_json(ignores_code())}]"


def python(script, *arguments):
    words = [bundle.ROOT / "scripts" / f"{script}.py"]
    words += [argument() if callable(argument) else argument for argument in arguments]
    return f"{VARIABLES} {PYTHON} {shlex.join(map(str, words))}"


def in_report(path, category, caption):
    """Put a table or figure in `snakemake --report`."""
    if not path.endswith((".md", ".tex", ".svg", ".csv", ".html")):
        return path
    return report(path, category=category, caption=f"../report/{caption}.rst")


def figures_to_report():
    """`--report` looks only at its target, and given none should still show what was drawn."""
    return [path for path in ALL_FIGURES if has_flag("--report") and os.path.exists(path)]


def table_files(names):
    return [f"{RESULTS}/tables/{name}.{suffix}" for name in names for suffix in TABLE_SUFFIXES]


def files_on_the_paper(wildcards):
    """A study has none."""
    names = ["comparison.md", "claims.md", "reproduction.md", *["reproduction.pdf"] * can_typeset()]
    return [*(f"{RESULTS}/{name}" for name in names), *EXAMPLE_FILES] if OF_THE_PAPER else []


def library_files(wildcards):
    exported = [f"{LIBRARY}/{key}{suffix}" for key in CAMPAIGN.cases for suffix in LIBRARY_SUFFIXES]
    return [f"{LIBRARY}/index.csv", *exported]
