# How a job is started, and how it comes to run again when its files are out of date.


@cache
def records_digest():
    return staleness.records_digest(CAMPAIGN, gathered_runs())


def recipe(wildcards):
    """A file of one instance is made of that instance. Any other may depend on every run."""
    case = wildcards.get("case")
    return staleness.recipe(CAMPAIGN.cases[case].contents if case else records_digest())


# A param that takes `output` is not compared with its last value. That is as it should be: the
# files say what is current (suls/experiment/staleness.py), and Snakemake's records have no vote.
def start(name, *arguments):
    """The command of a rule's script, with the recipe that it is to print once it has succeeded."""
    command = cache(lambda: python(name, *arguments))
    return lambda wildcards, output: f"{sources.RECIPE}='{recipe(wildcards)}' {command()}"


def start_run(wildcards, output, resources):
    run = CAMPAIGN.runs[wildcards.run]
    memory = allowance(run, resources.try_number)
    return python("solve_run", run.job_json, to_json(run.case.source), *output, *memory)


def made_again_if_outdated(name):
    """An input of no files. It has the rule's job run if its log shows another recipe."""

    def check(wildcards):
        files = getattr(rules, name)
        log, *outputs = (str(path).format(**wildcards) for path in (*files.log, *files.output))
        existing = list(filter(os.path.exists, outputs))
        if existing and (reason := staleness.why_made_again(recipe(wildcards), log)):
            snakemake_internals.force(workflow, existing, reason)
        return []

    return check


def solved_again_if_outdated(wildcards):
    run = CAMPAIGN.runs[wildcards.run]
    if reason := staleness.why_solved_again(CAMPAIGN, run, budget_mb(), ignores_code()):
        snakemake_internals.force(workflow, [CAMPAIGN.result_path(run)], reason)
    return []
