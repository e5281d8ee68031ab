# Rows that the paper's Set 1 lacks: both phases in turn, and G=3.
experiment: own_table
unpublished_budget: 80
tables:
  both_phases:
    set: set1
    caption: Phase I followed by Phase II
    methods: [extSDDiP-I/II-1]
    G: [2, 3]
