# After equal_clocks.yaml: the same pair with the dp engine, for 3 s each, on four instances a shape.
experiment: equal_clocks_dp
instances: { production_ratios: [2, 4], setup_ratios: [200, 400] }
settings:
  engine: dp
  time_limit: 3
  max_iterations: 1000000
