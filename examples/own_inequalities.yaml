# A family of your own against ours, as the set-ups grow dearer.
experiment: own_inequalities
protocol: converged
paper_tables: false
instances: { production_ratios: [2], setup_ratios: [100, 200, 400], replicates: 4, paired: true }
sets:
  small: { title: small trees, stages: 4, realizations: [4] }
methods:
  Pairs:
    base: extSDDiP-I-0
    inequalities: examples.own_inequalities:best_pairs
    sweep: { share: [0.25, 1.0] }
tables:
  pairs:
    set: small
    methods: [extSDDiP-I-0, extSDDiP-I-1, extSDDiP-I-2, Pairs]
    columns: [shortfall, inequalities, seconds]
    by: [setup_ratio]
