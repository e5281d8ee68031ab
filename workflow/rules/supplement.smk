# These read no run of the experiment.


rule write_example:
    input:
        bundle.ROOT / "examples" / "example1.csv",
    output:
        EXAMPLE_FILES,
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        code=sources.report_code("write_example"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/write_example.py {EXAMPLE:q}"


rule audit_authors:
    input:
        lambda wildcards: launch.audited_files(PLAN),
    output:
        f"{RESULTS}/audit.md",
        f"{RESULTS}/authors_means.csv",
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        clone=PLAN.config.archive,
        code=sources.report_code("audit_authors"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/audit_authors.py {params.clone:q} {output:q}"
