# A study of a new cut against variants of one of the paper's methods.
experiment: study
protocol: as_described
repetitions: 3
unpublished_budget: 30
instances: { production_ratios: [2], setup_ratios: [200, 400], replicates: 2 }
sets:
  mine: { title: small trees, stages: [4, 6], realizations: [3], G: [2] }
methods:
  Seldom: { base: extSDDiP-II-1, settings: { lagrangian_every: 5 } }
  Wide: { base: extSDDiP-II-1, sweep: { scenarios_per_iteration: [2, 4] } }
  New:
    base: extSDDiP-II-1
    cuts: examples.study_cuts:benders_and_relu
    options: { relu_every: 2 }
  Cover: { function: "examples.own_method:fixed_cover" }
paper_tables: false
tables:
  rivals:
    set: mine
    caption: The new cut and its rivals
    methods: [extSDDiP-II-1, Seldom, Wide, New, Cover]
    columns: [shortfall, shortfall_vs_extSDDiP-II-1, certified_gap, certified_gap_sd, seconds]
    by: [setup_ratio]
    bold: [shortfall, certified_gap]
