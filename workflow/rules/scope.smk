# What follows from the targets on the command line.
WITHOUT_TABLES = {"partial_tables", "example_1", "audit", "library"}


def tables_of(set_name):
    return [name for name in TABLES if set_name in CAMPAIGN.config.tables[name].sets]


@cache
def tables_asked_for():
    """If the targets name tables and sets, and nothing that needs all runs: their tables."""
    names = requested_targets() & {*TABLES, *CAMPAIGN.config.sets}
    if requested_targets() - names - WITHOUT_TABLES:
        return []
    return [table for name in names for table in ([name] if name in TABLES else tables_of(name))]


@cache
def gathered_runs():
    """All runs. But a table or set solves only its own, so beside them stand those that are done."""
    runs = CAMPAIGN.runs_of(CAMPAIGN.rows)
    if not tables_asked_for():
        return runs
    rows = {row for name in tables_asked_for() for row in CAMPAIGN.tables[name]}
    others = [run for run in runs if run.row not in rows]
    finished = set(staleness.finished_runs(CAMPAIGN, others, budget_mb(), ignores_code()))
    return [run for run in runs if run.row in rows or run in finished]


def table_prerequisites(names):
    """The other files of a table's or set's target, listed only if that target is asked for."""
    rows = [row for name in names for row in CAMPAIGN.tables[name]]
    return lambda wildcards: [*(RECORDS if tables_asked_for() else []), *CAMPAIGN.all_paths(rows)]


def gathered_results(wildcards):
    is_forcing = workflow.dag_settings.forceall or workflow.dag_settings.forcerun
    if is_forcing and tables_asked_for():  # Forcing one set must not reach the others.
        return CAMPAIGN.result_paths(
            [row for name in tables_asked_for() for row in CAMPAIGN.tables[name]]
        )
    return CAMPAIGN.paths_of(gathered_runs())


def requested_targets():
    return set(workflow.dag_settings.targets)


def where_to_look():
    places = {
        "partial_tables": f"The partial tables are in {RESULTS}/partial/",
        "report": f"The report is {RESULTS}/report.html"
        + "; reproduction.md sets it against the paper" * OF_THE_PAPER,
        "pdf": f"The PDF is {RESULTS}/tables.pdf",
        "example_1": f"Example 1 is in {EXAMPLE}/",
        "library": f"The instances and their optima are in {LIBRARY}/",
        "audit": f"The audit is {RESULTS}/audit.md",
    }
    fixed = requested_targets() - {*TABLES, *CAMPAIGN.config.sets}
    lines = [line for target, line in places.items() if target in fixed]
    if not requested_targets() or requested_targets() - (fixed & WITHOUT_TABLES):
        lines.insert(0, f"The tables are in {RESULTS}/tables/")
    return "\n".join(lines)
