# Use with --workflow-profile profiles/slurm, in place of the default one. See docs/cluster.md.
executor: slurm
jobs: 200
scheduler: greedy
keep-going: true
rerun-incomplete: true
show-failed-logs: true
nolock: true
latency-wait: 60
quiet: [rules, host, reason]

# Runs expected to take seconds go 50 to a submission, which works through them on one core.
group-components:
  short: 50
cores: 1
local-cores: 2
