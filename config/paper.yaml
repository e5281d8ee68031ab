# The paper's own way: MILP subproblems, its stopping rules and its clocks. See docs/workflow.md.
experiment: paper
protocol: paper
settings:
  time_limit: 900
  evaluation_time_limit: 900
extensive:
  time_limit: 1800
  memory_gb: 32
