# How a job is started, and how it comes to run again when its files are out of date.
RECIPES = {}


# A param that takes `output` is not compared with its last value. That is as it should be: the
# files say what is current (suls/experiment/staleness/current.py), and Snakemake's records have no vote.
def start(name, *arguments):
    """The command of a rule's script, with the recipe that it is to print once it has succeeded."""
    command = cache(lambda: python(name, *arguments))
    return lambda wildcards, output: f"{stamp.RECIPE}='{RECIPES[name](wildcards)}' {command()}"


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
    if reason := current.why_solved_again(PLAN, run, budget_mb(), ignores_code()):
        snakemake_internals.force(workflow, [PLAN.result_path(run)], reason)
    return []
