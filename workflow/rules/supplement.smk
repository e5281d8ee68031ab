# These read no run of the experiment.


rule write_example:
    input:
        made_again_if_outdated("write_example"),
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
        lambda wildcards: launch.audited_files(CAMPAIGN),
        made_again_if_outdated("audit_authors"),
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
        script=start("audit_authors", CAMPAIGN.config.archive),
    shell:
        "exec >{log:q} 2>&1; {params.script} {output:q}"
