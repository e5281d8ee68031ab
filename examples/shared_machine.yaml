# Does the paper's idea carry over to several items on one machine? Every method has the same clock.
experiment: shared_machine
paper_tables: false
instances: {replicates: 5}
settings: {time_limit: 30, evaluation_time_limit: 10, max_iterations: 1000000}
extensive: {time_limit: 30}
sets:
  machine:
    title: the shared machine
    model: examples.shared_machine:build
    parameters: {items: [2, 5], stages: [12]}
    G: [1, 2]
methods:
  SDDP-paths: {base: SDDP, inequalities: "examples.shared_machine:paths"}
  SDDiP-paths: {base: SDDiP, inequalities: "examples.shared_machine:paths"}
  Phase-I: {base: extSDDiP-I-0}
  Phase-I-paths: {base: extSDDiP-I-0, inequalities: "examples.shared_machine:paths"}
  Optimum: {function: "examples.shared_machine:recursion"}
tables:
  equal_clocks:
    set: machine
    caption: The paper's ideas at equal clocks
    methods: [SDDP, SDDP-paths, SDDiP, SDDiP-paths, Phase-I, Phase-I-paths, extensive, Optimum]
  default_method:
    set: machine
    caption: The default method at the same clock
    methods: [extSDDiP-I/ReLU, Optimum]
