# All that this experiment was run with. Give it to --configfile to run it again.
experiment: shared_machine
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
  replicates: 5
  paired: false
  max_demand: 100
settings: {time_limit: 30.0, evaluation_time_limit: 10.0, max_iterations: 1000000}
extensive: {time_limit: 30.0, memory_gb: 16.0}
sets:
  set1:
    title: Set 1
    stages: [4]
    periods: [1]
    realizations: [10, 20]
    folder: null
    model: null
    parameters: {}
    test_model: null
    test_like: null
    test_scenarios: 1000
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
    test_model: null
    test_like: null
    test_scenarios: 1000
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
    test_model: null
    test_like: null
    test_scenarios: 1000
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
    test_model: null
    test_like: null
    test_scenarios: 1000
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
    test_model: null
    test_like: null
    test_scenarios: 1000
    ignore_rest: false
    G: [2, 4, 5, 10]
    settings: {}
    extensive: {}
  machine:
    title: the shared machine
    stages: null
    periods: [1]
    realizations: null
    folder: null
    model: examples.shared_machine:build
    parameters:
      items: [2, 5]
      stages: [12]
    test_model: null
    test_like: null
    test_scenarios: 1000
    ignore_rest: false
    G: [1, 2]
    settings: {}
    extensive: {}
paper_tables: false
tables:
  equal_clocks:
    set: machine
    caption: The paper's ideas at equal clocks
    methods: [SDDP, SDDP-paths, SDDiP, SDDiP-paths, Phase-I, Phase-I-paths, extensive,
      Optimum]
    G: null
    protocol: converged
    columns: [lower_bound, upper_bound, proven_gap, seconds, iterations]
    by: []
    bold: []
  default_method:
    set: machine
    caption: The default method at the same clock
    methods: [extSDDiP-I/ReLU, Optimum]
    G: null
    protocol: converged
    columns: [lower_bound, upper_bound, proven_gap, seconds, iterations]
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
methods:
  SDDP-paths:
    base: SDDP
    settings: {}
    sweep: {}
    function: null
    cuts: null
    inequalities: examples.shared_machine:paths
    stop: null
    sampler: null
    options: {}
    memory_mb: 1000
    minutes: 30
  SDDiP-paths:
    base: SDDiP
    settings: {}
    sweep: {}
    function: null
    cuts: null
    inequalities: examples.shared_machine:paths
    stop: null
    sampler: null
    options: {}
    memory_mb: 1000
    minutes: 30
  Phase-I:
    base: extSDDiP-I-0
    settings: {}
    sweep: {}
    function: null
    cuts: null
    inequalities: null
    stop: null
    sampler: null
    options: {}
    memory_mb: 1000
    minutes: 30
  Phase-I-paths:
    base: extSDDiP-I-0
    settings: {}
    sweep: {}
    function: null
    cuts: null
    inequalities: examples.shared_machine:paths
    stop: null
    sampler: null
    options: {}
    memory_mb: 1000
    minutes: 30
  Optimum:
    base: null
    settings: {}
    sweep: {}
    function: examples.shared_machine:recursion
    cuts: null
    inequalities: null
    stop: null
    sampler: null
    options: {}
    memory_mb: 1000
    minutes: 30
skip_methods: []
overrides: []
