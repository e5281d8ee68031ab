# Snakemake reads this profile by itself.
# It would override a user's --profile, so the memory budget is not set here.
# The default scheduler solves a MILP for each round, which can take longer than the jobs do.
scheduler: greedy
keep-going: true
# Every file is written in one step, so one that exists is whole, whatever became of its job.
ignore-incomplete: true
keep-incomplete: true
# The workflow takes a lock of its own, which a kill cannot leave behind.
nolock: true
logger: [suls]
show-failed-logs: true
quiet: [host, reason]
