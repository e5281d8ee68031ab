# Both phases in turn on Set 1, also with G=3, which the paper lacks.
experiment: own_table
tables:
  both_phases:
    set: set1
    caption: Phase I followed by Phase II
    methods: [extSDDiP-I/II-1]
    G: [2, 3]
