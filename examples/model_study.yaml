# A new cut against SDDP and the default method, on a model of one's own.
experiment: model_study
paper_tables: false
repetitions: 3
instances: { replicates: 1 }
settings: { time_limit: 4, evaluation_time_limit: 10 }
sets:
  machine:
    title: the shared machine
    model: examples.shared_machine:build
    parameters: { stages: [6] }
    test_model: examples.model_study:unseen
    test_scenarios: 100
methods:
  Flatter:
    cuts: examples.model_study:best_of_flatter
    options: { tries: 3 }
tables:
  rivals:
    set: machine
    caption: The new cut and its rivals
    methods: [SDDP, Flatter, extSDDiP-I/ReLU]
    columns: [lower_bound, lower_bound_sd, sample_mean, proven_gap, test_cost, seconds]
    bold: [lower_bound, proven_gap]
