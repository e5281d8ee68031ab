# The paper's claims with no number of the authors': the method as described, at equal clocks.
# Put archive.yaml before it for their instances. Each job should have a core to itself.
experiment: independent
protocol: converged
settings:
  time_limit: 3
  max_iterations: 1000000
  stall_iterations: null
paper_tables: false
tables:
  components: &at_equal_clocks
    set: [set1, set2, set3, set4, set20]
    caption: Subtrees, inequalities and a first phase at equal clocks
    methods: [SDDiP, extSDDiP-II-0, extSDDiP-II-2, extSDDiP-I/II-2]
    G: [2]
    columns: [shortfall, excess, certified_gap, iterations]
    bold: [certified_gap]
  sizes_on_20_stages:
    <<: *at_equal_clocks
    set: set20
    caption: The size of the subtrees at equal clocks
    methods: [SDDiP, extSDDiP-I/II-2]
    G: [2, 4, 5, 10]
  sizes_on_set2:
    <<: *at_equal_clocks
    set: set2
    caption: The size of the subtrees at equal clocks
    methods: [extSDDiP-I/II-2]
    G: [2, 3]
