# Each target lists its results and instances too, so that a deleted one is made again.


rule tables:
    """All tables, with the runs and the config behind them."""
    input:
        table_files(TABLES),
        RECORDS,
        PLAN.all_paths(PLAN.rows),


rule report:
    """All tables, the reproduction report with the paper's claims, Example 1, the figures and one HTML page."""
    input:
        lambda wildcards: rules.tables.input,
        f"{RESULTS}/comparison.md",
        f"{RESULTS}/claims.md",
        f"{RESULTS}/reproduction.md",
        lambda wildcards: [f"{RESULTS}/reproduction.pdf"] if can_typeset() else [],
        EXAMPLE_FILES,
        ALL_FIGURES,
        f"{RESULTS}/report.html",


rule pdf:
    """All tables in one PDF. Needs pdflatex."""
    input:
        f"{RESULTS}/tables.pdf",
        RECORDS,
        lambda wildcards: PLAN.all_paths(PLAN.rows),


# A set or table of the same name keeps it.
for target, files in {
    "example_1": EXAMPLE_FILES,
    "audit": f"{RESULTS}/audit.md",
    "library": library_files,
}.items():
    if target not in (*TABLES, *PLAN.config.sets):

        rule:
            name:
                target
            input:
                files,


for target, names in {
    **{name: [name] for name in TABLES},
    **{name: tables_of(name) for name in PLAN.config.sets},
}.items():

    rule:
        name:
            target
        input:
            table_files(names),
            table_prerequisites(names),
