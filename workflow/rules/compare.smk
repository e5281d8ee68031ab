rule gather_chance_runs:
    input:
        [PLAN.result_path(run) for run in PLAN.second_seed_runs],
        [PLAN.result_path(PLAN.exact_runs[run.case]) for run in PLAN.second_seed_runs],
        made_of("gather_chance_runs", runs=MADE_OF.runs),
    output:
        f"{RESULTS}/chance.csv",
    log:
        f"{LOGS}/gather_chance_runs.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("gather_chance_runs", CONFIG),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q}"


rule compare_with_paper:
    input:
        WORKBOOKS,
        CHANCE,
        made_of("compare_with_paper", runs=MADE_OF.runs),
        runs=f"{RESULTS}/runs.csv",
    output:
        f"{RESULTS}/comparison.csv",
        in_report(f"{RESULTS}/comparison.md", "Comparison", "comparison"),
    log:
        f"{LOGS}/compare_with_paper.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("compare_with_paper"),
        authors=lambda wildcards, output: [PLAN.config.archive, *CHANCE] if WORKBOOKS else [],
    shell:
        "exec >{log:q} 2>&1; {params.script} {input.runs:q} {output:q} {params.authors:q}"


rule check_claims:
    input:
        f"{RESULTS}/runs.csv",
        made_of("check_claims", runs=MADE_OF.runs),
    output:
        in_report(f"{RESULTS}/claims.md", "Comparison", "comparison"),
    log:
        f"{LOGS}/check_claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("check_claims"),
    shell:
        "exec >{log:q} 2>&1; {params.script} {input:q} {output:q}"


rule draw_figures:
    input:
        f"{RESULTS}/runs.csv",
        WORKBOOKS,
        CHANCE,
        made_of("draw_figures", runs=MADE_OF.runs),
    output:
        [in_report(path, "Figures", "figure") for path in FIGURE_FILES],
    log:
        f"{LOGS}/draw_figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("draw_figures", CONFIG, f"{RESULTS}/figures"),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule write_report:
    input:
        FIGURE_FILES,
        EXAMPLE_FILES,
        table_files(TABLES),
        made_of("write_report", "sddip", "dp", runs=MADE_OF.runs, layout=MADE_OF.layout),
    output:
        f"{RESULTS}/report.html",
    log:
        f"{LOGS}/write_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("write_report", CONFIG, RESULTS),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q}"
