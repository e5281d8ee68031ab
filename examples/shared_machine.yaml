# Does the paper's idea carry over to several items on one machine? Every method has the same clock.
experiment: shared_machine
paper_tables: false
instances: {replicates: 1}
settings: {time_limit: 30, evaluation_time_limit: 20, max_iterations: 1000000}
extensive: {time_limit: 30}
sets:
  machine:
    title: the shared machine
    model: examples.shared_machine:build
    parameters: {items: [2, 5], stages: [12]}
    G: [2, 3]
methods:
  SDDiP-paths: {base: SDDiP, inequalities: "examples.shared_machine:paths"}
  Subtrees: {base: extSDDiP-I-0}
  Subtrees-paths: {base: extSDDiP-I-0, inequalities: "examples.shared_machine:paths"}
tables:
  equal_clocks:
    set: machine
    caption: The paper's ideas at equal clocks
    methods: [SDDiP, SDDiP-paths, Subtrees, Subtrees-paths, extensive]
  default_method:
    set: machine
    caption: The default method at the same clock
    methods: [extSDDiP-I/ReLU]
    G: [1, 2]
