rule gather_chance_runs:
    input:
        [CAMPAIGN.result_path(run) for run in CAMPAIGN.second_seed_runs],
        [CAMPAIGN.result_path(CAMPAIGN.exact_runs[run.case]) for run in CAMPAIGN.second_seed_runs],
        made_again_if_outdated("gather_chance_runs"),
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
        script=start("gather_chance_runs", campaign_json),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q}"


rule compare_with_paper:
    input:
        f"{RESULTS}/runs.csv",
        WORKBOOKS,
        CHANCE,
        made_again_if_outdated("compare_with_paper"),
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
        script=start("compare_with_paper", RESULTS, *CLONE),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule check_claims:
    input:
        f"{RESULTS}/runs.csv",
        WORKBOOKS,
        CONTROL_RUNS,
        made_again_if_outdated("check_claims"),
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
        script=start("check_claims", RESULTS, *CLONE),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule write_reproduction:
    input:
        f"{RESULTS}/runs.csv",
        WORKBOOKS,
        CONTROL_RUNS,
        made_again_if_outdated("write_reproduction"),
    output:
        in_report(f"{RESULTS}/reproduction.md", "Comparison", "comparison"),
        f"{RESULTS}/reproduction.tex",
        [f"{RESULTS}/verdicts.csv"] if has_verdicts(CAMPAIGN) else [],
    log:
        f"{LOGS}/write_reproduction.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("write_reproduction", RESULTS, *CLONE),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule typeset_reproduction:
    input:
        [f"{RESULTS}/figures/{name}.pdf" for name in SHARED_CAPTIONS if EFFECTS in FIGURES],
        made_again_if_outdated("typeset_reproduction"),
        text=f"{RESULTS}/reproduction.tex",
    output:
        f"{RESULTS}/reproduction.pdf",
    log:
        f"{LOGS}/typeset_reproduction.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("typeset_reproduction"),
    shell:
        "exec >{log:q} 2>&1; {params.script} {input.text:q} {output:q}"


rule draw_figures:
    input:
        f"{RESULTS}/runs.csv",
        f"{RESULTS}/history.csv",
        f"{RESULTS}/config.yaml",
        WORKBOOKS,
        CHANCE,
        CONTROL_RUNS,
        made_again_if_outdated("draw_figures"),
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
        script=start("draw_figures", RESULTS, *CLONE),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule draw_sensitivities:
    input:
        f"{RESULTS}/runs.csv",
        f"{RESULTS}/config.yaml",
        made_again_if_outdated("draw_sensitivities"),
    output:
        [in_report(path, "Figures", "figure") for path in SENSITIVITY_FILES],
    log:
        f"{LOGS}/draw_sensitivities.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("draw_sensitivities", RESULTS),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule write_report:
    input:
        RECORDS,
        WORKBOOKS,
        CHANCE,
        CONTROL_RUNS,
        [path for path in ALL_FIGURES if path.endswith(".svg")],
        [path for path in EXAMPLE_FILES if OF_THE_PAPER and path.endswith((".svg", ".json"))],
        made_again_if_outdated("write_report"),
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
        script=start("write_report", RESULTS, *CLONE),
    shell:
        "exec >{log:q} 2>&1; {params.script}"
