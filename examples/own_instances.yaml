# Every instance file in a folder, as a set.
experiment: own_instances
sets:
  plants:
    title: our two plants
    folder: examples/own_instances
    G: [2]
tables:
  plant_table:
    set: plants
    methods: [SDDiP, extSDDiP-I/II-2, extensive]
