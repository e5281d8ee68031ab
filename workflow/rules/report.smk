rule write_table:
    input:
        lambda wildcards: PLAN.result_paths(PLAN.tables[wildcards.table]),
    output:
        tex=f"{RESULTS}/tables/{{table}}.tex",
        markdown=f"{RESULTS}/tables/{{table}}.md",
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        digest=table_digest,
    shell:
        "{PYTHON:q} {SCRIPTS:q}/write_table.py {CONFIG:q} {wildcards.table} {output:q}"


rule gather_runs:
    input:
        PLAN.result_paths(PLAN.rows),
    output:
        f"{RESULTS}/runs.csv",
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        code=sources.report_code("gather_runs"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/gather_runs.py {CONFIG:q} {output:q}"


rule partial_tables:
    """Tables from whatever has finished, marked as partial. Solves nothing."""
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    shell:
        "{PYTHON:q} {SCRIPTS:q}/partial_tables.py {CONFIG:q} {RESULTS:q}/partial"


rule build_pdf:
    input:
        [f"{RESULTS}/tables/{name}.tex" for name in TABLES],
    output:
        f"{RESULTS}/tables.pdf",
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        code=sources.report_code("build_pdf"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/build_pdf.py {output:q} {input:q}"
