rule prepare_instance:
    output:
        f"{RESULTS}/instances/{{case}}.csv",
    log:
        f"{RESULTS}/logs/instances/{{case}}.log",
    priority: 1_000_000
    localrule: True
    threads: 1
    resources:
        mem_mb=200,
        runtime=2,
    params:
        source=lambda wildcards: to_json(PLAN.cases[wildcards.case].source),
        code=lambda wildcards: sources.instance_code(PLAN.cases[wildcards.case].source),
    shell:
        "exec {PYTHON:q} {SCRIPTS:q}/prepare_instance.py {params.source:q} {output:q} >{log:q} 2>&1"


rule solve_run:
    input:
        lambda wildcards: f"{RESULTS}/instances/{PLAN.runs[wildcards.run].case.key}.csv",
    output:
        f"{RESULTS}/runs/{{run}}.json",
    log:
        f"{RESULTS}/logs/{{run}}.log",
    priority: lambda wildcards: int(request(wildcards).seconds)
    group:
        cluster_group
    threads: 1
    resources:
        mem_mb=lambda wildcards: request(wildcards).memory_mb,
        runtime=lambda wildcards: request(wildcards).minutes,
        disk_mb=10,
    params:
        job=lambda wildcards: to_json(PLAN.runs[wildcards.run].job()),
    shell:
        "exec {PYTHON:q} {SCRIPTS:q}/solve_run.py {params.job:q} {input:q} {output:q}"
        " {resources.mem_mb} >{log:q} 2>&1"
