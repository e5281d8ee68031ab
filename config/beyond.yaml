# Past the paper: the iterations and seconds that each method needs to prove a gap of 0.1%.
experiment: beyond
protocol: converged
settings:
  gap: 0.1
  time_limit: 60
  max_iterations: 1000000
  stall_iterations: null
paper_tables: false
tables:
  proven_gap:
    set: [set1, set2, set3, set4, set20]
    caption: Work to a proven gap
    methods: [SDDiP, SDDiP-ReLU, extSDDiP-I/II-2, extSDDiP-ReLU]
    G: [2]
