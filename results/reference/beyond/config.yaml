# All that this experiment was run with. Give it to --configfile to run it again.
experiment: beyond
seed: 2022
protocol: converged
solver: highs
repetitions: 1
unpublished_budget: 100
highs_search_nodes: 100000
archive: null
archive_url: null
instances:
  production_ratios: [2.0, 4.0]
  setup_ratios: [200.0, 400.0]
  replicates: 1
  paired: false
  max_demand: 100
settings: {gap: 0.1, time_limit: 60.0, max_iterations: 1000000, stall_iterations: null}
extensive: {time_limit: 60.0, memory_gb: 16.0}
sets:
  set1:
    title: Set 1
    stages: [4]
    periods: [1]
    realizations: [10, 20]
    folder: null
    model: null
    parameters: {}
    ignore_rest: false
    G: [2]
    settings: {}
    extensive: {root_rounds: 5}
  set2:
    title: Set 2
    stages: [6]
    periods: [1]
    realizations: [10, 20]
    folder: null
    model: null
    parameters: {}
    ignore_rest: false
    G: [2, 3]
    settings: {}
    extensive: {}
  set3:
    title: Set 3
    stages: [8]
    periods: [2, 5]
    realizations: [5]
    folder: null
    model: null
    parameters: {}
    ignore_rest: false
    G: [2, 4]
    settings: {}
    extensive: {}
  set4:
    title: Set 4
    stages: [12]
    periods: [1]
    realizations: [3]
    folder: null
    model: null
    parameters: {}
    ignore_rest: false
    G: [2, 3, 4, 6]
    settings: {}
    extensive: {}
  set20:
    title: the 20-stage set
    stages: [20]
    periods: [1]
    realizations: [2, 3]
    folder: null
    model: null
    parameters: {}
    ignore_rest: false
    G: [2, 4, 5, 10]
    settings: {}
    extensive: {}
paper_tables: false
tables:
  proven_gap:
    set: [set1, set2, set3, set4, set20]
    caption: Work to a proven gap
    methods: [SDDiP, SDDiP-ReLU, extSDDiP-I/II-2, extSDDiP-ReLU]
    G: [2]
    protocol: null
    columns: [proven_gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_06: null
  table_07: null
  table_08: null
  table_09: null
  table_10: null
  table_11: null
  table_12: null
  table_13: null
  table_14: null
methods: {}
skip_methods: []
overrides: []
