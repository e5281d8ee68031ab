# Snakemake reads this profile by itself.
__use_yte__: true
__definitions__:
  - from suls.machine import job_memory_mb

resources:
  mem_mb: ?job_memory_mb()
# The default scheduler solves a MILP for each round, which can take longer than the jobs do.
scheduler: greedy
keep-going: true
rerun-incomplete: true
show-failed-logs: true
# The workflow takes a lock of its own, which a kill cannot leave behind.
nolock: true
quiet: [rules, host, reason]
