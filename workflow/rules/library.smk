rule export_instance:
    input:
        made_again_if_outdated("export_instance"),
    output:
        sof=f"{LIBRARY}/{{case}}.sof.json",
        smps=f"{LIBRARY}/{{case}}.smps",
        parts=[f"{LIBRARY}/{{case}}.{part}" for part in ("cor", "tim", "sto")],
    log:
        f"{LOGS}/library/{{case}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("export_instance"),
        source=lambda wildcards, output: to_json(CAMPAIGN.cases[wildcards.case].source),
    shell:
        "exec >{log:q} 2>&1; {params.script} {params.source:q} {output.sof:q} {output.smps:q}"


rule index_library:
    input:
        [CAMPAIGN.result_path(run) for run in CAMPAIGN.exact_runs.values()],
        made_again_if_outdated("index_library"),
    output:
        f"{LIBRARY}/index.csv",
    log:
        f"{LOGS}/index_library.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("index_library", campaign_json),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q}"
