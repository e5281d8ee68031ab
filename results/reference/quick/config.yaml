# All that this experiment was run with. Give it to --configfile to run it again.
experiment: quick
seed: 2022
protocol: replay
solver: highs
repetitions: 1
unpublished_budget: 100
highs_search_nodes: 100000
archive: null
archive_url: null
instances:
  production_ratios: [2.0]
  setup_ratios: [200.0]
  replicates: 1
  paired: false
  max_demand: 100
settings: {}
extensive: {time_limit: 15.0, memory_gb: 4.0}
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
paper_tables: true
tables:
  table_06:
    set: set1
    caption: Performance of Phase I alone
    methods: [SDDiP, extSDDiP-I-0, extSDDiP-I-1, extSDDiP-I-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_07:
    set: set2
    caption: Performance of Phase I alone
    methods: [SDDiP, extSDDiP-I-0, extSDDiP-I-1, extSDDiP-I-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_08:
    set: set3
    caption: Performance of Phase I alone
    methods: [SDDiP, extSDDiP-I-0, extSDDiP-I-1, extSDDiP-I-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_09:
    set: set4
    caption: Performance of Phase I alone
    methods: [SDDiP, extSDDiP-I-0, extSDDiP-I-1, extSDDiP-I-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_10:
    set: set1
    caption: Performance of Phase II alone
    methods: [SDDiP, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_11:
    set: set2
    caption: Performance of Phase II alone
    methods: [SDDiP, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_12:
    set: set3
    caption: Performance of Phase II alone
    methods: [SDDiP, SDDiP-1, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_13:
    set: set4
    caption: Performance of Phase II alone
    methods: [SDDiP, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
  table_14:
    set: set20
    caption: Performance of each method
    methods: [SDDiP, extSDDiP-I/II-0, extSDDiP-I/II-1, extSDDiP-I/II-2, extensive]
    G: null
    protocol: null
    columns: [gap, seconds, iterations, inequalities]
    by: []
    bold: []
methods: {}
skip_methods: []
overrides: []
