# Every row at its real tree size, on the first of its 20 instances.
experiment: quick
instances:
  production_ratios: [2]
  setup_ratios: [200]
  replicates: 1
extensive:
  time_limit: 15
  memory_gb: 4
