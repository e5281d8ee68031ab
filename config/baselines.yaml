# Two baselines beside the decompositions: the paper's plain extensive form, and the same with
# rounds of path inequalities. Put archive.yaml before it for the authors' own instances.
experiment: baselines
protocol: replay
instances: { replicates: 1 }
sets:
  set20: { realizations: [2] } # With R=3 the extensive form fits in no memory.
methods:
  Strengthened: { base: extensive, settings: { root_rounds: 5 } }
paper_tables: false
tables:
  baselines:
    set: [set1, set2, set3, set4, set20]
    caption: The plain and the strengthened extensive form against decomposition
    methods: [SDDiP, extSDDiP-I/II-2, extensive, Strengthened]
    G: [2]
    columns: [shortfall, excess, gap, seconds]
    bold: [shortfall, excess]
