# What each job asks of the scheduler, and how long it should take.
REPORTING_SECONDS = {
    "prepare_instance": 0.3,
    "draw_figures": 8,
    "write_example": 3,
    "write_report": 3,
}


@cache
def budget_mb():
    snakemake_internals.refuse_whole_config_on_cluster(workflow)
    return snakemake_internals.budget_mb(workflow, sets_default=not IS_MODULE)


@cache
def row_request(row, attempt):
    return resources.request(PLAN.config, row, budget_mb(), attempt)


@cache
def likely_seconds(row):
    return resources.likely_seconds(PLAN.config, row)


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
            work[job.jobid] = resources.kind_of_work(row), likely_seconds(row)
        elif job.log:
            work[job.jobid] = job.rule.name, REPORTING_SECONDS.get(job.rule.name, 1.2)
        else:
            work[job.jobid] = "target", 0.01
    return work
