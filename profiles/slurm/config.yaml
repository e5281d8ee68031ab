# Use with --workflow-profile profiles/slurm, in place of the default one. See docs/workflow.md.
executor: slurm
jobs: 200
latency-wait: 60
# Each attempt asks for twice the time and memory of the last.
retries: 2

# Runs expected to take seconds go 50 to a submission, which works through them on one core.
group-components:
  short: 50
cores: 1
local-cores: 2

# As in the default profile. Without keep-incomplete, a failed group loses its finished results.
scheduler: greedy
keep-going: true
ignore-incomplete: true
keep-incomplete: true
nolock: true
logger: [suls]
show-failed-logs: true
quiet: [host, reason]
