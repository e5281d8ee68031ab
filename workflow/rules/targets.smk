# Each target lists its results and instances too, so that a deleted one is made again.


rule tables:
    """All tables, with the runs and the config behind them."""
    input:
        table_files(TABLES),
        RECORDS,
        CAMPAIGN.all_paths(CAMPAIGN.rows),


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
        lambda wildcards: CAMPAIGN.all_paths(CAMPAIGN.rows),


rule example_1:
    """The supplement's Example 1."""
    input:
        EXAMPLE_FILES,


rule audit:
    """The authors' lower bounds that exceed the optimum."""
    input:
        f"{RESULTS}/audit.md",


rule library:
    """The instances for other solvers, with their optima."""
    input:
        library_files,
