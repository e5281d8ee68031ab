# These read no run of the experiment.


rule write_example:
    input:
        EXAMPLE_1,
        made_of("write_example", "sddip", "inequalities", "dp", instance=MADE_OF.example),
    output:
        [in_report(path, "Example 1", "example") for path in EXAMPLE_FILES],
    log:
        f"{LOGS}/write_example.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("write_example", EXAMPLE),
    shell:
        "exec >{log:q} 2>&1; {params.script}"


rule audit_authors:
    input:
        lambda wildcards: launch.audited_files(PLAN),
        made_of("audit_authors", instances=MADE_OF.authors_instances),
    output:
        f"{RESULTS}/audit.md",
        f"{RESULTS}/authors_means.csv",
    log:
        f"{LOGS}/audit_authors.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **REPORTING,
    params:
        script=start("audit_authors", PLAN.config.archive),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q}"
