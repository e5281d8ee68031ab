# The paper's claim at equal clocks: SDDiP against subtrees, each for 900 s, with MILP subproblems.
# It runs on the first instance of each shape; put archive.yaml before it for the authors' own.
experiment: equal_clocks
protocol: paper
instances: { production_ratios: [2], setup_ratios: [200], replicates: 1 }
settings:
  time_limit: 900
  evaluation_time_limit: 60
sets:
  # Only these trees are small enough for MILPs to give the policy's exact cost, which takes longer.
  set1: { settings: { evaluation_time_limit: 900 } }
paper_tables: false
tables:
  equal_clocks:
    set: [set1, set2, set3, set4, set20]
    caption: SDDiP and subtrees at equal clocks
    methods: [SDDiP, extSDDiP-I/II-2]
    G: [2]
    columns: [shortfall, excess, gap, iterations, seconds]
    bold: [shortfall]
