rule compare_with_paper:
    input:
        f"{RESULTS}/runs.csv",
    output:
        f"{RESULTS}/comparison.csv",
        f"{RESULTS}/comparison.md",
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        code=sources.report_code("compare_with_paper"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/compare_with_paper.py {input:q} {output:q}"


rule check_claims:
    input:
        f"{RESULTS}/runs.csv",
    output:
        f"{RESULTS}/claims.md",
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        code=sources.report_code("check_claims"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/check_claims.py {input:q} {output:q}"


rule draw_figures:
    input:
        f"{RESULTS}/runs.csv",
    output:
        expand(f"{RESULTS}/figures/{{name}}.{{suffix}}", name=FIGURES, suffix=FORMATS),
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        code=sources.report_code("draw_figures"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/draw_figures.py {CONFIG:q} {RESULTS:q}/figures"


rule write_report:
    input:
        rules.draw_figures.output,
        EXAMPLE_FILES,
        table_files(TABLES),
    output:
        f"{RESULTS}/report.html",
    localrule: True
    threads: 1
    resources:
        **REPORTING,
    params:
        code=sources.report_code("write_report"),
    shell:
        "{PYTHON:q} {SCRIPTS:q}/write_report.py {CONFIG:q} {RESULTS:q} {output:q}"
