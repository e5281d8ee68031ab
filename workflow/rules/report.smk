rule write_table:
    input:
        lambda wildcards: CAMPAIGN.result_paths(CAMPAIGN.tables[wildcards.table]),
        made_again_if_outdated("write_table"),
    output:
        tex=in_report(f"{RESULTS}/tables/{{table}}.tex", "Tables", "table"),
        tabular=f"{RESULTS}/tables/{{table}}.tabular.tex",
        markdown=in_report(f"{RESULTS}/tables/{{table}}.md", "Tables", "table"),
    log:
        f"{LOGS}/write_table/{{table}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("write_table", campaign_json, f"{RESULTS}/tables"),
    shell:
        "exec >{log:q} 2>&1; {params.script} {wildcards.table}"


rule gather_runs:
    input:
        gathered_results,
        made_again_if_outdated("gather_runs"),
    output:
        # They may hold runs that are recorded nowhere else, so they are never taken away.
        update(f"{RESULTS}/runs.csv"),
        update(f"{RESULTS}/history.csv"),
    log:
        f"{LOGS}/gather_runs.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("gather_runs", campaign_json),
        expected=lambda wildcards, output: len(gathered_runs()),
    shell:
        "exec >{log:q} 2>&1; {params.script} {params.expected}"


rule write_config:
    input:
        made_again_if_outdated("write_config"),
    output:
        # It may be this very run's --configfile, so it is never taken away.
        update(f"{RESULTS}/config.yaml"),
    log:
        f"{LOGS}/write_config.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("write_config", CONFIG_JSON),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q}"


rule partial_tables:
    """Tables from whatever has finished, marked as partial. Solves nothing."""
    log:
        f"{LOGS}/partial_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=lambda wildcards: python("partial_tables", campaign_json, f"{RESULTS}/partial"),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule build_pdf:
    input:
        [f"{RESULTS}/tables/{name}.tex" for name in TABLES],
        made_again_if_outdated("build_pdf"),
    output:
        f"{RESULTS}/tables.pdf",
    log:
        f"{LOGS}/build_pdf.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("build_pdf"),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q} {input:q}"
