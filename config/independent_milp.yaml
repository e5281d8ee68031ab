# After independent.yaml: the same with MILP subproblems, for a minute, on two instances a shape.
experiment: independent_milp
instances: { production_ratios: [2], setup_ratios: [200, 400], replicates: 1 }
settings:
  engine: milp
  time_limit: 60
  evaluation_engine: dp # So each policy's cost is exact, and takes none of the minute.
