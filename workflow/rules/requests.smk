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
    return resources.request(CAMPAIGN.config, row, budget_mb(), attempt)


@cache
def likely_seconds(row):
    return resources.likely_seconds(CAMPAIGN.config, row)


def request(wildcards, attempt=1):
    return row_request(CAMPAIGN.runs[wildcards.run].row, attempt)


def allowance(run, attempt):
    is_extensive = run.row.method.name == EXTENSIVE
    return resources.allowance(run.row, budget_mb(), attempt) if is_extensive else ()


def cluster_group(wildcards):
    return "short" if request(wildcards).is_short else None


def expected_work():
    """For the progress bar: how long each job should take."""
    work = {}
    for job in snakemake_internals.jobs_to_run(workflow):
        if "run" in job.wildcards.keys():
            work[job.jobid] = likely_seconds(CAMPAIGN.runs[job.wildcards.run].row)
        else:
            work[job.jobid] = REPORTING_SECONDS.get(job.rule.name, 1.2) if job.log else 0.01
    return work
