# Each target lists its results and instances too, so that a deleted one is made again.


rule tables:
    """All tables, with the runs and the config behind them."""
    input:
        table_files(TABLES),
        RECORDS,
        CAMPAIGN.all_paths(CAMPAIGN.rows),


rule report:
    """All tables, the figures and one HTML page. With the paper's tables, also the reproduction report and Example 1."""
    input:
        lambda wildcards: rules.tables.input,
        files_on_the_paper,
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
