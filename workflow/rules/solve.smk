rule prepare_instance:
    input:
        made_again_if_outdated("prepare_instance"),
    output:
        f"{RESULTS}/instances/{{case}}.csv",
    log:
        f"{LOGS}/instances/{{case}}.log",
    priority: 1_000_000
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=200,
        runtime=2,
    params:
        script=start("prepare_instance"),
        source=lambda wildcards, output: to_json(CAMPAIGN.cases[wildcards.case].source),
    shell:
        "exec >{log:q} 2>&1; {params.script} {params.source:q} {output:q}"


rule solve_run:
    input:
        solved_again_if_outdated,
    output:
        # An earlier result stays until the new one replaces it, also when its group is retried.
        update(f"{RESULTS}/runs/{{run}}.json"),
    log:
        f"{LOGS}/{{run}}.log",
    priority: lambda wildcards: int(request(wildcards).seconds)
    group:
        None if workflow.output_settings.dryrun else cluster_group  # Forming groups is slow.
    conda:
        ENVIRONMENT
    threads: lambda wildcards: resources.cores(CAMPAIGN.runs[wildcards.run].row)
    resources:
        mem_mb=lambda wildcards, attempt: request(wildcards, attempt).memory_mb,
        runtime=lambda wildcards, attempt: request(wildcards, attempt).minutes,
        disk_mb=10,
        try_number=lambda wildcards, attempt: attempt,
    params:
        script=(lambda wildcards, output: "") if IS_COUNTING else start_run,
    shell:
        "exec >{log:q} 2>&1; {params.script}"
