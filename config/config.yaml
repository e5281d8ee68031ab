# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# The default experiment: Tables 6-14 of the paper. README.md in this folder explains each key.
experiment: default
seed: 2022
solver: highs

instances:
  production_ratios: [2, 4]
  setup_ratios: [200, 400]
  replicates: 5

extensive:
  time_limit: 60
  memory_gb: 16
# On Sets 2-4 and on 20 stages, a minute of HiGHS's search seldom improves either bound.
highs_search_nodes: 100000

sets:
  set1:
    title: Set 1
    stages: 4
    realizations: [10, 20]
    G: [2]
    extensive: { root_rounds: 5 }
  set2:
    title: Set 2
    stages: 6
    realizations: [10, 20]
    G: [2, 3]
  set3:
    title: Set 3
    stages: 8
    periods: [2, 5]
    realizations: [5]
    G: [2, 4]
  set4:
    title: Set 4
    stages: 12
    realizations: [3]
    G: [2, 3, 4, 6]
  set20:
    title: the 20-stage set
    stages: 20
    realizations: [2, 3]
    G: [2, 4, 5, 10]

tables:
  table_06: &phase_one
    set: set1
    caption: Performance of Phase I alone
    methods: [SDDiP, extSDDiP-I-0, extSDDiP-I-1, extSDDiP-I-2, extensive]
  table_07: { <<: *phase_one, set: set2 }
  table_08: { <<: *phase_one, set: set3 }
  table_09: { <<: *phase_one, set: set4 }
  table_10: &phase_two
    set: set1
    caption: Performance of Phase II alone
    methods: [SDDiP, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2, extensive]
  table_11: { <<: *phase_two, set: set2 }
  table_12:
    <<: *phase_two
    set: set3
    methods: [SDDiP, SDDiP-1, extSDDiP-II-0, extSDDiP-II-1, extSDDiP-II-2, extensive]
  table_13: { <<: *phase_two, set: set4 }
  table_14:
    set: set20
    caption: Performance of each method
    methods: [SDDiP, extSDDiP-I/II-0, extSDDiP-I/II-1, extSDDiP-I/II-2, extensive]
