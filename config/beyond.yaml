# Past the paper: the iterations and seconds that each method needs to prove a gap of 0.1%.
experiment: beyond
protocol: converged
settings:
  gap: 0.1
  time_limit: 60
  max_iterations: 1000000
  stall_iterations: null
tables:
  proven_gap:
    set: [set1, set2, set3, set4, set20]
    caption: Work to a proven gap
    methods: [SDDiP, SDDiP-ReLU, extSDDiP-I/II-2, extSDDiP-ReLU]
    G: [2]
  table_06: null
  table_07: null
  table_08: null
  table_09: null
  table_10: null
  table_11: null
  table_12: null
  table_13: null
  table_14: null
